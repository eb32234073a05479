"""Enclosed functions of position, and what can be read off them (Lemmas 18 and 24)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import zip_longest

from flint import arb, fmpq

from ..basis import COSINES, Basis, decay, sup_factor, two_sided
from .intervals import ball


def aligned(*sequences: Sequence[arb]) -> list[tuple[arb, ...]]:
    """Mode by mode, where a sequence is 0 past its last mode."""
    return list(zip_longest(*sequences, fillvalue=arb(0)))


@dataclass(frozen=True)
class Enclosed:
    """A function within `error`, in the norm of exponent q, of one whose modes are in `balls`."""

    balls: Sequence[arb]
    error: fmpq
    q: fmpq
    basis: Basis = COSINES

    def remainder(self) -> arb:
        """Lemma 1: the error in the sup norm."""
        return sup_factor(self.q) * self.error

    def value(self, position: fmpq) -> arb:
        """Lemma 24: the value at that share of the interval."""
        return ball(self.basis.value(self.balls, position), self.remainder())

    def differs(self, other: "Enclosed") -> bool:
        """Lemma 24: whether some mode has disjoint enclosures."""
        pairs = aligned(self.balls, other.balls)
        own_decay = decay(self.q, len(pairs))
        other_decay = decay(other.q, len(pairs))
        for n, (x, y) in enumerate(pairs):
            if abs(x - y) > self.error * own_decay[n] + other.error * other_decay[n]:
                return True
        return False

    def is_nonconstant(self) -> bool:
        """Lemma 24: whether it differs from a constant in some mode n ≥ 1."""
        return self.differs(Enclosed(self.balls[:1], fmpq(0), self.q))

    def is_within(self, centre: Sequence[arb], radius: fmpq, q: fmpq) -> bool:
        """Lemma 18: whether it is within `radius`, for exponent q, of all functions in `centre`."""
        room = arb(radius - self.error)
        gaps = [abs(x - y) for x, y in aligned(self.balls, centre)]  # mode 0 tests that room ≥ 0
        fits = all(gap <= room * a for gap, a in zip(gaps, decay(q, len(gaps)), strict=True))
        return self.q >= q and fits


Components = tuple[Enclosed, ...]


def differ(u: Components, v: Components) -> bool:
    return any(x.differs(y) for x, y in zip(u, v, strict=True))


def hull_of(candidates: Sequence[Enclosed]) -> Enclosed:
    """An enclosure of a function that is in one of the candidates."""
    modes = aligned(*(x.balls for x in candidates))
    return Enclosed(
        balls=[reduce(arb.union, mode) for mode in modes],
        error=max(x.error for x in candidates),
        q=min(x.q for x in candidates),
        basis=candidates[0].basis,
    )


def distance(u: Components, v: Components, factors: Sequence[fmpq]) -> arb:
    """Lemma 24: a bound of sup |Σ b_i (u_i − v_i)|."""
    differences = []
    remainders = arb(0)
    for b, x, y in zip(factors, u, v, strict=True):
        differences.append([b * (c - d) for c, d in aligned(x.balls, y.balls)])
        remainders += abs(b) * (x.remainder() + y.remainder())
    modes = [abs(sum(mode, arb(0))) for mode in aligned(*differences)]
    return two_sided(modes) + remainders
