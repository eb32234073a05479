"""Local workers: how they start, and how they end."""

import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

from branchproof.execution import pool
from branchproof.execution.signals import uninterrupted
from branchproof.execution.workers import workers

SCRIPT = """
import multiprocessing, os, tqdm
multiprocessing.set_start_method("spawn")
os.register_at_fork(before=lambda: print("forked"))
before = tqdm.tqdm.monitor_interval, dict(os.environ)

import branchproof

print("started", flush=True)
branchproof.prove(branchproof.load_problem("small.toml"), jobs=3, output="small.bcert")
assert (tqdm.tqdm.monitor_interval, dict(os.environ)) == before
assert not multiprocessing.active_children()
"""
INTERRUPTED_EARLY = """
import os, signal, time
from branchproof.execution.pool import pool

signal.signal(signal.SIGINT, lambda *_: None)
with pool(2) as executor:
    answer = executor.submit(abs, -3)
    for _ in range(500):
        if not answer.done():
            os.killpg(0, signal.SIGINT)
            time.sleep(0.01)
    print(answer.result())
"""
CLAIMED = """
import os, signal, sys, threading
{before}
from branchproof.execution import process
process.claim()
from branchproof.execution.workers import run_task, workers

def look():
    return hasattr(sys, "prepared"), signal.getsignal(signal.SIGTERM) == signal.SIG_DFL

with workers(2, None) as executor:
    sys.prepared = run_task(int)
    {meanwhile}
    print(*executor.submit(look).result())
"""
COMMAND = """
import os, sys
from branchproof.cli import main

def tell():
    print("fork", len(os.listdir("/proc/self/task")), "branchcheck.verdict" in sys.modules)

os.register_at_fork(before=tell)
sys.argv[1:] = ["prove", "small.toml", "--jobs", "2"]
assert main() == 0 and not {"sympy", "jsonschema", "branchproof.stability.cells"} & {*sys.modules}
import numpy
numpy.testing.assert_equal(1, 1)
"""


def run_script(text, folder):
    (folder / "script.py").write_text(text)
    options = {"capture_output": True, "text": True, "start_new_session": True, "timeout": 300}
    done = subprocess.run([sys.executable, "script.py"], **options)
    return done.returncode, done.stdout, done.stderr


def test_a_plain_script_runs_once_and_is_left_as_it_was(problem, proof, folder):
    status, out, err = run_script(SCRIPT, folder)
    assert (status, out) == (0, "started\n") and "Warning" not in err, err
    assert (folder / "small.bcert").read_bytes() == proof.certificate


def test_ctrl_c_does_not_reach_a_worker_that_is_still_loading(folder):
    assert run_script(INTERRUPTED_EARLY, folder) == (0, "3\n", "")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
@pytest.mark.parametrize(
    ("before", "meanwhile", "forked"),
    [
        ("os.environ['OPENBLAS_NUM_THREADS'] = '4'", "", True),
        ("", "threading.Thread(target=threading.Event().wait, daemon=True).start()", False),
        ("import numpy", "", False),
    ],
)
def test_only_the_command_forks_and_only_with_one_thread(before, meanwhile, forked, folder):
    script = CLAIMED.format(before=before, meanwhile=meanwhile)
    assert run_script(script, folder) == (0, f"{forked} True\n", "")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_the_command_forks_to_prove_and_again_to_check(problem, proof, folder):
    status, out, err = run_script(COMMAND, folder)
    forks = [line for line in out.splitlines() if line.startswith("fork")]
    assert (status, forks) == (0, ["fork 1 False"] * 2 + ["fork 1 True"] * 2), err
    assert (folder / "small.bcert").read_bytes() == proof.certificate


def test_busy_workers_and_cancelled_tasks_end_quietly(caplog):
    before, threads = signal.getsignal(signal.SIGTERM), set(threading.enumerate())
    with pool.pool(1) as executor:
        worker = executor.submit(os.getpid).result()
        futures = [executor.submit(lambda _: time.sleep(3600), bytes(10**6)) for _ in range(20)]
        while not futures[2].running():  # it is then on its way to a worker that does not read
            time.sleep(0.01)
        assert futures[-1].cancel()
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)
    assert not caplog.records and signal.getsignal(signal.SIGTERM) == before
    assert set(threading.enumerate()) <= threads


@pytest.mark.parametrize(("platform", "count"), [("win32", 60), ("linux", 128)])
def test_the_cap_on_windows(platform, count, monkeypatch):
    monkeypatch.setattr(sys, "platform", platform)
    assert (pool.allowed(128), pool.allowed(4)) == (count, 4)


def test_one_job_goes_to_a_worker_if_the_blas_cannot_be_limited_here(monkeypatch):
    build = {"Build Dependencies": {"blas": {"name": "accelerate"}}}
    monkeypatch.setattr(np, "show_config", lambda mode: build)
    monkeypatch.setenv("VECLIB_MAXIMUM_THREADS", "8")
    with workers(1, None) as executor:
        assert executor.submit(os.getenv, "VECLIB_MAXIMUM_THREADS").result() == "1"
    monkeypatch.setenv("VECLIB_MAXIMUM_THREADS", "1")
    with workers(1, None) as executor:
        assert executor is None


def test_ctrl_c_waits_until_a_task_is_handed_over():
    steps = []
    with pytest.raises(KeyboardInterrupt), uninterrupted(signal.SIGINT, signal.SIGTERM):
        signal.raise_signal(signal.SIGINT)
        steps.append("handed over")
    assert steps and signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_workers_start_only_when_the_work_has_lasted(monkeypatch):
    monkeypatch.setattr("branchproof.execution.workers.available_cores", lambda: 2)
    monkeypatch.setattr("branchproof.execution.workers.PATIENCE", 0.05)
    with workers(None, None) as executor:
        assert executor.submit(os.getpid).result() == os.getpid()
        assert isinstance(executor.submit(int, "x").exception(), ValueError)
        executor.submit(time.sleep, 0.05)
        places = (executor.submit(os.getpid).result() for _ in range(6000) if not time.sleep(0.01))
        worker = next(pid for pid in places if pid != os.getpid())
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)
