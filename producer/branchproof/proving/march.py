"""Covering an arc with plain segments, one step at a time.

A step is a pure function of the stretch and of the position reached, so steps can be saved, and
run on any worker.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..numerics import chebyshev
from ..numerics.arrays import Array, omega, resize, round_bits, stack, support
from ..numerics.modesets import CONSTANT, EVERY
from ..numerics.newton import NoConvergence, Solver, TooManyModes, spacing
from ..numerics.precise import PreciseSystem
from ..tracing.atlas import Arc
from ..tracing.space import Space
from . import encoding
from .bounds import Tube, Unproved
from .centres import fit, rounded, tidy, units
from .clarity import clearest
from .joints import End, nested
from .polishing import Polisher
from .segment import RESIDUAL, STEEP, STIFF, Proof, certify
from .setting import FINEST, Setting

FIRST_STEP, LONGEST_STEP, SHORTEST_STEP = 0.2, 1.0, 1e-7
#: The value of ⟨I − J DF⟩ that the step aims for.
DEFECT = 0.15
ATTEMPTS = 24
#: After so many places where no segment works, the rest of an arc is given up.
STALLS = 24
#: The far end of a segment is at most so many times as far from a bifurcation as the near one.
WIDENING = 8.0
#: Where the margin outside an arc's sets is below this, and the whole proof allows only steps
#: shorter than the second figure, the segments are confined to the sets.
THIN, CRAWL = 1e-4, 2e-3
#: The whole proof is tried again once the margin has grown by this factor.
RECOVERY = 3.0
#: Where the margin is thin, R must be so many times r, to hold the end of a confined segment.
HANDOVER = 8
#: So many segments in a row, each shorter than the second figure, count as a stall.
CREEPS, CREEP = 40, 3e-4
#: Below this R / r, the next centre is made as accurate as doubles allow.
SPARE = 300
#: Within this length of a polished junction, plain segments are polished if they need it.
DELICATE = 1e-4
#: Causes that a shorter segment hardly eases.
LASTING = STEEP, STIFF


@dataclass(frozen=True)
class Position:
    """How far an arc is proved, and what the next segment should try."""

    length: float
    #: The end of the piece before, if there is one to glue to.
    end: End | None
    step: float = FIRST_STEP
    surplus: float = 1.0
    stalls: int = 0
    #: Below this margin, segments are confined without another try at the whole proof.
    thin: float = 0.0
    creeps: int = 0
    #: Whether the next centre should be as accurate as doubles allow.
    fine: bool = False


@dataclass(frozen=True)
class Step:
    """A segment from length `start` to `stop`, or why there is none; and where to go on from."""

    record: dict[str, Any] | None
    start: float
    stop: float
    following: Position | None
    failure: str | None = None
    #: The segment's first end.
    first: End | None = None

    @property
    def confined(self) -> bool:
        """Whether this is a segment that is proved only within its mode sets (Lemma 69)."""
        return self.record is not None and "parent" in self.record


@dataclass(frozen=True)
class Stretch:
    """The part of an arc that plain segments must cover, and the pieces at its ends, if any."""

    space: Space
    setting: Setting
    arc: Arc
    start: float
    stop: float
    first: End | None
    last: End | None
    fine: bool = False
    polishing: bool = False

    @cached_property
    def unit(self) -> Array:
        """The units of rounding. They are the same all along, so that ends can be shared."""
        sizes = np.abs(self.arc.points).max(axis=(0, 2))
        return units(np.maximum(sizes, self.space.scales(self.arc.points[0]) / 64))

    def solver(self, near: Array) -> Solver:
        """A solver of the accuracy that proofs need."""
        setting, sets = self.setting, (CONSTANT, *self.arc.sets)
        scales = self.space.scales(near)
        return Solver(
            self.space.plain,
            sets,
            scales,
            setting.tolerance * (FINEST if self.fine else 1),
            setting.max_modes,
            setting.q,
            delicate=self.fine or self.polishing,
        )

    def node(self, length: float, end: End | None, columns: int = 1) -> End:
        """The shared point and tangent at a length: those of a neighbour, or else new ones."""
        if end is not None and end.reach.any():
            return end
        if end is not None:
            point = rounded(end.point, self.space.plain, self.unit)
            return replace(end, point=point, tangent=round_bits(self._coordinate(end, length), 8))
        guess = self.arc.curve(length)
        solver = self.solver(guess)
        normal = self.space.normal(self.arc.curve(length, 1), guess)
        point = solver.solve(resize(guess, solver.padded(max(columns, support(guess)))), normal)
        nothing = np.zeros(len(point))
        point = tidy(point, solver, self.unit)
        if self.is_delicate(length):  # At a fixed λ, whose last bit moves u the most.
            point = self.polisher(solver, np.eye(len(point), 1)[None, None]).polished(
                np.stack([point, point])
            )[0]
        return End(point, self._tangent(length), 0.0, nothing, nothing)

    def is_delicate(self, length: float) -> bool:
        """Whether this is next to a junction that had to be polished."""
        sides = (self.first, length), (self.last, self.arc.length - length)
        return any(end and end.polished and distance < DELICATE for end, distance in sides)

    def polisher(self, solver: Solver, constraints: Array) -> Polisher:
        """For a centre with these constraints."""
        precise = PreciseSystem.of_branch(self.space.systems.equations, self.space.plain)
        return Polisher(precise, solver, constraints, self.unit)

    def tangent(self, length: float, end: End | None) -> Array:
        """The tangent of `node`, or nearly."""
        if end is None:
            return self._tangent(length)
        return end.tangent if end.reach.any() else self._coordinate(end, length)

    def is_thin(self, length: float) -> bool:
        """Whether the derivative is nearly singular outside the arc's sets."""
        return self.arc.margin(length) < THIN and set(self.arc.sets) != {EVERY}

    def longest(self, start: float) -> float:
        """The longest step that J can follow, as it has a pole at each singular end of the arc."""
        arc, step = self.arc, self.setting.numerics.step or LONGEST_STEP
        if arc.ends[0] or arc.broken[0]:
            step = min(step, (WIDENING - 1) * start)
        if arc.ends[1] or arc.broken[1]:
            ahead, rest = (1 - 1 / WIDENING) * (arc.length - start), self.stop - start
            sliver = 0 < rest - ahead < (arc.length - self.stop) / 3
            step = min(step, 1.0001 * rest if sliver else ahead)
        return step

    def _coordinate(self, junction: End, length: float) -> Array:
        """A junction's tangent, which is a coordinate, scaled to grow as the length does."""
        out: Array = junction.tangent / np.vdot(
            *stack([junction.tangent, self.arc.curve(length, 1)])
        )
        return out

    def _tangent(self, length: float) -> Array:
        """The main modes of the arc's direction, turning into a junction's tangent next to it.

        It is continuous in the length, or no segment with a constant J could span the jump.
        """
        scales = self.space.scales(self.arc.curve(length))[:, None]
        direction = self.arc.curve(length, 1) / scales
        size = np.abs(direction)
        tangent = np.sign(direction) * np.maximum(size - 0.04 * size.max(), 0)
        for end, at, covered in (
            (self.first, self.start, self.start),
            (self.last, self.stop, self.arc.length - self.stop),
        ):
            if end is not None and not end.reach.any() and abs(length - at) < covered / 2:
                both = stack([tangent, self._coordinate(end, at) * scales])
                tangent = both[1] + (both[0] - both[1]) * abs(length - at) / (covered / 2)
        tangent = round_bits(np.rint(tangent * 1024) / 1024 / scales, 12)
        return resize(tangent, support(tangent))


