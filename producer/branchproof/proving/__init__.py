"""Turning float approximations into segments that the checker will accept."""
