"""Newton's method on the Galerkin equations, with as many modes as the solution needs."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .arrays import Array, omega, resize, stack
from .galerkin import Basis, basis_of
from .linear import Direct, Iterative, pays
from .modesets import Sets, period
from .system import System

#: A certificate holds no mode beyond these.
MAX_COLUMNS = 2000
#: Guesses are corrected side by side while their matrices have no more entries than this in all.
BATCH_ENTRIES = 2_000_000
#: Below this tolerance, residuals are found in extended precision.
PRECISE = 1e-11
#: The share of a solution's modes that are strongly coupled: below that tolerance, above it, and
#: next to a singular point.
CORE, ROUGH_CORE, DELICATE_CORE = 0.25, 0.4, 0.45
#: The correction after one of this size is still far above the errors of doubles.
LARGE = 1e-6
#: Corrections along a near kernel may shrink far more slowly than the first ones have. So the next
#: is taken to be at least this share of the last; or the second, next to a singular point.
LEAST_RATE, DELICATE_RATE = 1e-3, 3e-2
#: The relative error of a precise residual. On Windows and Apple silicon it is that of a double.
RESIDUAL_ERROR = float(np.finfo(np.longdouble).eps)


class NoConvergence(Exception):
    """Newton's method did not find a solution near the guess."""


class TooManyModes(Exception):
    """So many columns were not enough. Only one in `spacing` of them was in use."""

    def __init__(self, columns: int, spacing: int = 1) -> None:
        super().__init__(columns, spacing)
        self.columns, self.spacing = columns, spacing

    def __str__(self) -> str:
        if self.columns >= MAX_COLUMNS:
            return f"modes past number {MAX_COLUMNS} are needed, and a certificate holds none"
        return f"more than {self.columns // self.spacing} modes are needed (numerics.max_modes)"


def spacing(sets: Sets) -> int:
    """The distance between the modes that the densest field uses."""
    return min((modes[1] for modes in sets if modes and modes[1]), default=MAX_COLUMNS)


def allowed_columns(sets: Sets, max_modes: int) -> int:
    """The number of columns in which no field uses more than `max_modes` modes."""
    return min(MAX_COLUMNS, max_modes * spacing(sets))


@dataclass(frozen=True)
class Wave:
    """The unknowns from `row` on are a small wave on those before, which have this period.

    So they keep to the class of one mode (Lemma 12).
    """

    row: int
    period: int
    mode: int

    def modes(self, columns: int) -> Array:
        """Which of the first modes the class holds."""
        n, step = np.arange(columns), self.period or 2 * max(columns, self.mode + 1)
        out: Array = ((n - self.mode) % step == 0) | ((n + self.mode) % step == 0)
        return out


@lru_cache(maxsize=64)
def wave_basis(sets: Sets, columns: int, wave: Wave | None) -> Basis:
    """The coordinates of the sets, with those of a wave kept to its class."""
    if wave is None:
        return basis_of(sets, columns)
    chosen = basis_of(sets, columns).chosen.copy()
    chosen[wave.row :] &= wave.modes(columns)
    return Basis(chosen)


class _Iteration:
    """The corrections of one guess. A factorisation is kept while it serves."""

    def __init__(self, tolerance: float, least_rate: float) -> None:
        self.least_rate = least_rate
        self.tolerance, self.previous, self.factorisations = tolerance, np.inf, 0
        self.fresh, self.done = True, False

    def renew(self, derivative: Direct | Iterative, place: int) -> None:
        """Go on with the derivative at one of several points."""
        self.derivative, self.place = derivative, place
        self.factorisations += 1

    def accepts(self, size: float) -> bool:
        """Whether to take a correction of this size."""
        if not size < 10 or self.factorisations > 8:
            raise NoConvergence
        if size > max(self.previous, self.tolerance / 30) and not self.fresh:
            self.fresh, self.done = True, False
            return False
        first = self.previous == np.inf
        rate = 1.0 if first else size / max(self.previous, 1e-300)
        stagnant = self.fresh and rate > 0.5 and size < max(1e-10, 10 * self.tolerance)
        self.done = size * min(1.0, max(rate, self.least_rate)) < self.tolerance / 30 or stagnant
        # Near a traced point there is no other branch to stray to, and a small scalar may need
        # its largest correction only after the fields have had theirs.
        patient = self.tolerance < PRECISE and size < 0.03 and self.factorisations <= 3
        if self.fresh and rate > 2 and not (self.done or patient):
            raise NoConvergence
        self.previous, self.fresh = size, not first and rate > 0.1
        return True


def _steps(iterations: list[_Iteration], residuals: Array) -> Array:
    """The corrections. Those with a common derivative are found together."""
    steps = np.empty_like(residuals)
    for derivative in dict.fromkeys(x.derivative for x in iterations):
        rows = [k for k, x in enumerate(iterations) if x.derivative is derivative]
        steps[rows] = derivative.solve([iterations[k].place for k in rows], residuals[rows])
    return steps


