"""The bounds of Lemma 11 in some rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

from ..arithmetic import Vector


@dataclass(frozen=True)
class Rows:
    """Upper bounds in some rows. Each place is an unknown i and a mode n."""

    places: list[tuple[int, int]]
    Y: Vector
    Z1: Vector
    Z2_r: Vector
    Z2_R: Vector

    def from_modes(self, first: Sequence[int]) -> "Rows":
        """Without the rows of each unknown i whose modes are below first[i]."""
        kept = [n >= first[i] for i, n in self.places]
        bounds = (Vector(compress(x, kept)) for x in (self.Y, self.Z1, self.Z2_r, self.Z2_R))
        return Rows(list(compress(self.places, kept)), *bounds)
