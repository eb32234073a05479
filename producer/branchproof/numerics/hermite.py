"""Curves through points with given tangents."""

from dataclasses import dataclass

import numpy as np

from .arrays import Array, resize


@dataclass(frozen=True)
class Hermite:
    """A cubic between each two lengths. SciPy's would add a quarter to the time of starting."""

    lengths: Array
    points: Array
    tangents: Array

    def __call__(self, length: Array | float, order: int = 0) -> Array:
        """The points at some lengths; or with the order 1, the tangents. The end cubics go on."""
        k = np.searchsorted(self.lengths[1:-1], length, side="right")
        step = self.lengths[k + 1] - self.lengths[k]
        t = (length - self.lengths[k]) / step
        if order:
            shares = 6 * t * (1 - t) / step, (1 - t) * (1 - 3 * t), t * (3 * t - 2)
        else:
            shares = t * t * (3 - 2 * t), step * t * (1 - t) ** 2, step * t * t * (t - 1)
        of_chord, of_first, of_last = np.reshape(shares, (3, *k.shape, *[1] * self.points[0].ndim))
        out: Array = of_chord * (self.points[k + 1] - self.points[k])
        out += of_first * self.tangents[k]
        out += of_last * self.tangents[k + 1]
        return out if order else out + self.points[k]

    def component(self, normals: Array) -> "Hermite":
        """The curve of the inner products with a point, or with each of several."""
        flat = resize(normals, self.points.shape[-1]).reshape(*normals.shape[:-2], -1).T
        points, tangents = (x.reshape(len(x), -1) @ flat for x in (self.points, self.tangents))
        return Hermite(self.lengths, points, tangents)

    def part(self, *index: int | slice) -> "Hermite":
        """The curve of some of the coordinates."""
        return Hermite(self.lengths, self.points[:, *index], self.tangents[:, *index])
