"""Centres as accurate as their doubles can be, for where the inverse is too large for any other.

That is so at a bifurcation which is very near to a fold of its parent, or to another one.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..numerics import chebyshev
from ..numerics.arrays import Array, resize
from ..numerics.newton import NoConvergence, Solver, wave_basis
from ..numerics.precise import PreciseSystem
from .bounds import Tube
from .centres import rounded

#: Polishing holds a matrix for each node, so it is not tried on fields with more coordinates.
MOST_COORDINATES = 1600


@dataclass(frozen=True)
class Polisher:
    """Newton's method on a whole curve, with residuals in 100 bits.

    `constraints` is a series in s, and `unit` that of an ordinary centre.
    """

    precise: PreciseSystem
    solver: Solver
    constraints: Array
    unit: Array

    def polished(self, curve: Array, first_row: int = 0) -> Array:
        """The curve, corrected from this row on. So with 2, its ends stay as they are."""
        solver, system, count = self.solver, self.precise.system, len(curve)
        curve = resize(curve, max(curve.shape[-1], solver.padded(curve.shape[-1] * 9 // 8)))
        basis = wave_basis(solver.sets, curve.shape[-1], solver.wave)
        held = np.asarray(resize(self.constraints, curve.shape[-1]).any(axis=0))
        pinned = held[held.sum(axis=(1, 2)) == 1].any(axis=0)
        points = chebyshev.values(chebyshev.from_ends(curve), count)
        derivative = replace(solver, delicate=True).derivative(
            basis, points, chebyshev.values(self.constraints, count)
        )
        for _ in range(2):
            residuals = basis.take(self.precise.equations(curve, count, curve.shape[-1]))
            steps = basis.place(derivative.solve([*range(count)], residuals))
            if not np.isfinite(steps).all():
                raise NoConvergence
            change = chebyshev.to_ends(chebyshev.interpolate(steps * ~pinned))
            curve[first_row:] -= change[first_row:]
        curve[first_row:] = rounded(curve[first_row:], system, self.unit / 16) + 0.0
        return curve

    def tube(self, curve: Array, inverse_degree: int, first_row: int = 0) -> Tube:
        """The tube around the polished curve, with a residual that is free of rounding errors."""
        curve = self.polished(curve, first_row)
        tube = Tube(self.precise.system, curve, self.constraints, inverse_degree)
        residual = self.precise.equations(curve, len(tube.residual), tube.reach)
        tube.rows = tube.residual = chebyshev.interpolate(residual)
        return tube
