"""Polynomials in s on [−1, 1], as arrays whose first axis runs over the Chebyshev coefficients."""

from functools import cache

import numpy as np

from .arrays import Array

PI = np.longdouble("3.14159265358979323846264338327950288")


@cache
def _cosines(count: int, degrees: int) -> Array:
    """T_k at the nodes, in extended precision: one row for each node."""
    angles = PI * (np.arange(count, 0, -1) - np.longdouble(0.5)) / count
    out: Array = np.cos(np.outer(angles, np.arange(degrees)))
    return out


def nodes(count: int) -> Array:
    """The zeros of T_count, ascending."""
    return _cosines(count, 2)[:, 1].astype(float)


def values(series: Array, count: int) -> Array:
    """The values at `nodes(count)`."""
    return np.tensordot(_cosines(count, len(series)).astype(series.dtype), series, 1)


def interpolate(samples: Array) -> Array:
    """The series that takes these values at the nodes."""
    count = len(samples)
    matrix = _cosines(count, count).T * 2 / count
    matrix[0] /= 2
    return np.tensordot(matrix.astype(samples.dtype), samples, 1)


def product(left: Array, right: Array) -> Array:
    """The product of two series of matrices."""
    count = len(left) + len(right) - 1
    return interpolate(values(left, count) @ values(right, count))


def total(series: Array) -> Array:
    """⟨x⟩, the sum of the absolute coefficients: a bound for all s."""
    out: Array = np.abs(series).sum(axis=0)
    return out


def from_ends(rows: Array) -> Array:
    """The series of a curve stored as its two endpoints and its c_k (docs/format.md)."""
    series = rows.copy()
    if len(rows) > 1:
        series[0] = (rows[1] + rows[0]) / 2 - rows[2::2].sum(axis=0)
        series[1] = (rows[1] - rows[0]) / 2 - rows[3::2].sum(axis=0)
    return series


def to_ends(series: Array) -> Array:
    """The inverse of `from_ends`, for a series of degree at least 1."""
    rows = series.copy()
    even, odd = series[0::2].sum(axis=0), series[1::2].sum(axis=0)
    rows[0], rows[1] = even - odd, even + odd
    return rows
