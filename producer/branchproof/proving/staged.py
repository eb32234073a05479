"""A tail that inverts the mean of the reaction too, in stages (docs/theory/stiff.md)."""

from bisect import bisect_left
from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..numerics import chebyshev
from ..numerics.arrays import Array, resize
from ..numerics.chebyshev import total
from ..numerics.galerkin import Basis
from . import encoding
from .bounds import (
    Head,
    Rows,
    Tube,
    at_both_ends,
    convolution_bounds,
    psi_of,
    spectral_radius,
    spread,
)
from .tail import ROUGH_CUT, Tail, by_unknown, inverted, shortened

#: Each stage ends at so many times its first mode. It adds about the excess over 1 to Z1.
RATIO = 1.08
#: The stages go on until the mean of the reaction adds only this to the ordinary tail.
REMAINING = 0.1
#: The gain that the rows must be under. More modes do not lower it, so it is near the limit.
GAIN = 0.8
FIRST_MODE, LAST_MODE = 4, 2**24
#: The checker is quickest with integers of no more bits.
BITS = 41


class StagedTail(Tail):
    """The stages are laid out once, from `FIRST_MODE` on. Those below m are then left out."""

    def __init__(self, tube: Tube) -> None:
        super().__init__(tube)
        self._means = tube.terms[:, :, tube.system.tops, 0] @ self.identity
        stiffness = spectral_radius(total(chebyshev.product(self.k, self._means)))
        #: The mode at which the diffusion catches up with the mean of the reaction.
        self.stiff_modes = np.sqrt(stiffness)
        edges, last = [FIRST_MODE], min(np.sqrt(stiffness / REMAINING), LAST_MODE / RATIO)
        while len(edges) < 2 or edges[-1] < last:
            edges.append(max(edges[-1] + 1, int(edges[-1] * RATIO)))
        #: The first mode of each stage. The last one is the ordinary tail.
        self._edges = np.array(edges)
        kappa = (self._edges[:-1] * (self._edges[1:] - 1.0))[:, None, None]
        count = tube.inverse_degree + 1
        diffusion, means = (chebyshev.values(x, count) for x in (tube.diffusion, self._means))
        stages = inverted(tube, diffusion[:, None] - means[:, None] / kappa)
        last_stage = np.pad(self.k, ((0, count - len(self.k)), (0, 0), (0, 0)))
        #: [degree, stage, e, j]
        self._stages = np.concatenate([stages, last_stage[:, None]], axis=1)
        self._lay_out_cells()
        self._known_gains: dict[float, Array] = {}

    def _lay_out_cells(self) -> None:
        """The rows of Lemma 111. A cell of several modes has one for each of its ends."""
        edges, end = self._edges, max(FIRST_MODE, self.tube.reach + self.tube.knee - 1)
        firsts = np.append(end, edges[edges > end])
        single = np.arange(FIRST_MODE, end)
        lasts = np.append(firsts[1:] - 1.0, np.inf)
        self._first = np.append(single, np.repeat(firsts, 2))
        self._last = np.append(single, np.repeat(lasts, 2))
        self._t = 1 / np.append(single, np.column_stack([firsts, lasts])) ** 2
        self._mode = np.minimum(self._first, end)
        self._stage = np.searchsorted(edges, self._first, side="right") - 1

    def _products_with(self, series: Array) -> Array:
        """K_l times a series of [e, ...], for each l: [degree, l, i, ...]."""
        stacked = self._stages.reshape(len(self._stages), -1, len(self.identity))
        product = chebyshev.product(stacked, series.reshape(*series.shape[:2], -1))
        return product.reshape(len(product), -1, *series.shape[1:])

    def _all_gains(self, q: float) -> Array:
        """Z1 on every row: [unknown, row, j]."""
        if q in self._known_gains:
            return self._known_gains[q]
        tube, system, t = self.tube, self.tube.system, self._t[:, None, None]
        defect, of_means = -self._products_with(tube.diffusion), self._products_with(self._means)
        defect[0] += self.identity
        gain = total(defect[:, self._stage] + t * of_means[:, self._stage]) * tube.top
        spreads, box = np.zeros_like(gain), 1 / tube.weights(2 * self._mode[-1] + 1, q)
        rest, used = self._rest, tube.used
        for z, jet in enumerate(system.jets[system.scalars :], system.scalars):
            matrix = spread(self._mode, used, system.jet_bounds(jet, box[jet.unknown]))
            spreads[..., jet.unknown] += np.einsum("rik,kr->ri", rest[self._stage, :, z], matrix)
        for j in range(system.scalars):
            spreads[..., j] = np.einsum(
                "rik,kr->ri", rest[self._stage, :, j], used[:, None] == self._mode
            )
        gain += t * self._mode[:, None, None] ** q * spreads
        self._known_gains[q] = (gain / tube.top[:, None]).swapaxes(0, 1)
        return self._known_gains[q]

    @cached_property
    def _rest(self) -> Array:
        """⟨K_l B'⟩ and ⟨K_l C⟩ on the modes in use: [l, i, z, mode]."""
        tube = self.tube
        terms = tube.compact[: ROUGH_CUT + 1].copy()
        terms[:, :, tube.system.tops[tube.system.scalars :], : int(tube.used[0] == 0)] = 0
        return total(self._products_with(terms))

    def need(self, q: float, most: int, near: int = 0) -> int:
        """The least m from which all the rows contract, or else `most` + 1."""
        largest = np.maximum.accumulate(self._all_gains(q)[:, ::-1], axis=1)[:, ::-1]
        count = np.count_nonzero(self._first < min(self._edges[-1], most + 1))
        row = bisect_left(range(count), True, key=lambda k: spectral_radius(largest[:, k]) < GAIN)
        return int(self._first[row]) if row < count else most + 1

    def _from(self, m: int) -> Array:
        """Which rows are from m on."""
        out: Array = self._last >= m
        return out

    def z1(self, m: int, q: float, cut: int = ROUGH_CUT) -> Rows:
        return by_unknown(self._all_gains(q)[:, self._from(m)])

    def first(self, m: int, q: float) -> Array:
        return self.z1(m, q).blocks()

    def truncation(self, m: int, q: float, cut: int) -> Array:
        return 0 * self.identity

    def _high_columns(self, terms: Array, block: Basis, m: int) -> Array:
        """The G of Lemma 110, from B at some points: [point, coordinate, jet and k − m]."""
        width = terms.shape[-1]
        padded = resize(terms[:, :, self.tube.system.scalars :], width + 2 * m)
        windows = sliding_window_view(padded, width, axis=-1).swapaxes(2, 3)
        columns = (
            windows[:, block.unknown, m - block.mode] + windows[:, block.unknown, m + block.mode]
        )
        return np.asarray(columns).reshape(len(terms), len(block), -1)

    def _weighted(self, columns: Array, m: int, q: float) -> Array:
        """Bounds of products with those columns, applied to the unit ball."""
        tube, system = self.tube, self.tube.system
        jets, owners = system.jets[system.scalars :], system.owners[system.scalars :]
        box = 1 / tube.weights(m + columns.shape[-1] // len(jets), q)
        bounds = np.array([system.jet_bounds(jet, box[jet.unknown])[m:] for jet in jets])
        return np.asarray((columns.reshape(len(columns), *bounds.shape) * bounds).sum(-1) @ owners)

    def coupling(self, head: Head, q: float) -> Rows:
        terms, pieces = self.tube.terms[: ROUGH_CUT + 1], []
        for block, inverse in zip(head.blocks, head.inverse, strict=True):
            product = chebyshev.product(inverse, self._high_columns(terms, block, head.m))
            pieces.append(self._weighted(total(product), head.m, q))
        return head.rows(pieces, q)

    def coupling_at_ends(
        self, m: int, blocks: list[Basis], inverses: list[Array], q: float
    ) -> Rows:
        terms = at_both_ends(self.tube.terms)
        pieces = [
            self._weighted(np.abs(inverse @ self._high_columns(terms, block, m)).max(0), m, q)
            for block, inverse in zip(blocks, inverses, strict=True)
        ]
        return Head(self.tube, m, blocks, inverses).rows(pieces, q)

    def y(self, m: int, q: float) -> Array:
        rows = self._from(m)
        modes, residual = self._mode[rows], resize(self.tube.residual, self._mode[-1] + 1)
        each = residual[..., modes].swapaxes(1, 2)[..., None]
        size = total(chebyshev.product(self._stages[:, self._stage[rows]], each))[..., 0]
        return np.asarray(size.T * modes ** (q - 2) / self.tube.top[:, None]).ravel()

    def z2(self, m: int, q: float) -> tuple[Array, Array]:
        rows, end = self._from(m), self._mode[-1]
        psi = np.append(psi_of(end, q), convolution_bounds(q)[1])[self._mode[rows]]
        size = total(self._stages)[self._stage[rows]] / self.tube.top[:, None]
        of_h = (size * psi[:, None, None]).swapaxes(0, 1)
        of_g = of_h / self._first[rows, None] ** 2
        return of_g.reshape(-1, len(of_h)), of_h.reshape(-1, len(of_h))

    def record(self, m: int) -> dict[str, Any]:
        fields, ends = slice(self.tube.system.scalars, None), np.append(self._edges[1:], m + 1)
        kept = ends > m
        kept[-1] = not kept[:-1].any()  # Lemma 110 holds only if there is a stage.
        stages = shortened(self._stages[:, kept, fields, fields], BITS)
        table = encoding.table(stages.reshape(len(stages), -1))
        return super().record(m) | {"stages": {"ends": ends[kept].tolist(), "tail": table}}
