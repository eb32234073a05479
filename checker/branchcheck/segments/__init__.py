"""A segment's compressed tables, inflated to the Ū, τ, J and K of theory/segment.md."""

from .coordinates import Coordinates
from .inverse import InverseMatrix, Strip
from .stages import StagedTail
from .unpacking import Matrix, Unpacked, unpack

__all__ = ["Coordinates", "InverseMatrix", "Matrix", "StagedTail", "Strip", "Unpacked", "unpack"]
