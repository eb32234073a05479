"""Finding the whole connected diagram, from a constant state and from followed states."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ..errors import InputError
from ..model.equations import Equations, expand
from ..model.problem import DiagramRequest, Problem
from ..numerics.arrays import Array, resize
from ..numerics.components import from_components, series_of
from ..numerics.guesses import converge, project
from ..numerics.linear import can_iterate
from ..numerics.modesets import CONSTANT, Sets, period, symmetry
from ..numerics.newton import MAX_COLUMNS, NoConvergence, TooManyModes
from ..numerics.scales import natural_sizes
from ..numerics.system import Systems
from .atlas import Atlas
from .continuation import ILL_CONDITIONED, UNEXPLAINED, Launch, Trace, trace
from .frames import frames, in_frame, shows_subspace, shows_symmetry
from .space import Space
from .walk import Seed, Walk

#: By default a branch's components may use this many modes in all, and each at least the second
#: figure. Newton's method then needs some 300 MB. It can take twice as many where it factorises
#: only the low ones.
MAX_COORDINATES, MAX_BRANCH_MODES = 1200, 300
#: A diagram is traced again in at most so many frames.
MAX_FRAMES = 4
#: Where in the range a constant state is sought. A round value of λ may well be a bifurcation.
FRACTIONS = (0.4713, 0.6419, 0.3119, 0.8117, 0.1613, 0.9871, 0.0131)


@dataclass(frozen=True)
class Search:
    """A diagram to find. `followed` gives λ and u of each further state to start from."""

    problem: Problem
    request: DiagramRequest
    followed: Sequence[tuple[float, Array]]
    pace: float = 1.0

    def walk(self, equations: Equations | None = None) -> Walk:
        """A walk that has not begun: in the problem's own unknowns, or in those of a frame."""
        problem, request = self.problem, self.request
        systems = Systems(equations or expand(problem.model, request.parameters, request.parameter))
        seeds = [Seed(_carried(systems, lam, u), 1) for lam, u in self.followed]
        if request.constant_state is not None:
            guess = np.array(request.constant_state)
            seeds.insert(0, Seed(_constant_state(systems, request, guess), 0))
        floor = np.max([natural_sizes(systems.plain(), seed.point) for seed in seeds], axis=0)
        default = max(MAX_BRANCH_MODES, MAX_COORDINATES // len(floor))
        default = min(MAX_COLUMNS, default * (2 if can_iterate(systems.plain()) else 1))
        max_modes = problem.numerics.max_modes or default
        space = Space(systems, float(request.low), float(request.high), floor, max_modes, self.pace)
        return Walk(space, request, seeds, problem.numerics.max_bifurcations)

    def best(
        self, first: Walk, finish: Callable[[Walk], object], stalled: Sequence[Sets] = ()
    ) -> Walk:
        """A finished walk, or one in a frame that gets past more of its singular points.

        Where it is ill-conditioned, or its proof has `stalled` on branches with some sets, a hidden
        symmetry may be the cause. A proof that stalls on an exact state may also have met a branch
        that crosses it at a small angle.
        """
        equations = first.space.systems.equations
        guessed = [x.formulas for x in self.problem.states if x.follow and x.formulas]
        unexplained = [x.sets for x in first.atlas.breaks if UNEXPLAINED in x.cause]
        if not (unexplained or stalled or _stops(first, ILL_CONDITIONED)):
            return first
        # A frame that only moves an exact state to 0 is of use only on that state.
        on_exact = any(equations.pairs or not period(sets) for sets in (*unexplained, *stalled))
        candidates = (
            frame
            for frame in frames(first.atlas, guessed)
            if shows_symmetry(equations, frame)
            or (on_exact and set(frame.offsets) != {"0"})
            or (unexplained and shows_subspace(equations, frame))
        )

        def faults(walk: Walk) -> tuple[int, int, int, bool]:
            stops = _stops(walk, UNEXPLAINED), _stops(walk, ILL_CONDITIONED)
            return *stops, -len(walk.atlas.vertices), (walk is first) == bool(stalled)

        best = first
        for frame in islice(candidates, MAX_FRAMES):
            finish(other := self.walk(in_frame(equations, frame)))
            best = min(best, other, key=faults)
            if best is not first and faults(best)[:2] == (0, 0):
                break
        return best

    def atlas(self, tick: Callable[[], object] = lambda: None) -> Atlas:
        """Trace the diagram in this process. `tick` is called after each arc."""

        def finish(walk: Walk) -> None:
            steps = walk.steps()
            with suppress(StopIteration):
                launch = next(steps)
                while True:
                    launch = steps.send(trace(walk.space, launch))
                    tick()

        finish(first := self.walk())
        return self.best(first, finish).atlas


def retrace(space: Space, launch: Launch, old: Trace, doubts: Sequence[Array]) -> Trace | bool:
    """Trace an arc again with shorter steps. Return the trace if it ends elsewhere, or False."""
    new = trace(replace(space, pace=space.pace / 3), launch, doubts)
    if new.failure:
        return new if new.spokes and not old.spokes else False
    return new if space.distance(old.points[-1], new.points[-1]) > 1e-5 else False


def _stops(walk: Walk, cause: str) -> int:
    """The number of places where a branch stops for this cause."""
    return len({f"{x.values[0]:.5g}" for x in walk.atlas.breaks if cause in x.cause})


def _carried(systems: Systems, lam: float, u: Array) -> Array:
    """A named state, with λ in row 0, in the diagram's frame."""
    series = series_of(systems.equations, u)
    x = np.vstack([resize(np.array([[lam]]), series.shape[1]), series])
    return from_components(systems.equations, x)


def _constant_state(systems: Systems, request: DiagramRequest, guess: Array) -> Array:
    """The constant state nearest to the guess, at any of several values of λ in the range.

    If there is none at these, λ may move too: the state may exist on a small part of the range.
    """
    system, low, high = systems.plain(), float(request.low), float(request.high)
    ends = [(False, (0.0, 1.0))] if system.conditions else []
    for moving, fractions in ((False, FRACTIONS), *ends, (True, FRACTIONS)):
        found = []
        for fraction in fractions:
            lam = low + fraction * (high - low)
            start = from_components(systems.equations, np.append(lam, guess)[:, None])
            sets = (
                CONSTANT,
                *symmetry(systems.equations, start[1:], 1e-12, (CONSTANT,) * len(guess)),
            )
            scales = np.append(high - low, natural_sizes(system, start))
            with suppress(NoConvergence, TooManyModes):
                near = project(system, sets, start, scales) if moving else start
                if low <= near[0, 0] <= high:
                    x = converge(system, sets, near, scales, MAX_BRANCH_MODES)
                    found.append(
                        (round(np.abs((x[1:, 0] - start[1:, 0]) / scales[1:]).max(), 6), x)
                    )
        if found:
            return min(found, key=lambda pair: pair[0])[1]
    if system.conditions:
        raise InputError(
            f"diagram.constant_state: no solution is found from these values, at any "
            f"{request.parameter} tried in the range, and there may be none. Widen diagram.range, "
            "or give a [[state]] with a guess as a formula, and follow = true"
        )
    raise InputError(
        "diagram.constant_state: Newton's method finds no constant state from these values, "
        f"at any {request.parameter} tried in the range. Give values nearer to one. If the "
        "reactions conserve a total, its states are not isolated: eliminate a component"
    )
