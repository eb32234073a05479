"""Time the algorithm of Breden, Lessard and Vanicat (2013) in floats, on one BLAS thread.

It proves nothing. It finds an r for each straight segment, with one J a segment, from the paper's
Y and Z (see paper_bounds.py), and tests the paper's smoothness condition.

Branches. Each is the half with z(0) > 0.125 at its birth, computed on all modes.

    name     from d   to d     left out
    mode 1   0.0245   0.01374  7e-6 in d after the birth, and 4e-6 before it meets mode 2, which
                               it does after its fold at 0.0131928
    mode 2   0.01434  0.005    4e-6 after the birth, and 0.01022 < d < 0.01023, around the one
                               secondary bifurcation of this half, at 0.0102246

Δs shrinks towards a bifurcation, so the cost grows as these neighbourhoods narrow.

Steps. As in the paper, ρ = 10, Δs changes by a factor 10/9 and m by a factor 1.02, though here m
grows by at least 1. The paper lengthens Δs or lowers m only past thresholds, which it does not
give. Here either is done when the last segment's polynomials, rescaled, predict success.

Work. A segment costs one inverse and one product of matrices of size 3m + 1, and a few O(m²) steps.
The corrector and the tangent reuse J, a retry with a shorter Δs reuses all that is O(m³), and what
depends only on q and m is cached. Finding the first point, m and Δs of a piece is not timed.

Sampling. An untimed continuation with 48 modes cuts the branch into parts that should need equal
numbers of segments. In the middle of each, four real segments are timed, and their cost for each
unit of arclength is integrated over the branch. `--full` shows how close that comes to a full run.

    python benchmarks/paper_baseline.py                   # each branch at its best q
    python benchmarks/paper_baseline.py --branch "mode 1" --q 2 --full
"""

import argparse
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice

import numpy as np
from threadpoolctl import threadpool_limits

import paper_bounds as bounds
from paper_bounds import Anchor, Array, flatten, modes, resized

DECAY_RATES = (1.2, 1.5, 2.0, 3.0)
STEP_FACTOR = 10 / 9
MODE_FACTOR = 1.02
# m is lowered only if the rows n ≥ m are then expected to keep Z/r below this.
LOAD_THRESHOLD = 0.99
SHORTEST_STEP = 1e-10
FULL_RUN_SECONDS = 15.0
SEGMENTS_PER_SAMPLE = 4
GUIDE_MODES = 48


@dataclass(frozen=True)
class Branch:
    """A branch, and the parts of it that count.

    Each piece runs from one value of d to another. It ends where d rises through the second value
    if the branch folds, and otherwise where d falls through it.
    """

    mode: int
    birth: float
    pieces: tuple[tuple[float, float], ...]
    folds: bool


BRANCHES = {
    "mode 1": Branch(1, 0.024507203632, ((0.0245, 0.01374),), folds=True),
    "mode 2": Branch(2, 0.014343525888, ((0.01434, 0.01023), (0.01022, 0.005)), folds=False),
}


@dataclass(frozen=True)
class Estimate:
    """The cost of one branch. `seconds` is wall time and `cpu_seconds` is process time."""

    branch: str
    q: float
    seconds: float
    cpu_seconds: float
    segments: int
    m_range: tuple[int, int]
    sampled: bool

    def __str__(self) -> str:
        return (
            f"{self.branch}, q = {self.q:g}: {self.seconds:.1f} s ({self.cpu_seconds:.1f} s CPU), "
            f"{self.segments} segments, m = {self.m_range[0]} to {self.m_range[1]}, "
            f"{'sampled' if self.sampled else 'full run'}"
        )


@dataclass(frozen=True)
class Segment:
    """An accepted step: its far end, the Δs and m it used, its r, and how often it was retried."""

    point: Array
    tangent: Array
    step: float
    m: int
    r: float
    retries: int


def _correct(point: Array, tangent: Array, j: Array, step: float) -> tuple[Array, Array]:
    """The point and unit tangent one step on, by chord iterations with j ≈ DF(point)⁻¹."""
    m = len(point) // 3
    end = point + step * tangent
    for _ in range(50):
        change = j @ flatten(0, bounds.residual(end)[:, :m])
        end = end - change
        if np.max(np.abs(change)) < 1e-10:
            break
    else:
        raise ArithmeticError(f"the corrector does not converge from d = {point[0]}")
    end_tangent = 2 * (end - point) / step - tangent
    for _ in range(50):
        change = j @ flatten(0, bounds.derivative(end, end_tangent)[:, :m])
        end_tangent = end_tangent - change
        if np.max(np.abs(change)) < 1e-8:
            break
    return end, end_tangent / np.linalg.norm(end_tangent)


def _more_modes(m: int) -> int:
    return max(m + 1, math.floor(MODE_FACTOR * m))


def _anchor(point: Array, tangent: Array, q: float, m: int) -> Anchor:
    return bounds.anchor(resized(point, m), resized(tangent, m), q)


