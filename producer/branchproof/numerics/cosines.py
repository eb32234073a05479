"""Cosine and sine series in the angle θ = πξ/L, and their values at the midpoints of a grid.

An even function is x_0 + 2 Σ x_n cos nθ, and an odd one is 2 Σ x_n sin nθ.
"""

from functools import lru_cache

import numpy as np
from scipy.fftpack import dct, dst  # those of scipy.fft, without the cost of its dispatch

from ..model.variables import MEAN
from .arrays import Array, resize


def is_odd(order: int) -> bool:
    """Whether the derivative of this order of an even function is odd."""
    return order > 0 and order % 2 == 1


def symbol(order: int, count: int) -> Array:
    """The factor by which a derivative multiplies each mode; for an odd order, without its i."""
    n = np.arange(count, dtype=float)
    out: Array = (n == 0) * 1.0 if order == MEAN else (-1) ** (order // 2) * n**order
    return out


@lru_cache(maxsize=256)
def symbols(orders: tuple[int, ...], count: int) -> Array:
    """A row of `symbol` for each order."""
    return np.array([symbol(order, count) for order in orders])


def to_grid(x: Array, points: int, odd: bool = False) -> Array:
    """The values of series."""
    out: Array = dst(resize(x, points + 1)[..., 1:], 3) if odd else dct(x, 3, n=points)
    return out


def to_modes(samples: Array, count: int, odd: bool = False) -> Array:
    """The first modes of the series through values on the grid."""
    modes = np.insert(dst(samples, 2), 0, 0, axis=-1) if odd else dct(samples, 2)
    modes = modes[..., :count] / (2 * samples.shape[-1])
    return modes if modes.shape[-1] == count else resize(modes, count)
