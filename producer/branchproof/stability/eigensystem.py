"""The system of a pair segment in floats, and what it inherits from its host (Lemma 76).

The host's λ and u have no rows. So here each coefficient of the linearisation is one variable,
whose values are known.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import zeta

from ..model.algebra import Algebra, Polynomial
from ..model.variables import POSITION, Jet
from ..numerics import chebyshev
from ..numerics.arrays import Array, resize
from ..numerics.chebyshev import total
from ..numerics.cosines import is_odd, to_grid, to_modes
from ..numerics.modesets import EVERY
from ..numerics.system import System
from ..numerics.variables import Variables
from ..proving.bounds import Tube, spread
from .hosts import Host
from .sampling import Sampler

#: The checker groups the terms of the host's columns in another way.
ALLOWANCE = 1.5


@dataclass(frozen=True)
class _Known:
    """Polynomials in the host's variables, along a cell."""

    host: Host
    ends: tuple[float, float]
    polynomials: list[Polynomial]

    @cached_property
    def sampler(self) -> Sampler:
        return Sampler(self.host.linear, self.polynomials)

    @property
    def errors(self) -> Array:
        """The ε of λ and of each component, for complex t too."""
        return self.host.errors * (2 if self.host.kind == "crossing" else 1)

    @cached_property
    def radii(self) -> Array:
        host = self.host
        x = host.points(chebyshev.nodes(2 * len(host.centre)))
        return self.sampler.errors(x, self.errors, float(host.q), host.knee)

    def points(self, t: Array) -> Array:
        a, b = self.ends
        return self.host.points((a + b) / 2 + t * (b - a) / 2)

    def slopes(self) -> dict[Jet, "_Known"]:
        """The derivatives with respect to λ and to each jet of u."""
        algebra = self.host.linear.algebra
        jets = frozenset[Jet]().union(*map(algebra.jets, self.polynomials)) - {POSITION}
        return {
            z: replace(self, polynomials=[algebra.partial(p, z) for p in self.polynomials])
            for z in sorted(jets)
        }


@dataclass(frozen=True, kw_only=True)
class _WithKnown(Variables):
    """The jets of α, ω, v and w, and then the known functions."""

    known: _Known
    #: Where the points lie; or None, if they lie at the Chebyshev nodes.
    t: float | None = None

    @property
    def has_functions(self) -> bool:
        return False

    def _host(self, x: Array) -> Array:
        return self.known.points(chebyshev.nodes(len(x)) if self.t is None else np.array([self.t]))

    def on_grid(self, x: Array, points: int, stride: int = 1) -> Array:
        values = super().on_grid(x, points, stride)
        values[..., len(self.jets) :, :] = self.known.sampler.on_grid(self._host(x), points, stride)
        return values

    def at_ends(self, x: Array) -> Array:
        values = super().at_ends(x)
        values[..., len(self.jets) :, :] = self.known.sampler.at_ends(self._host(x))
        return values

    def radii(self, sizes: Array, of_jets: Array) -> Array:
        # Twice as much again comes from the change of the host's own columns.
        return np.vstack([of_jets, np.outer(3 * self.known.radii, np.ones(of_jets.shape[1]))])


