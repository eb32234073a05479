"""How far known factors spread the modes of an unknown one."""

from collections.abc import Sequence
from functools import lru_cache

from flint import arb, fmpq

from ..arithmetic import Series
from ..arithmetic.convolution import both_signs
from ..arithmetic.integers import Integers, positions, product, span, stacked
from .jets import Norm

TABLE_STEP = 64  # tables are made this much too long at most, so that they serve again
MODES_AT_ONCE = 64  # how much of a sum one product of matrices takes. Any choice is sound.


def spread(
    norm: Norm, order: int, factors: Sequence[Series], first: int, modes: range
) -> list[list[arb]]:
    """For each factor b and each of the modes n, an upper bound of Σ_{|k| ≥ first} b_{n−k} W_k.

    W is that of the jet of this order, for the weight 1. With no lift it is 1/ω.
    The factors are magnitudes: they do not depend on s, and no mode of theirs is negative.
    """
    width = max(b.modes for b in factors)
    stop = modes.stop + width  # a k that is further from 0 meets no mode of a factor
    W = sizes_from_above(norm, order, first, stop + -stop % TABLE_STEP)
    b = both_signs(stacked([x.integers for x in factors], 1, width))[0]
    n = span(modes.start, modes.stop)
    used = positions(b.used(axis=1))
    twice = Integers.zeros(len(factors), len(n))
    for start in range(0, len(used), MODES_AT_ONCE):  # the first form of Lemma 29
        k = used[start : start + MODES_AT_ONCE]
        Y = W.integers[0].take(abs(n - k[:, None]), 0) + W.integers[0].take(n + k[:, None], 0)
        twice += product(b.take(k, axis=1), Y)
    units = [arb(x.unit * W.unit / 2) for x in factors]
    return [[unit * x for x in row] for unit, row in zip(units, twice.tolist(), strict=True)]


@lru_cache(maxsize=64)
def sizes_from_above(norm: Norm, order: int, first: int, stop: int) -> Series:
    """A rational sequence that is at least W_k for |k| < stop, with no coordinate below `first`."""
    decline = (int(norm.q.ceil()) + norm.lift) * stop.bit_length()
    scale = 2 ** (36 + decline)  # any scale is sound. This one keeps 36 bits.
    factor = arb(scale)
    ceilings = [int((x * factor).upper().ceil().fmpz()) for x in norm.jet_sizes(stop, order, first)]
    return Series([ceilings], fmpq(1, scale))
