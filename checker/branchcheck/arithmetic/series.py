"""Exact series in two variables: Chebyshev polynomials in s, and cosines in space."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from math import gcd, lcm
from typing import Any

from flint import arb, arb_mat, fmpq, fmpz_mat

from .convolution import Parities, convolution, matrix_product
from .integers import Integers, interleaved, positions, product, summed


class Series:
    """The sequence whose modes ±n are `unit` Σ_k rows[k][n] T_k(s). It is never changed.

    If it is `odd`, mode n is i times that, and mode −n is −i times that: it is a real sine series.
    Only the multiples of `step` are stored: column i is mode i `step`, and other modes are 0.
    `==` is identity. Two series have the same value if their difference `is_zero`.
    """

    def __init__(
        self,
        rows: Integers | Sequence[Sequence[int]],
        unit: fmpq | int = 1,
        odd: bool = False,
        step: int = 1,
    ) -> None:
        columns = rows if isinstance(rows, Integers) else Integers.of(rows)
        self.columns = columns if len(columns.limbs) == 1 else columns.carried()
        self.unit = unit if isinstance(unit, fmpq) else fmpq(unit)
        self.odd = odd
        self.step = step if columns.shape[1] > 1 else 1
        self.degree = columns.shape[0] - 1  # in s, as stored: the last coefficients may be 0
        self.modes = (columns.shape[1] - 1) * self.step + 1
        self._sizes: dict[int, list[int]] = {}
        self._support: list[int] | None = None
        if odd and 0 in self.support:
            raise ValueError("an odd series has a mode 0")

    def __reduce__(self) -> tuple[Any, ...]:
        """With the same modes, in as few columns and limbs as can be."""
        step = gcd(self.modes - 1, *self.support) or 1
        return Series, (self.every(step, self.modes).merged(), self.unit, self.odd, step)

    @property
    def integers(self) -> Integers:
        """Indexed [degree, mode]."""
        return self.spaced(self.columns)

    def spaced(self, columns: Integers) -> Integers:
        return columns if self.step == 1 else interleaved({0: columns}, self.step, self.modes)

    def every(self, step: int, stop: int) -> Integers:
        """The integers of the modes below `stop` that are multiples of `step`."""
        if step % self.step:
            return self.integers[:, :stop:step]
        return self.columns[:, : (stop - 1) // self.step + 1 : step // self.step]

    @property
    def rows(self) -> list[list[int]]:
        rows: list[list[int]] = self.integers.tolist()
        return rows

    @property
    def support(self) -> list[int]:
        """The modes n ≥ 0 that are not 0 for all s."""
        if self._support is None:
            used = positions(self.columns.used(axis=1)) * self.step
            self._support = used.tolist() if self.unit else []
        return self._support

    def is_zero(self) -> bool:
        return not self.support

    def trimmed(self, step: int = 1) -> Integers:
        """`every` of a series that is not 0, up to the last mode that is not 0."""
        return self.every(step, self.support[-1] + 1)

    def __add__(self, other: "Series") -> "Series":
        return combination([(1, self), (1, other)])

    def __neg__(self) -> "Series":
        return Series(self.columns, -self.unit, self.odd, self.step)

    def __sub__(self, other: "Series") -> "Series":
        return combination([(1, self), (-1, other)])

    def __mul__(self, other: "Series") -> "Series":
        """The product of the two functions: a convolution in the modes."""
        if self.is_zero() or other.is_zero():
            return ZERO
        step = gcd(*self.support, *other.support) or 1
        parities = Parities(self.odd, other.odd)
        fourfold = convolution(self.trimmed(step), other.trimmed(step), parities)
        sign = -1 if self.odd and other.odd else 1  # i times i
        return Series(fourfold, sign * self.unit * other.unit / 4, self.odd != other.odd, step)

    def mode(self, n: int) -> "Series":
        """Mode n alone, as a scalar."""
        return Series(self.integers[:, n : n + 1].padded(self.degree + 1, 1), self.unit)

    def from_mode(self, first: int) -> "Series":
        """With mode `first` as its mode 0, and so on: for products with scalars alone."""
        if first >= self.modes:
            return ZERO
        return Series(self.integers[:, first:], self.unit)

    def scaled(self, factors: Sequence[int], unit: fmpq | int = 1) -> "Series":
        """Mode n times `unit` factors[n]. Modes past the last factor are dropped."""
        count = min(self.modes, len(factors))
        integers = self.integers[:, :count] * Integers.of(factors[:count])
        return Series(integers, self.unit * unit, self.odd)

    def cropped(self, depth: int, modes: int) -> "Series":
        """With the degrees below `depth` and the modes below `modes` alone."""
        if depth > self.degree and modes >= self.modes:
            return self
        return Series(self.every(self.step, modes)[:depth], self.unit, self.odd, self.step)

    def derivative(self) -> "Series":
        """In s."""
        return self._kept_derivative if self.modes == 1 else self._derivative()

    @cached_property
    def _kept_derivative(self) -> "Series":
        """Only a scalar keeps it. A field may be held to the end of a check, and is large."""
        return self._derivative()

    def _derivative(self) -> "Series":
        """T_j' is 2j times the sum of T_k over k = j − 1, j − 3, ..., with T_0 halved."""
        matrix = [[0] * (self.degree + 1) for _ in range(max(1, self.degree))]
        for j in range(self.degree + 1):
            for k in range(j - 1, -1, -2):
                matrix[k][j] = 2 * j if k else j
        return Series(
            product(Integers.of(matrix), self.columns).merged(), self.unit, self.odd, self.step
        )

    def magnitude(self, power: int = 0) -> "Series":
        """Σ_k k^power |x_k| in each mode: with power 0, the ⟨x⟩ of Lemma 10."""
        return Series(self._sums(power), abs(self.unit), step=self.step)

    @property
    def absolute(self) -> Integers:
        return self.spaced(abs(self.columns))

    def weighted_sums(self, weights: Sequence[int]) -> list[int]:
        """Σ_k weights[k] |x_k| in each mode, without the unit."""
        sums: list[int] = product(Integers.of([weights]), self.absolute)[0].tolist()
        return sums

    def _sums(self, power: int) -> Integers:
        terms = abs(self.columns)
        if power:
            terms *= Integers.of([[k**power] for k in range(self.degree + 1)])
        return terms.sum()[None]

    def sizes(self, power: int = 0) -> list[int]:
        """The modes of `magnitude`, without the unit."""
        if power not in self._sizes:
            self._sizes[power] = self.spaced(self._sums(power))[0].tolist()
        return self._sizes[power]

    def bounds(self, power: int = 0, count: int = 0) -> list[arb]:
        """The modes of `magnitude` as balls, and zeros up to `count` modes."""
        unit, zero = arb(abs(self.unit)), arb(0)
        return [unit * x if x else zero for x in self.sizes(power)] + [zero] * (count - self.modes)

    def at(self, s: int | arb) -> list[Any]:
        """The modes at s: exact rationals if s is an integer, and balls if it is a ball."""
        chebyshev: list[Any] = [1, s]
        while len(chebyshev) <= self.degree:
            chebyshev.append(2 * s * chebyshev[-1] - chebyshev[-2])
        row = [chebyshev[: self.degree + 1]]
        if isinstance(s, int):
            totals = product(Integers.of(row), self.columns)[0].tolist()
        else:
            totals = (arb_mat(row) * self._matrix()).entries()
        modes: list[Any] = [fmpq(0) if isinstance(s, int) else arb(0)] * self.modes
        modes[:: self.step] = [self.unit * x for x in totals]
        return modes

    def _matrix(self) -> fmpz_mat:
        return self._kept_matrix if self.modes == 1 else fmpz_mat(self.columns.tolist())

    @cached_property
    def _kept_matrix(self) -> fmpz_mat:
        return fmpz_mat(self.columns.tolist())