def segments(point: Array, tangent: Array, q: float, m: int, step: float) -> Iterator[Segment]:
    """Follow the branch from point without end, by the algorithm of the paper's section 4.1."""
    next_m = m
    while True:
        start, retries = _anchor(point, tangent, q, m), 0
        while True:
            point, tangent = _correct(start.point, start.tangent, start.j, step)
            # Dropped modes are cleared one segment early, so that neighbours share their end.
            modes(point)[:, next_m:] = modes(tangent)[:, next_m:] = 0
            polynomials = bounds.polynomials(start, point, tangent)
            low, high = polynomials.intervals()
            r = (low.max() + high.min()) / 2
            if low.max() < high.min() and bounds.is_smooth(start, point, tangent, r):
                break
            retries += 1
            head = len(point)
            if high[:head].all() and not high[head:].all():
                m = next_m = _more_modes(m)
                start = _anchor(start.point, start.tangent, q, m)
            else:
                step /= STEP_FACTOR
                if step < SHORTEST_STEP:
                    raise ArithmeticError(f"no step is accepted at d = {start.point[0]}")
        yield Segment(point, tangent, step, m, float(r), retries)

        low, high = polynomials.intervals(stretch=1.01 * STEP_FACTOR)
        if low.max() < high.min():
            step *= STEP_FACTOR
        m, fewer = next_m, math.floor(next_m / MODE_FACTOR)
        load = 1 + np.max((polynomials.b_fixed + polynomials.b_step)[len(point) :])
        if load * (start.m / fewer) ** 2 < LOAD_THRESHOLD:
            next_m = fewer


def _newton(point: Array, normal: Array) -> tuple[Array, Array]:
    """The solution on the plane through point with this normal, and its unit tangent."""
    m = len(point) // 3
    for _ in range(20):
        j = bounds.inverse(bounds.jacobian(point, normal))
        change = j @ flatten(0, bounds.residual(point)[:, :m])
        point = point - change
        if np.max(np.abs(change)) < 1e-9:
            return point, j[:, 0] / np.linalg.norm(j[:, 0])
    raise ArithmeticError(f"Newton's method does not converge near d = {point[0]}")


def _at_d(before: Array, after: Array, d: float) -> tuple[Array, Array]:
    """The solution at d between two nearby ones, and its tangent towards the second."""
    chord = after - before
    normal = np.zeros_like(chord)
    normal[0] = np.sign(chord[0])
    return _newton(before + chord * (d - before[0]) / chord[0], normal)


def _has_ended(branch: Branch, end: float, point: Array, tangent: Array) -> bool:
    return bool(tangent[0] > 0 and point[0] >= end) if branch.folds else bool(point[0] <= end)


def _plain_continuation(branch: Branch) -> Iterator[tuple[Array, Array]]:
    """Points and tangents from the birth on, with steps that shorten near the ends of pieces."""
    u = np.zeros((3, GUIDE_MODES))
    u[:, 0] = 2 * bounds.CONSTANT_STATE
    point = flatten(branch.birth, u)
    rows = 1 + branch.mode + GUIDE_MODES * np.arange(3)
    kernel = np.linalg.svd(bounds.jacobian(point, point)[np.ix_(rows, rows)]).Vh[-1]
    tangent = np.zeros_like(point)
    tangent[rows] = kernel * np.sign(kernel[2])
    while True:
        distance = np.min(np.abs(np.array(branch.pieces) - point[0]))
        point, tangent = _newton(point + min(1e-2, 5e-4 + 20 * distance) * tangent, tangent)
        yield point, tangent


@cache
def guide(branch: str) -> tuple[tuple[tuple[Array, Array], ...], ...]:
    """For each piece of the branch, points with their tangents from one end to the other."""
    if branch not in BRANCHES:
        raise ValueError(f"unknown branch {branch!r}: choose from {', '.join(BRANCHES)}")
    spec = BRANCHES[branch]
    walk = _plain_continuation(spec)
    before, (point, tangent) = next(walk)[0], next(walk)
    pieces = []
    for first, last in spec.pieces:
        while point[0] >= first:
            before, (point, tangent) = point, next(walk)
        piece = [_at_d(before, point, first)]
        while not _has_ended(spec, last, point, tangent):
            piece.append((point, tangent))
            before, (point, tangent) = point, next(walk)
        pieces.append((*piece, _at_d(before, point, last)))
    return tuple(pieces)


def _modes_needed(point: Array, q: float) -> int:
    m = GUIDE_MODES
    while (load := bounds.tail_load(point, q, m)) >= 1.1:
        m = math.floor(m * min(2, load**0.4))
    while bounds.tail_load(point, q, m) >= LOAD_THRESHOLD:
        m += 1
    return m


