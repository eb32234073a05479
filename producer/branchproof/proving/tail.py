"""Float estimates of the bounds on the rows from m on, where the inverse is −K/κ (Lemma 11)."""

from bisect import bisect_left
from typing import Any

import numpy as np

from ..numerics import chebyshev
from ..numerics.arrays import Array, omega, resize
from ..numerics.chebyshev import total
from ..numerics.galerkin import Basis
from . import encoding
from .bounds import Head, Rows, Tube, convolution_bounds, nu, psi_of, spectral_radius

#: m makes the tail's gain this small.
GAIN = 0.7
#: A degree in s at which DF is accurate enough for choosing m.
ROUGH_CUT = 12


def inverted(tube: Tube, samples: Array) -> Array:
    """The series of the inverses of matrices at the nodes, kept to the fields and their sets."""
    sets, fields = tube.system.sets, slice(tube.system.scalars, None)
    alike = np.array([[a == b for a in sets] for b in sets])
    inverse = np.zeros_like(samples)
    inverse[..., fields, fields] = np.linalg.inv((samples * alike)[..., fields, fields])
    out: Array = chebyshev.interpolate(inverse) * alike
    return out


def shortened(series: Array, bits: int) -> Array:
    """A series rounded to so many bits of its largest entry, without trailing zero terms."""
    quantum = 2.0 ** (np.frexp(np.abs(series).max())[1] - bits)
    series = np.asarray(np.rint(series / quantum) * quantum)
    return series[: 1 + int(np.flatnonzero(series.reshape(len(series), -1).any(1)).max(initial=0))]


def by_unknown(gain: Array) -> Rows:
    """The rows of `gain[unknown, row, j]`."""
    size, count, _ = gain.shape
    return Rows(np.repeat(np.arange(size), count), gain.reshape(-1, size))


