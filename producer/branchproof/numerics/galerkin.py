"""Finite matrices of the derivative, on a chosen list of coordinates."""

from functools import lru_cache

import numpy as np

from .arrays import Array, resize
from .modesets import Sets, mask
from .system import Linearisation, System


class Basis:
    """Coordinates (unknown, mode), in the order of docs/format.md."""

    def __init__(self, chosen: Array) -> None:
        self.chosen = chosen
        self.unknown, self.mode = np.nonzero(chosen)

    def __len__(self) -> int:
        return len(self.mode)

    def take(self, x: Array) -> Array:
        """The coordinates of x, along its last two axes."""
        return resize(x, self.chosen.shape[1])[..., self.unknown, self.mode]

    def place(self, vector: Array) -> Array:
        """The point with these coordinates, and zeros elsewhere."""
        out = np.zeros((*vector.shape[:-1], *self.chosen.shape), vector.dtype)
        out[..., self.unknown, self.mode] = vector
        return out

    def classes(self, period: int) -> list["Basis"]:
        """The blocks of the derivative at a point on the multiples of `period` (Lemma 12)."""
        n = np.arange(self.chosen.shape[1])
        label = np.minimum(n % period, -n % period) if period else n
        return [Basis(self.chosen & (label == c)) for c in np.unique(label[self.mode])]

    def matrix(self, system: System, at: Linearisation, constraints: Array | None = None) -> Array:
        """The derivative on these coordinates.

        `constraints[..., c, :, :]` is the functional of row c. It is needed, and used, only if
        the scalars are among the coordinates.
        """
        columns, unknown, mode = self.chosen.shape[1], self.unknown, self.mode
        width = 2 * columns
        terms = resize(resize(at.terms, width - 1), width)  # The last column stays zero.
        flat = terms.reshape(*terms.shape[:-3], -1)
        pair = (unknown[:, None] * system.size + unknown) * width
        out: Array = np.take(flat, pair + np.abs(mode[:, None] - mode), axis=-1)
        out += np.take(flat, pair + np.where(mode, mode[:, None] + mode, width - 1), axis=-1)
        row, column = np.nonzero(mode[:, None] == mode)
        kappa = system.kappa(columns).astype(float)[mode[row]]
        out[..., row, column] -= kappa * at.diffusion[..., unknown[row], unknown[column]]
        if constraints is not None and unknown[0] < system.scalars:
            out[..., : system.scalars, :] = self.take(constraints)
        return out


@lru_cache(maxsize=64)
def basis_of(sets: Sets, columns: int) -> Basis:
    """The coordinates of the first modes of each unknown's set."""
    return Basis(mask(sets, columns))
