"""The weights of ν as integers, rounded up, for sums over long series."""

from functools import lru_cache

from flint import fmpq

from ..arithmetic import Series
from ..arithmetic.integers import Integers, product
from .estimates import nu_weights

WEIGHT_BITS = 32  # the weights are rounded up to so many binary places


def mode_weights(q: fmpq, count: int) -> list[int]:
    """For n < count, at least 2^WEIGHT_BITS times what the modes ±n weigh together in ν."""
    return weight_table(q, 2 ** count.bit_length())[:count]


@lru_cache(maxsize=64)
def weight_table(q: fmpq, count: int) -> list[int]:
    weights = [weight * 2**WEIGHT_BITS for weight in nu_weights(q, count)]
    return [int(weight.upper().fmpq().ceil()) for weight in weights]


@lru_cache(maxsize=64)
def weight_column(q: fmpq, count: int) -> Integers:
    return Integers.of(weight_table(q, count))[:, None].carried()


def degree_sizes(q: fmpq, b: Series) -> list[int]:
    """For each degree k, at least 2^WEIGHT_BITS ν(b_k)/|unit|."""
    weights = weight_column(q, 2 ** b.modes.bit_length())[: b.modes]
    sizes: list[int] = product(b.absolute, weights)[:, 0].tolist()
    return sizes
