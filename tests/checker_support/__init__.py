"""Builds small certificates from docs/format.md, in floats, with no code of either package."""
