"""Produce plus check, against the paper's algorithm in floats and against AUTO-07p, on one core.

python benchmarks/compare.py [--full]

The baseline is sampled at 15 points of each branch, at each of the paper's four q. With --full
the best q is then run in full, and that time is used.
"""

import sys
from statistics import median

import auto_baseline
import paper_baseline
from branches import BRANCHES, half_branch

TARGETS = {"mode 1": 10, "mode 2": 20}


def main(full: bool) -> int:
    missed = 0
    for name in BRANCHES:
        baseline = paper_baseline.best(name)
        if full:
            baseline = paper_baseline.full_run(name, baseline.q)
        auto = auto_baseline.seconds(name)
        how = "estimated from samples" if baseline.sampled else "run in full"
        print(f"{name}")
        print(f"  the paper, q = {baseline.q}: {baseline.seconds:.1f} s ({how}), ", end="")
        print(f"{baseline.segments} segments, m in {baseline.m_range}")
        print(f"  AUTO-07p: {auto:.3f} s" if auto else "  AUTO-07p is not installed")
        for bifurcations in (False, True):
            runs = [half_branch(name, bifurcations=bifurcations) for _ in range(5)]
            produce, check = median(r.produce for r in runs), median(r.check for r in runs)
            ratio = baseline.seconds / (produce + check)
            missed += ratio < TARGETS[name]
            print(
                f"  ours, {'through' if bifurcations else 'short of'} the bifurcations: "
                f"{produce:.2f} + {check:.2f} s, {len(runs[0].segments)} segments, "
                f"{len(runs[0].data) / 1000:.0f} kB; {ratio:.1f} times faster than the paper "
                f"(target {TARGETS[name]})"
                + (f", {(produce + check) / auto:.0f} times AUTO's time" if auto else "")
            )
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main("--full" in sys.argv[1:]))
