"""Arrays of numbers with about 100 bits, each the sum of two doubles.

Sums and products are those of Knuth and Dekker. A matrix product is cut into slices that BLAS
multiplies exactly (Ozaki, Ogita, Oishi and Rump, 2012). Balls take 5 to 10 times as long.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb

from .arrays import Array

#: Two slices of so many bits have an exact product, over up to 4,096 terms.
SLICE_BITS, SLICES = 20, 5


def _sum(a: Array, b: Array) -> "Pair":
    high = a + b
    part = high - a
    return Pair(high, (a - (high - part)) + (b - part))


def _halves(a: Array) -> tuple[Array, Array]:
    spread = a * (2.0**27 + 1)
    head = spread - (spread - a)
    return head, a - head


@dataclass(frozen=True)
class Pair:
    """`high` is the nearest double, and `low` the rest."""

    high: Array
    low: Array

    @staticmethod
    def exact(x: Array | float) -> "Pair":
        """Doubles, as they are."""
        return Pair(np.asarray(x, float), np.zeros(np.shape(x)))

    @staticmethod
    def of_balls(balls: Array | arb) -> "Pair":
        """The midpoints of balls."""
        high = np.asarray(balls, object).astype(float)
        return Pair(high, np.asarray(balls - high.astype(object), object).astype(float))

    def mapped(self, function: Callable[[arb], arb]) -> "Pair":
        """A function of each number, at the working precision of balls."""
        each = np.frompyfunc(lambda high, low: function(arb(high) + low), 2, 1)
        return Pair.of_balls(each(self.high, self.low))

    def __getitem__(self, index: Any) -> "Pair":
        return Pair(self.high[index], self.low[index])

    def __add__(self, other: "Pair") -> "Pair":
        first = _sum(self.high, other.high)
        return _sum(first.high, first.low + (self.low + other.low))

    def __mul__(self, other: "Pair") -> "Pair":
        high, (a, b), (c, d) = self.high * other.high, _halves(self.high), _halves(other.high)
        error = ((a * c - high) + a * d + b * c) + b * d
        return _sum(high, error + (self.high * other.low + self.low * other.high))

    def slices(self, axis: int | None) -> list[Array]:
        """Ever smaller parts with few bits each, on a scale that is common along an axis."""
        exponent = np.frexp(np.abs(self.high).max(axis=axis, keepdims=True))[1]
        parts, rest = [], self
        for k in range(1, SLICES + 1):
            unit = np.ldexp(1.0, np.maximum(exponent - k * SLICE_BITS, -500))
            parts.append(np.rint(rest.high / unit) * unit)
            rest = _sum(rest.high - parts[-1], rest.low)
        return parts


def product(left: Sequence[Array], right: Sequence[Array]) -> Pair:
    """The product of two matrices, from slices of the rows of one and the columns of the other."""
    out = Pair.exact(left[0] @ right[0])
    for level in range(1, SLICES):
        for k in range(level + 1):
            out = out + Pair.exact(left[k] @ right[level - k])
    return out
