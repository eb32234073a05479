"""The window and the crossing that prove one bifurcation (theory.md, Lemmas 16 to 19)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebval

from ..numerics import chebyshev
from ..numerics.arrays import Array, coordinate, resize, stack, support
from ..numerics.newton import NoConvergence, Solver, TooManyModes, spacing
from ..numerics.precise import PreciseSystem
from ..numerics.system import System
from ..tracing.atlas import Arc, Atlas, Port
from ..tracing.space import Space
from ..tracing.vertices import Vertex, departure, unpair
from .bounds import Tube, Unproved
from .centres import fit, foreseen_degree, units
from .clarity import clearest
from .joints import End
from .polishing import MOST_COORDINATES, Polisher
from .segment import RESIDUAL, Proof, certify
from .setting import FINEST, TOLERANCE, Setting

#: The longest stretch of an arc, in length and as a share of it, that a junction takes.
LONGEST, SHARE = 0.12, 0.42
ATTEMPTS = 14
#: A crossing must fit in its window's ball (Lemma 19). It is made again if it takes more of it.
SNUG = 0.7
#: The number of solutions that are found first, to foresee the degree and to guess the others.
SKETCH = 6
#: A centre that is to be polished starts with this tolerance.
ROUGH = 9e-12
#: A constraint holds a junction's parameter, so that needs almost no weight. With its natural one
#: it would dominate Z2, as its factors are powers of the kernel, whose norm grows with its modes.
HELD = 1e-7
#: μ is measured on a change of λ of at most so many times a window, or its zero would be lost.
MAGNIFICATION = 1e6


@dataclass(frozen=True)
class Accuracy:
    """The tolerance of a centre, the least R / r to accept, and the system to polish it with."""

    tolerance: float
    spare: float
    precise: PreciseSystem | None = None


@dataclass(frozen=True)
class Junction:
    """A proved window or crossing, with its ends at s = −1 and s = 1; or else why there is none."""

    record: dict[str, Any] | None
    ends: list[End]
    failure: str | None = None
    #: For a window, its centre where μ = 0, with the derivative in λ as the tangent.
    middle: End | None = None
    #: For a crossing, the share of its window's ball that it takes.
    share: float = 0.0


def room(atlas: Atlas, port: Port) -> float:
    """How far the port's parameter may move from the bifurcation within one junction."""
    vertex = atlas.vertices[port.vertex]
    place = vertex.parameter(port.child)
    link = atlas.attached(port)
    if link is None:
        direction = departure(atlas.space, vertex, port.child)
        return 0.005 / atlas.space.length(direction, vertex.point)
    arc: Arc = atlas.arcs[link[0].arc]
    lengths = arc.outward(link[1], min(LONGEST, SHARE * arc.length))
    values, slopes = (arc.curve.part(*place)(lengths, order) for order in (0, 1))
    steady = np.append(slopes / slopes[0] > (0.7 if port.child else 0.83), False)
    return float(abs(values[max(1, int(steady.argmin()) - 1)] - values[0]))


def prove_junction(
    space: Space,
    setting: Setting,
    vertex: Vertex,
    child: bool,
    rooms: tuple[float, float],
    middle: End | None = None,
) -> Junction:
    """The crossing (for the child) or the window, as long as can be proved within the rooms.

    A crossing is to meet the `middle` of its window, if that is proved.
    """
    nearer = min(rooms)
    reach = np.array([nearer, nearer]) if child else np.minimum(rooms, 2.5 * nearer)
    systems = space.systems
    system = (
        systems.crossing(vertex.parent) if child else systems.window(vertex.parent, vertex.forcing)
    )
    precise = PreciseSystem.of_junction(systems.equations, system)
    # A shorter junction is hardly better conditioned, so a large residual calls for more accuracy.
    accuracies = [Accuracy(TOLERANCE, 30), *[Accuracy(FINEST * TOLERANCE, 8)] * 4]
    if precise.is_available and vertex.kernel.size <= MOST_COORDINATES:
        accuracies[3:] = [Accuracy(ROUGH, 4, precise)] * 2
    cause, level, tight = "", 0, None
    for _ in range(ATTEMPTS):
        try:
            found = _attempt(space, setting, system, vertex, middle, reach, accuracies[level])
            if found.share < SNUG:
                return found
            tight, cause, shrink = found if found.share < 1 else tight, RESIDUAL, 1.0
        except NoConvergence:
            cause, shrink = "Newton's method does not converge", 0.4
        except Unproved as error:
            cause, shrink = str(error), min(0.7, error.shrink)
        except TooManyModes as error:
            apart = max(error.spacing, spacing(vertex.child))
            return tight or Junction(None, [], str(TooManyModes(error.columns, apart)))
        if cause == RESIDUAL:
            if (level := level + 1) == len(accuracies):
                break
            shrink = 0.8 if level == 1 or accuracies[level].precise else 0.3
        reach = reach * shrink
    return tight or Junction(None, [], cause)


