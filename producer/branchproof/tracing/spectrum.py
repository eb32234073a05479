"""Watching the derivative, on all modes, for singular points between two points of a branch."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..numerics.arrays import Array, resize
from ..numerics.galerkin import Basis, basis_of
from ..numerics.modesets import CONSTANT, Sets, mask, period
from ..numerics.newton import NoConvergence
from ..numerics.system import System


@dataclass(frozen=True)
class Singularity:
    """The derivative is singular at about this fraction of a step.

    `kernel` breaks the branch's symmetry. It is None when the branch is singular within its own
    mode sets, as it is on arriving at a parent.
    """

    fraction: float
    kernel: Array | None


def watched_modes(system: System, x: Array) -> int:
    """A number of modes beyond which diffusion outweighs every destabilising reaction."""
    size = system.size
    values = system.grid(x)
    reaction = system.dg(values).reshape(size, size, -1)[1:, 1:].transpose(2, 0, 1)
    diffusion = system.dh(values[:, :1]).reshape(size, size)[1:, 1:]
    try:
        stride = max(1, len(reaction) // 48)
        rates = np.linalg.eigvals(np.linalg.solve(diffusion, reaction[::stride]))
    except np.linalg.LinAlgError:
        raise NoConvergence from None
    return int(1.3 * np.sqrt(max(0.0, rates.real.max())) / float(system.frequency)) + 6


@lru_cache(maxsize=64)
def _blocks(sets: Sets, columns: int) -> tuple[Basis, ...]:
    """The diagonal blocks of the derivative: first the branch's own, then those off its sets."""
    own = (CONSTANT, *sets)
    others = ~mask(own, columns)
    others[0] = False
    return basis_of(own, columns), *Basis(others).classes(period(sets))


def singularities(
    system: System, sets: Sets, old: Array, new: Array, constraint: Array, scales: Array
) -> tuple[list[Singularity], float]:
    """The singular points within a step, and the distance to the next one, in steps.

    Between matrices P and Q, (1 − t) P + t Q is singular where P⁻¹Q has the eigenvalue 1 − 1/t.
    Unlike the sign of a determinant, this sees two singular points in one step.
    """
    columns = max(old.shape[1], new.shape[1])
    at = system.linearise(np.stack([resize(old, columns), resize(new, columns)]))
    if not np.prod(np.linalg.det(at.diffusion[:, 1:, 1:])) > 0:
        raise NoConvergence
    found, ahead = [], np.inf
    for index, block in enumerate(_blocks(sets, columns)):
        before, after = block.matrix(system, at, constraint) * scales[block.unknown]
        try:
            change = np.linalg.solve(before, after - before)
        except np.linalg.LinAlgError:
            raise NoConvergence from None
        if np.linalg.norm(np.linalg.matrix_power(change, 8)) < 0.5**8:
            continue
        values = np.linalg.eigvals(change)
        real = values.real[np.abs(values.imag) < 1e-9]
        for value in real[real <= -1]:
            kernel = None
            if index:
                vectors = np.linalg.svd(change - value * np.eye(len(block)))[2]
                kernel = block.place(vectors[-1] * scales[block.unknown])[1:]
            found.append(Singularity(-1 / value, kernel))
        ahead = min(ahead, (-1 / real[(real > -1) & (real < -0.5)] - 1).min(initial=np.inf))
    return found, ahead
