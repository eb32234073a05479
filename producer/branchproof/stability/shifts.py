"""Where to put the lines of a cell, given the eigenvalues at a few of its points.

`spectra[sample, rank]` has them at evenly spaced t, by falling real part.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..numerics.arrays import Array, round_bits

SAMPLES = 5
#: X goes like the inverse of an eigenvalue's distance from the line. Up to each ratio of the
#: largest distance to the least, this degree can follow it.
DEGREES = ((1.3, 3), (2.5, 4), (6, 5), (14, 7))

_T = np.linspace(-1, 1, SAMPLES)


@dataclass(frozen=True)
class Wanted:
    """A line's σ at both ends, the count that it should have, and the degree of its X."""

    shift: tuple[float, float]
    count: int
    degree: int


Plan = tuple[Wanted, ...]


def _ratio(real: Array, shift: tuple[float, float], count: int) -> float:
    """By how much the distances of the two nearest eigenvalues from a line vary."""
    line = np.linspace(*shift, SAMPLES)
    gaps = [line - real[:, count]] if count < real.shape[1] else []
    gaps += [real[:, count - 1] - line] if count else []
    return max(gap.max() / gap.min() if gap.min() > 0 else np.inf for gap in gaps)


def _wanted(real: Array, candidates: list[tuple[float, float]], count: int) -> Wanted | None:
    if not candidates:
        return None
    ratio, shift = min((_ratio(real, shift, count), shift) for shift in candidates)
    return next((Wanted(shift, count, degree) for most, degree in DEGREES if ratio < most), None)


def nearest(spectrum: Array) -> tuple[float, float]:
    """The real part that is nearest to 0, and the size of the next. A pair counts once."""
    real = spectrum.real[spectrum.imag >= 0]
    first, *rest = real[np.abs(real).argsort()]
    return float(first), float(abs(rest[0] if rest else first))


def is_below(spectra: Array, share: float) -> bool:
    """Whether one real part is under this share of all the others, at every sample."""
    return all(abs(first) < share * second for first, second in map(nearest, spectra))


def at_point(spectrum: Array) -> Plan:
    """The imaginary axis, at one point."""
    return (Wanted((0.0, 0.0), int((spectrum.real > 0).sum()), 0),)


def on_axis(spectra: Array) -> Plan | None:
    """The imaginary axis itself, if all eigenvalues keep well away from it."""
    wanted = _wanted(spectra.real, [(0.0, 0.0)], int((spectra[0].real > 0).sum()))
    return (wanted,) if wanted else None


def _between(real: Array, count: int, sign: int) -> Wanted | None:
    """A line on one side of the axis, with so many eigenvalues to its right."""
    if count >= real.shape[1]:
        return None
    low, high = real[:, count], real[:, count - 1]
    low, high = (np.maximum(low, 0), high) if sign > 0 else (low, np.minimum(high, 0))
    middle = (low + high) / 2
    fitted = np.polyval(np.polyfit(_T, middle, 1), [-1, 1])
    ends = round_bits(np.array([middle[[0, -1]], fitted, [(low.max() + high.min()) / 2] * 2]), 12)
    return _wanted(real, [(a, b) for a, b in ends.tolist() if min(sign * a, sign * b) > 0], count)


def _around(real: Array, rank: int, width: int) -> Plan | None:
    lines = [_between(real, rank + width, -1)] + ([_between(real, rank, 1)] if rank else [])
    return tuple(filter(None, lines)) if all(lines) else None


def around_real(spectra: Array) -> Plan | None:
    """A strip around the eigenvalue that comes nearest to the axis, if it alone does."""
    counts, real = (spectra.real > 0).sum(axis=1), spectra.real
    rank = counts.min() if np.ptp(counts) else np.abs(real).min(axis=0).argmin()
    return _around(real, int(rank), 1)


def around_pair(spectra: Array, rank: int) -> Plan | None:
    """A strip around the pair that begins at this rank."""
    return _around(spectra.real, rank, 2) if (spectra[:, rank].imag > 0).all() else None


def hopf_crossing(spectra: Array) -> tuple[int, int] | None:
    """The sample after which a pair crosses the axis alone, and the rank of that pair."""
    counts = (spectra.real > 0).sum(axis=1)
    for sample in map(int, np.flatnonzero(np.abs(np.diff(counts)) == 2)):
        rank = int(counts[sample : sample + 2].min())
        if (spectra[sample : sample + 2, rank].imag > 0).all():
            return sample, rank
    return None


def zero_between(function: Callable[[float], float], low: float, high: float) -> float:
    """A zero, to well within the shortest cell around it."""
    from scipy.optimize import brentq  # slow to load, and seldom needed

    return float(brentq(function, low, high, xtol=1e-7 * (high - low)))


def encloses(plan: Plan, alpha: Array) -> bool:
    """Whether Lemma 10 shows that a series lies between the lines."""
    for wanted, sign in zip(plan, (1, -1)):
        (first, last), gap = wanted.shift, sign * alpha
        gap[:2] -= sign * np.array([first + last, last - first]) / 2
        if not gap[0] > 1.01 * np.abs(gap[1:]).sum():
            return False
    return True
