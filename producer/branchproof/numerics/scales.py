"""Natural sizes of the components, so that no choice depends on the user's units."""

import numpy as np

from .arrays import Array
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
    coupling = np.abs(at.terms[fields, fields]).sum(axis=-1)
    coupling += float(system.frequency) ** 2 * np.abs(at.diffusion[fields, fields])
    own = np.diag(coupling)
    driven = np.divide(coupling @ sizes, own, out=np.zeros(len(own)), where=own > 0)
    sizes = np.maximum(sizes, SMALL * np.minimum(driven, sizes.max()))
    out: Array = np.where(sizes > 1e-12 * sizes.max(), sizes, SMALL * sizes.max())
    return out


def _nonlinear_size(system: System, x: Array) -> float:
    """The size at which nonlinear terms catch up with linear ones: a scale for the state u = 0."""
    g, scalars = system.g, system.scalars
    degrees = g.powers[:, scalars:].sum(axis=1)
    factors = (np.abs(x[:scalars, 0]) ** g.powers[:, :scalars]).prod(axis=1)
    sizes = np.abs(g.coefficients).astype(float).max(axis=0) * factors
    diffusion = np.abs(system.linearise(x).diffusion).max() * float(system.frequency) ** 2
    linear = max(sizes[degrees == 1].sum(), diffusion)
    ratios = [(linear / c) ** (1 / (k - 1)) for c, k in zip(sizes, degrees) if k > 1 and c > 0]
    return float(min(ratios, default=1.0))