def _attempt(
    space: Space,
    setting: Setting,
    system: System,
    vertex: Vertex,
    middle: End | None,
    reach: Array,
    accuracy: Accuracy,
) -> Junction:
    child = system.forcing is None
    scalar, tolerance, precise = int(child), accuracy.tolerance, accuracy.precise
    start, constraints = vertex.paired(), vertex.constraints(scalar)
    scales = space.paired_scales(vertex.point, vertex.kernel, vertex.pivot[0])
    wave = None if child else vertex.wave
    solver = Solver(system, vertex.sets, scales, tolerance, setting.max_modes, setting.q, wave)
    solver = replace(solver, delicate=tolerance != TOLERANCE)
    grain = 2.0 ** (np.frexp(reach.min())[1] - 8)
    span = np.rint((start[scalar, 0] + reach * [-1, 1]) / grain) * grain
    start = resize(start, max(start.shape[1], solver.padded(support(start))))
    direction = solver.tangent(start, constraints)
    if not child:  # The natural size of μ is its change over a natural change of λ.
        scales[1] = abs(direction[1, 0]) * min(scales[0], MAGNIFICATION * reach.min())
    curve = _centre(
        solver, start, direction, constraints, scalar, span, setting.free_degree, bool(precise)
    )
    for row, mode, ends in (
        (scalar, 0, span),
        (2 + len(vertex.parent) + vertex.pivot[0], vertex.pivot[1], 1),
    ):
        curve[:, row, mode] = 0
        curve[:2, row, mode] = ends
    choices = setting.junction_choices(scales, vertex.child)
    if precise:
        polisher = Polisher(precise, solver, constraints[None], units(np.abs(curve).max((0, 2))))
        tube = polisher.tube(curve, choices.inverse_degree)
    else:
        tube = Tube(system, curve, constraints[None], choices.inverse_degree)
    if not child:
        _require_simple_zero(tube)

    scales = scales * np.where(np.arange(len(scales)) == scalar, HELD, 1)

    def proved(sizes: Array) -> Proof:
        proof = certify(tube, sizes, choices)
        if proof.big_r < (accuracy.spare if (sizes == scales).all() else 3) * proof.r:
            raise Unproved(RESIDUAL)
        return proof

    # Less clarity will do here, as the turn is in the middle of the segment.
    proof = clearest(tube, proved, scales, 0.2) if child else proved(scales)
    record = {
        "kind": "crossing" if child else "window",
        **proof.record,
        "parent": [modes and list(modes) for modes in vertex.parent],
        "pivot": list(vertex.pivot),
    }
    ends = [replace(_end(vertex, child, x, proof), polished=bool(precise)) for x in tube.curve[:2]]
    if child:
        return Junction(record, ends, share=_share(tube, proof, middle) if middle else 0.0)
    return Junction(record | {"forcing": list(vertex.forcing)}, ends, middle=_middle(tube, proof))


def _middle(window: Tube, proof: Proof) -> End:
    series, s = window.centre.astype(float), np.linspace(-1, 1, 64)
    mu = np.polynomial.Chebyshev(series[:, 1, 0])
    zero = s[np.abs(mu(s)).argmin()]
    for _ in range(6):
        zero -= mu(zero) / mu.deriv()(zero)
    point, slope = chebval(zero, window.centre).astype(float), chebval(zero, chebder(series))
    error, reach = proof.r * proof.weights, proof.big_r * proof.weights
    return End(point, slope / slope[0, 0], proof.q, error, reach, proof.knee)


