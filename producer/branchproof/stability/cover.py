"""What the work on one segment gives."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Cover:
    """The records of a segment's cells; and each interval of λ that they leave, with the cause."""

    cells: list[dict[str, Any]]
    gaps: list[tuple[float, float, str]]
    #: The interval of λ that each cell spans.
    spans: list[tuple[float, float]] = field(default_factory=list)
