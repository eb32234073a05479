"""A series rounded to integers (Lemma 30)."""

from flint import fmpq

from .integers import BASE, BITS, Integers, positions
from .series import ZERO, Series

NO_MODES = Integers.zeros(1, 0)


def rounded(x: Series, bits: int, modes: int) -> Integers:
    """2^bits x in the modes below `modes`, each coefficient to within less than 2.

    The modes past the last that is not rounded to 0 are left off.
    """
    if x.is_zero():
        return NO_MODES
    integers = x.integers[:, :modes].carried()
    count = len(integers.limbs)  # so each of the integers is below BASE^count
    factor = x.unit * fmpq(2) ** bits * BASE**count
    scaled = integers * Integers.of(int(factor.floor()))
    result = scaled.without(count).merged()
    last = positions(result.used(axis=1)).max(initial=-1)
    return result[:, : last + 1]


def on_grid(x: Series, bits: int) -> Series:
    """Lemma 30 (b): x with the unit 2^−bits, each coefficient to within less than 3 units."""
    if x.is_zero():
        return ZERO
    room = int((1 / abs(x.unit * fmpq(2) ** bits)).floor())  # so many units of x make a new one
    dropped = max(0, room.bit_length() - 1) // BITS  # p: BASE^p ≤ room, or p = 0
    # Column i of x is mode i of `coarse`. The step and the parity are put back in the end.
    coarse = Series(without_zeros(x.columns.without(dropped)), x.unit * BASE**dropped)
    columns = without_zeros(rounded(coarse, bits, coarse.modes))
    return Series(columns, fmpq(2) ** -bits, x.odd, x.step)


def without_zeros(x: Integers) -> Integers:
    """A matrix without its last rows and columns that are 0. At least one of each stays."""
    rows, columns = (positions(x.used(axis)).max(initial=0) + 1 for axis in (0, 1))
    return x[:rows, :columns].padded(rows, columns)