def length_at(arc: Arc, end: End, side: int) -> float:
    """The length at which an arc, from its start (0) or its end (1), reaches a junction's end."""
    place, lengths = tuple(np.argwhere(end.tangent)[0]), arc.outward(side, arc.length / 2)
    curve = arc.curve.part(*place)
    offsets = curve(lengths) - end.point[place]
    k = int(np.argmax(offsets * offsets[0] <= 0))
    if not k:
        return float(lengths[np.abs(offsets).argmin()])
    for _ in range(5):
        lengths = np.linspace(lengths[k - 1], lengths[k], 257)
        k = 1 + int(np.argmax((curve(lengths[1:]) - end.point[place]) * offsets[0] <= 0))
    return float(lengths[k])


def advance(stretch: Stretch, position: Position) -> Step:
    """The next segment, as long as can be proved; or the reason why there is none."""
    arc, start = stretch.arc, position.length
    skip = min(0.002 * 4.0**position.stalls, arc.length / 16)
    shortest = skip / 100 if position.stalls and not position.end else SHORTEST_STEP
    shortest = min(shortest, stretch.longest(start) / 100)
    margin = arc.margin(start)
    thin, crawl = stretch.is_thin(start), min(CRAWL, stretch.longest(start) / 30)
    outcome: Step | str | None = None
    if position.creeps >= CREEPS:
        outcome, thin = "the derivative is too nearly singular for double precision", False
    elif margin >= position.thin:
        outcome = _longest(stretch, position, max(shortest, crawl * thin), False)
        if isinstance(outcome, str) and thin:
            position = replace(position, step=FIRST_STEP, surplus=1.0, thin=RECOVERY * margin)
    if thin or outcome is None:
        for confined in (True, False):
            if not isinstance(outcome, Step):
                outcome = _longest(stretch, position, max(shortest, crawl / 10), confined)
    if isinstance(outcome, Step):
        return outcome
    stop = start + (max(skip, arc.length / 8) if outcome in LASTING else skip)
    if position.stalls + 1 >= STALLS or stop >= stretch.stop:
        return Step(None, start, stretch.stop, None, outcome)
    return Step(None, start, stop, Position(stop, None, stalls=position.stalls + 1), outcome)


