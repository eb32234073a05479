"""The two commands as a user runs them: time, memory and bytes, and how they grow.

python benchmarks/commands.py archive     the paper's diagram and states, on one and two cores
python benchmarks/commands.py growth      against m, and against the number of segments
python benchmarks/commands.py files F...  each problem file, on all cores
python benchmarks/commands.py workers F   one problem file, with one worker and with two
python benchmarks/commands.py depth D     the paper's diagram, down to d = D
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import msgpack

# Nothing heavy is imported here, since a child's peak memory starts from this process's.
ARCHIVE = Path(__file__).parents[1] / "certificates"


@dataclass(frozen=True)
class Cost:
    """Wall time, the peak memory of the largest process, and the JSON that was printed."""

    seconds: float
    megabytes: float
    result: dict
    #: The processor time, which other work on the machine disturbs less.
    processor: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.megabytes:.0f} MB"


def sources(tree: Path) -> dict[str, str]:
    """The environment in which both packages come from `tree`."""
    return os.environ | {"PYTHONPATH": f"{tree / 'producer'}{os.pathsep}{tree / 'checker'}"}


def measure(package: str, *arguments: object, tree: Path = ARCHIVE.parent) -> Cost:
    """One command, run from the source in `tree`."""
    start = time.perf_counter()
    command = [sys.executable, "-m", package, *map(str, arguments), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=sources(tree)) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) > 1:
        raise RuntimeError(f"{' '.join(command)} failed")
    seconds, processor = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    return Cost(seconds, usage.ru_maxrss / 1024, json.loads(output), processor)


def quickest(rounds: int, *runs: Callable[[], Cost]) -> list[Cost]:
    """The best cost of each run. They take turns, as the speed of a shared machine drifts."""
    costs = [[run() for run in runs] for _ in range(rounds)]
    return [min(column, key=lambda cost: cost.seconds) for column in zip(*costs)]


def prove(text: str, folder: Path, jobs: int) -> tuple[Cost, Path]:
    """`branchproof prove`, which ends with a check."""
    problem, output = folder / "problem.toml", folder / "problem.bcert"
    problem.write_text(text)
    cost = measure("branchproof", "prove", problem, "-o", output, "--jobs", jobs)
    for gap in cost.result["gaps"]:
        print(f"gap: {gap['place']}: {gap['cause']}")
    return cost, output


def archive(folder: Path) -> None:
    text = (ARCHIVE / "imn-diagram.toml").read_text()
    proofs = quickest(5, lambda: prove(text, folder, 1)[0], lambda: prove(text, folder, 2)[0])
    check = partial(measure, "branchcheck", folder / "problem.bcert", "--jobs")
    checks = quickest(5, partial(check, 1), partial(check, 2))
    for name, (one, two) in (("prove", proofs), ("check", checks)):
        ratio = one.seconds / two.seconds
        print(f"diagram, {name}: one core {one}; two cores {two}; {ratio:.2f} times faster")
    print("four states, check:", measure("branchcheck", ARCHIVE / "imn-epsilon.bcert", "--jobs", 1))
    first = (ARCHIVE / "imn-epsilon.toml").read_text().split("[[state]]")[:2]
    print(
        "one small state, check:",
        measure("branchcheck", prove("[[state]]".join(first), folder, 1)[1]),
    )


def workers(folder: Path, name: str) -> None:
    """Two workers against one, beside what two cores give two proofs that share nothing."""

    def run(jobs: int, output: str = "first") -> Cost:
        return measure("branchproof", "prove", name, "-o", folder / output, "--jobs", jobs)

    def side_by_side() -> Cost:
        with ThreadPoolExecutor(2) as both:
            return max(both.map(partial(run, 1), ("first", "second")), key=lambda x: x.seconds)

    one, two, pair = run(1), run(2), side_by_side()
    print(f"one worker {one}; two {two}; {one.seconds / two.seconds:.2f} times faster")
    print(f"two proofs side by side {pair}: the cores allow {2 * one.seconds / pair.seconds:.2f}")


def growth(folder: Path) -> None:
    text = (ARCHIVE / "imn-first-branch.toml").read_text()
    print("| setting | largest m | segments | prove | check | kB |\n|---|---|---|---|---|---|")
    modes = [f"modes = {m}" for m in (25, 50, 100, 200)]
    for setting in ["", *modes, *(f"step = {step}" for step in (0.04, 0.02, 0.01))]:
        cost, output = prove(f"{text}\n[numerics]\n{setting}\n", folder, 1)
        segments = msgpack.unpackb(output.read_bytes())["diagram"]["segments"]
        check = measure("branchcheck", output, "--jobs", 1)
        print(
            f"| {setting or 'none'} | {max(s['modes'] for s in segments)} | {len(segments)} "
            f"| {cost} | {check} | {output.stat().st_size / 1000:.0f} |",
            flush=True,
        )


def depth(folder: Path, lowest: str) -> None:
    text = (ARCHIVE / "imn-diagram.toml").read_text().replace("[0.003,", f"[{lowest},")
    limits = "[numerics]\nmax_modes = 800\nmax_segments = 20000\n"
    cost, output = prove(f"{text}\n{limits}", folder, os.cpu_count() or 1)
    counts = {key: len(cost.result[key]) for key in ("bifurcations", "folds", "uncovered")}
    print(f"down to d = {lowest}: {cost}, {output.stat().st_size / 1e6:.1f} MB on disk, ", end="")
    print(f"{cost.result['segments']} segments, {counts}")


def files(folder: Path, *names: str) -> None:
    print("| problem | prove | segments | gaps | kB |\n|---|---|---|---|---|")
    for path in map(Path, names):
        cost, output = prove(path.read_text(), folder, os.cpu_count() or 1)
        counts = f"{cost.result['segments']} | {len(cost.result['gaps'])}"
        print(
            f"| {path.stem} | {cost} | {counts} | {output.stat().st_size / 1000:.0f} |", flush=True
        )


if __name__ == "__main__":
    parts = {
        "archive": archive,
        "growth": growth,
        "depth": depth,
        "files": files,
        "workers": workers,
    }
    if len(sys.argv) < 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        parts[sys.argv[1]](Path(scratch), *sys.argv[2:])
