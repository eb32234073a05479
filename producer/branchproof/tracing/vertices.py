"""Bifurcation points: locating them, and the four ways out of each."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

from ..numerics.arrays import Array, coordinate, resize, stack
from ..numerics.galerkin import Basis
from ..numerics.modesets import CONSTANT, EVERY, Sets, mask, period, symmetry
from ..numerics.newton import NoConvergence, Solver, Wave, wave_basis
from .space import Space
from .spectrum import watched_modes


@dataclass(frozen=True)
class Vertex:
    """A simple bifurcation at `point` = (λ, u), whose kernel leaves the parent's mode sets.

    `pivot` and `forcing` are each a component and a mode; the kernel's pivot coefficient is 1.
    """

    point: Array
    kernel: Array
    parent: Sets
    child: Sets
    pivot: tuple[int, int]
    forcing: tuple[int, int]
    #: The class of modes to which the kernel keeps, in the rows of `paired`.
    wave: Wave
    #: The length of the step in which it was found.
    step: float

    @property
    def primary(self) -> bool:
        """Whether the parent is a constant state."""
        return period(self.parent) == 0

    @property
    def symmetric(self) -> bool:
        """Whether the reflection fixes the parent."""
        return period(self.parent) % 2 == 0

    @property
    def sets(self) -> Sets:
        """The mode sets of (λ, a or μ, u, v)."""
        return (CONSTANT, CONSTANT, *self.parent, *self.child)

    def paired(self) -> Array:
        """The point (λ, 0, u, v) of the window and of the crossing."""
        return _pair(self.point, self.kernel)

    def constraints(self, scalar: int) -> Array:
        """The constraints that fix one scalar and the pivot."""
        return _constraints(len(self.parent), scalar, self.pivot)

    def parameter(self, child: bool) -> tuple[int, int]:
        """The coordinate of (λ, u) that is a parameter of the child, or else of the parent."""
        return (1 + self.pivot[0], self.pivot[1]) if child else (0, 0)


def _pair(point: Array, kernel: Array) -> Array:
    columns = max(point.shape[1], kernel.shape[1])
    point = resize(point, columns)
    return np.vstack([point[:1], np.zeros(columns), point[1:], resize(kernel, columns)])


def _constraints(components: int, scalar: int, pivot: tuple[int, int]) -> Array:
    shape = (2 + 2 * components, 1)
    return stack(
        [coordinate(shape, scalar, 0), coordinate(shape, 2 + components + pivot[0], pivot[1])]
    )


def unpair(paired: Array, child: bool) -> Array:
    """(λ, u + a v) from a point of a crossing, or else (λ, u) from a point of a window."""
    u, v = np.split(paired[2:], 2)
    return np.vstack([paired[:1], u + paired[1, 0] * v if child else u])


def _largest(x: Array) -> tuple[int, int]:
    component, mode = np.unravel_index(np.abs(x).argmax(), x.shape)
    return int(component), int(mode)


def locate(space: Space, guess: Array, kernel: Array, parent: Sets, step: float) -> Vertex:
    """The bifurcation near a guess: the crossing's system, solved at a = 0."""
    count, scales = len(parent), space.scales(guess)[1:, None]
    pivot = _largest(kernel / scales * ~mask(parent, kernel.shape[1]))
    if not kernel[pivot]:
        raise NoConvergence
    kernel = kernel / kernel[pivot]
    equations = space.systems.equations
    wave = Wave(2 + count, space.plain.coupled(period(parent)), pivot[1])
    solver = Solver(
        space.systems.crossing(parent),
        (CONSTANT, CONSTANT, *parent, *(EVERY,) * count),
        space.paired_scales(guess, kernel, pivot[0]),
        1e-10,
        space.max_modes,
        wave=wave,
    )
    constraints = _constraints(count, 1, pivot)
    paired = solver.solve(_pair(guess, kernel), constraints)
    with suppress(NoConvergence):  # Next to a fold, a window may be shorter than that tolerance.
        paired = replace(solver, tolerance=1e-12).newton(paired, constraints)
    point, kernel = unpair(paired, False), paired[2 + count :]
    size = np.abs(kernel / scales)
    child = symmetry(equations, size, 1e-8 * size.max(), parent)
    kernel = kernel * mask(child, kernel.shape[1])
    forcing = _forcing(space, point, parent, child, replace(wave, row=1))
    return Vertex(point, kernel, parent, child, pivot, forcing, wave, step)


def balanced(space: Space, point: Array, basis: Basis) -> Array:
    """The derivative in natural units, with rows of about equal size, and none for a constraint."""
    system, scales = space.plain, space.scales(point)
    matrix = basis.matrix(system, system.linearise(point)) * scales[basis.unknown]
    # A singular row may vanish altogether; the diffusion of the first mode keeps it a size.
    least = np.append(1, np.abs(system.leading(system.grid(point))).max(axis=0) @ scales[1:])
    out: Array = matrix / (np.abs(matrix).sum(axis=1) + least[basis.unknown])[:, None]
    return out


def _forcing(space: Space, point: Array, parent: Sets, child: Sets, wave: Wave) -> tuple[int, int]:
    """The equation that is farthest from the range of the singular derivative."""
    columns = max(point.shape[1], watched_modes(space.plain, point))
    basis = wave_basis((None, *child), columns, wave)
    # One step of inverse iteration. The matrix may be exactly singular.
    lu, pivots, _ = dgetrf(balanced(space, point, basis))
    np.fill_diagonal(lu, np.where(np.abs(lu.diagonal()) < 1e-18, 1e-18, lu.diagonal()))
    start = np.random.default_rng(0).standard_normal(len(basis))
    adjoint = basis.place(dgetrs(lu, pivots, start, 1)[0])[1:]
    return _largest(adjoint * ~mask(parent, adjoint.shape[1]))


def departure(space: Space, vertex: Vertex, child: bool) -> Array:
    """The tangent of the parent or of the child, along which its parameter increases."""
    if not child:
        constraint = coordinate(vertex.point.shape, 0, 0)[None]
        return space.solver(vertex.parent, vertex.point).tangent(vertex.point, constraint)
    scales = space.paired_scales(vertex.point, vertex.kernel, vertex.pivot[0])
    system = space.systems.crossing(vertex.parent)
    solver = Solver(system, vertex.sets, scales, 1e-10, space.max_modes, wave=vertex.wave)
    change = unpair(solver.tangent(vertex.paired(), vertex.constraints(1)), False)
    change[1:] += resize(vertex.kernel, change.shape[1])
    return change
