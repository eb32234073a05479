"""The trusted checker of branchproof certificates. Lemma numbers refer to docs/theory.md."""

from .failures import Failure, Malformed, Rejected
from .verdict import verify
from .wording import statement

__all__ = ["Failure", "Malformed", "Rejected", "statement", "verify"]
