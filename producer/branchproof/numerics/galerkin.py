"""Finite matrices of the derivative, on a chosen list of coordinates."""

from functools import lru_cache

import numpy as np

from . import integration
from .arrays import Array, resize
from .conditions import Conditions
from .convolution import Layout
from .modesets import Sets, mask
from .system import Linearisation, System

#: Small blocks are dealt with together, up to this many coordinates.
GROUPED = 40


def class_of(modes: Array, period: int) -> Array:
    """The least mode of the class of each (Lemma 12)."""
    return np.minimum(modes % period, -modes % period) if period else modes


class Basis:
    """Coordinates (unknown, mode), in the order of docs/format.md."""

    def __init__(self, chosen: Array) -> None:
        self.chosen = chosen
        self.unknown, self.mode = np.nonzero(chosen)
        self._layout = Layout(self.unknown, self.mode, chosen.shape[1])
        self._places = np.flatnonzero(chosen)

    def __len__(self) -> int:
        return len(self.mode)

    def take(self, x: Array) -> Array:
        """The coordinates of x, along its last two axes."""
        if x.shape[-1] != self.chosen.shape[1]:
            x = resize(x, self.chosen.shape[1])
        return x.reshape(*x.shape[:-2], x.shape[-2] * x.shape[-1]).take(self._places, axis=-1)

    def place(self, vector: Array) -> Array:
        """The point with these coordinates, and zeros elsewhere."""
        out = np.zeros((*vector.shape[:-1], self.chosen.size), vector.dtype)
        out[..., self._places] = vector
        return out.reshape(*vector.shape[:-1], *self.chosen.shape)

    def classes(self, period: int) -> list["Basis"]:
        """The blocks of the derivative at a point on the multiples of `period` (Lemma 12)."""
        label = class_of(np.arange(self.chosen.shape[1]), period)
        return [Basis(self.chosen & (label == c)) for c in np.unique(label[self.mode])]

    def groups(self, period: int) -> list["Basis"]:
        """The classes, with small neighbours joined, since each block has a cost of its own."""
        groups: list[Array] = []
        for block in self.classes(period):
            if groups and np.count_nonzero(groups[-1]) + len(block) <= GROUPED:
                groups[-1] = groups[-1] | block.chosen
            else:
                groups.append(block.chosen)
        return [*map(Basis, groups)]

    def matrix(self, system: System, at: Linearisation, constraints: Array | None = None) -> Array:
        """The derivative on these coordinates.

        `constraints[..., c, :, :]` is the functional of row c. It is needed, and used, only if
        the scalars are among the coordinates.
        """
        if system.conditions and at.ends is not None:
            out = self._in_chebyshev(system, system.conditions, at.terms, at.ends)
        else:
            out = self._in_cosines(system, at)
        if constraints is not None and self.unknown[0] < system.scalars:
            out[..., : system.scalars, :] = self.take(constraints)
        return out

    def _in_chebyshev(
        self, system: System, conditions: Conditions, terms: Array, ends: Array
    ) -> Array:
        columns, batch = self.chosen.shape[1], terms.shape[:-3]
        n = np.arange(columns)
        terms, values = resize(terms, 2 * columns), integration.ends(columns)[conditions.side]
        out = np.zeros((*batch, len(self), len(self)))
        for j, order in enumerate(conditions.orders):
            own = np.flatnonzero(self.unknown == j)
            equations = np.zeros((*batch, len(own), system.size, columns))
            at_ends = np.zeros((*batch, len(own), len(values)))
            for z, jet in enumerate(system.jets):
                if jet.unknown != j:
                    continue
                series = integration.matrices(order, columns)[jet.order][:, self.mode[own]].T
                at_ends += ends[..., None, :, z] * (series @ values.T)
                for e in np.flatnonzero(terms[..., z, :].any(axis=(*range(len(batch)), -1))):
                    b = terms[..., e, z, :]
                    product = b[..., np.abs(n - n[:, None])] + b[..., n + n[:, None]] * (
                        n[:, None] > 0
                    )
                    equations[..., e, :] += series @ product
            out[..., own] = self.take(conditions.rows(equations, at_ends)).swapaxes(-1, -2)
        return out

    def _in_cosines(self, system: System, at: Linearisation) -> Array:
        columns, unknown, mode = self.chosen.shape[1], self.unknown, self.mode
        out, (row, column) = self._layout.matrix(at.terms, system.jets), self._layout.diagonal
        second = system.second_symbols(columns)[unknown, mode]
        out[..., row, column] -= second[column] * at.diffusion[..., unknown[row], unknown[column]]
        return out


@lru_cache(maxsize=64)
def basis_of(sets: Sets, columns: int) -> Basis:
    """The coordinates of the first modes of each unknown's set."""
    return Basis(mask(sets, columns))
