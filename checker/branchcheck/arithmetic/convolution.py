"""Products of Chebyshev series, as products of integers or of integer matrices (Lemma 29).

FLINT's own product of polynomials is never used: it has returned wrong signs.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import gcd

from flint import fmpz

from .integers import (
    BITS,
    Indices,
    Integers,
    as_number,
    from_number,
    interleaved,
    joined,
    positions,
    product,
    span,
    summed,
    where,
)

ABSENT = -1  # a position at which every array is 0


@dataclass(frozen=True)
class Parities:
    """For each factor, whether its mode −n is minus its mode n."""

    x_odd: bool = False
    y_odd: bool = False


EVEN = Parities()


def convolution(x: Integers, y: Integers, parities: Parities = EVEN) -> Integers:
    """Four times the product of two series, each indexed [degree, mode]."""
    if x.shape[1] < y.shape[1]:  # it is quicker to mirror the fewer modes
        x, y, parities = y, x, Parities(parities.y_odd, parities.x_odd)
    return times_scalar(x, y[:, 0]) if y.shape[1] == 1 else long_convolution(x, y, parities)


def times_scalar(x: Integers, y: Integers) -> Integers:
    """4 x y by the first form of Lemma 29, where y is indexed by the degree alone."""
    return product(degree_factor(y + y, x.shape[0]), x)


def both_signs(x: Integers) -> Integers:
    """Each mode k ≥ 1 doubled, as it stands for k and −k."""
    return x * Integers.of([1] + [2] * (x.shape[-1] - 1))


def degree_factor(x: Integers, depth: int) -> Integers:
    """The X of Lemma 29, indexed [t, d, ...]: the coefficient of T_t in 2 x T_d, for d < depth."""
    return x.at(degree_terms(x.shape[0], depth), axis=0).sum()


@lru_cache(maxsize=64)
def degree_terms(x_depth: int, y_depth: int) -> Indices:
    """For each t and d, the three degrees j with j + d = t or |j − d| = t."""
    t = span(0, x_depth + y_depth - 1)[None, :, None]
    d = span(0, y_depth)
    return joined([t - d, t + d, where(t > 0, d - t, ABSENT)])


def long_convolution(x: Integers, y: Integers, parities: Parities) -> Integers:
    """4 x ∗ y from the P of Lemma 29."""
    y_depth, y_modes = y.shape
    d = span(1 - y_depth, y_depth)
    n = span(1 - y_modes, y_modes)
    factors = where(d == 0, 2, 1)[:, None] * where(n < 0, -1 if parities.y_odd else 1, 1)
    y_hat = y.take(abs(d), axis=0).take(abs(n), axis=1) * Integers.of(factors)
    P = sparse_convolution(both_signs(x), y_hat)  # t = n = 0 is at [y_depth − 1, y_modes − 1]
    forward, backward = P[:, y_modes - 1 :], P[:, y_modes - 1 :: -1]
    P = summed([forward, backward if parities.x_odd == parities.y_odd else -backward])
    above_zero = Integers.of(span(0, y_depth)[:, None] > 0)
    return summed([P[y_depth - 1 :], P[y_depth - 1 :: -1] * above_zero])


def sparse_convolution(x: Integers, y: Integers) -> Integers:
    """`plain_convolution`, class by class if the columns of one factor have a period p."""
    x_columns, y_columns = (positions(z.used(axis=1)).tolist() for z in (x, y))
    if gcd(*x_columns) < gcd(*y_columns):
        x, y, x_columns, y_columns = y, x, y_columns, x_columns
    p = max(1, gcd(*x_columns))
    classes = {n % p for n in y_columns}
    if not 0 < len(classes) < p:  # no class can be left out
        return plain_convolution(x, y)
    parts = {c: plain_convolution(x[:, ::p], y[:, c::p]) for c in classes}
    return interleaved(parts, p, x.shape[1] + y.shape[1] - 1)


def plain_convolution(x: Integers, y: Integers) -> Integers:
    """Entry (a, b) is Σ x_jk y_{a−j,b−k}. The entries are the digits of one product of integers."""
    x, y = x.carried(), y.carried()
    rows = x.shape[0] + y.shape[0] - 1
    columns = x.shape[1] + y.shape[1] - 1
    largest = min(x.mass() * y.ceiling(), x.ceiling() * y.mass())  # of an entry of the result
    size = max(largest.bit_length(), BITS * len(x.limbs), BITS * len(y.limbs)) // 8 + 1
    first = fmpz(as_number(x.padded(rows, x.shape[1]).transpose(1, 0), size))
    second = fmpz(as_number(y.padded(rows, y.shape[1]).transpose(1, 0), size))
    digits = from_number(int(first * second), columns * rows, size)
    return digits.reshape(columns, rows).transpose(1, 0)


def matrix_product(P: Integers, G: Integers) -> Integers:
    """Twice the product of two matrices of Chebyshev series, each indexed [degree, row, column]."""
    P_depth, rows, inner = P.shape
    G_depth, _, columns = G.shape
    tall = P.reshape(P_depth * rows, inner)
    wide = G.transpose(1, 0, 2).reshape(inner, G_depth * columns)
    pairs = product(tall, wide).reshape(P_depth, rows, G_depth, columns)
    return pairs.transpose(0, 2, 1, 3).folded()  # 2 T_j T_k = T_{j+k} + T_{|j−k|}