def _longest(stretch: Stretch, position: Position, shortest: float, confined: bool) -> Step | str:
    """A segment from ever shorter attempts, or the cause of the last failure."""
    start, longest, cause = position.length, stretch.longest(position.length), ""
    limit = _recovery(stretch, position) if confined else stretch.stop
    step, slack = min(max(position.step, shortest), longest), 1.15
    free = stretch.setting.numerics.degree is None
    stretch = replace(stretch, fine=position.fine and free and not stretch.is_delicate(start))
    for _ in range(ATTEMPTS if limit > start else 0):
        rest = limit - start
        count = np.ceil(rest / min(slack * step, longest))
        if count <= 1:
            stop = limit
        else:  # Two equal steps are best, but on the way to a pole the first should be the longer.
            stop = start + (rest / 2 if count == 2 and step < 0.9 * longest else step)
        try:
            stop = _straight(stretch, position, stop)
            return _segment(stretch, position, stop, confined)
        except NoConvergence:
            cause, shrink = "Newton's method does not converge", 0.5
        except Unproved as error:
            hopeless = cause == str(error) in LASTING
            cause, shrink = str(error), error.shrink * (not hopeless or stop - start > 0.02)
            accurate = stretch.fine or stretch.polishing
            if free and not accurate and ("residual" in cause or "nest" in cause):
                delicate = stretch.is_delicate(start)
                stretch, shrink = replace(stretch, fine=not delicate, polishing=delicate), 1.0
        except TooManyModes as error:
            cause = str(TooManyModes(error.columns, spacing(stretch.arc.sets)))
            shrink = 0.25 if stop - start > 0.01 else 0.0
        # With slack, a step that is a little shorter would be stretched to the same end again.
        step, slack = (stop - start) * shrink, 1.0001
        if step < shortest:
            break
    return cause


def _recovery(stretch: Stretch, position: Position) -> float:
    """How far confined segments may go: until the margin has recovered, and not to a crossing."""
    arc, stop = stretch.arc, stretch.stop
    if stretch.last and not stretch.last.confined and not stretch.last.reach.any():
        stop -= arc.length - stop
    lengths = arc.lengths[(arc.lengths > position.length) & (arc.margins >= 1.01 * position.thin)]
    return float(lengths[lengths < stop - CRAWL].min(initial=stop))


