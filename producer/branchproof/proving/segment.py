"""Choosing q, m, J, the weights and the radii, so that Theorem 13 will hold around a centre."""

from bisect import bisect_left
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..numerics import chebyshev
from ..numerics.arrays import Array, support
from ..numerics.chebyshev import total
from ..numerics.galerkin import Basis, class_of
from ..numerics.newton import TooManyModes
from . import encoding
from .bounds import Head, Rows, Tube, Unproved, changes, spectral_radius
from .staged import StagedTail
from .tail import Tail

#: The weights are to bring all of Z1 under this.
WEIGHTED_GAIN = 0.86
#: Above this value of I − J DF at the ends, J gets a higher degree, up to so many entries.
DEFECT, LARGEST_INVERSE = 0.3, 6_000_000
#: The factor by which the bound of I − J DF for all s exceeds that value.
BETWEEN = 1.1
#: What is accepted of Z1 once J and the weights are rounded.
FINAL_GAIN = 0.93
#: Allowances for the difference between these floats and the checker's balls.
Y_FACTOR, Y_FLOOR, Z1_MARGIN, Z2_FACTOR = 1.25, 1e-15, 0.015, 1.05
#: The checker may group the terms of a function's derivatives in another way.
FUNCTION_FACTOR = 4.0

#: The factor by which the coupling at the ends must be able to grow, to leave room for the defect.
ROOM = 1.6
#: Stages are tried if J would have a block of so many coordinates, or so many modes.
STIFF_BLOCK, STIFF_MODES = 200, 300
#: They are used if they divide m by this.
STAGES_GAIN = 2.5

RADII = np.array([float(f"{2 ** (k / 4):.2e}") for k in range(-196, 1)])
#: The place of the least R that is of use with functions. Below it, neighbours hardly ever nest.
NARROWEST = int(np.searchsorted(RADII, 3e-14))
RESIDUAL = "the residual is too large for the size of the inverse"
STEEP = "the functions are too steep for the size of the inverse"
STIFF = "the system is stiff, and its fast reaction varies too much in space"


@dataclass(frozen=True)
class Choices:
    """What is fixed, or bounded, before the search. Weights that are not pinned are NaN."""

    exponents: tuple[Fraction, ...]
    inverse_degree: int
    modes: int | None
    max_modes: int
    weights: Array
    #: The factor by which m had to exceed the tail's need on the segment before.
    surplus: float = 1.0
    #: Whether the tail may be in stages.
    stages: bool = True
    #: The degree to which that of J may be raised.
    most_degree: int = 0


@dataclass(frozen=True)
class Proof:
    """A segment's record in the certificate, and what its neighbours need to know."""

    record: dict[str, Any]
    q: float
    weights: Array
    r: float
    big_r: float
    surplus: float
    #: The spectral radius of I − J DF at the ends, which grows with the segment's length.
    defect: float
    inverse_degree: int
    knee: int


#: Takes the bounds and weights that make Z1 small to better weights.
Reweigh = Callable[[Head, Tail, Rows, Array, float], Array]


def certify(tube: Tube, scales: Array, choices: Choices, reweigh: Reweigh | None = None) -> Proof:
    """Find the data that prove a segment around the tube's centre."""
    try:
        tail = Tail(tube)
    except np.linalg.LinAlgError:
        raise Unproved("the diffusion matrix is singular") from None
    if spectral_radius(tail.limit()) > 0.2:
        raise Unproved("the diffusion matrix is nearly singular, or varies too fast")
    exponent, need = _exponent_and_modes(tail, choices)
    if choices.stages and _is_stiff(tube, need, choices):
        with suppress(np.linalg.LinAlgError):
            if proof := _in_stages(StagedTail(tube), need, scales, choices):
                return proof
    if need > choices.max_modes:
        raise TooManyModes(choices.max_modes)
    return _certified(tail, exponent, need, scales, choices, reweigh)


