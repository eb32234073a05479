"""The four systems of docs/theory/segment.md, evaluated in cosine or Chebyshev series."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy.fft import next_fast_len

from ..model.algebra import Polynomial
from ..model.equations import Equations, Pairs
from ..model.variables import POSITION, Jet
from . import integration
from .arrays import Array, occupied, omega
from .conditions import Conditions
from .cosines import symbol, symbols, to_modes
from .modesets import CONSTANT, EVERY, Sets
from .variables import Compiler, Variables

#: With functions, or a preconditioner, the equations are taken to fill so many times the modes
#: of the centre; and along a curve, to have twice its degree and so much more.
OVERSAMPLING, EXTRA_DEGREE = 3, 16
#: Products decay as their factors do. So those of a resolved point are negligible from a third
#: more than its modes on, and this many more.
SPARE_MODES = 32
#: Coefficients that depend on the position need modes even where the state has none.
LEAST_COLUMNS = 12


@dataclass(frozen=True)
class Linearisation:
    """The derivative of the equations at a point, or at each of several.

    `terms[..., e, z, n]` is B_ez for the jet z of a field and C_ez for a scalar z, with e running
    over all unknowns, and zero in the constraints' places. `diffusion[..., e, j]` is D, likewise.
    """

    terms: Array
    diffusion: Array
    #: With boundary conditions, the coefficient of each jet z in each: [..., condition, z].
    ends: Array | None = None


@lru_cache(maxsize=256)
def _second_symbols(lifts: tuple[int, ...], semilinear: bool, count: int) -> Array:
    out: Array = symbols(lifts, count) * np.arange(count) ** (2 * semilinear)
    return out


class System:
    """Equations g − n² h = 0 for the fields. The constraints are left to the caller."""

    def __init__(
        self,
        equations: Equations,
        unknowns: Sequence[int],
        diffusion: Sequence[Polynomial],
        reaction: Sequence[Polynomial],
        sets: Sets,
        pairs: Sequence[Pairs] = (),
    ) -> None:
        """`unknowns` has the algebra's number for each row of a point, scalars first."""
        algebra, self.size = equations.algebra, len(unknowns)
        self.scalars = scalars = self.size - len(reaction)
        self.sets = (CONSTANT,) * scalars + sets
        #: The equation and mode to which the second scalar is added.
        self.forcing: tuple[int, int] | None = None
        self.semilinear = equations.semilinear
        copies = len(reaction) // len(equations.lifts)
        self.lifts = np.array((0,) * scalars + equations.lifts * copies)
        self._lifts = tuple(self.lifts.tolist())
        empty = [algebra.ring.zero] * scalars
        h, g = [*empty, *diffusion], [*empty, *reaction]
        tops = [Jet(j, int(lift)) for j, lift in zip(unknowns, self.lifts)]
        conditions = [condition for own in pairs for pair in own for condition in pair]
        read = frozenset(tops).union(*map(algebra.jets, h + g + conditions))
        jets = Compiler(algebra, unknowns, read, ()).jets
        dh, dg, dc = ([algebra.partial(p, z) for p in x for z in jets] for x in (h, g, conditions))
        d = [algebra.partial(p, z) * algebra.is_field(z) for p in h for z in tops]
        dd = [algebra.partial(p, z) for p in d for z in jets[:scalars]]
        edges = [algebra.apply(atom.function, atom.argument) for atom in equations.labels]
        edges = [edge for edge in edges if algebra.jets(edge) <= read | {POSITION}]
        needed = [
            i for p in h + g + dh + dg + dd + edges + conditions + dc for i in algebra.used(p)
        ]
        compiler = Compiler(algebra, unknowns, read, needed)
        self.g, self.dg, self.dh, self._d, self._dd = map(compiler.family, (g, dg, dh, d, dd))
        self.h = compiler.family(h)
        self._eliminations, rest = self.g.eliminations(), list(g)
        for row, pivot, share in self._eliminations:
            rest[row] = rest[row] - rest[pivot] * algebra.number(Fraction(share))
        #: Combinations of g in which a fast reaction stands once. When g is made up from these, the
        #: rounding errors of that reaction cancel between the equations as it does itself.
        self.separated = compiler.family(rest) if self._eliminations else self.g
        self.jets = [Jet(unknowns.index(z.unknown), z.order) for z in jets]
        #: The boundary conditions. With them, points hold the coordinates of Chebyshev series.
        self.conditions: Conditions | None = None
        orders = tuple(map(int, self.lifts)) if conditions else None
        if orders:
            self.conditions = Conditions(orders, compiler.family(conditions), compiler.family(dc))
        applications = compiler.applications(equations.labels)
        self.variables = Variables(self.jets, applications, orders, scalars)
        #: For each jet, a 1 at its unknown.
        self.owners = np.eye(self.size)[[z.unknown for z in self.jets]]
        #: For each unknown, the place of its highest jet.
        self.tops = [jets.index(z) for z in tops]
        of_fields = [z.unknown >= scalars for z in self.jets]
        #: Whether a function varies in space, so that the equations have no last mode.
        self.curved = any(
            z == POSITION or algebra.is_field(z) for i in compiler.atoms for z in algebra.reads[i]
        )
        #: For each variable, whether it is a derivative of a field.
        self.fields = np.array(of_fields + [False] * len(compiler.atoms))
        degree = max(1, self.g.degree(self.fields.astype(int)))
        self.degree = OVERSAMPLING if self.curved else degree + (not self.semilinear)
        varying = self.fields | (np.arange(len(self.fields)) >= len(jets))
        slopes = self.dg.depends_on(varying).reshape(self.size, -1)
        even = np.array([k not in self.variables.odd for k in range(len(jets))])
        #: The equations and jets whose slopes may vary in space, as even functions and as odd ones.
        self._even_slopes, self._odd_slopes = np.nonzero(slopes & even), np.nonzero(slopes & ~even)

    def kappa(self, count: int) -> Array:
        """What the tail of the inverse divides by, besides the symbol of the highest jet."""
        return np.arange(count, dtype=float) ** 2 if self.semilinear else np.ones(count)

    def weights(self, count: int, q: float, knee: int = 1) -> Array:
        """The weights of the norm, for each unknown and each mode n < count."""
        if self.conditions:
            return np.array([integration.weights(o, count, q) for o in self.conditions.orders])
        lifted = np.maximum(1, np.arange(count) / knee) ** self.lifts[:, None]
        out: Array = omega(count, q) * lifted
        return out

    def knee(self, x: Array) -> int:
        """The mode from which the lifts should count, for a point or the rows of a curve.

        That is where the top jets are largest in the norm: below it, they need no more room.
        """
        if self.conditions:
            return 1
        size = np.abs(x).reshape(-1, *x.shape[-2:]).max(axis=0) * self.weights(x.shape[-1], 1.5)
        return max(1, int(size[self.lifts > 0].argmax(axis=1).max(initial=0)))

    def jet_bounds(self, jet: Jet, box: Array) -> Array:
        """Bounds of the modes of a jet, from bounds of its unknown's coordinates."""
        if self.conditions:
            return integration.derivatives(box, int(self.lifts[jet.unknown]), 1)[jet.order]
        out: Array = np.abs(symbol(jet.order, len(box))) * box
        return out

    def coupled(self, period: int) -> int:
        """The k of Lemma 12, for a point whose modes are multiples of `period`."""
        return 1 if self.conditions else period

    def second_symbols(self, count: int) -> Array:
        """κ_n times the symbol of each unknown's highest jet."""
        return _second_symbols(self._lifts, self.semilinear, count)

    def reach(self, columns: int) -> int:
        """The number of modes on which the equations live, at a point with so many modes."""
        forced = self.forcing[1] if self.forcing else 0
        if self.conditions:
            columns = max(columns, LEAST_COLUMNS)
        if not self.semilinear:
            forced += columns - 1
        last = self.degree * (columns - 1)
        if self.semilinear and not (self.curved or self.conditions):
            last = min(last, columns * 4 // 3 + SPARE_MODES)
        return max(last, forced) + 1

    def degree_in_s(self, degrees: Array) -> int:
        """The degree of the equations along a curve whose unknowns have these degrees."""
        highest = int(degrees.max())
        if self.variables.applications or not self.semilinear:
            return 2 * highest + EXTRA_DEGREE if highest else 0
        of_jets = self.owners.astype(int) @ degrees
        return max(self.g.degree(of_jets), self.h.degree(of_jets), highest)

    def points(self, columns: int) -> int:
        """The size of a grid that determines the equations' coefficients."""
        return int(next_fast_len(self.reach(columns), True))

    def grid(self, x: Array) -> Array:
        """The variables at enough points of [0, L] to determine the equations' coefficients."""
        return self.variables.on_grid(x, self.points(x.shape[-1]))

    def modes(self, samples: Array, count: int) -> Array:
        """The series of one function for each variable, or each jet, with the same parity."""
        out = to_modes(samples, count)
        if odd := self.variables.odd:
            out[..., odd, :] = to_modes(samples[..., odd, :], count, odd=True)
        return out

    def _sampled(self, x: Array) -> tuple[Array, int]:
        """The variables on one of the equal parts in which x repeats, and the number of parts."""
        reach = self.reach(x.shape[-1])
        stride = self.coupled(int(np.gcd.reduce(occupied(x)))) or reach
        points = int(next_fast_len(-(-reach // stride), True))
        return self.variables.on_grid(x, points, stride), stride

    def _diffusion(self, values: Array) -> Array:
        return self._d(values[..., :1]).reshape(*values.shape[:-2], self.size, self.size)

    def _second(self, x: Array) -> Array:
        """n² times the highest jet of each unknown."""
        out: Array = x * self.second_symbols(x.shape[-1])
        return out

    def residual(self, x: Array) -> Array:
        """All the rows, in the precision of x."""
        return self.rows(self.equations(x), x)

    def rows(self, equations: Array, x: Array) -> Array:
        """The coefficients of equations, with the boundary conditions at x among them."""
        if not self.conditions:
            return equations
        return self.conditions.rows(equations, self.conditions.residual(self.variables.at_ends(x)))

    def equations(self, x: Array) -> Array:
        """All the coefficients of the equations, in the precision of x."""
        columns, (values, stride) = x.shape[-1], self._sampled(x)
        f = np.zeros((*x.shape[:-1], self.reach(columns)), x.dtype)
        used = f[..., self.scalars :, ::stride]
        g = self.separated(values)
        for row, pivot, share in reversed(self._eliminations):
            g[..., row, :] += share * g[..., pivot, :]
        used[...] = to_modes(g[..., self.scalars :, :], used.shape[-1])
        if self.semilinear:
            f[..., :columns] -= self._diffusion(values) @ self._second(x)
        if self.forcing:
            f[..., self.forcing[0], self.forcing[1]] += x[..., 1, 0]
        return f

    def slopes(self, values: Array) -> Array:
        """∂g_e/∂z on the grid: [..., e, z, point]."""
        return self.dg(values).reshape(*values.shape[:-2], self.size, len(self.jets), -1)

    def leading(self, values: Array) -> Array:
        """B_top at each point of the grid, for the fields alone: [..., point, e, j]."""
        if self.semilinear:
            matrix = self._diffusion(values)[..., None, :, :]
        else:
            matrix = np.moveaxis(self.slopes(values)[..., self.tops, :], -1, -3)
        return matrix[..., self.scalars :, self.scalars :]

    def linearise(self, x: Array) -> Linearisation:
        """The exact derivative at x."""
        columns, scalars, (values, stride) = x.shape[-1], self.scalars, self._sampled(x)
        slopes = self.slopes(values)
        terms = np.zeros((*slopes.shape[:-1], self.reach(columns)), x.dtype)
        terms[..., 0], used = slopes[..., 0], terms[..., ::stride]
        for odd, (e, z) in ((False, self._even_slopes), (True, self._odd_slopes)):
            if len(e):
                used[..., e, z, :] = to_modes(slopes[..., e, z, :], used.shape[-1], odd)
        rates = self._dd(values[..., :1]).reshape(*x.shape[:-2], self.size, self.size, scalars)
        terms[..., :scalars, :columns] -= rates.swapaxes(-1, -2) @ self._second(x)[..., None, :, :]
        if self.forcing:
            terms[..., self.forcing[0], 1, self.forcing[1]] += 1
        ends = self.conditions.linearise(self.variables.at_ends(x)) if self.conditions else None
        return Linearisation(terms, self._diffusion(values), ends)


@dataclass(frozen=True)
class Systems:
    """The systems that one model gives rise to."""

    equations: Equations

    @property
    def _components(self) -> list[int]:
        return list(range(1, 1 + len(self.equations.orders)))

    def _single(self, scalars: list[int]) -> System:
        equations, every = self.equations, (EVERY,) * len(self._components)
        unknowns = scalars + self._components
        h, g, pairs = equations.diffusion, equations.reaction, list(map(list, equations.pairs))
        return System(equations, unknowns, h, g, every, pairs=pairs)

    def state(self) -> System:
        """Unknowns u. The equations must have no free parameter."""
        return self._single([])

    def plain(self) -> System:
        """Unknowns λ and u."""
        return self._single([0])

    def crossing(self, parent: Sets) -> System:
        """Unknowns λ, a, u and v."""
        return _paired(self.equations, parent, None)

    def window(self, parent: Sets, forcing: tuple[int, int]) -> System:
        """Unknowns λ, μ, u and v. `forcing` is a component and a mode."""
        return _paired(self.equations, parent, (2 + len(parent) + forcing[0], forcing[1]))


@lru_cache(maxsize=32)
def _paired(equations: Equations, parent: Sets, forcing: tuple[int, int] | None) -> System:
    """Compiling is slow, so all the windows share their polynomials, and all the crossings."""
    system = copy.copy(_compiled_pair(equations, forcing is not None))
    system.sets = (CONSTANT, CONSTANT, *parent, *(EVERY,) * len(parent))
    system.forcing = forcing
    return system


def paired_polynomials(
    equations: Equations, window: bool
) -> tuple[list[int], list[Polynomial], list[Polynomial]]:
    """The unknowns, h and g of a window or of a crossing."""
    algebra = equations.algebra
    second = algebra.linearised if window else algebra.quotient
    h, g = ([*part, *map(second, part)] for part in (equations.diffusion, equations.reaction))
    return [0, algebra.amplitude, *range(1, algebra.amplitude)], h, g


@lru_cache(maxsize=8)
def _compiled_pair(equations: Equations, window: bool) -> System:
    second = equations.algebra.linearised if window else equations.algebra.quotient
    unknowns, h, g = paired_polynomials(equations, window)
    pairs = list(map(list, equations.pairs))
    pairs += [[(second(left), second(right)) for left, right in own] for own in pairs]
    return System(equations, unknowns, h, g, (EVERY,) * len(g), pairs=pairs)