def _straight(stretch: Stretch, position: Position, stop: float) -> float:
    """The stop, or an earlier one, up to which the traced arc does not turn too much.

    This foresees the tests that a segment must pass, at a small part of their cost.
    """
    start, curve = position.length, stretch.arc.curve
    first, share = stretch.tangent(start, position.end), np.linspace(0, 1, 17)
    scales = stretch.space.scales(curve(start))[:, None]
    for _ in range(ATTEMPTS):
        final = stop == stretch.stop
        last = stretch.tangent(stop, stretch.last if final else None)
        normals = stack([(curve(stop) - curve(start)) / scales**2, first, last])
        along, *rates = curve.component(normals)(start + share * (stop - start), 1).T
        rate = (rates[0] * (1 - share) + rates[1] * share) / along
        slopes = curve.part(0, 0)(start + np.array([0.955, 1.035]) * (stop - start), 1)
        folds = not final and slopes.prod() < 0 and np.abs(slopes).max() > 1e-6 * scales[0, 0]
        if along.min() > 0.35 * along.max() and rate.min() > 0.15 * rate.max() and not folds:
            break
        stop = start + 0.8 * (stop - start)
    return stop


def _segment(stretch: Stretch, position: Position, stop: float, confined: bool) -> Step:
    setting, start, final = stretch.setting, position.length, stop == stretch.stop
    space, sets = stretch.space, stretch.arc.sets
    first = stretch.node(start, position.end)
    last = stretch.node(stop, stretch.last if final else None, first.point.shape[1])
    solver = stretch.solver(stretch.arc.curve((start + stop) / 2))
    curve, excess = _centre(stretch, solver, start, stop, stack([first.point, last.point]))
    tangents = stack([first.tangent, last.tangent])
    system = space.confined(sets) if confined else space.plain
    choices = setting.choices(position.surplus, setting.most_modes(sets, confined))
    if confined:  # Its ends may have to lie in the balls of its neighbours.
        choices = replace(choices, exponents=choices.exponents[:1])
    constraints = chebyshev.from_ends(tangents)[:, None]
    if stretch.polishing and not confined:
        curve = np.pad(curve, ((0, 2), (0, 0), (0, 0)))
        tube = stretch.polisher(solver, constraints).tube(curve, choices.inverse_degree, 2)
    else:
        tube = Tube(system, curve, constraints, choices.inverse_degree)
    if not final and _fold_near_end(tube):
        raise Unproved("a fold lies at the end of the segment", 0.8)
    _require_forward(tube, np.zeros(len(solver.scales)), 0.0)

    def ends_of(proof: Proof) -> list[End]:
        error, reach = proof.r * proof.weights, proof.big_r * proof.weights
        return [
            End(end.point, end.tangent, proof.q, error, reach, proof.knee, confined)
            for end in (first, last)
        ]

    def proved(scales: Array) -> Proof:
        proof = certify(tube, scales, choices)
        if not (confined or final) and stretch.is_thin(stop) and proof.big_r < HANDOVER * proof.r:
            raise Unproved(RESIDUAL, 0.3)
        _require_forward(tube, proof.r * proof.weights, proof.q)
        if not all(nested(system, *pair) for pair in zip((first, last), ends_of(proof))):
            raise Unproved("the balls of neighbouring segments do not nest", 0.3)
        return proof

    pinned = setting.numerics.degree is not None
    proof = proved(solver.scales) if pinned else clearest(tube, proved, solver.scales)
    ends = ends_of(proof)
    record = {
        "kind": "plain",
        **proof.record,
        "tangents": [encoding.curve(tangents[:, i]) for i in range(tangents.shape[1])],
    }
    if confined:
        record["parent"] = [modes and list(modes) for modes in sets]
    # The poles of J that limit a step out of a bifurcation fall behind as the steps grow.
    behind = (
        stop / start
        if (stretch.arc.ends[0] or stretch.arc.broken[0]) and stop > 1.5 * start
        else 1.0
    )
    following = Position(
        stop,
        ends[1],
        (stop - start) * _growth(setting, proof, excess / solver.tolerance, behind),
        max(1.0, 0.95 * proof.surplus),
        position.stalls,
        position.thin * confined,
        (position.creeps + 1) * (stop - start < min(CREEP, stretch.longest(start) / 10)),
        proof.big_r / proof.r * (FINEST if stretch.fine else 1) < SPARE,
    )
    return Step(record, start, stop, None if final else following, first=ends[0])