def _in_stages(tail: StagedTail, ordinary: int, scales: Array, choices: Choices) -> Proof | None:
    """The proof, if it needs far fewer modes than the `ordinary` tail."""
    exponent, need = _exponent_and_modes(tail, choices)
    most = choices.max_modes if ordinary > choices.max_modes else int(ordinary / STAGES_GAIN)
    if need <= most:
        with suppress(TooManyModes):
            fewer = replace(choices, max_modes=min(most, 3 * need + 30))
            return _certified(tail, exponent, need, scales, fewer)
    if tail.stiff_modes > 2 * max(choices.max_modes, STIFF_MODES):
        raise Unproved(STIFF, 0.4)
    return None


def _certified(
    tail: Tail,
    exact: Fraction,
    need: int,
    scales: Array,
    choices: Choices,
    reweigh: Reweigh | None = None,
) -> Proof:
    """The proof with this tail and exponent, whose rows contract from the mode `need` on."""
    tube, q, degree = tail.tube, float(exact), tail.tube.inverse_degree
    least = max(support(tube.constraints), tube.system.forcing[1] + 1 if tube.system.forcing else 1)
    least = max(least, tube.knee, 2 * tube.lag + 1)
    m = min(choices.max_modes, round(need * choices.surplus))
    m = max(least, choices.modes or m)
    if degree and not choices.modes:
        m = _enough(tail, m, q, scales, choices)
    while True:
        head, mismatch = _fitted(tube, m, q, degree, choices)
        degree, cut = len(head.inverse[0]) - 1, _cut(head, tail, q)
        outer, coupling = tail.z1(m, q, cut), tail.coupling(head, q)
        defect = mismatch * BETWEEN + head.remainder(cut, q)
        weights = choose_weights((defect + coupling).join(outer), scales, choices.weights)
        if weights is not None:
            break
        excess = spectral_radius(defect.blocks())
        alone = choose_weights(coupling.join(outer), scales, choices.weights)
        if excess > 0.5 or (alone is not None and excess > 0.25):
            shrink = min(0.8, max(0.25, (0.2 / excess) ** (1 / (degree + 1))))
            raise Unproved("the derivative is nearly singular, or varies too fast", shrink)
        if choices.modes:
            raise Unproved(f"the {m} modes of numerics.modes are too few")
        if m >= choices.max_modes:
            raise TooManyModes(choices.max_modes)
        m = min(choices.max_modes, m * 6 // 5 + 2)

    if reweigh:
        weights = reweigh(head, tail, (defect + coupling).join(outer), weights, q)
    derivatives = [tube.derivative(block, cut) for block in head.blocks]
    for bits in (10, 13, 17):
        rounded, inverse = round_inverse(head, derivatives, weights, q, bits)
        inner = rounded.defect(derivatives, q) + rounded.remainder(cut, q)
        z1 = (inner + tail.coupling(rounded, q)).join(outer)
        if (z1.largest(weights) < FINAL_GAIN * weights).all():
            break
        if (raised := choose_weights(z1, weights, choices.weights)) is not None:
            weights = raised
            break
    else:
        if spectral_radius(mismatch.blocks()) > 0.02:
            raise Unproved("the derivative is nearly singular, or varies too fast", 0.7)
        raise Unproved("the derivative is too ill-conditioned for double precision")
    r, big_r = _radii(rounded, tail, z1, weights, q)
    record = {
        "form": "semilinear" if tube.system.semilinear else "general",
        "q": str(exact),
        "weights": [encoding.rational(w) for w in weights],
        "radii": [encoding.rational(r), encoding.rational(big_r)],
        "modes": m,
        "curve": [encoding.limbs(tube.curve[:, i]) for i in range(tube.system.size)],
        "inverse": inverse,
        **tail.record(m),
        "cut": cut,
    }
    if tube.knee > 1:
        record["knee"] = tube.knee
    return Proof(
        record,
        q,
        weights,
        r,
        big_r,
        m / need,
        spectral_radius(mismatch.blocks()),
        degree,
        tube.knee,
    )


def _exponent_and_modes(tail: Tail, choices: Choices) -> tuple[Fraction, int]:
    """The first q that no later one clearly beats, and the least m at which its tail contracts."""
    needs: list[int] = []
    for q in choices.exponents:
        needs.append(tail.need(float(q), choices.max_modes, *[m // 2 + 1 for m in needs[:1]]))
    enough = min(1.04 * min(needs) + 2, max(choices.max_modes, min(needs)))
    return next((q, m) for q, m in zip(choices.exponents, needs, strict=True) if m <= enough)


def _is_stiff(tube: Tube, need: int, choices: Choices) -> bool:
    """Whether the ordinary tail needs a large J, for more than the centre's shape."""
    if not tube.system.semilinear or tube.system.conditions or choices.modes:
        return False
    block = need * (tube.system.size - tube.system.scalars) / max(1, (tube.period or need / 2) / 2)
    large = block > STIFF_BLOCK and need > 0.6 * tube.curve.shape[-1]
    return large or need > min(STIFF_MODES, choices.max_modes)


def _enough(tail: Tail, m: int, q: float, scales: Array, choices: Choices) -> int:
    """The first m from this one on that the inverses at the two ends leave room for.

    With too few modes DF^m is singular at another λ than DF, and the segment seems too long.
    """
    tube = tail.tube
    while m < choices.max_modes:
        blocks = Head.split(tube, m)
        if not encoding.inverse_fits([len(block) for block in blocks], tube.inverse_degree):
            break
        try:
            inverses = [np.linalg.inv(tube.samples(block, None)) for block in blocks]
        except np.linalg.LinAlgError:
            break
        coupling = tail.coupling_at_ends(m, blocks, inverses, q)
        rows = (coupling * ROOM).join(tail.z1(m, q))
        if choose_weights(rows, scales, choices.weights) is not None:
            break
        m = min(choices.max_modes, m * 8 // 7 + 2)
    return m


def _fitted(tube: Tube, m: int, q: float, degree: int, choices: Choices) -> tuple[Head, Rows]:
    """J of this degree, or of a higher one if that is needed and enough; and its mismatch."""
    head = invert(tube, m, Head.split(tube, m), degree)
    mismatch = head.mismatch(q)
    if not degree or not DEFECT < (excess := spectral_radius(mismatch.blocks())) < np.inf:
        return head, mismatch
    most = min(choices.most_degree, LARGEST_INVERSE // sum(len(x) ** 2 for x in head.blocks) - 1)
    wanted = degree + np.log(excess / (DEFECT / 2)) / np.log(head.decay())
    if not degree < min(wanted, most) or wanted > most + 1:
        return head, mismatch
    head = invert(tube, m, head.blocks, min(most, int(np.ceil(wanted))))
    return head, head.mismatch(q)


def invert(tube: Tube, m: int, blocks: list[Basis], degree: int) -> Head:
    """J, by interpolating the inverse of DF^m."""
    if not encoding.inverse_fits([len(block) for block in blocks], degree):
        raise TooManyModes(m - 1)
    try:
        inverse = [
            chebyshev.interpolate(np.linalg.inv(tube.samples(block, degree + 1)))
            for block in blocks
        ]
    except np.linalg.LinAlgError:
        raise Unproved("the derivative is singular") from None
    return Head(tube, m, blocks, inverse)


def _cut(head: Head, tail: Tail, q: float) -> int:
    """The least degree at which truncating DF costs little."""
    highest = max(1, min(encoding.MAX_INVERSE_DEGREE, len(head.tube.terms) - 1))
    base = tail.first(head.m, q)
    allowed = spectral_radius(base) + 0.1

    def is_cheap(cut: int) -> bool:
        extra = head.remainder(cut, q).blocks() + 2 * tail.truncation(head.m, q, cut)
        return spectral_radius(base + extra) < allowed

    low = range(1, min(4, highest))  # Most cuts are among these.
    return next(filter(is_cheap, low), 0) or bisect_left(
        range(highest), True, len(low) + 1, key=is_cheap
    )


def choose_weights(z1: Rows, scales: Array, pinned: Array) -> Array | None:
    """The least weights, not below the natural scales, that make Z1 small; None if there are none.

    They tend to the Perron vector of Z1 as its spectral radius nears the target.
    """
    free = np.isnan(pinned)
    weights = np.where(free, scales, pinned)
    if not free.all():
        weights[free] *= (pinned / scales)[~free].min() / 1000
    for _ in range(120):
        gain = z1.largest(weights)
        if (gain <= (WEIGHTED_GAIN + 0.02) * weights).all():
            top = weights.max() if free.all() else 1.0
            return np.array([float(f"{w / top:.3e}") for w in weights])
        weights = np.where(free, np.maximum(weights, gain / WEIGHTED_GAIN), weights)
        if not (weights < 1e12 * scales.max()).all():
            break
    return None


def round_inverse(
    head: Head, derivatives: list[Array], weights: Array, q: float, bits: int
) -> tuple[Head, dict[str, Any]]:
    """J on a scale where one unit changes Z1 by about 2^−bits; most of its entries become zero."""
    box = weights[:, None] / head.tube.weights(head.m, q)
    rows, columns = np.zeros(box.shape, int), np.zeros(box.shape, int)
    integers, inverse = [], []
    for block, j, derivative in zip(head.blocks, head.inverse, derivatives, strict=True):
        w = block.take(box)
        a, b = np.frexp(w)[1] - 1 - bits, -np.frexp(total(derivative) @ w)[1]
        rows[block.unknown, block.mode], columns[block.unknown, block.mode] = a, b
        unit = np.ldexp(1.0, a[:, None] + b)
        integers.append(np.rint(j / unit))
        inverse.append(integers[-1] * unit)
    if not all((np.abs(j) < 2.0**62).all() for j in integers):
        raise Unproved("the derivative is nearly singular")
    count = max(1 + int(np.flatnonzero(j.any(axis=(1, 2))).max(initial=0)) for j in integers)
    used = np.any([block.chosen for block in head.blocks], axis=0)
    classes = []
    for block, j in zip(head.blocks, integers, strict=True):
        labels = class_of(block.mode, head.tube.period)
        for label in np.unique(labels):
            own = np.flatnonzero(labels == label)
            classes.append(j[:count] if len(own) == len(block) else j[:count, own[:, None], own])
    record = encoding.inverse(rows[used], columns[used], classes)
    return Head(head.tube, head.m, head.blocks, [j[:count] for j in inverse]), record


def _radii(head: Head, tail: Tail, z1: Rows, weights: Array, q: float) -> tuple[float, float]:
    """r and R, between the roots of the radii polynomials."""
    own = weights[z1.unknown, None]
    y = np.append(head.y(q), tail.y(head.m, q))[:, None] / own
    z2 = np.hstack([np.vstack(pair) for pair in zip(head.z2(q), tail.z2(head.m, q), strict=True)])
    z2 *= Z2_FACTOR * (FUNCTION_FACTOR if head.tube.system.variables.has_functions else 1) / own
    slope, least = z1.gain @ weights[:, None] / own + Z1_MARGIN, Y_FACTOR * y + Y_FLOOR
    deltas = np.vstack(changes(head.tube, q, weights, RADII))

    def worst(k: int) -> float:
        return float((least / RADII[k] + slope + z2 @ deltas[:, k, None]).max(initial=0))

    # The worst row is convex in log r, so the radii that serve lie on both sides of its least.
    places = range(len(RADII))
    best = bisect_left(places[:-1], True, key=lambda k: not worst(k + 1) < worst(k))
    first = bisect_left(places, True, hi=best + 1, key=lambda k: worst(k) < 1)
    feasible = RADII[first : bisect_left(places, True, best, key=lambda k: not worst(k) < 1)]
    if head.tube.system.curved and (slope + z2 @ deltas[:, NARROWEST, None]).max() > 1:
        raise Unproved(STEEP, 0.4)
    if not len(feasible):
        raise Unproved(RESIDUAL, 0.6)
    # Above the least radius there is slack, which bounds the derivatives (Lemma 14).
    return float(feasible[min(6, len(feasible) // 3)]), float(feasible[-1])
