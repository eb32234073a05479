"""The bound (3) of theory.md for products with J, by exact products of integer matrices."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice, product
from operator import add
from typing import Any

from flint import arb, arb_mat, fmpz_mat

from .failures import expect
from .series import Series, chebyshev_product

Place = tuple[int, int]  # an unknown or its equation, and a mode
TWO = arb(2)


@dataclass(frozen=True)
class Block:
    """One class of J, with the entries 2^(a_i + b_j) Σ_d layers[d]_ij T_d(s)."""

    places: list[Place]
    a: list[int]
    b: list[int]
    layers: list[fmpz_mat]
    magnitude: arb_mat  # Σ_d |layers[d]|

    def gain(self, rows: list[list[arb]]) -> list[list[arb]]:
        """⟨J⟩ times the matrix with these rows."""
        scaled = arb_mat([[TWO**b * x for x in row] for b, row in zip(self.b, rows)])
        return [
            [TWO**a * x for x in row] for a, row in zip(self.a, (self.magnitude * scaled).tolist())
        ]


@dataclass(frozen=True)
class Factor:
    """A block G. Row by row, its entries are the sums of the coefficients `first` and `second`
    of a pool of series, in which -1 stands for 0. `x` has a positive number for each column."""

    first: list[int]
    second: list[int]
    x: list[arb]


def absolute_sum(
    rows: int, columns: int, layers: Iterable[Iterable[Any]], start: int = 0
) -> arb_mat:
    total = [start] * (rows * columns)
    for layer in layers:
        total = list(map(add, map(abs, layer), total))
    return arb_mat(fmpz_mat(rows, columns, total))


def log2(x: arb) -> int:
    """About the logarithm of |x|. Only scales are chosen with it, and every choice is sound."""
    mantissa, exponent = x.mid().man_exp()
    return mantissa.bit_length() + int(exponent)


def rounded(x: Series, bits: int, depth: int, width: int) -> list[list[int]]:
    """2^bits x rounded down, in `depth` rows of `width` modes."""
    unit = x.unit * 2**bits
    p, q, padding = int(unit.p), int(unit.q), [0] * (width - x.modes)
    rows = [[c * p // q for c in row[:width]] + padding for row in x.rows]
    return rows + [[0] * width] * (depth - len(rows))


def product_bound(
    J: list[Block],
    G: list[Factor],
    pool: list[Series],
    width: int,
    W: list[list[arb]],
    cut: int | None,
) -> Iterator[arb]:
    """Row by row, a bound of ⟨I − J G⟩ x with G truncated at `cut`, or of ⟨J G⟩ x if that is None.
    Coefficient i width + n of the pool is mode n of pool[i]. Rounding costs under W/256."""
    depth = max(len(x.rows) for x in pool)
    kept = depth if cut is None else min(depth, cut + 1)
    scales = []  # entry (i, j) of G is rounded to a multiple of 2^−(b_i + c_j)
    for block, factor in zip(J, G):
        sums = (block.magnitude * arb_mat([[1]] * len(block.a))).entries()
        worst = max(
            a + log2((x + 1) / W[i][n]) for a, x, (i, n) in zip(block.a, sums, block.places)
        )
        bits = worst + (depth * len(factor.x)).bit_length() + 10
        scales.append([max(log2(x) + bits, a) for x, a in zip(factor.x, block.a)])
    top = max(0, *(max(block.b) + max(c) + 1 for block, c in zip(J, scales)))
    words = 1 + max(0, top + max(log2(arb(x.mass * x.unit)) for x in pool)) // 64
    entries = sum(len(factor.first) for factor in G) + len(pool) * width
    steps = sum(len(b.layers) * len(b.a) * len(factor.first) for b, factor in zip(J, G))
    expect(
        words * max(1024 * depth * entries, kept * steps) <= 2**38, "a product with J is too large"
    )
    values = [[*chain(*rows), 0] for rows in zip(*(rounded(x, top, depth, width) for x in pool))]
    for block, factor, c in zip(J, G, scales):
        # Two coefficients, each short by under 1, are added, shifted by 1 or more, and rounded down.
        # So each integer is short by under 2, and ⟨G − G̃⟩ gains at most 2 for each degree.
        n, shifts = len(block.a), [top - b - scale for b, scale in product(block.b, c)]
        layers = (
            [(v[i] + v[j]) >> shift for i, j, shift in zip(factor.first, factor.second, shifts)]
            for v in values
        )
        near = [fmpz_mat(n, len(c), layer) for layer in islice(layers, kept)]
        far = absolute_sum(n, len(c), layers, 2 * depth)
        twice = chebyshev_product(block.layers, near)
        for i in range(0 if cut is None else n):
            twice[0][i, i] -= 2 << (c[i] - block.a[i])
        x = arb_mat([[weight / TWO**scale] for weight, scale in zip(factor.x, c)])
        exact = absolute_sum(n, len(c), (layer.entries() for layer in twice))
        total = exact * x / 2 + block.magnitude * (far * x)
        yield from (TWO**a * value for a, value in zip(block.a, total.entries()))
