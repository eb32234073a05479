"""Polynomials with rational coefficients, in as many variables as come to be needed.

SymPy's rings take longer to load than a small proof takes. They also fix the number of their
variables, as FLINT's do, and then each operation pays for all of them.
"""

from collections.abc import Iterable, Mapping, Sequence
from operator import add
from typing import Any

from flint import fmpq

#: The exponents of the first variables, up to the last that is not 0.
Powers = tuple[int, ...]


def _times(left: Powers, right: Powers) -> Powers:
    return (*map(add, left, right), *left[len(right) :], *right[len(left) :])


def _power_of(powers: Powers, index: int) -> int:
    return powers[index] if index < len(powers) else 0


def _with_power(powers: Powers, index: int, power: int) -> Powers:
    """With a lower power of one variable."""
    changed = [power if i == index else k for i, k in enumerate(powers)]
    while changed and not changed[-1]:
        changed.pop()
    return tuple(changed)


class Sparse(dict[Powers, fmpq]):
    """The coefficient of each monomial, none of which is 0. It is never changed once made.

    A number may stand for the other operand.
    """

    __slots__ = ()

    @staticmethod
    def of(value: Any) -> "Sparse":
        """A polynomial as it is, or a rational number of any type as a polynomial."""
        if isinstance(value, Sparse):
            return value
        return Sparse({(): fmpq(int(value.numerator), int(value.denominator))} if value else {})

    @staticmethod
    def collected(terms: Iterable[tuple[Powers, fmpq]]) -> "Sparse":
        """The sum of terms."""
        sums: dict[Powers, fmpq] = {}
        for powers, c in terms:
            sums[powers] = sums[powers] + c if powers in sums else c
        return Sparse({powers: c for powers, c in sums.items() if c})

    @staticmethod
    def variable(index: int) -> "Sparse":
        """The variable with this index."""
        return Sparse({(0,) * index + (1,): fmpq(1)})

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self))

    def __eq__(self, other: object) -> bool:
        return dict.__eq__(self, Sparse.of(other) if isinstance(other, int | fmpq) else other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __add__(self, other: Any) -> "Sparse":
        other = Sparse.of(other)
        if not (self and other):
            return self or other
        return Sparse.collected([*self.items(), *other.items()])

    def __neg__(self) -> "Sparse":
        return Sparse({powers: -c for powers, c in self.items()})

    def __sub__(self, other: Any) -> "Sparse":
        return self + -Sparse.of(other)

    def __rsub__(self, other: Any) -> "Sparse":
        return -self + Sparse.of(other)

    def __mul__(self, other: Any) -> "Sparse":
        terms = Sparse.of(other).items()
        return Sparse.collected((_times(p, q), c * d) for p, c in self.items() for q, d in terms)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, number: int | fmpq) -> "Sparse":
        return Sparse({powers: c / number for powers, c in self.items()})

    def __pow__(self, exponent: int) -> "Sparse":
        if exponent < 0:
            raise ValueError("a polynomial has no negative power")
        return self ** (exponent - 1) * self if exponent else ONE

    @property
    def is_constant(self) -> bool:
        """Whether no variable occurs."""
        return not any(self)

    @property
    def leading(self) -> fmpq:
        """The coefficient of the last monomial in lexicographic order; so a constant's value."""
        return self[max(self)] if self else fmpq(0)

    def monic(self) -> "Sparse":
        """The multiple whose leading coefficient is 1, or 0."""
        return self / self.leading

    def used(self) -> list[int]:
        """The indices of the variables that occur."""
        return sorted({i for powers in self for i, k in enumerate(powers) if k})

    def slope(self, index: int) -> "Sparse":
        """The derivative with respect to a variable."""
        terms = ((p, k, c) for p, c in self.items() if (k := _power_of(p, index)))
        return Sparse({_with_power(p, index, k - 1): k * c for p, k, c in terms})

    def by_powers(self, index: int) -> dict[int, "Sparse"]:
        """The coefficient of each power of a variable that occurs."""
        parts: dict[int, dict[Powers, fmpq]] = {}
        for p, c in self.items():
            parts.setdefault(_power_of(p, index), {})[_with_power(p, index, 0)] = c
        return {k: Sparse(part) for k, part in parts.items()}

    def over(self, variable: "Sparse") -> "Sparse":
        """The quotient by a variable, which must divide each term."""
        (index,) = variable.used()
        if not all(_power_of(p, index) for p in self):
            raise ArithmeticError("the variable does not divide the polynomial")
        return Sparse({_with_power(p, index, p[index] - 1): c for p, c in self.items()})

    def compose(self, changes: Sequence[tuple["Sparse", "Sparse"]]) -> "Sparse":
        """With each of these variables replaced by its polynomial, all at once."""
        values: Mapping[int, Sparse] = {x.used()[0]: value for x, value in changes}
        terms: list[tuple[Powers, fmpq]] = []
        for powers, c in self.items():
            factor = ONE
            for index, value in values.items():
                if k := _power_of(powers, index):
                    factor, powers = factor * value**k, _with_power(powers, index, 0)
            terms += ((_times(p, powers), d * c) for p, d in factor.items())
        return Sparse.collected(terms)


ZERO, ONE = Sparse.of(0), Sparse.of(1)


class Ring:
    """The constants, and the variables that are in use."""

    zero, one = ZERO, ONE

    def __init__(self) -> None:
        self.gens: list[Sparse] = []

    def __call__(self, number: Any) -> Sparse:
        """A constant."""
        return Sparse.of(number)