class PairSystem(System):
    """Unknowns α, ω, v and w."""

    def __init__(self, host: Host, ends: tuple[float, float]) -> None:
        linear, size = host.linear, host.linear.size
        algebra, known = Algebra(size), list[Polynomial]()
        alpha, omega = algebra.jet(0), algebra.jet(algebra.amplitude)

        def variable(polynomial: Polynomial) -> Polynomial:
            """It enters the algebra as the position does: known, and varying in space."""
            if polynomial not in known:
                known.append(polynomial)
            return algebra.apply("y", algebra.ring(known.index(polynomial)))

        def applied(slopes: dict[Jet, Polynomial], first: int) -> Polynomial:
            terms = (variable(c) * algebra.jet(first + j, t) for (j, t), c in slopes.items())
            return sum(terms, algebra.ring.zero)

        h, g, pairs = [], [], []
        tops = [Jet(*z) for z in enumerate(linear.steady.orders) if host.equations.semilinear]
        for own, other, sign in ((1, 1 + size, -1), (1 + size, 1, 1)):
            for e, (f, rate) in enumerate(zip(linear.equations, linear.rates, strict=True)):
                slopes = linear.slopes(f)
                leading = {Jet(z.unknown, z.order - 2): slopes.pop(z) for z in tops if z in slopes}
                motion = alpha * algebra.jet(own + e) + sign * omega * algebra.jet(other + e)
                h.append(applied(leading, own))
                g.append(applied(slopes, own) - variable(rate) * motion)
                if linear.pairs:
                    sides = [applied(linear.slopes(x), own) for x in linear.pairs.get(e, ())]
                    pairs.append([(sides[0], sides[1])] if sides else [])
        equations = replace(host.equations, algebra=algebra, labels={})
        unknowns = [0, algebra.amplitude, *range(1, algebra.amplitude)]
        super().__init__(equations, unknowns, h, g, (EVERY,) * 2 * size, pairs=pairs)
        self.host, self._known = host, _Known(host, ends, known)
        self.move(None)

    def _with(self, known: _Known, t: float | None = None) -> Variables:
        own = self.variables
        return _WithKnown(own.jets, own.applications, own.orders, own.scalars, known=known, t=t)

    def move(self, t: float | None) -> None:
        """Take all points to lie at t; or with None, at the Chebyshev nodes in turn."""
        self.variables = self._with(self._known, t)

    def coupled(self, period: int) -> int:
        return super().coupled(int(np.gcd(period, self.host.period)))

    def reach(self, columns: int) -> int:
        return super().reach(max(columns, self.host.centre.shape[-1]))

    def degree_in_s(self, degrees: Array) -> int:
        return max(super().degree_in_s(degrees), int(degrees.max()) + 2 * len(self.host.centre))

    def _column(self, tube: Tube, variables: Variables, odd: bool) -> Array:
        """⟨P ∗ ∂f⟩, with the derivatives of the known functions in their places."""
        count, reach = len(tube.terms), tube.reach
        values = variables.on_grid(chebyshev.values(tube.centre.astype(float), count), reach)
        g = self.g(values)
        if tube.left is not None:
            g = np.einsum("sefp,sfp->sep", to_grid(chebyshev.values(tube.left, count), reach), g)
        series = to_modes(g, reach, odd) - self.kappa(reach) * to_modes(self.h(values), reach)
        return total(chebyshev.interpolate(series))

    def inherited(self, tube: Tube) -> tuple[Array, Array]:
        """The host's columns applied to its errors: as modes of the equations, and as rows."""
        q, reach, errors = float(self.host.q), tube.reach, ALLOWANCE * self._known.errors
        box = 1 / tube.weights(2 * reach + 2 * tube.lag, q)
        x = chebyshev.values(tube.centre.astype(float), len(tube.terms))
        modes, ends = np.zeros((self.size, reach)), np.zeros(int(self.lifts.sum()))
        for (j, order), slopes in self._known.slopes().items():
            variables = self._with(slopes)
            column = self._column(tube, variables, is_odd(order) and not self.conditions)
            if j:
                profile = self.jet_bounds(Jet(j + 1, order), box[j + 1])
                column = column @ spread(np.arange(reach), reach, profile)
            modes += errors[j] * column
            if self.conditions:
                at_ends = chebyshev.interpolate(self.conditions.residual(variables.at_ends(x)))
                ends += errors[j] * total(at_ends) * (1 + 2 * zeta(q))
        if self.conditions:
            return modes, self.conditions.rows(modes, ends, absolute=True)
        return modes, resize(modes, tube.rows.shape[-1])
