"""Points as arrays: one row for each unknown, scalars first, and one column for each mode."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def resize(x: Array, columns: int) -> Array:
    """A copy of x with modes dropped, or zero modes added."""
    out = np.zeros((*x.shape[:-1], columns), x.dtype)
    kept = min(columns, x.shape[-1])
    out[..., :kept] = x[..., :kept]
    return out


def stack(points: list[Array]) -> Array:
    """Points with any numbers of modes, as one array."""
    columns = max(x.shape[-1] for x in points)
    return np.stack([resize(x, columns) for x in points])


def occupied(x: Array) -> Array:
    """The modes at which x has an entry that is not zero."""
    return np.flatnonzero(x.reshape(-1, x.shape[-1]).any(axis=0))


def support(x: Array) -> int:
    """The number of modes up to the last one in use, and at least 1."""
    return int(occupied(x).max(initial=0)) + 1


def reflect(x: Array) -> Array:
    """The image under ξ → L − ξ."""
    out: Array = x * (-1.0) ** np.arange(x.shape[-1])
    return out


def omega(count: int, q: float) -> Array:
    """The weights ω_n of the norm, for n < count."""
    out: Array = np.maximum(np.arange(count), 1.0) ** q
    return out


def coordinate(shape: tuple[int, ...], unknown: int, mode: int) -> Array:
    """The functional that reads one coefficient."""
    out = np.zeros((shape[0], max(shape[1], mode + 1)))
    out[unknown, mode] = 1
    return out


def round_bits(x: Array | float, bits: int) -> Array:
    """Each entry rounded to so many significant bits."""
    mantissa, exponent = np.frexp(x)
    out: Array = np.ldexp(np.rint(np.ldexp(mantissa, bits)), exponent - bits)
    return out
