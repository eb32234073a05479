"""Cosine series in floating point, and bounds that allow for their rounding."""

import math
from fractions import Fraction

import numpy as np

from ..numerics.arrays import Array

EPS = float(np.finfo(float).eps)


def waves(count: int, fractions: Array) -> Array:
    """cos(nπt) in row n < count, with a column for each fraction t of the length."""
    out: Array = np.cos(np.pi * np.outer(np.arange(count), fractions))
    return out


def one_sided(coefficients: Array) -> Array:
    """The c_n of Σ c_n cos(nπξ/L), from the u_n of u_0 + 2 Σ u_n cos(nπξ/L)."""
    out: Array = coefficients * np.where(np.arange(coefficients.shape[-1]), 2.0, 1.0)
    return out


def rounding(table: Array) -> float:
    """Bound the rounding in Σ table[k, n] b_k(s) cos(nπt), for |s| ≤ 1 and |t| ≤ 1.

    Each b_k is a difference of Chebyshev polynomials of degree at most k + 1. Their recurrence
    loses O(k²) units, the cosine's argument O(n), and each sum one for each of its terms. The
    constant covers conversions, a measure's few terms, and printing the result in decimal.
    """
    rows, columns = table.shape
    k, n = np.ogrid[:rows, :columns]
    units = 4 * (k + 1) ** 2 + 16 * n + 3 * rows + columns + 48
    return 2 * EPS * float((np.abs(table) * units).sum())


def sup_factor(q: Fraction) -> float:
    """1 + 2ζ(q) of Lemma 1, from above: by convexity, the tail is below its midpoint integral."""
    excess = float(q - 1)
    head = math.fsum(n ** -float(q) for n in range(1, 33))
    return 1 + 2 * (head + math.pow(32.5, -excess) / excess)


def padded(bound: float) -> float:
    """A bound that was itself computed in floats, moved safely upward."""
    return bound * (1 + 1e-9)
