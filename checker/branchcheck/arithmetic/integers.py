"""Exact arrays of integers of any size (Lemma 28). No other module imports NumPy.

NumPy's 64-bit integers wrap round in silence. So every array carries a bound of its entries,
every operation states the bound of its result, and no array exists whose bound is above 2^62.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Words = NDArray[np.int64]
Indices = NDArray[np.int64]  # positions, modes or exponents, all far below 2^62
Mask = NDArray[np.bool_]

BITS = 22
BASE = 2**BITS
NARROW = BASE // 2 + BASE // 8  # limbs below this need no carry
LIMIT = 2**62  # of a limb
FLOAT_LIMIT = 2**53  # every integer up to this is a 64-bit float
SMALL_PRODUCT = 2**16  # multiplications, below which BLAS saves no time

# glibc returns freed arrays above 128 kB to the system, and takes page faults for the next ones.
# That threshold rises to the largest block yet freed (M_MMAP_THRESHOLD in mallopt(3)). So free one
# of 16 MB, which is never touched. No result depends on it, and it saves up to 5% of a check.
np.empty(2**24, np.uint8)


def indices(values: Iterable[int]) -> Indices:
    return np.fromiter(values, np.int64)


def span(start: int, stop: int, step: int = 1) -> Indices:
    return np.arange(start, stop, step, dtype=np.int64)


def positions(mask: Mask) -> Indices:
    """Where the mask is true, in ascending order."""
    return mask.nonzero()[0]


def where(mask: Mask, chosen: Indices | int, otherwise: Indices | int) -> Indices:
    return np.where(mask, chosen, otherwise)


def joined(parts: Sequence[Indices]) -> Indices:
    return np.concatenate(parts)


def among(values: Indices, others: Indices) -> Mask:
    """Whether each of the values is one of the others."""
    return within(0, values, others)


def within(distance: int, values: Indices, others: Indices) -> Mask:
    """Whether each of the values is within that distance of one of the others."""
    ordered = np.sort(others)
    first = ordered.searchsorted(values - distance, side="left")
    stop = ordered.searchsorted(values + distance, side="right")
    return first < stop


def tally(values: Indices) -> Indices:
    """Entry n is how often n occurs."""
    return np.bincount(values)


class Integers:
    """The array Σ_l limbs[l] BASE^l. No limb is above `bound` in absolute value.

    It is never changed, so arrays may share their limbs.
    """

    __slots__ = ("bound", "limbs", "shape")

    def __init__(self, limbs: Words, bound: int) -> None:
        if bound > LIMIT:
            raise OverflowError("a limb may have left the range of 64 bits")
        self.limbs = limbs
        self.bound = bound
        self.shape: tuple[int, ...] = limbs.shape[1:]

    @staticmethod
    def of(values: Any) -> "Integers":
        """From a Python integer, from nested lists of them, or from indices or a mask."""
        if isinstance(values, int) and abs(values) <= LIMIT:
            return Integers(np.array([values], np.int64), abs(values))
        if isinstance(values, int):
            count = values.bit_length() // BITS
            low = [(values >> BITS * place) & (BASE - 1) for place in range(count)]
            return Integers(np.array([*low, values >> BITS * count], np.int64), BASE)
        try:
            return from_words(np.array(values, np.int64))
        except OverflowError:
            long = np.array(values, object)
        count = height(long).bit_length() // BITS + 1
        size = BITS * count // 8 + 1
        data = b"".join([abs(x).to_bytes(size, "little") for x in long.flat])
        digits = digits_of(data, size, count).reshape(count, *long.shape)
        return Integers(np.where(long < 0, -digits, digits), BASE)

    @staticmethod
    def from_bytes(data: bytes) -> "Integers":
        """From signed 64-bit little-endian integers."""
        return from_words(np.frombuffer(data, "<i8"))

    @staticmethod
    def zeros(*shape: int) -> "Integers":
        return Integers(np.zeros((1, *shape), np.int64), 0)

    @staticmethod
    def powers_of_two(exponents: Indices) -> "Integers":
        """2^e for each exponent e ≥ 0."""
        if exponents.min(initial=0) < 0:
            raise ValueError("a negative power of 2 is no integer")
        limb, bit = np.divmod(exponents, BITS)
        count = int(limb.max(initial=0)) + 1
        limbs = [np.where(limb == place, 1 << bit, 0) for place in range(count)]
        return Integers(np.stack(limbs), BASE // 2)

    def tolist(self) -> Any:
        """As nested lists of Python integers."""
        limbs = self.merged().limbs
        if len(limbs) == 1:
            return limbs[0].tolist()
        limbs = self.carried().limbs
        pairs = limbs[0::2].copy()  # two limbs in a word
        pairs[: len(limbs) // 2] += limbs[1::2] << BITS
        total = pairs[-1:].astype(object)
        for pair in pairs[-2::-1]:
            total = (total << 2 * BITS) + pair
        return total.tolist()[0]

    # Moving entries about.

    def __getitem__(self, index: Any) -> "Integers":
        """By integers, slices and None."""
        parts = index if isinstance(index, tuple) else (index,)
        return Integers(self.limbs[:, *parts], self.bound)

    def reshape(self, *shape: int) -> "Integers":
        return Integers(self.limbs.reshape(len(self.limbs), *shape), self.bound)

    def transpose(self, *axes: int) -> "Integers":
        return Integers(self.limbs.transpose(0, *(1 + axis for axis in axes)), self.bound)

    def take(self, index: Indices, axis: int) -> "Integers":
        """The entries at these positions of the axis, which all exist."""
        return Integers(self.limbs.take(index, 1 + axis), self.bound)

    def at(self, index: Indices, axis: int) -> "Integers":
        """The entries at these positions of the axis, and 0 where there is no such position."""
        shape = list(self.shape)
        size = shape[axis]
        shape[axis] = size + 1
        exists = (index >= 0) & (index < size)
        return self.padded(*shape).take(np.where(exists, index, size), axis)

    def padded(self, *shape: int) -> "Integers":
        """Extended by zeros to a shape that is at least as large."""
        if shape == self.shape:
            return self
        limbs = np.zeros((len(self.limbs), *shape), np.int64)
        limbs[:, *map(slice, self.shape)] = self.limbs
        return Integers(limbs, self.bound)

    # Other limbs for the same integers.

    def carried(self) -> "Integers":
        """With every limb below NARROW in absolute value, and no leading limb that is all 0."""
        limbs, bound = self.limbs, self.bound
        if bound >= NARROW:
            limbs, bound = with_carries(limbs, bound), BASE // 2
        while len(limbs) > 1 and not np.count_nonzero(limbs[-1]):
            limbs = limbs[:-1]
        return self if limbs is self.limbs else Integers(limbs, bound)

    def ceiling(self) -> int:
        """A number that no entry passes in absolute value, by Lemma 28, part 2."""
        x = self.carried()
        return (height(x.limbs[-1]) + 1) << BITS * (len(x.limbs) - 1)

    def mass(self) -> int:
        """Likewise a number that the sum of the absolute values does not pass."""
        x = self.carried()
        last = Integers(np.abs(x.limbs[-1:]) + 1, x.bound + 1).reshape(-1).sum()
        return int(last.tolist()) << BITS * (len(x.limbs) - 1)

    def merged(self) -> "Integers":
        """With a single limb if Horner's rule finds that there is room, and else unchanged."""
        if len(self.limbs) == 1:
            return self
        total = self.limbs[-1:]
        for limb in self.limbs[-2::-1]:
            bound = height(total) * BASE + self.bound
            if bound > LIMIT:
                return self
            total = (total << BITS) + limb
        return Integers(total, bound)

    # Arithmetic, entry by entry.

    def used(self, axis: int) -> Mask:
        """For each position on the axis, whether some entry there is not 0."""
        limbs = self.limbs if len(self.limbs) == 1 else self.carried().limbs
        others = tuple(other for other in range(limbs.ndim) if other != 1 + axis)
        return np.asarray(limbs.any(axis=others))

    def __neg__(self) -> "Integers":
        return Integers(-self.limbs, self.bound)

    def __abs__(self) -> "Integers":
        x = self.merged()
        if len(x.limbs) == 1:
            return Integers(np.abs(x.limbs), x.bound)
        x = x.carried()
        leading = x.limbs[0]  # in the end the last limb that is not 0, which has the sign
        for limb in x.limbs[1:]:
            leading = np.where(limb != 0, limb, leading)
        return Integers(x.limbs * np.sign(leading), x.bound)

    def __add__(self, other: "Integers") -> "Integers":
        if self.shape != other.shape:
            raise ValueError("the shapes of a sum differ")
        if self.bound == 0:
            return other
        x, y = self, other
        if x.bound + y.bound > LIMIT:
            x, y = x.carried(), y.carried()
        if len(x.limbs) < len(y.limbs):
            x, y = y, x
        limbs = np.add(x.limbs[: len(y.limbs)], y.limbs, order="C")
        if len(y.limbs) < len(x.limbs):
            limbs = np.concatenate([limbs, x.limbs[len(y.limbs) :]])
        return Integers(limbs, x.bound + y.bound)

    def __sub__(self, other: "Integers") -> "Integers":
        return self + -other

    def __mul__(self, other: "Integers") -> "Integers":
        """Entry by entry. `other` is repeated as often as it takes to give it this shape."""
        x, y = self, other
        if overlap(x, y) * x.bound * y.bound > LIMIT:
            x, y = x.carried(), y.carried()
        if len(y.limbs) == 1:
            return Integers(x.limbs * y.limbs[0], x.bound * y.bound)
        count = len(x.limbs)
        limbs = np.zeros((count + len(y.limbs) - 1, *x.shape), np.int64)
        for place, limb in enumerate(y.limbs):
            if np.count_nonzero(limb):
                limbs[place : place + count] += x.limbs * limb
        return Integers(limbs, overlap(x, y) * x.bound * y.bound)

    def halved(self, times: Indices) -> "Integers":
        """For each entry x, an integer that differs from x/2^times by less than 1; times ≥ 1."""
        if times.min(initial=1) < 1:
            raise ValueError("an entry is not halved at all")
        x = self.merged()
        if len(x.limbs) == 1:
            doubled = x.limbs >> np.minimum(times - 1, 63)
            return Integers((doubled + 1) >> 1, x.bound)
        dropped = int(times.max(initial=0)) // BITS + 1
        return (x * Integers.powers_of_two(dropped * BITS - times)).without(dropped)

    def without(self, count: int) -> "Integers":
        """For each entry x, an integer that differs from x/BASE^count by less than 1."""
        x = self.carried()
        if len(x.limbs) <= count:
            return Integers.zeros(*x.shape)
        return Integers(x.limbs[count:], x.bound)

    # Sums along the first axes.

    def sum(self) -> "Integers":
        """Over the first axis."""
        count = self.shape[0]
        x = self if count * self.bound <= LIMIT else self.carried()
        return Integers(x.limbs.sum(axis=1), count * x.bound)

    def folded(self) -> "Integers":
        """Entry t is the sum of the entries (j, k) with j + k = t, and those with |j − k| = t."""
        first, second, *shape = self.shape
        count = 3 * first  # for each j, at most three of the terms meet in one entry
        x = self if count * self.bound <= LIMIT else self.carried()
        limbs = np.zeros((len(x.limbs), first + second - 1, *shape), np.int64)
        for j in range(first):
            terms = x.limbs[:, j]
            below = min(j, second)  # how many k are below j
            limbs[:, j : j + second] += terms
            limbs[:, j : j - below : -1] += terms[:, :below]
            limbs[:, : second - below] += terms[:, below:]
        return Integers(limbs, count * x.bound)


