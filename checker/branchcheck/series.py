"""Exact series in two variables: Chebyshev polynomials in s, and cosines in space."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from math import lcm
from operator import mul
from typing import Any

from flint import arb, fmpq, fmpz

from .polynomials import Polynomial


@dataclass(frozen=True)
class Series:
    """The sequence whose modes ±n are `unit` Σ_k rows[k][n] T_k(s). All rows have one length."""

    rows: Sequence[Sequence[int]]
    unit: fmpq

    @property
    def modes(self) -> int:
        return len(self.rows[0])

    @cached_property
    def mass(self) -> int:
        return sum(sum(map(abs, row)) for row in self.rows)

    @cached_property
    def support(self) -> list[int]:
        return [n for n, column in enumerate(zip(*self.rows)) if any(column)]

    @cached_property
    def derivative(self) -> "Series":
        """In s: T_j' is 2j times the sum of T_k over k = j − 1, j − 3, ..., with T_0 halved."""
        rows = [[0] * self.modes] * (len(self.rows) + 1)
        for j in range(len(self.rows) - 1, 0, -1):
            rows[j - 1] = [4 * j * x + y for x, y in zip(self.rows[j], rows[j + 1])]
        return Series([[x // 2 for x in rows[0]], *rows[1:-2]], self.unit / 2)

    def magnitude(self, power: int = 0) -> "Series":
        """Σ_k k^power |x_k| in each mode: with power 0, the ⟨x⟩ of Lemma 10."""
        factors = [k**power for k in range(len(self.rows))]
        sums = [sum(map(mul, factors, map(abs, column))) for column in zip(*self.rows)]
        return Series([sums], abs(self.unit))

    def mode(self, n: int) -> "Series":
        """Mode n, as a scalar."""
        return Series([[row[n] if n < self.modes else 0] for row in self.rows], self.unit)

    def equals(self, *coefficients: fmpq | int) -> bool:
        """Whether mode 0 is the polynomial with these Chebyshev coefficients."""
        pairs = zip_longest((row[0] * self.unit for row in self.rows), coefficients, fillvalue=0)
        return all(x == y for x, y in pairs)

    def scaled(self, factors: Sequence[int], unit: fmpq | int = 1) -> "Series":
        """Mode n times `unit` factors[n]. Modes past the last factor are dropped."""
        return Series([list(map(mul, row, factors)) for row in self.rows], self.unit * unit)

    def at(self, s: int | arb) -> list[Any]:
        """The modes at s: exact rationals if s is an integer, and balls if it is a ball."""
        chebyshev, twice = [0 * s + 1, s], 2 * s
        while len(chebyshev) < len(self.rows):
            chebyshev.append(twice * chebyshev[-1] - chebyshev[-2])
        return [sum(map(mul, chebyshev, column)) * self.unit for column in zip(*self.rows)]

    def bounds(self, power: int = 0) -> list[arb]:
        """The modes of `magnitude`, as balls."""
        unit = arb(abs(self.unit))
        return [unit * x for x in self.magnitude(power).rows[0]]


def constant(value: fmpq | int, mode: int = 0) -> Series:
    return Series([[0] * mode + [int(value != 0)]], fmpq(value))


ZERO, ONE = constant(0), constant(1)


def chebyshev_product(xs: Sequence[Any], ys: Sequence[Any]) -> list[Any]:
    """Twice the product of two Chebyshev series of integers or integer matrices (Lemma 10)."""
    same = list(map(mul, xs, ys))
    result = [same[0] * 0] * (len(xs) + len(ys) - 1)
    for j, x in enumerate(xs):
        for k, y in enumerate(ys):
            if j == k or max(j, k) >= len(same):
                term = same[j] if j == k else x * y
            elif j < k:  # x_j y_k + x_k y_j, with one product
                term = (x + xs[k]) * (y + ys[j]) - same[j] - same[k]
            else:
                continue
            result[j + k] = result[j + k] + term
            result[abs(j - k)] = result[abs(j - k)] + term
    return result


def dot(products: Iterable[tuple[Series, Series]]) -> Series:
    """Σ x ∗ y, exactly. Each two-sided sequence becomes the digits of one integer (Kronecker's
    substitution), so that only plain integers are multiplied, and never FLINT's polynomials."""
    pairs = [(x, y) for x, y in products if x.mass and y.mass]
    if not pairs:
        return ZERO
    units = [x.unit * y.unit for x, y in pairs]
    denominator = lcm(*(int(unit.q) for unit in units))
    factors = [int((unit * denominator).p) for unit in units]
    # No digit, of a factor or of the result, reaches half the base 256^width.
    largest = sum(4 * (abs(c) or 1) * x.mass * y.mass for c, (x, y) in zip(factors, pairs))
    width = largest.bit_length() // 8 + 1
    half, modes = 1 << (8 * width - 1), max(x.modes + y.modes - 1 for x, y in pairs)

    def halves(modes: int) -> int:
        return int.from_bytes(half.to_bytes(width) * (2 * modes - 1))

    def pack(x: Series) -> list[fmpz]:
        digits = ([(c + half).to_bytes(width) for c in row] for row in x.rows)
        offset = halves(x.modes)
        return [fmpz(int.from_bytes(b"".join(d[:0:-1] + d)) - offset) for d in digits]

    totals = [fmpz(halves(modes))] * max(len(x.rows) + len(y.rows) - 1 for x, y in pairs)
    for factor, (x, y) in zip(factors, pairs):
        for k, term in enumerate(chebyshev_product(pack(x), pack(y))):
            totals[k] = totals[k] + (term * factor << 8 * width * (modes + 1 - x.modes - y.modes))
    size = width * (2 * modes - 1)
    starts, texts = range(width * (modes - 1), size, width), (int(t).to_bytes(size) for t in totals)
    rows = [[int.from_bytes(text[i : i + width]) - half for i in starts] for text in texts]
    return Series(rows, fmpq(1, 2 * denominator))


def evaluate(p: Polynomial, values: Sequence[Series]) -> Series:
    """P(values), by Horner's rule."""
    free = constant(p.get((), 0))
    groups: dict[int, Polynomial] = {}
    for monomial in filter(None, p):
        groups.setdefault(monomial[0], {})[monomial[1:]] = p[monomial]
    products = [(values[i], evaluate(rest, values)) for i, rest in groups.items()]
    return dot([(ONE, free), *products]) if products else free