def constant(value: fmpq | int, mode: int = 0) -> Series:
    """The sequence that is `value` at the modes ±`mode` and 0 elsewhere, for all s."""
    return Series([[0] * mode + [1]], value)


ZERO = Series([[0]])
ONE = constant(1)


def combination(terms: Iterable[tuple[fmpq | int, Series]]) -> Series:
    """Σ c x for numbers c, exactly."""
    nonzero = [(c, x) for c, x in terms if c != 0 and not x.is_zero()]
    if not nonzero:
        return ZERO
    if len(nonzero) == 1:
        c, only = nonzero[0]
        if c == 1 and only.support[-1] + 1 == only.modes:
            return only
    odd = nonzero[0][1].odd
    if any(x.odd != odd for _, x in nonzero):
        raise ValueError("an even and an odd series are added")
    step = gcd(*(gcd(*x.support) for _, x in nonzero)) or 1
    parts = [(c * x.unit, x.trimmed(step)) for c, x in nonzero]
    numerator = gcd(*(int(factor.p) for factor, _ in parts))
    denominator = lcm(*(int(factor.q) for factor, _ in parts))
    unit = fmpq(numerator, denominator)  # every factor is a whole multiple of it
    multiples = [(int((factor / unit).p), x) for factor, x in parts]
    return Series(summed([times(multiple, x) for multiple, x in multiples]), unit, odd, step)


def times(multiple: int, x: Integers) -> Integers:
    return x if multiple == 1 else x * Integers.of(multiple)


def dot(pairs: Iterable[tuple[Series, Series]]) -> Series:
    """Σ x ∗ y, exactly."""
    return combination((1, x * y) for x, y in pairs if x.support and y.support)


def inner_product(x: Series, y: Series) -> Series:
    """The scalar Σ_{n≥0} x_n y_n of two even series, exactly."""
    modes = min(x.modes, y.modes)
    twice = matrix_product(x.integers[:, None, :modes], y.integers[:, :modes, None])
    return Series(twice[:, 0], x.unit * y.unit / 2)