def height(words: NDArray[Any]) -> int:
    """The largest absolute value. NumPy's own `abs` is wrong for −2^63."""
    return max(int(words.max(initial=0)), -int(words.min(initial=0)))


def with_carries(limbs: Words, bound: int) -> Words:
    """Lemma 28, part 1: each limb keeps its d in [−BASE/2, BASE/2), and hands its c to the next.

    Every limb is raised by BASE/2 meanwhile, so that c is a shift, and d + BASE/2 the low bits.
    """
    further = (4 * bound).bit_length() // BITS  # p
    result = np.empty((len(limbs) + further, *limbs.shape[1:]), np.int64)
    np.add(limbs, BASE // 2, out=result[: len(limbs)])
    result[len(limbs) :] = BASE // 2
    for lower, higher in pairwise(result.reshape(len(result), result[0].size)):
        higher += lower >> BITS
    result[:-1] &= BASE - 1
    result -= BASE // 2
    return result


def from_words(words: Words) -> Integers:
    bound = height(words)
    if bound <= LIMIT:
        return Integers(words[None], bound)
    return Integers(np.stack([words & (BASE - 1), words >> BITS]), 2**63 // BASE)


def as_number(x: Integers, size: int) -> int:
    """Σ_i x_i 256^(size i), over the entries in their order. Their limbs fit into `size` bytes."""
    limbs = x.carried().reshape(-1).limbs
    positive = np.maximum(limbs, 0)
    return from_digits(positive, size) - from_digits(positive - limbs, size)


def from_number(number: int, count: int, size: int) -> Integers:
    """The `count` entries that `as_number` takes to this one, if each is below 256^size / 2."""
    half = 1 << (8 * size - 1)
    raised = number + int.from_bytes(half.to_bytes(size, "little") * count, "little")
    last, bit = divmod(8 * size - 1, BITS)
    limbs = digits_of(raised.to_bytes(size * count, "little"), size, last + 1)
    limbs[last] -= 1 << bit  # each entry was raised by `half`
    return Integers(limbs, BASE)


def from_digits(digits: Words, size: int) -> int:
    """Σ_i 256^(size i) Σ_l digits[l, i] BASE^l, for digits in [0, BASE)."""
    if BITS * len(digits) > 8 * size:
        raise OverflowError("the digits do not fit into their bytes")
    octets = np.zeros((digits.shape[1], size + 4), np.uint8)
    for place, digit in enumerate(digits.astype(np.uint32)):
        word, shift = word_with_digit(octets, place)
        word |= digit << shift
    return int.from_bytes(octets[:, :size].tobytes(), "little")


def digits_of(data: bytes, size: int, count: int) -> Words:
    """Entry [l, i] is digit l < count, to the BASE, of the number in run i of `size` bytes."""
    octets = np.zeros((len(data) // size, size + 4), np.uint8)
    octets[:, :size] = np.frombuffer(data, np.uint8).reshape(-1, size)
    digits = np.empty((count, len(octets)), np.int64)
    for place in range(count):
        word, shift = word_with_digit(octets, place)
        digits[place] = (word >> shift) & (BASE - 1)
    return digits


def word_with_digit(octets: NDArray[np.uint8], place: int) -> tuple[NDArray[np.uint32], int]:
    """The four bytes of each row that hold that digit, and the bit at which it starts in them."""
    start, shift = divmod(BITS * place, 8)
    return octets[:, start : start + 4].view("<u4")[:, 0], shift


def overlap(x: Integers, y: Integers) -> int:
    """How many products of limbs may meet in one limb of a product."""
    return min(len(x.limbs), len(y.limbs))


def summed(parts: Sequence[Integers]) -> Integers:
    """The sum of arrays, each extended by zeros to the least shape that holds them all."""
    if len(parts) == 1:
        return parts[0]
    if sum(x.bound for x in parts) > LIMIT:
        parts = [x.carried() for x in parts]
    limbs = np.zeros([max(sizes) for sizes in zip(*(x.limbs.shape for x in parts))], np.int64)
    for x in parts:
        corner = limbs[*map(slice, x.limbs.shape)]
        corner += x.limbs
    return Integers(limbs, sum(x.bound for x in parts))


def interleaved(parts: Mapping[int, Integers], step: int, columns: int) -> Integers:
    """Matrices of equal height, where column i of parts[c] goes to c + i step, for c < step."""
    count = max(len(x.limbs) for x in parts.values())
    (rows,) = {x.shape[0] for x in parts.values()}
    limbs = np.zeros((count, rows, columns), np.int64)
    for c, x in parts.items():
        limbs[: len(x.limbs), :, c::step][:, :, : x.shape[1]] = x.limbs
    return Integers(limbs, max(x.bound for x in parts.values()))


def stacked(parts: Sequence[Integers], rows: int, columns: int) -> Integers:
    """Matrices, extended by zeros to one shape, and indexed [row, matrix, column]."""
    count = max(len(x.limbs) for x in parts)
    limbs = np.zeros((count, rows, len(parts), columns), np.int64)
    for i, x in enumerate(parts):
        own_limbs, own_rows, own_columns = x.limbs.shape
        limbs[:own_limbs, :own_rows, i, :own_columns] = x.limbs
    return Integers(limbs, max(x.bound for x in parts))


def product(x: Integers, y: Integers) -> Integers:
    """The product of two matrices. Their limbs are carried, and the sums cut into runs, only as
    far as it takes to be exact."""
    rows, inner = x.shape
    if inner == 0:
        return Integers.zeros(rows, y.shape[1])
    if inner * x.bound * y.bound > room_for(x, y):
        y = y.carried()
    if sum_bound(x, y) <= room_for(x, y):
        return short_product(x, y)
    x = x.carried()
    run = room_for(x, y) // (x.bound * y.bound)
    total = short_product(x[:, :run], y[:run])
    for start in range(run, inner, run):
        total += short_product(x[:, start : start + run], y[start : start + run])
    return total


def room_for(x: Integers, y: Integers) -> int:
    """How large a sum of products of two limbs may be."""
    return min(FLOAT_LIMIT, LIMIT // overlap(x, y))


def sum_bound(x: Integers, y: Integers) -> int:
    """At least Σ_j |x_ij| |y_jk|, for any one limb of x and any one of y."""
    in_row = x.shape[1] * x.bound
    if in_row * y.bound > FLOAT_LIMIT and x.bound * y.bound <= FLOAT_LIMIT and in_row <= LIMIT:
        in_row = height(np.abs(x.limbs).sum(axis=2))  # worth a closer look
    return in_row * y.bound


def short_product(x: Integers, y: Integers) -> Integers:
    """The product of two matrices, limb by limb, if no sum of products of limbs passes 2^53.

    The last rows and columns of a high limb are often 0, and are left out.
    """
    rows = x.shape[0]
    bound = sum_bound(x, y)
    if bound > FLOAT_LIMIT:
        raise OverflowError("a sum of products of limbs may not be a float")
    if x.limbs.size * len(y.limbs) * y.shape[1] < SMALL_PRODUCT:
        return Integers(small_product(x.limbs, y.limbs), overlap(x, y) * bound)
    if len(x.limbs) == len(y.limbs) == 1:
        return Integers(word_product(x.limbs[0], y.limbs[0], bound)[None], bound)
    heights = [rows, *extents(x.limbs[1:], across=2)]
    widths = [y.shape[1], *extents(y.limbs[1:], across=1)]
    left = np.concatenate([limb[:size] for limb, size in zip(x.limbs, heights)], axis=0)
    right = np.concatenate([limb[:, :size] for limb, size in zip(y.limbs, widths)], axis=1)
    pairs = word_product(left, right, bound)
    limbs = np.zeros((len(heights) + len(widths) - 1, rows, y.shape[1]), np.int64)
    columns = consecutive(widths)
    for i, own_rows in enumerate(consecutive(heights)):
        for j, own_columns in enumerate(columns):
            target = limbs[i + j, : heights[i], : widths[j]]
            target += pairs[own_rows, own_columns]
    return Integers(limbs, overlap(x, y) * bound)


def small_product(x: Words, y: Words) -> Words:
    """By NumPy's own loop over integers. Both are indexed [limb, row, column]."""
    pairs: Words = x[:, None] @ y
    if len(x) == 1:
        return pairs.reshape(pairs.shape[1:])
    limbs = np.zeros((len(x) + len(y) - 1, *pairs.shape[2:]), np.int64)
    for place, row in enumerate(pairs):
        limbs[place : place + len(y)] += row
    return limbs


def extents(limbs: Words, across: int) -> list[int]:
    """For each limb, how many rows or columns it has up to the last that is not 0."""
    if len(limbs) == 0:
        return []
    used = limbs.any(axis=across)
    lengths = used * np.arange(1, used.shape[1] + 1)
    result: list[int] = lengths.max(axis=1, initial=0).tolist()
    return result


def consecutive(lengths: list[int]) -> list[slice]:
    ends = accumulate(lengths)
    return [slice(end - length, end) for length, end in zip(lengths, ends)]


def word_product(left: Words, right: Words, bound: int) -> Words:
    """A product in which every sum of absolute values of terms is at most `bound` ≤ 2^53."""
    result = blas_product(left, right)
    if height(result) > bound or not checksum_agrees(left, right, result):
        raise ArithmeticError("BLAS returned a wrong product of integers")
    return result


def blas_product(left: Words, right: Words) -> Words:
    floats = left.astype(np.float64) @ right.astype(np.float64)
    return floats.astype(np.int64)


def checksum_agrees(left: Words, right: Words, result: Words) -> bool:
    """Whether left (right p) = result p modulo 2^64, for a random vector p of odd numbers."""

    def apply(matrix: Words, vector: NDArray[np.uint64]) -> Any:
        """Unsigned words wrap round by definition, and BLAS has no routine for them."""
        return np.einsum("ij,j->i", matrix.view(np.uint64), vector)

    noise = os.urandom(8 * right.shape[1])
    probe = np.frombuffer(noise, np.uint64) | np.uint64(1)
    return bool(apply(left, apply(right, probe)).tobytes() == apply(result, probe).tobytes())
