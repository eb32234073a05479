"""The equations along a curve in 100 bits, for where rounding errors would swamp the residual.

It serves only semilinear systems in cosines.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial, reduce
from operator import add, mul

import numpy as np
from flint import arb, ctx, fmpq

from ..model.algebra import Algebra, Polynomial
from ..model.equations import Equations
from ..model.variables import MEAN, Jet
from .arrays import Array, occupied
from .doubled import Pair, product
from .system import System, paired_polynomials

BITS = 128
_FUNCTIONS: dict[str, Callable[[arb], arb]] = {
    "pi": lambda _: arb.pi(),
    "name": lambda x: x,
    "inv": lambda x: 1 / x,
    **{name: getattr(arb, name) for name in ("exp", "log", "sin", "cos", "sinh", "cosh", "tanh")},
}


@lru_cache(maxsize=8)
def _turn(points: int) -> list[Array]:
    """The slices of the cosines of all multiples of half a grid's spacing."""
    with ctx.workprec(BITS):
        balls = [arb.cos_pi_fmpq(fmpq(k, 2 * points)) for k in range(4 * points)]
        return Pair.of_balls(np.array(balls, object)).slices(None)


def _waves(modes: Array, points: int, order: int = 0) -> list[Array]:
    """The slices of cos(nθ + order π/2) at the midpoints of a grid: one row for each n."""
    angles = (modes[:, None] * (2 * np.arange(points) + 1) + order * points) % (4 * points)
    return [part[angles] for part in _turn(points)]


def _at_nodes(curve: Array, count: int) -> Pair:
    """A curve, given by its rows (docs/format.md), at the Chebyshev nodes."""
    parts = _waves(np.arange(len(curve)), count)
    t = reduce(add, (Pair.exact(part[:, ::-1]) for part in parts))
    half, minus = Pair.exact(0.5), Pair.exact(-1.0)
    shapes = [(t[0] + t[1] * minus) * half, (t[0] + t[1]) * half]
    shapes += [t[k] + t[k % 2] * minus for k in range(2, len(curve))]
    return reduce(add, (shape[:, None, None] * Pair.exact(x) for shape, x in zip(shapes, curve)))


@dataclass(frozen=True)
class PreciseSystem:
    """A system with its exact polynomials. `unknowns` has the algebra's number for each row."""

    system: System
    algebra: Algebra
    unknowns: Sequence[int]
    diffusion: Sequence[Polynomial]
    reaction: Sequence[Polynomial]

    @staticmethod
    def of_junction(equations: Equations, system: System) -> "PreciseSystem":
        """For a window or a crossing."""
        parts = paired_polynomials(equations, system.forcing is not None)
        return PreciseSystem(system, equations.algebra, *parts)

    @staticmethod
    def of_branch(equations: Equations, system: System) -> "PreciseSystem":
        """For the unknowns λ and u."""
        parts = range(system.size), equations.diffusion, equations.reaction
        return PreciseSystem(system, equations.algebra, *parts)

    @property
    def is_available(self) -> bool:
        """Whether `equations` can be used."""
        functions = {applied.function for applied in self.system.variables.applications}
        return self.system.semilinear and functions <= _FUNCTIONS.keys()

    def equations(self, curve: Array, count: int, reach: int) -> Array:
        """The first modes of the equations at each of `count` nodes, for a curve given by rows."""
        system, out = self.system, np.zeros((count, self.system.size, reach))
        stride = int(np.gcd.reduce(occupied(curve))) or max(reach, curve.shape[-1])
        if system.forcing:
            stride = int(np.gcd(stride, system.forcing[1]))
        points = -(-max(reach, system.reach(curve.shape[-1])) // stride)
        modes = np.arange(0, reach, stride)
        back = [part.T for part in _waves(modes // stride, points)]
        series = _at_nodes(curve[..., ::stride], count)
        with ctx.workprec(BITS):
            evaluate = self._evaluator(series, points, stride)
            mean, minus_squares = Pair.of_balls(1 / arb(points)), Pair.exact(-(modes**2))
            for e, pair in enumerate(zip(self.reaction, self.diffusion), system.scalars):
                g, h = (product(evaluate(p).slices(1), back) * mean for p in pair)
                f = g + h * minus_squares
                if system.forcing and system.forcing[0] == e:
                    f = f + series[:, 1, :1] * Pair.exact(modes == system.forcing[1])
                out[:, e, ::stride] = f.high
        return out

    def _evaluator(self, series: Pair, points: int, stride: int) -> Callable[[Polynomial], Pair]:
        """Gives a polynomial at each node and each point of the grid."""
        n = np.arange(series.high.shape[-1])
        waves = cache(partial(_waves, n, points))

        @cache
        def variable(index: int) -> Pair:
            z = self.algebra.variables[index]
            if not isinstance(z, Jet):
                return evaluate(z.argument).mapped(_FUNCTIONS[z.function])
            row = self.unknowns.index(z.unknown)
            if z.order == MEAN or row < self.system.scalars:
                return series[:, row, :1]
            factors = [np.where(n, 2, 1), *[stride * n] * z.order]
            modes = reduce(mul, map(Pair.exact, factors), series[:, row])
            return product(modes.slices(1), waves(z.order % 4))

        def evaluate(polynomial: Polynomial) -> Pair:
            out = Pair.exact(np.zeros((len(series.high), 1)))
            for c, powers in self.algebra.terms(polynomial):
                factors = [variable(i) for i, k in powers.items() for _ in range(k)]
                factors.sort(key=lambda factor: factor.high.size)
                out = out + reduce(mul, factors, Pair.of_balls(arb(fmpq(*c.as_integer_ratio()))))
            return out

        return lambda polynomial: evaluate(polynomial) + Pair.exact(np.zeros(points))
