"""The matrices K_l of theory/stiff.md, inflated, with the hypothesis on the mode sets tested."""

from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from ..arithmetic import Series
from ..arithmetic.integers import Integers, positions, span, stacked
from ..failures import require
from ..reading import ModeSet, Stages
from .tables import chebyshev_series


@dataclass(frozen=True)
class StagedTail:
    """The stages count from 0. The last has no end, and its matrix is the segment's K."""

    starts: tuple[int, ...]  # the first mode of each stage
    K: Integers  # indexed [degree, stage, i, e], where i and e count the fields from 0
    unit: fmpq  # a power of 2, which multiplies K

    @property
    def degree(self) -> int:
        return self.K.shape[0] - 1

    @cached_property
    def magnitude(self) -> Integers:
        """⟨K_l⟩ without the unit, indexed [stage, i, e]."""
        return abs(self.K).sum()

    @cached_property
    def row_sums(self) -> list[list[int]]:
        """Σ_e ⟨K_l⟩_ie without the unit, for each stage and each i."""
        sums: list[list[int]] = self.magnitude.transpose(2, 0, 1).sum().tolist()
        return sums


def stages_of(stored: Stages, m: int, last: list[Series], sets: list[ModeSet]) -> StagedTail:
    """`last` has the entries of K, row by row, and `sets` has those of the fields."""
    size = len(sets)
    table = chebyshev_series(stored.tail)
    for place in set((positions(table.integers.used(axis=1)) % size**2).tolist()):
        i, j = divmod(place, size)
        require(sets[j].is_within(sets[i]), "a stage of the tail does not keep the mode sets")
    unit = min([table.unit, *(x.unit for x in last if not x.is_zero())])
    depth = 1 + max(x.degree for x in [table, *last])
    columns = table.modes + size**2
    of_last = stacked([in_units(x, unit) for x in last], depth, 1).reshape(depth, size**2)
    K = in_units(table, unit).padded(depth, columns)
    K += of_last.at(span(0, columns) - table.modes, axis=1)
    starts = (m, *stored.ends)
    return StagedTail(starts, K.carried().reshape(depth, len(starts), size, size), unit)


def in_units(x: Series, unit: fmpq) -> Integers:
    """The integers of x for a unit that divides its own."""
    if x.is_zero():
        return x.integers
    multiple = x.unit / unit
    if multiple.q != 1:
        raise ValueError("the unit does not divide that of the series")
    return x.integers * Integers.of(int(multiple.p))
