"""This tree beside the first release, in one run. It needs the git history.

python benchmarks/release.py verdicts    each certificate of the release gets no weaker verdict
python benchmarks/release.py check       the time and memory of checking, on one core
python benchmarks/release.py prove       the time of proving and checking, on all cores
"""

import compileall
import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from commands import measure, quickest, sources

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "scripts"))

import archive  # noqa: E402

RELEASE = "6cfca14"
SECOND_PROOF = """
import sys, time, branchproof
for path in sys.argv[1:]:
    start = time.process_time()
    branchproof.prove(branchproof.load_problem(path), jobs=1)
print(time.process_time() - start)
"""


def unpack(folder: Path) -> Path:
    tree = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], capture_output=True, check=True)
    subprocess.run(["tar", "-x", "-C", folder], input=tree.stdout, check=True)
    for root in folder, ROOT:  # as an installation does
        for package in "producer", "checker":
            compileall.compile_dir(root / package, quiet=1)
    return folder


def verdicts(release: Path) -> int:
    def judged(tree: Path) -> dict[str, dict]:
        folders = [release / "certificates", release / "tests/vectors"]
        command = [sys.executable, "-m", "branchcheck", "--json", *folders]
        run = subprocess.run(command, cwd=tree / "checker", capture_output=True, text=True)
        return {verdict["file"]: verdict for verdict in map(json.loads, run.stdout.splitlines())}

    then, now, faults = judged(release), judged(ROOT), []
    for name, old in then.items():
        if old["verdict"] != now[name]["verdict"]:
            faults.append(f"{name} was {old['verdict']}, and is {now[name]['verdict']}")
        elif old["verdict"] == "verified":
            faults += archive.shortfalls(now[name], archive.claims(old), name)
    print(*faults, f"{len(then)} files, {len(faults)} differences", sep="\n")
    return len(faults) or not then


def check(release: Path) -> int:
    problem, large = release / "large.toml", release / "large.bcert"
    first = (release / "certificates/imn-first-branch.toml").read_text()
    problem.write_text(f"{first}\n[numerics]\nmodes = 200\n")
    measure("branchproof", "prove", problem, "-o", large, tree=release)
    missed = 0
    for name, path, target, rounds in (
        ("the paper's diagram", release / "certificates/imn-diagram.bcert", 3, 3),
        ("the first branch with modes = 200", large, 8, 1),
    ):
        runs = (partial(measure, "branchcheck", path, "--jobs", 1, tree=x) for x in (release, ROOT))
        then, now = quickest(rounds, *runs)
        ratio = then.seconds / now.seconds
        missed += ratio < target or now.megabytes > then.megabytes
        print(f"{name}: then {then}; now {now}; {ratio:.1f} times faster (target {target})")
    return missed


def seconds_once_loaded(problem: Path, tree: Path) -> float:
    """The processor time of a proof on one core, in a process that has made another."""
    arguments = tree / "certificates/imn-first-branch.toml", problem
    command = [sys.executable, "-c", SECOND_PROOF, *arguments]
    return float(subprocess.run(command, env=sources(tree), capture_output=True, check=True).stdout)


def prove(release: Path) -> int:
    missed, states = 0, release / "certificates/imn-epsilon.toml"
    then, now = (seconds_once_loaded(states, tree) for tree in (release, ROOT))
    print(f"{states.stem}, once loaded: then {then:.2f} s; now {now:.2f} s; {then / now:.1f} times")
    for problem, target, rounds in (
        (release / "certificates/imn-diagram.toml", 3, 5),
        (states, 10, 5),
        (ROOT / "benchmarks/problems/snaking.toml", 5, 1),
    ):
        arguments = "branchproof", "prove", problem, "-o", release / "output.bcert"
        runs = (partial(measure, *arguments, tree=tree) for tree in (release, ROOT))
        then, now = quickest(rounds, *runs)
        ratio = then.seconds / now.seconds
        missed += ratio < target
        print(f"{problem.stem}: then {then}; now {now}; {ratio:.1f} times faster (target {target})")
    return missed


if __name__ == "__main__":
    parts = {"verdicts": verdicts, "check": check, "prove": prove}
    if len(sys.argv) != 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(int(bool(parts[sys.argv[1]](unpack(Path(scratch))))))
