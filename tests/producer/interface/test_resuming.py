"""No lost work: after any accident, the same command resumes and gives the same bytes."""

import errno
import itertools
import os
import resource
import signal
from pathlib import Path
from types import SimpleNamespace

import pytest

import branchcheck
from branchproof.production import agenda, runner
from branchproof.reading import TEMPLATE

EARLIER = b"an earlier certificate"


@pytest.fixture
def running(spawn, wait_until, folder):
    """A run on two cores that has saved some segments, and has many still to make."""
    (folder / "problem.toml").write_text(TEMPLATE, encoding="utf-8")
    (folder / "problem.bcert").write_bytes(EARLIER)
    process = spawn("branchproof", "prove", "problem.toml", "--jobs", 2)
    wait_until(lambda: len(list(folder.glob("problem.bcert.resume/[!.]*"))) >= 2, process)
    return process


def assert_resumes(command, name, expected):
    output = Path(f"{name}.bcert")
    assert output.read_bytes() == EARLIER
    result = command("prove", f"{name}.toml")
    assert result.status == 0 and "remark: resumed" in result.out
    assert output.read_bytes() == expected.certificate
    assert sorted(os.listdir()) == [f"{name}.bcert", f"{name}.toml"]


def test_ctrl_c_writes_what_is_proved(running, command, starter, folder, wait_until):
    wait_until(lambda: len(list(folder.glob("problem.bcert.resume/[!.]*"))) >= 16, running)
    os.killpg(running.pid, signal.SIGINT)
    out, err = running.communicate()
    stopped = [x for x in out.splitlines() if "the run was interrupted" in x]
    assert running.returncode == 130 and ["stability" in x for x in stopped] == [False, True]
    assert err.endswith("branchproof: interrupted; run the same command again to resume\n")
    assert branchcheck.verify(Path("problem.bcert").read_bytes())["diagram"]
    Path("problem.bcert.1.bak").replace("problem.bcert")
    assert_resumes(command, "problem", starter)


def test_sigterm(running, command, starter, after_echo):
    running.terminate()
    assert (after_echo(running.communicate()[1]), running.returncode) == ("", -signal.SIGTERM)
    assert_resumes(command, "problem", starter)


def test_a_time_limit_writes_what_is_proved(command, problem, proof, monkeypatch):
    with monkeypatch.context() as patch:
        ticks = itertools.count()
        clock = SimpleNamespace(monotonic=lambda: next(ticks))
        patch.setattr(agenda, "time", clock)
        patch.setattr(runner, "time", clock)
        result = command("prove", problem, "--time-limit", "9s")
    assert result.status == 1 and result.out.count("stopped by its time limit") == 1
    assert branchcheck.verify(Path("small.bcert").read_bytes())["uncovered"]
    Path("small.bcert").write_bytes(EARLIER)
    assert_resumes(command, "small", proof)


@pytest.mark.parametrize("limit", ["0", "-1", "soon", "nan"])
def test_a_time_limit_is_a_time(command, problem, limit):
    result = command("prove", problem, "--time-limit", limit)
    assert result.status == 2 and "--time-limit" in result.err


def test_a_kill(running, command, starter):
    running.kill()
    running.communicate()  # returns only once the workers, which share its pipes, are gone too
    assert running.returncode == -signal.SIGKILL
    assert_resumes(command, "problem", starter)


def test_a_dead_worker(running, command, starter, after_echo):
    psutil = pytest.importorskip("psutil")
    children = psutil.Process(running.pid).children(recursive=True)
    max(children, key=lambda child: child.cpu_times().user).kill()
    err = after_echo(running.communicate()[1])
    assert running.returncode == 3 and err.count("\n") == 1
    assert "a worker was lost" in err and "same command" in err
    assert_resumes(command, "problem", starter)


@pytest.fixture
def stopped(command, problem, monkeypatch):
    """A run on a disk that filled up after three files."""
    problem.with_suffix(".bcert").write_bytes(EARLIER)
    room, replace = [None] * 3, Path.replace

    def filling(path, target):
        if not room:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        room.pop()
        return replace(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", filling)
        return command("prove", problem)


def test_a_full_disk_on_the_way(stopped, command, proof):
    assert stopped.status == 3 and "make room" in stopped.err and "same command" in stopped.err
    assert_resumes(command, "small", proof)


def test_no_room_for_the_certificate(spawn, command, problem, proof):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(proof.certificate) - 1,) * 2)

    problem.with_suffix(".bcert").write_bytes(EARLIER)
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    process = spawn("branchproof", "prove", problem, "-j", 1, preexec_fn=limit, env=environment)
    out, err = process.communicate()
    assert (process.returncode, out) == (3, "") and "small.bcert: " in err and "make room" in err
    assert_resumes(command, "small", proof)


def test_a_changed_problem_reuses_nothing(stopped, command, problem, folder):
    assert len(os.listdir("small.bcert.resume")) == 3
    problem.write_text(problem.read_text().replace("u^3", "1.000000000001*u^3"))
    result = command("prove", problem)
    assert result.status == 0 and "resumed" not in result.out
    command("prove", problem, "-o", "fresh.bcert")
    assert (folder / "small.bcert").read_bytes() == (folder / "fresh.bcert").read_bytes()


def test_damaged_work_is_made_again(stopped, command, proof, folder):
    entry = min((folder / "small.bcert.resume").iterdir())
    entry.write_bytes(entry.read_bytes()[:-5])
    assert_resumes(command, "small", proof)


def test_a_run_with_gaps_keeps_the_earlier_certificate(command, problem, certificate, proof):
    problem.write_text(problem.read_text() + "[numerics]\nmax_segments = 3\n")
    result = command("prove", problem)
    assert result.status == 1 and "small.bcert.1.bak" in result.out
    assert Path("small.bcert.1.bak").read_bytes() == proof.certificate
