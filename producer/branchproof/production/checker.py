"""Importing this loads the whole checker, which otherwise waits for its first use."""

from branchcheck import check

__all__ = ["check"]