def _share(crossing: Tube, proof: Proof, middle: End) -> float:
    """The left side of Lemma 19's inequality over the right, for the worst unknown."""
    system, own = crossing.system, chebval(0, crossing.centre).astype(float)
    own, point, slope = stack([own, middle.point, middle.tangent])
    error = proof.r * proof.weights * max(1, proof.knee / middle.knee) ** system.lifts
    offset = np.abs(own - point - slope * (own[0, 0] - point[0, 0])) + np.abs(slope) * error[0]
    size = (offset * system.weights(own.shape[-1], middle.q, middle.knee)).max(axis=1)
    return float(((size + error) / middle.reach)[1:].max())


def _centre(
    solver: Solver,
    start: Array,
    direction: Array,
    constraints: Array,
    scalar: int,
    span: Array,
    most: int,
    rough: bool,
) -> Array:
    """The curve of solutions over a span of one scalar, from no more of them than it needs.

    Its degree is at `most` this. A `rough` one is to be polished, so it may be noisy, but has
    room for more terms.
    """
    few = span.mean() + chebyshev.nodes(SKETCH) * (span[1] - span[0]) / 2
    guesses = start + (few - start[scalar, 0])[:, None, None] * direction
    solutions = solver.solve_each(guesses, constraints)
    foreseen = foreseen_degree(solutions, solver)
    if foreseen > (0.5 if rough else 1.25) * most:
        shrink = 0.4 if rough else max(0.3, (most / foreseen) ** 1.3)
        raise Unproved("the curve varies too fast", shrink)
    for degree in sorted({min(most, int(1.1 * foreseen) + 2), most}):
        solutions = _solutions(solver, solutions, degree + 1, constraints, scalar, span)
        unit = units(np.maximum(np.abs(solutions).max(axis=(0, 2)), solver.scales / 64))
        curve, excess = fit(solutions, solver, unit)
        if rough:
            return np.pad(curve, ((0, max(0, 2 * int(foreseen) + 2 - len(curve))), (0, 0), (0, 0)))
        if excess <= (30 if degree == most else 10) * solver.tolerance:
            return curve
    if foreseen < 0.6 * most and excess < 1e-8:  # Its last terms are rounding errors.
        raise Unproved(RESIDUAL)
    shrink = (solver.tolerance / excess) ** (1 / most)
    raise Unproved("the curve varies too fast", max(0.3, shrink))


def _solutions(
    solver: Solver, sketch: Array, count: int, constraints: Array, scalar: int, span: Array
) -> Array:
    """The solutions at so many Chebyshev nodes of the span, from those at fewer."""
    many = span.mean() + chebyshev.nodes(count) * (span[1] - span[0]) / 2
    guesses = chebyshev.values(chebyshev.interpolate(sketch), count)
    # The coordinates that the constraints hold must be exact.
    guesses[:, scalar, 0] = many
    guesses[:, *np.argwhere(constraints[1])[0]] = 1
    solutions = solver.solve_each(guesses, constraints)
    # Next to a fold, the rounding of λ at the nodes moves them by far more than the tolerance.
    shifts = chebyshev.nodes(count) - (many - span.mean()) / ((span[1] - span[0]) / 2)
    slopes = chebder(chebyshev.interpolate(solutions))
    out: Array = solutions + shifts[:, None, None] * chebyshev.values(slopes, count)
    return out


def _require_simple_zero(tube: Tube) -> None:
    mu = np.polynomial.Chebyshev(tube.centre[:, 1, 0].astype(float))(np.linspace(-1, 1, 64))
    changes = np.diff(mu) * np.sign(mu[-1] - mu[0])
    if not (mu[0] * mu[-1] < 0 and changes.min() > 0):
        raise Unproved("the critical eigenvalue does not cross zero transversally")


def _end(vertex: Vertex, child: bool, paired: Array, proof: Proof) -> End:
    error = proof.r * proof.weights
    of_u, of_v = np.split(error[2:], 2)
    error = np.append(error[0], of_u + child * abs(paired[1, 0]) * of_v)
    point = unpair(paired, child)
    tangent = coordinate(point.shape, *vertex.parameter(child))
    return End(point, tangent, proof.q, error, 0 * error, proof.knee, not child)
