"""Exact integers and series, and python-flint's balls."""

from .balls import PRECISION, Vector, prepare
from .series import ONE, ZERO, Series, combination, constant, dot, inner_product

__all__ = [
    "ONE",
    "PRECISION",
    "ZERO",
    "Series",
    "Vector",
    "combination",
    "constant",
    "dot",
    "inner_product",
    "prepare",
]