def settled(point: Array, tangent: Array, q: float) -> Iterator[Segment]:
    """Follow the branch from a rough point, with the m and Δs that a run would have there."""
    if not q > 1:
        raise ValueError("q must be greater than 1")
    m = _modes_needed(point, q)
    point, tangent = _newton(resized(point, m), resized(tangent, m))
    start, trial = bounds.anchor(point, tangent, q), 1e-5
    polynomials = bounds.polynomials(start, *_correct(point, tangent, start.j, trial))
    stretch = 1e3
    while trial * stretch > SHORTEST_STEP:
        low, high = polynomials.intervals(1.01 * stretch)
        if low.max() < high.min():
            break
        stretch /= STEP_FACTOR
    return segments(point, tangent, q, m, trial * stretch)


def _clocks() -> Array:
    return np.array([time.perf_counter(), time.process_time()])


@threadpool_limits.wrap(limits=1)
def full_run(branch: str, q: float) -> Estimate:
    """Time every segment of the branch."""
    elapsed, ms = np.zeros(2), []
    for piece, (_, last) in zip(guide(branch), BRANCHES[branch].pieces, strict=True):
        run = settled(*piece[0], q)
        began = _clocks()
        for segment in run:
            ms.append(segment.m)
            if _has_ended(BRANCHES[branch], last, segment.point, segment.tangent):
                break
        elapsed += _clocks() - began
    wall, cpu = elapsed.tolist()
    return Estimate(branch, q, wall, cpu, len(ms), (min(ms), max(ms)), sampled=False)


def _difficulty(point: Array, tangent: Array) -> float:
    """A cheap stand-in for 1/Δs, up to a constant: the largest coefficient of r²."""
    return float(_anchor(point, tangent, 2.0, GUIDE_MODES).a.max())


@cache
def _strata(branch: str, samples: int) -> list[tuple[Array, Array, float]]:
    """Sample points, their tangents, and the arclength that each stands for.

    They are the midpoints of equal shares of ∫ difficulty d(arclength).
    """
    chords, weights = [], []
    for piece in guide(branch):
        difficulty = [_difficulty(*node) for node in piece]
        for i in range(len(piece) - 1):
            chords.append((piece[i][0], piece[i + 1][0] - piece[i][0]))
            weights.append(np.linalg.norm(chords[-1][1]) * np.mean(difficulty[i : i + 2]))
    edges = np.cumsum([0, *weights])
    share = edges[-1] / samples
    strata = []
    for place in np.interp((np.arange(samples) + 0.5) * share, edges, np.arange(len(edges))):
        origin, chord = chords[int(place)]
        point, tangent = _newton(origin + place % 1 * chord, chord)
        strata.append((point, tangent, share / _difficulty(point, tangent)))
    return strata


@threadpool_limits.wrap(limits=1)
def sampled_run(branch: str, q: float, samples: int = 15) -> Estimate:
    """Time a few segments at each of `samples` points, and integrate along the branch."""
    if samples < 1:
        raise ValueError("samples must be at least 1")
    elapsed, count, ms = np.zeros(2), 0.0, []
    for point, tangent, arclength in _strata(branch, samples):
        run = settled(point, tangent, q)
        began = _clocks()
        timed = list(islice(run, SEGMENTS_PER_SAMPLE))
        scale = arclength / sum(segment.step for segment in timed)
        elapsed += scale * (_clocks() - began)
        count += scale * len(timed)
        ms += [segment.m for segment in timed]
    ms += [_modes_needed(piece[end][0], q) for piece in guide(branch) for end in (0, -1)]
    wall, cpu = elapsed.tolist()
    return Estimate(branch, q, wall, cpu, round(count), (min(ms), max(ms)), sampled=True)


def estimate(branch: str, q: float, samples: int = 15) -> Estimate:
    """Sample the branch, then run it in full if that should take under FULL_RUN_SECONDS."""
    sampled = sampled_run(branch, q, samples)
    return full_run(branch, q) if sampled.cpu_seconds < FULL_RUN_SECONDS else sampled


def best(branch: str) -> Estimate:
    """The estimate at the paper's q that costs least, timed afresh so that luck is not selected."""
    return estimate(branch, min(DECAY_RATES, key=lambda q: sampled_run(branch, q).cpu_seconds))


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the paper's algorithm in floats.")
    parser.add_argument("--branch", choices=BRANCHES, help="default: both")
    parser.add_argument("--q", type=float, nargs="+", help="default: the best of 1.2, 1.5, 2, 3")
    parser.add_argument("--full", action="store_true", help="also time every segment")
    arguments = parser.parse_args()
    if not all(q > 1 for q in arguments.q or ()):
        parser.error("q must be greater than 1")
    for branch in [arguments.branch] if arguments.branch else BRANCHES:
        for q in arguments.q or [None]:
            result = best(branch) if q is None else sampled_run(branch, q)
            print(result, flush=True)
            if arguments.full and result.sampled:
                print(full_run(branch, result.q), flush=True)


if __name__ == "__main__":
    main()
