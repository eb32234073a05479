"""Following a state to the limit of a small parameter ε, with segments that cover (0, ε]."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from ..model.equations import expand
from ..model.problem import LimitRequest, Problem
from ..model.reduction import reduce
from ..numerics import chebyshev
from ..numerics.arrays import Array, coordinate, omega, resize, stack, support
from ..numerics.galerkin import basis_of
from ..numerics.modesets import CONSTANT, mask, symmetry
from ..numerics.newton import NoConvergence, Solver, TooManyModes
from ..numerics.scales import natural_sizes
from ..numerics.system import Systems
from .bounds import Unproved
from .setting import DEGREE
from .states import certify_state, state_setting
from .stiff import Base, StiffProof, certify_stiff

if TYPE_CHECKING:
    from scipy.interpolate import CubicSpline

#: The exponent of the norm. Lemma 18 needs one that is no larger than any state's.
EXPONENT = Fraction(9, 8)
#: The state is followed down to this share of its ε, and from there to 0 in one step.
NEAR_ZERO = 1e-7
MAX_MODES, MAX_ATTEMPTS = 200, 200


@dataclass(frozen=True)
class LimitProof:
    """The record of a limit, without the index of its state; or else why there is none."""

    record: dict[str, Any] | None
    failure: str | None = None


def prove_limit(problem: Problem, request: LimitRequest, u: Array) -> LimitProof:
    """The limit of the state with the coefficients u."""
    try:
        return LimitProof(_record(problem, request, u))
    except NoConvergence:
        return LimitProof(None, "the limit state is singular, or nearly so")
    except np.linalg.LinAlgError:
        return LimitProof(None, "the equations are singular in the limit")
    except (Unproved, TooManyModes) as error:
        return LimitProof(None, str(error))


def _record(problem: Problem, request: LimitRequest, u: Array) -> dict[str, Any]:
    values = next(state.parameters for state in problem.states if state.name == request.state)
    reduction = reduce(expand(problem.model, values, request.parameter))
    largest, setting = values[request.parameter], state_setting(problem)
    system = Systems(reduction.family).plain()
    x = np.vstack([resize(np.array([[float(largest)]]), u.shape[1]), u])
    scales = np.append(float(largest), natural_sizes(system, x))
    sets = (CONSTANT, *symmetry(reduction.family, u / scales[1:, None], 1e-11))
    solver = Solver(system, sets, scales, 1e-12, setting.max_modes, float(EXPONENT))
    path = _descend(solver, x * mask(sets, x.shape[1]))
    centre, proof = certify_state(reduction.limit, path[0, 1:], setting, knee=1)
    centre = np.vstack([0 * centre[:1], centre])
    base = Base(reduction, system, centre, np.append(0, proof.r * proof.weights))
    return {
        "parameter": request.parameter,
        "combination": [list(map(str, row)) for row in reduction.combination],
        "base": {"kind": "state", **proof.record},
        "segments": _cover(base, solver, path, largest, min(EXPONENT, Fraction(proof.record["q"]))),
    }


def _descend(solver: Solver, x: Array) -> Array:
    """Solutions from ε = 0 up to that of x."""
    fixed, path, step = coordinate(x.shape, 0, 0)[None], [x], 0.25
    while path[-1][0, 0] > 0:
        guess, last = path[-1].copy(), path[-1][0, 0]
        guess[0, 0] = last * np.exp(-step) if last > NEAR_ZERO * x[0, 0] else 0
        try:
            moved = solver.solve(guess, fixed)
            difference = moved - resize(guess, moved.shape[1])
            change = float(np.linalg.norm(difference / solver.scales[:, None]))
        except NoConvergence:
            change = np.inf
        if change < 0.02:
            path.append(moved)
            step = min(1.0, 1.5 * step)
        elif (step := step / 2) < 1e-5:
            raise Unproved(f"the state folds back or bifurcates, at about {last:.6g}")
    return stack(path[::-1])


def _cover(
    base: Base, solver: Solver, path: Array, largest: Fraction, q: Fraction
) -> list[dict[str, Any]]:
    """Segments from 0 to the largest ε, each as long as can be proved."""
    from scipy.interpolate import CubicSpline  # slow to load, and seldom needed

    path = resize(path, max(path.shape[-1], base.centre.shape[-1]))
    quotients = (path[1:] - path[0]) / path[1:, :1, :1]
    quotients[:, 0] = 0
    guesses = CubicSpline(np.log(path[1:, 0, 0]), quotients)
    proofs: list[StiffProof] = []
    start, step = Fraction(0), float(largest) / 16
    for _ in range(MAX_ATTEMPTS):
        stop = Fraction(f"{float(start) + step:.3e}")
        stop = largest if stop + (stop - start) / 8 > largest else stop
        try:
            curve = _curve(base, solver, guesses, float(start), float(stop))
            proof = certify_stiff(base, (start, stop), curve, q, MAX_MODES)
            if proofs and not _nested(proofs[-1], proof):
                raise Unproved("the balls of neighbouring segments do not nest")
        except Unproved as error:
            step = float(stop - start) * error.shrink
            if step < 1e-3 * max(float(start), NEAR_ZERO * float(largest)):
                raise
            continue
        proofs.append(proof)
        if stop == largest:
            return [proof.record for proof in proofs]
        start, step = stop, 3 * float(stop - start)
    raise Unproved("too many segments are needed")


def _nested(old: StiffProof, new: StiffProof) -> bool:
    """Each centre is within its r of the common solution."""
    both = 2 * (old.error + new.error)[1:]
    return bool((both < old.reach[1:]).all() or (both < new.reach[1:]).all())


def _curve(base: Base, solver: Solver, guesses: "CubicSpline", start: float, stop: float) -> Array:
    """W for ε in an interval, as the rows of a curve."""
    basis = basis_of((None, *solver.sets[1:]), guesses.c.shape[-1])
    values = (stop + start) / 2 + (stop - start) / 2 * chebyshev.nodes(DEGREE + 1)
    solutions = guesses(np.maximum(np.log(values), guesses.x[0]))
    for epsilon, w in zip(values, solutions, strict=True):
        for _ in range(12):
            at = base.system.linearise(base.point(epsilon, w).astype(float))
            residual = basis.take(base.quotient(epsilon, w))
            change = np.linalg.solve(basis.matrix(base.system, at), residual)
            w -= basis.place(change)
            if np.abs(change).max() <= 1e-9 * np.abs(w).max():
                break
        else:
            raise Unproved("Newton's method does not converge")
    rows = chebyshev.to_ends(chebyshev.interpolate(solutions))
    size = np.abs(rows) * omega(rows.shape[-1], float(EXPONENT))
    unit = 2.0 ** (np.frexp(np.abs(rows).max())[1] - 56)
    rows = np.where(size < 1e-14 * size.max(), 0.0, np.rint(rows / unit) * unit)
    return resize(rows, max(support(rows), base.centre.shape[-1]))
