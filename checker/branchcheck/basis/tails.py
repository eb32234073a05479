"""How far known factors spread the modes of an unknown one."""

from collections.abc import Sequence
from functools import lru_cache

from flint import arb, fmpq

from ..arithmetic import Series
from .jets import Norm

TABLE_STEP = 64  # tables are made this much too long at most, so that they serve again


def spread(
    norm: Norm, order: int, factors: Sequence[Series], first: int, modes: range
) -> list[list[arb]]:
    """For each factor b and each of the modes n, an upper bound of Σ_{|k| ≥ first} b_{n−k} W_k.

    W is that of the jet of this order, for the weight 1. With no lift it is 1/ω.
    The factors are magnitudes: they do not depend on s, and no mode of theirs is negative.
    """
    width = max(b.modes for b in factors)
    stop = modes.stop + width  # a k that is further from 0 meets no mode of a factor
    fall = sizes_from_above(norm, order, first, stop + -stop % TABLE_STEP).cropped(1, stop)
    wanted = [(b * fall).from_mode(modes.start).cropped(1, len(modes)) for b in factors]
    return [x.bounds(count=len(modes)) for x in wanted]


@lru_cache(maxsize=64)
def sizes_from_above(norm: Norm, order: int, first: int, stop: int) -> Series:
    """A rational sequence that is at least W_k for |k| < stop, with no coordinate below `first`."""
    decline = (int(norm.q.ceil()) + norm.lift) * stop.bit_length()
    scale = 2 ** (36 + decline)  # any scale is sound. This one keeps 36 bits.
    factor = arb(scale)
    ceilings = [int((x * factor).upper().ceil().fmpz()) for x in norm.jet_sizes(stop, order, first)]
    return Series([ceilings], fmpq(1, scale))
