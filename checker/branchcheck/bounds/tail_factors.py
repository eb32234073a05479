"""Lemma 113: a matrix of known series, rounded and shortened for a product with J or the K_l."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from flint import arb, fmpq

from ..arithmetic import Series
from ..arithmetic.balls import exponent
from ..arithmetic.integers import BITS, Integers, product, stacked
from ..arithmetic.rounding import rounded
from ..basis.weights import WEIGHT_BITS, mode_weights
from ..segments import Matrix

TOLERANCE = fmpq(1, 2**12)  # what one kind of factor may add to Z1, or to Y/r. Any is sound.
MOST_LIMBS = 5  # of G'


class Factor(NamedTuple):
    kept: Integers  # Ĝ, indexed [degree, e, column, mode]
    lost: Integers  # L, indexed [e, mode], with all the modes of G
    unit: fmpq  # u


@dataclass(frozen=True)
class RoundedFactor:
    """G', whose every coefficient is within less than 2 of that of G/u."""

    integers: Integers  # indexed [degree, e, column, mode], with all the degrees and modes of G
    unit: fmpq
    q: fmpq

    @cached_property
    def sizes(self) -> Integers:
        """Σ_j |G'_ej|, indexed [degree, e, mode]."""
        return abs(self.integers).transpose(2, 0, 1, 3).sum()

    @cached_property
    def shares(self) -> tuple[list[int], list[int]]:
        """What each degree, and each mode, adds to 2^WEIGHT_BITS times the ν of all the entries."""
        sizes = self.sizes.transpose(1, 0, 2).sum()
        weights = mode_weights(self.q, sizes.shape[1])
        of_degrees = product(sizes, Integers.of(weights)[:, None])[:, 0].tolist()
        return of_degrees, [x * w for x, w in zip(sizes.sum().tolist(), weights, strict=True)]

    def shortened(self, tolerance: arb) -> Factor:
        """Without the last degrees and modes that add half the tolerance to ν(u L). Any choice
        is sound.
        """
        depth, rows, columns, modes = self.integers.shape
        spare = int((tolerance.mid().fmpq() * 2**WEIGHT_BITS / (4 * self.unit)).floor())
        kept_depth, kept_modes = (needed(shares, spare) for shares in self.shares)
        kept_sizes = self.sizes[:kept_depth, :, :kept_modes].sum().padded(rows, modes)
        rounding = Integers.of([[2 * depth * columns] * modes] * rows)
        lost = self.sizes.sum() - kept_sizes + rounding
        return Factor(self.integers[:kept_depth, :, :, :kept_modes], lost, self.unit)


def needed(shares: Sequence[int], spare: int) -> int:
    """How many of the first shares leave no more than `spare` to the others; at least one."""
    count = len(shares)
    while count > 1 and shares[count - 1] <= spare:
        count -= 1
        spare -= shares[count]
    return count


def rounded_factor(G: Matrix, q: fmpq, tolerance: arb) -> RoundedFactor:
    """With a unit for which the rounding adds at most half the tolerance to ν(u L_e), if
    MOST_LIMBS allows that.
    """
    entries = list(chain(*G))
    depth = 1 + max(x.degree for x in entries)
    modes = max(x.modes for x in entries)
    errors = fmpq(2 * depth * len(G[0]) * sum(mode_weights(q, modes)), 2**WEIGHT_BITS)
    largest = max((size_bits(x) for x in entries if not x.is_zero()), default=0)
    bits = min(exponent(2 * errors / tolerance), MOST_LIMBS * BITS - 2 - largest)
    integers = stacked([rounded(x, bits, modes) for x in entries], depth, modes).carried()
    return RoundedFactor(integers.reshape(depth, len(G), len(G[0]), modes), fmpq(2) ** -bits, q)


def size_bits(x: Series) -> int:
    """Every coefficient is below 2 to this power. It only limits the size of G'."""
    return BITS * len(x.integers.carried().limbs) + exponent(arb(x.unit))