@dataclass(frozen=True)
class Solver:
    """Solves a system on invariant mode sets, one for each unknown.

    `scales` is the typical size of each unknown, and `tolerance` the accuracy relative to it, in
    the norm of exponent `q`. `max_modes` counts only the modes in the sets.
    """

    system: System
    sets: Sets
    scales: Array
    tolerance: float
    max_modes: int
    q: float = 0.0
    wave: Wave | None = None
    #: Whether the derivative may be so nearly singular that its low modes alone would mislead.
    delicate: bool = False

    @property
    def stride(self) -> int:
        """The period of the pattern of modes in use."""
        return self.wave.period if self.wave else period(self.sets)

    @property
    def _dense(self) -> Sets:
        return self.sets[: self.wave.row] if self.wave and not self.system.conditions else self.sets

    def padded(self, columns: int) -> int:
        """Columns enough to show that a solution with about so many is resolved."""
        wanted = columns * 9 // 8 + 2 * self.stride + 1
        return min(wanted, allowed_columns(self._dense, self.max_modes)) if self.stride else columns

    def solve(self, guess: Array, constraints: Array) -> Array:
        """The solution on which the constraints have the same values as on the guess."""
        out: Array = self.solve_each(guess[None], constraints)[0]
        return out

    def solve_each(self, guesses: Array, constraints: Array) -> Array:
        """The same for several guesses, at little more than the cost of one if they are small."""
        basis = wave_basis(self.sets, guesses.shape[-1], self.wave)
        count = int(np.count_nonzero(basis.mode < self._core(basis, len(guesses))))
        together = max(1, BATCH_ENTRIES // max(1, count**2))
        solutions: list[Array] = []
        for k in range(0, len(guesses), together):
            columns = solutions[-1].shape[-1] if solutions else guesses.shape[-1]
            solutions += list(
                self._refined(resize(guesses[k : k + together], columns), constraints)
            )
        return stack(solutions)

    def _refined(self, guesses: Array, constraints: Array) -> Array:
        limit = allowed_columns(self._dense, self.max_modes)
        x = self._corrected(guesses, constraints)
        while not self.resolved(np.abs(x).max(axis=0)):
            if x.shape[-1] >= limit:
                raise TooManyModes(limit, spacing(self._dense))
            columns = min(limit, x.shape[-1] * 5 // 4 + 2 * self.stride)
            x = self._corrected(resize(x, columns), constraints)
        return x

    def weights(self, count: int) -> Array:
        """The weights of the norm in which the accuracy is measured."""
        return self.system.weights(count, self.q) if self.q else np.ones((1, count))

    def noise(self, x: Array, floor: float = 0.0) -> Array:
        """Which entries of x are lost in the residual's rounding errors, or below the floor."""
        lifted = self.weights(x.shape[-1]) / omega(x.shape[-1], self.q)
        jets = np.abs(x) * lifted / self.scales[:, None]
        out: Array = jets < max(floor, 16 * RESIDUAL_ERROR * jets.max())
        return out

    def resolved(self, x: Array) -> bool:
        """Whether the last modes of x are negligible."""
        if not self.stride:
            return True
        last = max(2 * self.stride, x.shape[1] // 12)
        size = np.abs(x) / self.scales[:, None]
        noise = self.noise(x, 1e-16)
        small = (size * self.weights(x.shape[1]) < self.tolerance) | noise
        return x.shape[1] > last and bool(small[:, -last:].all())

    def newton(self, guess: Array, constraints: Array) -> Array:
        """Newton's method on the guess's modes."""
        out: Array = self._corrected(guess[None], constraints)[0]
        return out

    def _core(self, basis: Basis, count: int) -> int:
        """The number of modes to factorise, for so many points."""
        columns, held = basis.chosen.shape[1], self.wave.mode + 1 if self.wave else 1
        share = DELICATE_CORE if self.delicate else CORE if self.tolerance < PRECISE else ROUGH_CORE
        core = max(held, int(share * columns) + 1)
        return core if core < columns and pays(self.system, basis, core, count) else columns

    def derivative(self, basis: Basis, x: Array, constraints: Array) -> Direct | Iterative:
        """The derivative at some points, ready to be solved with."""
        at, core = self.system.linearise(x), self._core(basis, len(x))
        if core < x.shape[-1]:
            unit = basis.take(self.scales[:, None] / self.weights(x.shape[-1]))
            with suppress(np.linalg.LinAlgError):
                return Iterative(self.system, basis, at, constraints, core, unit)
        return Direct(self.system, basis, at, constraints)

    def _corrected(self, guesses: Array, constraints: Array) -> Array:
        basis = wave_basis(self.sets, guesses.shape[-1], self.wave)
        x: Array = guesses * basis.chosen
        if not len(basis):
            return x
        system, scales = self.system, self.scales[basis.unknown]
        precise = self.tolerance < PRECISE
        least_rate = DELICATE_RATE if self.delicate else LEAST_RATE
        active = {k: _Iteration(self.tolerance, least_rate) for k in range(len(x))}
        for count in range(40):
            # The first corrections are large, so they need no more than double precision.
            rough = precise and count < 2 and max(x.previous for x in active.values()) > LARGE
            precision = np.longdouble if precise and not rough else np.float64
            if stale := [k for k, iteration in active.items() if iteration.fresh]:
                derivative = self.derivative(basis, x[stale], constraints)
                for place, k in enumerate(stale):
                    active[k].renew(derivative, place)
            rows = list(active)
            residuals = basis.take(system.residual(x[rows].astype(precision))).astype(float)
            steps = _steps([*active.values()], residuals)
            sizes = zip(rows, np.abs(steps / scales).max(axis=1).tolist(), strict=True)
            x[rows] -= basis.place(steps * [[active[k].accepts(size)] for k, size in sizes])
            if not rough:
                active = {k: iteration for k, iteration in active.items() if not iteration.done}
            if not active:
                return x
        raise NoConvergence

    def tangent(self, x: Array, constraints: Array) -> Array:
        """The derivative of the solution with respect to the value of the first constraint."""
        basis = wave_basis(self.sets, x.shape[1], self.wave)
        derivative, first = self.derivative(basis, x[None], constraints), np.eye(1, len(basis))
        direction = derivative.solve([0], first)[0]
        if not np.isfinite(direction).all():
            raise NoConvergence
        return basis.place(direction)
