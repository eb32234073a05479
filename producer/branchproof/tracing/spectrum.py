"""Watching the derivative, on all modes, for singular points between two points of a branch."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..model.variables import Jet
from ..numerics.arrays import Array
from ..numerics.domains import same_domain
from ..numerics.galerkin import Basis, basis_of
from ..numerics.modesets import CONSTANT, Sets, mask, period
from ..numerics.newton import NoConvergence
from ..numerics.system import Linearisation, System
from .pencils import margin_of, passage

#: Equations are combined if a combination of them is smaller than they are by this factor.
STIFF = 1e-3


@dataclass(frozen=True)
class Singularity:
    """The derivative is singular at about this fraction of a step.

    `kernel` breaks the branch's symmetry. It is None when the branch is singular within its own
    mode sets, as it is on arriving at a parent.
    """

    fraction: float
    kernel: Array | None


@dataclass(frozen=True)
class Sight:
    """The singular points within a step, and the distance to the next one, in steps.

    A *margin* is the reciprocal condition number of the derivative, with rows of equal size. One is
    for the branch's own mode sets, and one for the modes outside them.
    """

    found: list[Singularity]
    ahead: float
    within: float
    outside: float


def watched_modes(system: System, x: Array) -> int:
    """A number of modes beyond which diffusion outweighs every destabilising reaction."""
    values = system.grid(x)
    values = values[:, :: max(1, values.shape[1] // 48)]
    orders = system.lifts + 2 * system.semilinear
    lower = [Jet(j, t) for j, order in enumerate(orders) for t in range(0, order, 2) if j]
    slopes = np.zeros((values.shape[1], system.size - 1, len(lower)))
    for jet, slope in zip(system.jets, system.slopes(values)[1:].swapaxes(0, 1), strict=True):
        if jet in lower:
            slopes[..., lower.index(jet)] = slope.T
    # With its coefficients frozen at a point, this matrix takes the even jets to minus the next.
    companion = np.zeros((len(slopes), len(lower), len(lower)))
    try:
        solved = np.linalg.solve(system.leading(values), slopes)
        for k, (j, t) in enumerate(lower):
            if t + 2 == orders[j]:
                companion[:, k] = solved[:, j - 1]
            else:
                companion[:, k, k + 1] = -1
        rates = np.linalg.eigvals(companion)
    except np.linalg.LinAlgError:
        raise NoConvergence from None
    return int(1.3 * np.sqrt(max(0.0, rates.real.max()))) + (16 if system.conditions else 6)


@lru_cache(maxsize=64)
def _blocks(sets: Sets, columns: int, coupled: int) -> tuple[Basis, ...]:
    """The diagonal blocks of the derivative: first the branch's own, then those off its sets."""
    own = (CONSTANT, *sets)
    others = ~mask(own, columns)
    others[0] = False
    return basis_of(own, columns), *Basis(others).groups(coupled)


def _unstiffened(system: System, sets: Sets, at: Linearisation, scales: Array) -> Linearisation:
    """The derivative of combinations of the equations, in which a fast reaction cancels.

    Otherwise it makes the rows nearly equal, and every margin as small as its time scale.
    """
    if system.conditions or len(sets) == 1:
        return at
    reaction = at.terms[0, 1:, 1:] * (system.owners @ scales)[1:, None]
    rows = np.hstack([reaction.reshape(len(sets), -1), at.diffusion[0, 1:] * scales])
    rows /= (sizes := np.maximum(np.linalg.norm(rows, axis=1), 1e-300))[:, None]
    if not np.linalg.det(rows @ rows.T) < STIFF**2:
        return at
    combination = np.eye(system.size)
    for e, own in enumerate(sets):  # Gram and Schmidt, among equations with the same set.
        for k in (k for k in range(e) if sets[k] == own):
            share = rows[e] @ rows[k] / max(rows[k] @ rows[k], 1e-300)
            rows[e] -= share * rows[k]
            combination[1 + e] -= share * sizes[e] / sizes[k] * combination[1 + k]
    terms = combination @ at.terms.reshape(len(at.terms), system.size, -1)
    return replace(at, terms=terms.reshape(at.terms.shape), diffusion=combination @ at.diffusion)


def watch(
    system: System,
    sets: Sets,
    ends: Array,
    constraint: Array,
    scales: Array,
    within: bool = True,
    outside: bool = True,
    columns: int | None = None,
) -> Sight:
    """What lies between two points, `within` the branch's own sets and `outside` them.

    The derivative is cut off at so many `columns`, or else at those of the points.
    """
    if not same_domain(system, ends):
        raise NoConvergence
    at = _unstiffened(system, sets, system.linearise(ends), scales)
    found, ahead, margins = [], np.inf, []
    blocks = _blocks(sets, columns or ends.shape[-1], system.coupled(period(sets)))
    for index, block in enumerate(blocks):
        before, after = block.matrix(system, at, constraint) * scales[block.unknown]
        if not (outside if index else within):
            margins.append(margin_of(after))
            continue
        try:
            way = passage(before, after)
        except np.linalg.LinAlgError:
            raise NoConvergence from None
        for fraction, vector in way.singular:
            kernel = block.place(vector * scales[block.unknown])[1:] if index else None
            found.append(Singularity(fraction, kernel))
        ahead = min(ahead, way.ahead)
        margins.append(way.margin)
    return Sight(found, ahead, margins[0], min(margins[1:], default=1.0))
