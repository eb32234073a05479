"""What a derivative in θ, or the mean, does to the modes; and the norms with a lift."""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import arb, fmpq

from ..arithmetic import Series
from ..model import MEAN
from .estimates import decay


def symbol(order: int, n: int) -> int:
    """σ(n) = (in)^order, divided by i if the order is odd."""
    if order == MEAN:
        return int(n == 0)
    power: int = n**order
    return -power if order % 4 >= 2 else power


def is_odd(order: int) -> bool:
    return order != MEAN and order % 2 == 1


def jet(x: Series, order: int) -> Series:
    """Of an even series."""
    if order == 0:
        return x
    if order == MEAN:
        return x.mode(0)
    scaled = x.scaled([symbol(order, n) for n in range(x.modes)])
    return Series(scaled.integers, scaled.unit, odd=is_odd(order))


@dataclass(frozen=True)
class Norm:
    """That of one unknown, without its weight: sup ω_n max(1, |n|/knee)^lift |x_n|."""

    q: fmpq
    lift: int = 0
    knee: int = 1

    def stretched(self, modes: Sequence[arb]) -> list[arb]:
        """The sequence whose norm of exponent q is this norm of the given one."""
        if self.lift == 0:
            return list(modes)
        return [x * self.stretch(n) for n, x in enumerate(modes)]

    def stretch(self, n: int) -> fmpq:
        return fmpq(max(n, self.knee), self.knee) ** self.lift

    def sizes(self, count: int, order: int = 0) -> list[arb]:
        """W_{z,n}/w_j for n < count, where z is the jet of this order."""
        fall = decay(self.q, count)
        if self.lift == 0 and order == 0:
            return fall
        return [x * (abs(symbol(order, n)) / self.stretch(n)) for n, x in enumerate(fall)]

    def jet_sizes(self, count: int, order: int, first: int) -> list[arb]:
        """W_{z,n}/w_j for n < count, if the unknown has no coordinate below `first`."""
        return [arb(0)] * first + self.sizes(count, order)[first:]

    def from_row(self, M: int, order: int, b: Series, in_row: arb) -> arb:
        """A bound of (b ∗ W_z)_n ω_n/(ω_M w_j) for all n ≥ M. By Lemma 6, that of row M serves."""
        return in_row

    def gain(self, order: int) -> int:
        """w_z/w_j, which bounds ω_n W_{z,n}/w_j for the jets up to the top one."""
        if order > self.lift:
            raise ValueError("a jet is above the top one")
        power: int = self.knee ** max(0, order)
        return power
