"""Matrices of series as single arrays, for products with matrices that are constant in θ."""

from collections.abc import Iterator
from itertools import chain
from math import gcd, lcm
from typing import NamedTuple

from flint import fmpq

from ..arithmetic import ZERO, Series
from ..arithmetic.integers import Integers, stacked
from ..basis import Norm
from ..segments import Matrix, Unpacked

WORDS_AT_ONCE = 2**16  # in one limb of a product. Any number is sound.


class Stack(NamedTuple):
    """A matrix of series, exactly. Odd ones have their stored numbers."""

    integers: Integers  # indexed [degree, row, column, mode]
    unit: fmpq


def stack_of(G: Matrix) -> Stack:
    """With the largest unit that divides those of all the entries."""
    entries = [ZERO if x.is_zero() else x for x in chain(*G)]
    units = [x.unit for x in entries if x is not ZERO] or [fmpq(1)]
    unit = fmpq(gcd(*(int(x.p) for x in units)), lcm(*(int(x.q) for x in units)))

    def in_unit(x: Series) -> Integers:
        if x is ZERO or x.unit == unit:
            return x.integers
        return x.integers * Integers.of(int((x.unit / unit).p))

    depth = 1 + max(x.degree for x in entries)
    modes = max(x.modes for x in entries)
    integers = stacked(list(map(in_unit, entries)), depth, modes).carried()
    return Stack(integers.reshape(depth, len(G), len(G[0]), modes), unit)


def tiles(count: int, words: int) -> Iterator[slice]:
    """So many items of so many words each, cut into parts that are held one at a time."""
    length = max(1, WORDS_AT_ONCE // words)
    for start in range(0, count, length):
        yield slice(start, start + length)


def weighted_columns(matrix: Matrix, rows: range, weights: dict[int, fmpq]) -> Matrix:
    """Those rows, with the columns that have a weight, each times that weight."""
    return [[times(matrix[e][j], weight) for j, weight in weights.items()] for e in rows]


def times(x: Series, c: fmpq) -> Series:
    return ZERO if x.is_zero() else Series(x.trimmed(), x.unit * c, x.odd)


class Jets(NamedTuple):
    """The jets of one order, of all the fields of one lift. They share W_z/w_j."""

    order: int
    norm: Norm
    G: Matrix  # B_ez w_j, with a row for each field's equation


def jets_of(segment: Unpacked, B: dict[int, Matrix]) -> list[Jets]:
    """Every entry of B that is not 0 is in exactly one."""
    fields, lifts = segment.system.unknowns.fields, segment.system.lifts
    groups = []
    for order, matrix in B.items():
        used = [j for j in fields if not all(row[j].is_zero() for row in matrix)]
        for lift in sorted({lifts[j] for j in used}):
            weights = {j: segment.w[j] for j in used if lifts[j] == lift}
            norm = segment.basis.norm(segment.q, lift, segment.knee)
            groups.append(Jets(order, norm, weighted_columns(matrix, fields, weights)))
    return groups
