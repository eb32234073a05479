"""Natural sizes of the components, so that no choice depends on the user's units."""

import numpy as np

from .arrays import Array
from .polynomials import Family
from .system import System

#: The share of the size that the other components could drive it to, below which one is small.
SMALL = 0.05


def amplitudes(u: Array) -> Array:
    """A bound on each component's sup norm."""
    out: Array = 2 * np.abs(u).sum(axis=1) - np.abs(u[:, 0])
    return out


def natural_sizes(system: System, x: Array) -> Array:
    """A positive size for each field near the point x, even for one that vanishes there."""
    fields = slice(system.scalars, None)
    sizes, nonlinear = amplitudes(x[fields]), _nonlinear_size(system, x)
    if sizes.max() < 1e-4 * nonlinear:
        return np.full(len(sizes), nonlinear)
    at = system.linearise(x)
    coupling = np.abs(at.terms).sum(axis=-1) @ system.owners + np.abs(at.diffusion)
    coupling = np.nan_to_num(coupling[fields, fields], posinf=0)
    own = np.diag(coupling)
    driven = np.divide(coupling @ sizes, own, out=np.zeros(len(own)), where=own > 0)
    sizes = np.maximum(sizes, SMALL * np.minimum(driven, sizes.max()))
    out: Array = np.where(sizes > 1e-12 * sizes.max(), sizes, SMALL * sizes.max())
    return out


def _nonlinear_size(system: System, x: Array) -> float:
    """The size at which nonlinear terms catch up with linear ones: a scale for the state u = 0."""
    others = np.nan_to_num(np.abs(system.grid(x)[~system.fields]).max(axis=1), nan=1, posinf=1)
    diffusion = np.abs(system.linearise(x).diffusion).max()

    def balance(g: Family, coefficients: Array) -> float:
        degrees = g.powers[:, system.fields].sum(axis=1)
        sizes = coefficients.astype(float) * (others ** g.powers[:, ~system.fields]).prod(axis=1)
        linear = max(sizes[degrees == 1].sum(), diffusion)
        terms = ((c, k) for c, k in zip(sizes, degrees) if k > 1 and c > 0)
        return float(min(((linear / c) ** (1 / (k - 1)) for c, k in terms), default=np.inf))

    together = balance(system.g, np.abs(system.g.coefficients).max(axis=0))
    # A fast linear reaction does not hold the nonlinear terms of a slow one back.
    alone = min(balance(system.separated, row) for row in np.abs(system.separated.coefficients))
    size = alone if 0 < alone < together / 10 else together
    return size if 0 < size < np.inf else 1.0
