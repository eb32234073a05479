"""Linear equations with the derivative at each of several points.

A solution that is accurate to 13 digits has about three times the modes that are strongly coupled.
So a large system is solved by GMRES, with products on the grid, and only its low modes are
factorised.
"""

from functools import lru_cache

import numpy as np
from scipy.fft import next_fast_len
from scipy.linalg.lapack import dgetrf, dgetrs

from .arrays import Array, resize
from .cosines import symbols, to_grid, to_modes
from .galerkin import Basis
from .system import Linearisation, System

#: GMRES ends when its residual has fallen by this factor, and gives up after so many steps.
ACCURACY, STEPS = 1e-5, 24


class Direct:
    """An LU factorisation for each point."""

    def __init__(self, system: System, basis: Basis, at: Linearisation, constraints: Array) -> None:
        # The transpose is laid out as LAPACK wants it, so nothing is copied.
        matrices = basis.matrix(system, at, constraints)
        self._factors = [dgetrf(matrix.T, overwrite_a=True)[:2] for matrix in matrices]

    def solve(self, points: list[int], right: Array) -> Array:
        """The solution at each of these points, for its row of `right`."""
        pairs = zip(points, right, strict=True)
        return np.array([dgetrs(*self._factors[k], f, 1)[0] for k, f in pairs])


@lru_cache(maxsize=64)
def _core(basis: Basis, modes: int) -> Basis:
    return Basis(basis.chosen[:, :modes])


def can_iterate(system: System) -> bool:
    """Whether the high modes are so weakly coupled that `Iterative` converges."""
    return system.semilinear and not system.conditions


def pays(system: System, basis: Basis, core: int, count: int) -> bool:
    """Whether `Iterative` is likely to be quicker for so many points. Costs are in microseconds."""

    def direct(size: int) -> float:
        return 2.5e-5 * size**3 + 3e-3 * size**2

    products = 0.1 * (len(system.jets) - system.scalars) * basis.chosen.shape[1] + 250 / count
    saved = direct(len(basis)) - direct(int(np.count_nonzero(basis.mode < core)))
    return can_iterate(system) and saved > products


class Iterative:
    """GMRES, preconditioned by the LU of the first `core` modes, and beyond them mode by mode.

    It measures each coordinate in its `unit`. A point at which it fails is factorised whole.
    """

    def __init__(
        self,
        system: System,
        basis: Basis,
        at: Linearisation,
        constraints: Array,
        core: int,
        unit: Array,
    ) -> None:
        self.system, self.basis, self.at, self.unit = system, basis, at, unit
        fields, columns = slice(system.scalars, None), basis.chosen.shape[1]
        self.constraints = np.broadcast_to(constraints, (len(at.terms), *constraints.shape[-3:]))
        none = np.zeros((len(at.terms), 0, len(basis)))
        self._functionals = basis.take(self.constraints) if system.scalars else none
        self._low, self._core = basis.mode < core, core
        self._direct = Direct(system, _core(basis, core), at, constraints)
        self._whole: dict[int, Direct] = {}
        self._points = int(next_fast_len(columns * 5 // 4, True))
        terms = at.terms[:, fields, fields, : self._points]
        self._slopes = to_grid(terms, self._points)
        if odd := [z - system.scalars for z in system.variables.odd]:
            self._slopes[:, :, odd] = to_grid(terms[:, :, odd], self._points, odd=True)
        self._odd, self._symbols = (
            odd,
            symbols(tuple(z.order for z in system.jets), columns)[fields],
        )
        self._owners = [z.unknown for z in system.jets[fields]]
        self._columns = resize(at.terms[:, fields, : system.scalars], columns)
        self._second = system.second_symbols(columns)[fields]
        self._tail = self._tail_inverse()

    def _tail_inverse(self) -> Array:
        """The inverse of the mean derivative on each mode from the core on: [e, j, mode]."""
        system, fields, high = (
            self.system,
            slice(self.system.scalars, None),
            slice(self._core, None),
        )
        means = self.at.terms[:, fields, fields, 0].mean(axis=0)
        means[:, self._odd] = 0
        blocks = (means * self._symbols[:, high].T[:, None]) @ system.owners[fields, fields]
        blocks -= self.at.diffusion[:, fields, fields].mean(axis=0) * self._second.T[high, None]
        chosen = self.basis.chosen[fields, high].T
        blocks = np.where(chosen[:, None] & chosen[..., None], blocks, np.eye(len(means)))
        return np.ascontiguousarray(np.linalg.inv(blocks).transpose(1, 2, 0))

    def _preconditioned(self, points: list[int], right: Array) -> Array:
        rows = self.basis.place(right)
        high = rows[:, self.system.scalars :, self._core :]
        high[...] = np.einsum("ejn,bjn->ben", self._tail, high)
        out = self.basis.take(rows)
        out[:, self._low] = self._direct.solve(points, right[:, self._low])
        return out

    def _product(self, points: list[int], vectors: Array) -> Array:
        scalars, odd, v = self.system.scalars, self._odd, self.basis.place(vectors)
        at = points if len(points) < len(self._slopes) else slice(None)
        series = v[:, self._owners] * self._symbols
        jets = to_grid(series, self._points)
        if odd:
            jets[:, odd] = -to_grid(series[:, odd], self._points, odd=True)
        rows = to_modes(np.einsum("bezp,bzp->bep", self._slopes[at], jets), v.shape[-1])
        rows -= self.at.diffusion[at, scalars:, scalars:] @ (v[:, scalars:] * self._second)
        rows += np.einsum("bezn,bz->ben", self._columns[at], v[:, :scalars, 0])
        v[:, :scalars, :1], v[:, scalars:] = self._functionals[at] @ vectors[..., None], rows
        return self.basis.take(v)

    def solve(self, points: list[int], right: Array) -> Array:
        """The solution at each of these points, for its row of `right`."""
        out, found = np.zeros_like(right), np.array([k not in self._whole for k in points])
        if quick := [k for k in points if k not in self._whole]:
            out[found], found[found] = self._gmres(quick, right[found])
        for row in np.flatnonzero(~found):
            if (k := points[row]) not in self._whole:
                at = Linearisation(self.at.terms[k : k + 1], self.at.diffusion[k : k + 1])
                self._whole[k] = Direct(self.system, self.basis, at, self.constraints[k])
            out[row] = self._whole[k].solve([0], right[row : row + 1])[0]
        return out

    def _gmres(self, points: list[int], right: Array) -> tuple[Array, Array]:
        """The solutions, and which have converged. SciPy's would take the points one by one.

        Each new direction is made orthogonal in its image, so no small system is left to solve.
        """
        residual = self._preconditioned(points, right) / self.unit
        goal, out = ACCURACY * np.linalg.norm(residual, axis=1), np.zeros_like(residual)
        images, directions = np.empty((2, len(points), STEPS, right.shape[1]))
        for k in range(STEPS):
            direction = residual
            image = self._preconditioned(points, self._product(points, direction * self.unit))
            image /= self.unit
            if k:
                shares = (images[:, :k] @ image[..., None]).swapaxes(1, 2)
                image -= (shares @ images[:, :k])[:, 0]
                direction = direction - (shares @ directions[:, :k])[:, 0]
            length = np.maximum(np.linalg.norm(image, axis=1, keepdims=True), 1e-300)
            images[:, k], directions[:, k] = image / length, direction / length
            share = np.einsum("bn,bn->b", images[:, k], residual)[:, None]
            out += share * directions[:, k]
            residual = residual - share * images[:, k]
            if (found := np.linalg.norm(residual, axis=1) <= goal).all():
                break
        return out * self.unit, found