class Tail:
    """K, and all that the modes from m on add to the bounds."""

    def __init__(self, tube: Tube) -> None:
        self.tube, system = tube, tube.system
        self.identity = np.diag(np.arange(system.size) >= system.scalars) * 1.0
        self.k = self.identity[None]
        if system.semilinear:
            diffusion = chebyshev.values(tube.diffusion, tube.inverse_degree + 1)
            self.k = shortened(inverted(tube, diffusion), 44)
        self._known_parts: dict[int, tuple[Array, Array]] = {}

    def _parts(self, cut: int) -> tuple[Array, Array]:
        """⟨I − K D⟩, and ⟨K B⟩ with ⟨K C⟩, as theory.md's (3) gives them."""
        cut = min(cut, len(self.tube.terms) - 1) * self.tube.system.semilinear
        if cut not in self._known_parts:
            self._known_parts[cut] = self._products(cut)
        return self._known_parts[cut]

    def _products(self, cut: int) -> tuple[Array, Array]:
        tube, size = self.tube, total(self.k)
        if not tube.system.semilinear:
            excess = tube.terms.copy()
            excess[0, :, tube.system.tops, 0] -= self.identity
            return 0 * size, total(excess)
        defect = -chebyshev.product(self.k, tube.diffusion[: cut + 1])
        defect[0] += self.identity
        kept, gain = tube.compact[: cut + 1], _times(size, tube.beyond(cut))
        product = chebyshev.product(self.k, kept.reshape(len(kept), len(size), -1))
        gain[..., tube.used] += total(product).reshape(kept.shape[1:])
        return total(defect) + size @ total(tube.diffusion[cut + 1 :]), gain

    def limit(self) -> Array:
        """What Z1 tends to on far rows."""
        parts = self._parts(ROUGH_CUT)
        if self.tube.system.semilinear:
            return parts[0]
        return nu(parts[1][:, self.tube.system.tops], 0) * self.identity.any(axis=0)

    def _modes(self, m: int) -> Array:
        """The modes of the rows from m up to M."""
        tube = self.tube
        return np.arange(max(1, m - tube.lag), max(m, tube.reach + tube.knee - 1 + tube.lag) + 1)

    def _gains(self, parts: tuple[Array, Array], modes: Array, q: float) -> Array:
        """Z1 on the given modes: [unknown, mode, j]."""
        tube, top = self.tube, self.tube.top
        factor = modes**q / modes ** (2 * tube.system.semilinear)
        gain = (parts[0] * top)[..., None] + tube.applied(parts[1], modes, q) * factor
        return np.asarray(gain / top[:, None, None]).swapaxes(1, 2)

    def need(self, q: float, most: int, near: int = 32) -> int:
        """The least m at which the first two rows contract, or else `most` + 1.

        It is sought first below twice `near`.
        """
        count, lag = near, self.tube.lag
        while True:
            count = min(2 * count, most)
            gains = self._gains(self._parts(ROUGH_CUT), np.arange(1, count + 2), q)

            def contracts(m: int, gains: Array = gains) -> bool:
                first = max(1, m - lag) - 1
                return spectral_radius(gains[:, first : first + 2].max(axis=1)) < GAIN

            if contracts(count):
                return bisect_left(range(count), True, 1, key=contracts)
            if count == most:
                return most + 1
            count *= 2

    def z1(self, m: int, q: float, cut: int = ROUGH_CUT) -> Rows:
        """Z1 on the rows from m on."""
        return by_unknown(self._gains(self._parts(cut), self._modes(m), q))

    def first(self, m: int, q: float) -> Array:
        """Z1 on the first of them, as a matrix."""
        return self._gains(self._parts(ROUGH_CUT), self._modes(m)[:1], q)[:, 0]

    def truncation(self, m: int, q: float, cut: int) -> Array:
        """What cutting DF at a degree adds to that."""
        tube, size = self.tube, total(self.k)
        dropped = size @ total(tube.diffusion[cut + 1 :]), _times(size, tube.beyond(cut))
        return self._gains(dropped, self._modes(m)[:1], q)[:, 0]

    def coupling(self, head: Head, q: float) -> Rows:
        """What the columns from m on add to Z1 on the rows below m."""
        return head.coupling(q)

    def coupling_at_ends(
        self, m: int, blocks: list[Basis], inverses: list[Array], q: float
    ) -> Rows:
        """The same, for the inverse of each block at the two ends of the segment."""
        return Head(self.tube, m, blocks, [np.abs(x).max(0)[None] for x in inverses]).coupling(q)

    def y(self, m: int, q: float) -> Array:
        """Y on the rows of `z1`."""
        modes = self._modes(m)
        size = total(chebyshev.product(self.k, self.tube.residual))
        size = resize(size + total(self.k) @ self.tube.inherited[0], modes[-1] + 1)
        size *= omega(modes[-1] + 1, q) / self.tube.top[:, None]
        out: Array = size[:, modes] / self.tube.kappa(modes[-1] + 1)[modes]
        return out.ravel()

    def z2(self, m: int, q: float) -> tuple[Array, Array]:
        """The factors of Δ^g and Δ^h in Z2, on the rows of `z1`."""
        modes, size = self._modes(m), total(self.k) / self.tube.top[:, None]
        psi = psi_of(modes[-1] + 1, q)[modes]
        psi[-1] = convolution_bounds(q)[1]
        of_h = size[:, None, :] * psi[:, None]
        of_g = of_h / self.tube.kappa(modes[-1] + 1)[modes, None]
        of_h = of_h * self.tube.system.semilinear
        return of_g.reshape(-1, len(size)), of_h.reshape(-1, len(size))

    def record(self, m: int) -> dict[str, Any]:
        """Its keys in a segment."""
        fields, left = slice(self.tube.system.scalars, None), self.tube.left
        series = self.k[..., None] if left is None else left
        return {"tail": encoding.matrix(series[:, fields, fields])}


def _times(matrix: Array, terms: Array) -> Array:
    return np.asarray(matrix @ terms.reshape(len(terms), -1)).reshape(terms.shape)
