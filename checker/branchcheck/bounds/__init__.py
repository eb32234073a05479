"""Y, Z1 and Z2 of a segment (Lemmas 11 and 49)."""

from .rows import row_bounds
from .sharpness import centres_of, is_large_and_exact
from .table import Rows
from .values import Values

__all__ = ["Rows", "Values", "centres_of", "is_large_and_exact", "row_bounds"]
