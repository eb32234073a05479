"""Short series near long ones. No proof rests on what `shortened` chooses."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import gcd
from operator import mul

from flint import arb, fmpq

from ..arithmetic import ZERO, Series
from ..arithmetic.balls import exponent, power_of_two
from ..arithmetic.rounding import on_grid, rounded
from .weights import WEIGHT_BITS, degree_sizes, mode_weights


@dataclass(frozen=True)
class Extent:
    """The most that a shortened series may have."""

    degree: int
    modes: int


def rounded_in_X(b: Series, q: fmpq, tolerance: arb) -> tuple[Series, arb]:
    """Lemma 30 (b): a short series, and a bound of its distance from b in X, for every s."""
    if b.is_zero():
        return ZERO, arb(0)
    units = 3 * (b.degree + 1) * arb(max(1, b.support[-1])) ** q  # 3 d ω_N
    bits = exponent(units / tolerance)  # any number is sound
    if fmpq(2) ** -bits <= abs(b.unit):  # its integers would grow, past the estimate of the cost
        return b, arb(0)
    return on_grid(b, bits), units * power_of_two(-bits)


def shortened(b: Series, tolerance: arb, q: fmpq, rho: fmpq, extent: Extent) -> Series:
    """A series c with Σ_k ρ^k ν(b_k − c_k) ≤ tolerance, unless the extent forbids that.

    A third of the tolerance goes to each of the degree, the modes and the bits. Every coefficient
    that is 0 in b is 0 in c, so c keeps the symmetries of b.
    """
    if b.is_zero():
        return ZERO
    step = gcd(*b.support) or b.modes
    b = b.cropped(extent.degree + 1, extent.modes)
    share = tolerance.mid().fmpq() * 2**WEIGHT_BITS / 3
    allowance = int((share / abs(b.unit)).floor())
    powers = [int((rho**k * 2**WEIGHT_BITS).ceil()) for k in range(b.degree + 1)]
    by_degree = list(map(mul, powers, degree_sizes(q, b)))
    depth = length(by_degree, allowance << WEIGHT_BITS)
    if depth == 0:
        return ZERO
    b = b.cropped(depth, b.modes)
    weights = mode_weights(q, b.modes)
    by_mode = list(map(mul, weights, b.weighted_sums(powers[:depth])))
    width = length(by_mode, allowance << WEIGHT_BITS)
    weight = fmpq(sum(powers[:depth]) * sum(weights[:width:step]), 2**WEIGHT_BITS)
    if width == 0:
        return ZERO
    bits = 2 - exponent(arb(share / weight))  # each coefficient errs by less than 2 units
    integers = rounded(b, bits, width)
    return Series(integers, fmpq(2) ** -bits, b.odd) if integers.shape[1] else ZERO


def length(sizes: Sequence[int], allowance: int) -> int:
    """How many of the sizes must stay, if the last ones may add up to the allowance."""
    count = len(sizes)
    while count > 0 and sizes[count - 1] <= allowance:
        allowance -= sizes[count - 1]
        count -= 1
    return count
