"""python-flint's balls, which hold every inexact quantity: their precision, and vectors of them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from operator import add, mul, truediv

from flint import __version__, arb, ctx

from .integers import Indices, Integers

PRECISION = 160  # bits. It decides sharpness only, never soundness.
END_BITS = 40  # that are kept of the smallest upper end of a vector. Likewise.


def prepare() -> None:
    """Set up python-flint in this process."""
    major, minor = __version__.split(".")[:2]
    if (int(major), int(minor)) < (0, 9):
        raise RuntimeError("python-flint is older than 0.9, and has known wrong results")
    ctx.prec = PRECISION


@dataclass(frozen=True)
class Dyadics:
    """A column of exact numbers: `integers` times 2^exponent."""

    integers: Integers
    exponent: int


class Vector:
    """Balls, with arithmetic entry by entry. A single ball stands for itself in every entry."""

    def __init__(self, entries: Iterable[arb]) -> None:
        self.entries = list(entries)

    def __len__(self) -> int:
        return len(self.entries)

    def __iter__(self) -> Iterator[arb]:
        return iter(self.entries)

    def __add__(self, other: "Vector | arb") -> "Vector":
        return Vector(map(add, self.entries, self.partners(other)))

    def __mul__(self, other: "Vector | arb") -> "Vector":
        return Vector(map(mul, self.entries, self.partners(other)))

    def __truediv__(self, other: "Vector | arb") -> "Vector":
        return Vector(map(truediv, self.entries, self.partners(other)))

    def partners(self, other: "Vector | arb") -> list[arb]:
        others = other.entries if isinstance(other, Vector) else [other] * len(self)
        if len(others) != len(self.entries):
            raise ValueError("the lengths of two vectors differ")
        return others

    def sum(self) -> arb:
        return sum(self.entries, arb(0))

    def is_zero(self) -> bool:
        return all(map(arb.is_zero, self.entries))

    def upper_ends(self, shifts: Indices | None = None) -> Dyadics:
        """Numbers at or just above each ball, times 2^shifts. All must be finite (ValueError)."""
        ends = [x.upper().man_exp() for x in self.entries]
        mantissas = [int(mantissa) for mantissa, _ in ends]
        powers = [int(power) for _, power in ends]
        if shifts is not None:
            powers = list(map(add, powers, shifts.tolist()))
        sizes = [x.bit_length() + power for x, power in zip(mantissas, powers, strict=True) if x]
        least = min(sizes, default=0) - END_BITS
        column = [
            x << (power - least) if power >= least else -(-x >> (least - power))
            for x, power in zip(mantissas, powers, strict=True)
        ]
        return Dyadics(Integers.of(column)[:, None].carried(), least)


def exponent(x: arb) -> int:
    """The e with 2^(e − 1) ≤ |x| < 2^e, for the midpoint of x; and 0 if that is 0."""
    mantissa, power = x.mid().man_exp()
    return int(mantissa).bit_length() + int(power)


def times_powers_of_two(integers: Iterable[int], exponents: Indices) -> Vector:
    """Each integer times 2 to its exponent, exactly."""
    return Vector(map(arb, zip(integers, exponents.tolist(), strict=True)))


def powers_of_two(exponents: Indices) -> Vector:
    return Vector(map(power_of_two, exponents.tolist()))


@lru_cache(maxsize=4096)
def power_of_two(power: int) -> arb:
    return arb((1, power))
