"""Covering a segment with cells, each of which is as long as can be proved."""

from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from ..model.equations import Equations
from ..numerics import chebyshev
from ..numerics.arrays import Array
from ..numerics.newton import TooManyModes
from ..proving.bounds import Unproved
from ..proving.setting import Setting
from . import shifts
from .balance import balance
from .cover import Cover
from .eigenvalues import eigenvalues, eigenvector, period_of
from .failures import TooNear
from .forms import Form, form_along, with_errors
from .hosts import Host
from .linearisation import Undecidable, linearisation
from .lines import prove_line
from .pairs import prove_pair
from .sampling import Sampler
from .shifts import SAMPLES, Plan

#: A segment is halved at most so often, and has at most so many failed attempts and cells.
DEPTH, FAILURES, MAX_CELLS = 16, 30, 150
#: The cell of a Hopf point is shortened at most so often, with at most so many failed attempts.
HOPF_SHRINKINGS, HOPF_ATTEMPTS = 11, 5
#: The least m, as a share of the segment's own.
SHARE = 0.6
#: Against the next real part: an eigenvalue that is easier to trap in a strip than to keep off the
#: axis; and one whose sign is lost in the errors.
SLIGHT, LOST = 0.02, 1e-8
#: The checker cannot enclose the inverse of a rate that varies more than this along a segment.
RATE_RATIO = 50

_GRID = np.linspace(-1, 1, 65)
_UNDECIDED = (Undecidable, Unproved, TooManyModes, np.linalg.LinAlgError)


