"""The matrix of a derivative in cosines: for each pair of unknowns, a Toeplitz and a Hankel part.

A small matrix is gathered entry by entry. A large one is copied in slices, along runs of
coordinates whose modes are evenly spaced.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..model.variables import Jet
from .arrays import Array, resize
from .cosines import is_odd, symbol

#: A matrix with more coordinates than this is copied in slices.
GATHERED = 96


@dataclass(frozen=True)
class _Run:
    """Coordinates of one unknown: their places in the matrix, and their modes."""

    unknown: int
    places: slice
    modes: slice


@dataclass(frozen=True, eq=False)
class Layout:
    """The unknown and the mode of each coordinate. All modes are below `columns`."""

    unknown: Array
    mode: Array
    columns: int

    def matrix(self, terms: Array, jets: list[Jet]) -> Array:
        """Σ_z B_ez ∗ (jet z), from `terms[..., e, z, n]`. The first jets are the unknowns."""
        terms = resize(terms, 2 * self.columns - 1)
        runs = self._runs if len(self.mode) > GATHERED else None
        out = self._sliced(terms, jets, runs) if runs else self._gathered(terms, jets)
        out[..., self._constants] /= 2  # Mode 0 is its own mirror image.
        return out

    @cached_property
    def diagonal(self) -> tuple[Array, Array]:
        """The rows and the columns of the entries between equal modes."""
        places = np.full((self.unknown.max(initial=0) + 1, self.columns), -1)
        places[self.unknown, self.mode] = np.arange(len(self.mode))
        beside = places[:, self.mode]
        return beside[beside >= 0], np.nonzero(beside >= 0)[1]

    @cached_property
    def _constants(self) -> Array:
        return np.flatnonzero(self.mode == 0)

    @cached_property
    def _runs(self) -> list[_Run] | None:
        """A class of modes is one progression, or two in turn. Anything else gives None."""
        runs = []
        for j in np.unique(self.unknown):
            places = np.flatnonzero(self.unknown == j)
            gaps = np.diff(self.mode[places])
            turns = 1 if (gaps == gaps[:1]).all() else 2
            if (gaps[turns:] != gaps[:-turns]).any():
                return None
            step, last = max(1, int(gaps[:turns].sum())), int(places[-1])
            for first in map(int, places[:turns]):
                modes = slice(int(self.mode[first]), int(self.mode[last]) + 1, step)
                runs.append(_Run(int(j), slice(first, last + 1, turns), modes))
        return runs

    def _sliced(self, terms: Array, jets: list[Jet], runs: list[_Run]) -> Array:
        columns, size = self.columns, terms.shape[-3]
        signs = np.array([[-1.0 if is_odd(jet.order) else 1.0] for jet in jets])
        both = np.concatenate([terms[..., columns - 1 : 0 : -1], terms], axis=-1)
        both[..., columns:] *= signs
        windows = sliding_window_view(both, columns, axis=-1)
        near, far = windows[..., columns - 1 :: -1, :], windows[..., columns - 1 :, :]
        out = np.empty((*terms.shape[:-3], len(self.mode), len(self.mode)))
        for column in runs:
            higher = [z for z in range(size, len(jets)) if jets[z].unknown == column.unknown]
            for row in runs:
                block = out[..., row.places, column.places]
                at = ..., row.unknown, column.unknown, row.modes, column.modes
                np.add(near[at], far[at], out=block)
                for z in higher:
                    at = ..., row.unknown, z, row.modes, column.modes
                    block += (near[at] + far[at]) * symbol(jets[z].order, columns)[column.modes]
        return out

    def _indices(self) -> tuple[Array, Array, Array]:
        """n − k; and the places of |n − k| and n + k among the terms of the column's unknown."""
        apart, start = self.mode[:, None] - self.mode, self.unknown * (2 * self.columns - 1)
        return np.sign(apart), start + np.abs(apart), start + self.mode[:, None] + self.mode

    @cached_property
    def _kept_indices(self) -> tuple[Array, Array, Array]:
        signs, below, above = self._indices()
        return signs.astype(np.int8), below.astype(np.int32), above.astype(np.int32)

    def _gathered(self, terms: Array, jets: list[Jet]) -> Array:
        signs, below, above = self._kept_indices if len(self.mode) <= GATHERED else self._indices()
        width, size = terms.shape[-1], terms.shape[-3]
        flat, first = (
            terms.reshape(*terms.shape[:-3], -1),
            self.unknown[:, None] * len(jets) * width,
        )
        below, above = below + first, above + first
        out: Array = flat.take(below, axis=-1)
        out += flat.take(above, axis=-1)
        for z, jet in enumerate(jets[size:], size):
            own, shift = np.flatnonzero(self.unknown == jet.unknown), (z - jet.unknown) * width
            near, far = (flat.take(at[:, own] + shift, axis=-1) for at in (below, above))
            entries = near * signs[:, own] - far if is_odd(jet.order) else near + far
            out[..., own] += entries * symbol(jet.order, self.columns)[self.mode[own]]
        return out
