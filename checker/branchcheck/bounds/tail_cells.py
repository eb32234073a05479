"""The cells of theory/stiff.md: the ranges of modes for which Lemma 111 has one row each."""

from collections.abc import Sequence
from typing import NamedTuple


class Cell(NamedTuple):
    stage: int
    first: int  # a
    last: int | None  # b, or None for ∞


def cells_of(starts: Sequence[int], M: int) -> list[Cell]:
    """Every mode from the first start on lies in exactly one. They come by rising modes."""
    cells = []
    stops = [*starts[1:], None]
    for stage, (start, stop) in enumerate(zip(starts, stops, strict=True)):
        single_modes = range(start, M if stop is None else min(stop, M))
        cells += [Cell(stage, n, n) for n in single_modes]
        if stop is None:
            cells.append(Cell(stage, max(start, M), None))
        elif stop > M:
            cells.append(Cell(stage, max(start, M), stop - 1))
    return cells