@dataclass
class _Work:
    """What is known of one segment so far."""

    host: Host
    setting: Setting
    form: Form
    damping: float
    modes: int
    period: int
    cells: list[dict[str, Any]] = field(default_factory=list)
    #: The intervals on which the index is known from one cell alone.
    anchors: list[tuple[float, float]] = field(default_factory=list)
    gaps: list[tuple[float, float, str]] = field(default_factory=list)
    spectra: dict[tuple[float, int], Array] = field(default_factory=dict)
    failures: int = 0

    def spectrum(self, s: float) -> Array:
        if (s, self.modes) not in self.spectra:
            self.spectra[s, self.modes] = eigenvalues(self.form, s, self.modes, self.period)
        return self.spectra[s, self.modes]

    def survey(self, a: float, b: float) -> Array:
        """The eigenvalues at the samples of an interval: [sample, rank]."""
        return np.array([self.spectrum(s) for s in np.linspace(a, b, SAMPLES)])

    def resolve(self) -> None:
        """Raise m until the eigenvalue nearest to the axis is as accurate as the cells need."""
        floor = LOST if self.host.confined or self.host.kind == "state" else SLIGHT
        for s in (0.0,) if self.host.kind == "state" else (-1.0, 1.0):
            for _ in range(10):
                modes, rough = self.modes, shifts.nearest(self.spectrum(s))[0]
                self.modes = min(self.setting.max_modes, modes * 5 // 4 + self.period + 1)
                first, second = shifts.nearest(self.spectrum(s))
                if abs(first - rough) <= 0.1 * max(abs(first), floor * second):
                    self.modes = modes
                    break

    def cell(self, a: float, b: float, plan: Plan) -> dict[str, Any]:
        """The record of a cell, without its pair."""
        form, most, lines = self.form.within(a, b), self.setting.max_modes, []
        for wanted in plan:
            start = balance(form.shifted(*wanted.shift), self.modes, most)
            degree = wanted.degree if a < b else 0
            line = prove_line(form, wanted.shift, start, self.period, degree, most)
            if a < b and (line.modes > start.modes or line.count != wanted.count):
                self.modes = line.modes
            if a < b and line.count != wanted.count:
                raise TooNear
            lines.append(line.record)
        record = {"ends": [str(Fraction(a)), str(Fraction(b))], "lines": lines}
        return record | (
            {"damping": str(Fraction(self.damping))} if form.linear.constraints else {}
        )

    def cover(self, a: float, b: float, depth: int = 0) -> None:
        """Prove cells on an interval, or note why there are none."""
        cause, hopeless = "two eigenvalues are near the imaginary axis together", False
        try:
            spectra = self.survey(a, b)
            if (crossing := shifts.hopf_crossing(spectra)) is not None:
                return self.hopf(a, b, *crossing, depth)
            plan = shifts.on_axis(spectra)
            strip = None if self.host.confined else shifts.around_real(spectra)
            if strip and (not plan or shifts.is_below(spectra, SLIGHT)):
                return self.cells.append(self.cell(a, b, strip))
            if self.host.confined and shifts.is_below(spectra, LOST):
                return self.gaps.append((a, b, str(TooNear())))
            if plan:
                self.cells.append(self.cell(a, b, plan))
                return self.anchors.append((a, b))
            if self.host.confined:
                cause = str(TooNear())
            self.failures += depth > DEPTH // 2
        except Unproved as error:
            cause, hopeless, self.failures = str(error), not error.shrink, self.failures + 1
        except (TooManyModes, np.linalg.LinAlgError) as error:
            cause, hopeless, self.failures = str(error), True, self.failures + 3
        spent = self.failures > FAILURES or len(self.cells) > MAX_CELLS
        if spent or depth >= (2 if hopeless else DEPTH) or b - a < 2.0**-30:
            return self.gaps.append((a, b, cause))
        middle = _dyadic((a + b) / 2, b - a)
        self.cover(a, middle, depth + 1)
        self.cover(middle, b, depth + 1)
        return None

    def hopf(self, a: float, b: float, sample: int, rank: int, depth: int) -> None:
        """Prove a cell around the Hopf point that follows a sample, and then the rest."""
        low, high = np.linspace(a, b, SAMPLES)[sample : sample + 2]
        s = shifts.zero_between(lambda s: self.spectrum(s)[rank].real, low, high)
        value = complex(self.spectrum(s)[rank])
        vector = eigenvector(self.form, s, self.modes, self.period, value)
        reach = min(b - a, 4 * (s - a), 4 * (b - s))
        attempts = 0
        for _ in range(HOPF_SHRINKINGS):
            first, last = max(a, _dyadic(s - reach, reach)), min(b, _dyadic(s + reach, reach))
            wide, reach = last - first > 2.0**-30, reach / 3
            cause: str | None = "other eigenvalues are near the imaginary axis too"
            if plan := wide and shifts.around_pair(self.survey(first, last), rank):
                try:
                    self.cells.append(self._hopf_cell(first, last, plan, s, value, vector))
                    cause = None
                except _UNDECIDED as error:
                    cause, attempts = str(error), attempts + 1
            if not cause or attempts == HOPF_ATTEMPTS:
                break
        if cause:
            self.gaps.append((first, last, f"a Hopf point is not proved, as {cause}"))
        else:
            self.anchors.append((first, last))
        for rest in ((a, first), (last, b)):
            if rest[0] < rest[1]:
                self.cover(*rest, depth + 1)

    def _hopf_cell(
        self, a: float, b: float, plan: Plan, s: float, value: complex, vector: Array
    ) -> dict[str, Any]:
        pair, alpha = prove_pair(self.host, self.setting, (a, b), s, value, vector)
        if not shifts.encloses(plan, alpha):
            raise Unproved("the pair of eigenvalues varies too fast")
        return self.cell(a, b, plan) | {"pair": pair}

    def anchor(self, flanked: bool) -> None:
        """Give each part between singular points a cell of width 0, if need be at one point.

        The outer parts of a `flanked` junction take their index from the segments beside it.
        """
        parts = list(pairwise([-1.0, *self.host.singular, 1.0]))
        for a, b in (parts[1:-1] if flanked else parts)[:12]:
            if any(low <= b and a <= high for low, high in self.anchors):
                continue
            known = [s for s, modes in self.spectra if a <= s <= b and modes == self.modes]
            candidates = [*known, _dyadic((a + b) / 2, b - a)]
            s = max(candidates, key=lambda s: np.abs(self.spectrum(s).real).min())
            if not shifts.is_below(self.spectrum(s)[None], LOST):
                with suppress(*_UNDECIDED):  # The stretch may have its index from a neighbour.
                    self.cells.append(self.cell(s, s, shifts.at_point(self.spectrum(s))))


def _dyadic(s: float, scale: float) -> float:
    """A short binary fraction that is near s on this scale."""
    unit = 2.0 ** max(-36, int(np.frexp(scale)[1]) - 7)
    return float(np.rint(s / unit) * unit)


def _start(host: Host, setting: Setting) -> _Work:
    linear, count = host.linear, 1 if host.kind == "state" else 2 * len(host.centre) + 4
    x = host.points(chebyshev.nodes(count))
    rates = Sampler(linear, [*filter(None, linear.rates)]).on_grid(host.points(_GRID), x.shape[-1])
    least, most = rates.min(axis=(0, 2)), rates.max(axis=(0, 2))
    if not (RATE_RATIO * np.maximum(least, -most) > np.maximum(most, -least)).all():
        raise Undecidable("the factor of a time derivative comes near to 0")
    form, damping = form_along(linear, x)
    form = with_errors(form, x, host.errors, float(host.q), host.knee, damping)
    modes = balance(form, round(SHARE * host.record["modes"]), setting.max_modes).modes
    work = _Work(host, setting, form, damping, modes, period_of(linear, x, modes))
    work.resolve()
    return work


def _covered(host: Host, setting: Setting, flanked: bool) -> Cover:
    """With its gaps in s."""
    work = _start(host, setting)
    if host.kind == "state":
        return Cover([work.cell(0, 0, shifts.at_point(work.spectrum(0)))], [])
    work.cover(-1.0, 1.0)
    if work.cells:
        work.anchor(flanked)
    return Cover(work.cells, sorted(work.gaps))


def cover_segment(
    equations: Equations, setting: Setting, record: dict[str, Any], flanked: bool = False
) -> Cover:
    """The cells of a proved segment or state. A junction is `flanked` by two plain segments."""
    linear = linearisation(equations)
    if linear is None:
        return Cover([], [])
    host = Host(linear, equations, record)

    def span(a: float, b: float) -> tuple[float, float]:
        values = host.points(np.linspace(a, b, 17))[:, 0, 0]
        return float(values.min()), float(values.max())

    try:
        found = _covered(host, setting, flanked)
    except _UNDECIDED as error:
        found = Cover([], [(-1, 1, str(error))])
    spans = [span(*(float(Fraction(end)) for end in cell["ends"])) for cell in found.cells]
    return Cover(found.cells, [(*span(a, b), cause) for a, b, cause in found.gaps], spans)
