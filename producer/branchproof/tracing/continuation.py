"""Pseudo-arclength continuation of one arc, up to the next bifurcation or the end of the range."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..numerics.arrays import Array, coordinate, resize, stack, support
from ..numerics.domains import vanishing
from ..numerics.modesets import Sets, mask, period, symmetry
from ..numerics.newton import NoConvergence, TooManyModes, allowed_columns, spacing
from .knots import spokes
from .space import TOLERANCE, Space
from .spectrum import Sight, Singularity, watch, watched_modes
from .vertices import Vertex, departure, locate

LONGEST_STEP, SHORTEST_STEP = 0.1, 1e-8
#: The step out of a bifurcation cannot be watched in full, so it is short. On the child it cannot
#: be as short as on the parent, since the equations there are singular even within its own modes.
FIRST_STEP, FIRST_STEP_ON_PARENT = 1e-3, 1e-6
#: The angle through which the tangent should turn in one step.
TURN = 0.14
#: A branch arriving at its parent is followed with steps this short, to tell which modes vanish.
ARRIVAL_STEP = 4e-3
#: The step at a place that is in doubt.
FINEST_STEP = 2e-5
MAX_STEPS = 3000
#: So many short steps in a row mean that the branch is lost in rounding errors.
MAX_SHORT_STEPS = 200
#: A margin that stays below FAINT for this length belongs to an eigenvalue that is not on its way
#: through 0, but lingers so near it that its sign means nothing.
FAINT, LINGERING = 1e-8, 5e-3
#: An eigenvalue errs by about the square of the modes that are cut off. So where the margins are
#: above CLEAR, only this share of the modes that cannot be singular is watched, unless all are few.
CLEAR, WATCHED_SHARE, WATCHED_WHOLE = 1e-5, 0.45, 30
#: A component this many times its starting size has run off.
RUN_OFF = 1e4
UNEXPLAINED = "the branch meets a singular point that no symmetry of its modes explains"
DEGENERATE = "the bifurcation here is degenerate"
ILL_CONDITIONED = "the derivative is singular here, or too nearly so for double precision"


@dataclass(frozen=True)
class Launch:
    """Where a trace starts: at a solution, with a direction; or at a bifurcation.

    There it leaves along the child or the parent, whose parameter changes by this sign.
    """

    sets: Sets
    start: Array
    direction: Array | None = None
    vertex: Vertex | None = None
    child: bool = False
    sign: int = 1


@dataclass
class Trace:
    """Points and unit tangents, and what ended them.

    That is a bifurcation, reached along its child or its parent; a `failure`; the return to the
    first point; or else the end of the range.
    """

    points: list[Array]
    tangents: list[Array]
    #: Near each point, the margin of the derivative outside the branch's own sets.
    margins: list[float]
    vertex: Vertex | None = None
    along_child: bool = False
    failure: str | None = None
    closed: bool = False
    #: If the failure is a knot, a point of each branch that leaves it, with its direction.
    #: The first is where this branch goes on, or None.
    spokes: list[tuple[Array, Array] | None] = field(default_factory=list)

    def add(self, point: Array, tangent: Array, margin: float) -> None:
        """Go on to a point."""
        self.points.append(point)
        self.tangents.append(tangent)
        self.margins.append(margin)


def trace(space: Space, launch: Launch, doubts: Sequence[Array] = ()) -> Trace:
    """Follow a branch. Steps are short near the points that are in doubt."""
    start, direction = launch.start, launch.direction
    if launch.vertex:
        try:
            direction = launch.sign * departure(space, launch.vertex, launch.child)
        except NoConvergence:
            direction = None
    if direction is None:
        return Trace([start], [0 * start], [1.0], failure=DEGENERATE)
    path = Trace([start], [direction / space.length(direction, start)], [1.0])
    try:
        path.failure = _Follower(space, launch, path, doubts).follow()
    except TooManyModes as error:
        path.failure = str(error)
    if path.failure and (edge := vanishing(space.plain, path.points)):
        path.failure, path.spokes = f"{edge.name} nearly vanishes, and so {path.failure}", []
        if 2 < edge.clear < len(path.points):  # The rest would cost more than all that is kept.
            del path.points[edge.clear :], path.tangents[edge.clear :], path.margins[edge.clear :]
            path.failure = f"{edge.name} nearly vanishes at a point of the interval"
    path.margins[0] = path.margins[min(1, len(path.margins) - 1)]
    return path


class _Follower:
    """The steps of one trace."""

    def __init__(self, space: Space, launch: Launch, path: Trace, doubts: Sequence[Array]) -> None:
        self.space, self.launch, self.path, self.doubts = space, launch, path, doubts
        self.sets = launch.sets
        #: The length for which the margin has been faint, within the sets and outside them.
        self.faint = np.zeros(2)
        #: The modes that may be singular on the latest step.
        self.watched = 0
        #: Whether the derivative was then far enough from singular to be cut off.
        self.clear = False

    def follow(self) -> str | None:
        """Extend the path until it ends; return the cause if that is a failure."""
        space, path, vertex = self.space, self.path, self.launch.vertex
        on_parent = vertex is not None and not self.launch.child
        step, slow = FIRST_STEP_ON_PARENT if on_parent else FIRST_STEP * min(1, space.pace), 0
        blocked: list[Singularity] = []  # The singular points that the latest short steps have met.
        for _ in range(MAX_STEPS):
            x = path.points[-1]
            for doubt in self.doubts:
                step = min(step, max(FINEST_STEP, space.distance(x, doubt) / 3))
            found: list[Singularity] = []
            try:
                y, turned, angle, leaving = self._next(step)
                sight = self._watch(y)
                found = sight.found
                if len(found) > 1:
                    raise NoConvergence
                if found and found[0].kernel is None and step > ARRIVAL_STEP:
                    step = max(0.7 * found[0].fraction * step, 0.9 * ARRIVAL_STEP)
                    continue
                if found:
                    self._arrive(y, found[0])
                    return None
            except NoConvergence:
                step, blocked = step / 2, found or blocked
                if step > SHORTEST_STEP:
                    continue
                if blocked:
                    path.spokes = spokes(space, self.sets, x, path.tangents[-1])
                return _diagnose(blocked)
            if step > ARRIVAL_STEP * min(1, space.pace):
                slow, blocked = 0, []
            elif (slow := slow + 1) > MAX_SHORT_STEPS * (1 + len(self.doubts)):
                return ILL_CONDITIONED
            if not vertex and len(path.points) > 2 and _passes(space, x, y, path.points[0]):
                path.add(path.points[0], path.tangents[0], sight.outside)
                path.closed = True
                return None
            path.add(y, turned, sight.outside)
            if leaving:
                return None
            self.faint = (self.faint + step) * [sight.within < FAINT / 10, sight.outside < FAINT]
            if self.faint[0] > LINGERING:
                return ILL_CONDITIONED
            if (space.scales(y)[1:] > RUN_OFF * space.floor.max()).any():
                return f"the branch runs off: it has grown more than {RUN_OFF:.0f}-fold"
            if vertex and on_parent and len(path.points) == 2:
                step = max(step, vertex.step / 2)
                continue
            growth = 4.0 if step < 4 * FIRST_STEP and not blocked else 2.0
            growth = min(growth, space.pace * TURN / max(angle, 1e-9), max(0.1, 1.5 * sight.ahead))
            step = min(space.pace * LONGEST_STEP, step * growth)
        return f"the branch has not ended after {MAX_STEPS} steps"

    def _next(self, step: float) -> tuple[Array, Array, float, bool]:
        """The next point, its tangent, the angle turned, and whether it ends the range."""
        space, x, tangent = self.space, self.path.points[-1], self.path.tangents[-1]
        self.watched = watched_modes(space.plain, x + step * resize(tangent, x.shape[1]))
        y, turned, angle = _advance(space, self.sets, self.path, step, self.watched)
        low, high = space.limits
        leaving = not low <= y[0, 0] <= high
        if leaving:
            y, turned = _exit(space, self.sets, x, y, turned, min(max(y[0, 0], low), high))
        if _has_fallen(space, self.sets, x, y):
            raise NoConvergence
        return y, turned, angle, leaving

    def _watch(self, y: Array) -> Sight:
        space, path, launch = self.space, self.path, self.launch
        x, first = path.points[-1], len(path.points) == 1
        within = not (first and launch.child)
        outside = launch.child if first else self.faint[1] <= LINGERING
        normal = space.normal(path.tangents[-1], x)
        ends, scales = stack([x, y]), space.scales(x)
        columns = self.watched + int(WATCHED_SHARE * max(0, ends.shape[-1] - self.watched))
        if not (first or space.plain.conditions) and columns > WATCHED_WHOLE and self.clear:
            sight = watch(space.plain, self.sets, ends, normal, scales, within, outside, columns)
            self.clear = min(sight.within, sight.outside) > CLEAR
            if self.clear and not sight.found and sight.ahead > 0.01:
                return sight
        sight = watch(space.plain, self.sets, ends, normal, scales, within, outside)
        self.clear = min(sight.within, sight.outside) > CLEAR and not sight.found
        if first and not launch.vertex:
            if sight.outside > FAINT:
                return watch(space.plain, self.sets, ends, normal, scales)
            self.faint[1] = np.inf
        return sight

    def _arrive(self, y: Array, singular: Singularity) -> None:
        """End the path at the bifurcation between its last point and y."""
        space, path, x = self.space, self.path, self.path.points[-1]
        guess, step = _between(x, y, singular.fraction), space.distance(x, y)
        parent, kernel, along_child = self.sets, singular.kernel, singular.kernel is None
        if kernel is None:
            size = guess[1:] / space.scales(x)[1:, None]
            parent, kernel = symmetry(space.systems.equations, size, step), path.tangents[-1][1:]
            if parent == self.sets:
                raise NoConvergence
        vertex = locate(space, guess, kernel, parent, step)
        start, point, stop = stack([x, vertex.point, y])
        chord = space.normal(stop - start, x)[0] / step**2
        inside = -1e-7 <= np.vdot(point - start, chord) <= 1 + 1e-7
        if not inside or space.distance(vertex.point, guess) > step:
            raise NoConvergence
        if along_child and vertex.child != self.sets:
            raise NoConvergence
        direction = departure(space, vertex, along_child)
        direction *= np.sign(np.vdot(*stack([direction, chord])))
        margin = path.margins[-1]
        if len(path.points) > 1 and space.distance(x, vertex.point) < step / 20:
            del path.points[-1], path.tangents[-1], path.margins[-1]
        path.add(vertex.point, direction / space.length(direction, vertex.point), margin)
        path.vertex, path.along_child = vertex, along_child


def _advance(
    space: Space, sets: Sets, path: Trace, step: float, watched: int
) -> tuple[Array, Array, float]:
    """One predictor-corrector step: the new point, its tangent, and the angle turned."""
    x, tangent, limit = path.points[-1], path.tangents[-1], allowed_columns(sets, space.max_modes)
    guess = x + step * resize(tangent, x.shape[1])
    if watched > limit:
        raise TooManyModes(limit, spacing(sets))
    needed = support(np.abs(guess) > TOLERANCE * space.scales(x)[:, None])
    guess = resize(guess, min(limit, max(watched, needed * 8 // 7 + 2 * period(sets) + 1)))
    solver, normal = space.solver(sets, x), space.normal(tangent, x)
    y = solver.solve(guess + resize(_bend(space, path, step), guess.shape[1]), normal)
    turned = solver.tangent(y, normal)
    turned /= space.length(turned, y)
    both = stack([tangent / space.length(tangent, y), turned])
    angle, turn = space.length(both[1] - both[0], y), space.pace * TURN
    if angle > 2.5 * turn or space.distance(y, guess) > 1.5 * turn * step:
        raise NoConvergence
    return y, turned, angle


def _bend(space: Space, path: Trace, step: float) -> Array:
    """How far the next point should lie off the tangent, if the path bends as it just has."""
    if len(path.points) < 3:
        return 0 * path.points[-1]
    before, x, tangent = stack([*path.points[-2:], path.tangents[-1]])
    last = space.distance(x, before)
    out: Array = (before - x + last * tangent) * min(step / last, 4.0) ** 2
    return out


def _has_fallen(space: Space, sets: Sets, x: Array, y: Array) -> bool:
    """Whether y has a symmetry that x is far from, so that the step has landed on a parent.

    Next to a pitchfork, parent and child may run so nearly side by side that neither the angle
    nor the spectrum tells them apart.
    """
    before, after = np.abs(stack([x, y])[:, 1:]) / space.scales(x)[1:, None]
    kept = symmetry(space.systems.equations, after, 10 * TOLERANCE)
    if kept == sets:
        return False
    lost = ~mask(kept, before.shape[1])
    return bool(before[lost].max(initial=0) > max(10 * TOLERANCE, 30 * after[lost].max(initial=0)))


def _between(x: Array, y: Array, fraction: float) -> Array:
    both = stack([x, y])
    out: Array = both[0] + fraction * (both[1] - both[0])
    return out


def _exit(
    space: Space, sets: Sets, x: Array, y: Array, tangent: Array, limit: float
) -> tuple[Array, Array]:
    """The point between x and y where λ reaches a limit, and its tangent."""
    guess = _between(x, y, (limit - x[0, 0]) / (y[0, 0] - x[0, 0]))
    solver = space.solver(sets, x)
    point = solver.solve(guess, coordinate(x.shape, 0, 0)[None])
    if space.distance(point, guess) > space.distance(x, y) / 2:
        raise NoConvergence
    direction = solver.tangent(point, space.normal(tangent, x))
    return point, direction / space.length(direction, point)


def _passes(space: Space, x: Array, y: Array, point: Array) -> bool:
    """Whether the step from x to y goes through a point."""
    step = space.distance(x, y)
    before, after = space.distance(x, point), space.distance(y, point)
    return max(before, after) <= step and before + after < 1.01 * step


def _diagnose(found: list[Singularity]) -> str:
    """Why no step, however short, succeeded."""
    if len(found) > 1:
        return f"the derivative has a kernel of dimension {len(found)}, not 1"
    if not found:
        return ILL_CONDITIONED
    return UNEXPLAINED if found[0].kernel is None else DEGENERATE