def _centre(
    stretch: Stretch, solver: Solver, start: float, stop: float, ends: Array
) -> tuple[Array, float]:
    """The curve between two points, with the distance along their chord as its parameter."""
    degree = stretch.setting.degree
    if degree == 1:
        return ends, 0.0
    normal = (ends[1] - ends[0]) / solver.scales[:, None] ** 2
    lengths = np.linspace(start, stop, 65)
    along = stretch.arc.curve.component(normal)(lengths) - np.vdot(ends[0], normal)
    along /= np.vdot(ends[1] - ends[0], normal)
    if not np.diff(along).min() > 0.25 * np.diff(along).max():
        raise Unproved("the curve turns too much", 0.6)
    targets = (chebyshev.nodes(degree + 1) + 1) / 2
    columns = max(ends.shape[-1], solver.padded(ends.shape[-1]))
    guesses = resize(stretch.arc.curve(np.interp(targets, along, lengths)), columns)
    chord = resize(ends[1] - ends[0], columns)
    reached = np.tensordot(guesses - resize(ends[0], columns), resize(normal, columns), 2)
    guesses += (targets - reached / np.vdot(ends[1] - ends[0], normal))[:, None, None] * chord
    curve, excess = fit(solver.solve_each(guesses, normal[None]), solver, stretch.unit)
    if stretch.setting.numerics.degree is None and excess > 30 * solver.tolerance:
        shrink = (solver.tolerance / excess) ** (1 / degree)
        raise Unproved("the curve varies too fast", max(0.3, shrink))
    curve = resize(curve, max(curve.shape[-1], ends.shape[-1]))
    curve[:2] = resize(ends, curve.shape[-1])
    return curve, excess


def _fold_near_end(tube: Tube) -> bool:
    """The checker bounds derivatives poorly near the ends of a segment (Lemma 14)."""
    slope = np.polynomial.Chebyshev(tube.centre[:, 0, 0].astype(float)).deriv()
    return bool(slope(0.93) * slope(1.05) < 0)


def _require_forward(tube: Tube, error: Array, q: float) -> None:
    """The hypothesis of Lemma 15."""
    tangent = tube.constraints[:, 0]
    velocity = np.polynomial.chebyshev.chebder(resize(tube.centre, tangent.shape[-1]).astype(float))
    rate = chebyshev.product(
        velocity.reshape(len(velocity), 1, -1), tangent.reshape(2, -1, 1)
    ).ravel()
    drift = error @ (np.abs(tangent[1]) / omega(tangent.shape[-1], q)).sum(axis=1)
    if not 0.98 * rate[0] - np.abs(rate[1:]).sum() > drift:
        raise Unproved("the curve turns too much", 0.6)


def _growth(setting: Setting, proof: Proof, excess: float, behind: float) -> float:
    """The factor for the next step: the least that J, the curve and the radii each allow.

    `excess` is the size of the curve's last terms over the tolerance.
    """
    of_j = (DEFECT / max(proof.defect, 1e-9)) ** (1 / (proof.inverse_degree + 1))
    if setting.numerics.degree is None:
        of_curve = (2 / max(excess, 1e-30)) ** (1 / setting.degree)
    else:
        of_curve = (proof.big_r / proof.r / 3) ** (1 / (setting.degree + 1))
    return float(max(0.7, min(behind * min(3.0, of_j), of_curve)))
