"""Enclosures and signs of a scalar of the true solution, on intervals of s (Lemmas 22 and 23)."""

from collections import deque
from dataclasses import dataclass, replace
from itertools import groupby
from math import factorial

from flint import arb, fmpq

from .series import Series

Run = tuple[fmpq, fmpq]  # an interval within [−1, 1]
Mark = tuple[Run, int]  # with the sign on it: 1, −1, or 0 for undecided
WHOLE = (fmpq(-1), fmpq(1))


def widen(x: arb, radius: arb | fmpq) -> arb:
    return x + arb(0, 1) * radius


def enclose(x: Series, run: Run) -> list[arb]:
    """Every mode of x, for all s in the run (Lemma 22)."""
    s, t = arb((run[0] + run[1]) / 2), arb((run[1] - run[0]) / 2)
    if run[0] == run[1]:
        return x.at(s)
    terms = zip(x.at(s), x.derivative.at(s), x.bounds(4))
    return [widen(value, t * (abs(slope) + t * bend / 6)) for value, slope, bend in terms]


@dataclass(frozen=True)
class Scalar:
    """Derivative number `order` of a function that is within `error` of a polynomial, whose same
    derivative is `centre`. A derivative needs the `eta` of Lemma 14."""

    centre: Series
    error: fmpq
    eta: fmpq
    order: int = 0

    def derivative(self) -> "Scalar":
        return replace(self, centre=self.centre.derivative, order=self.order + 1)

    def noise(self, s: fmpq) -> arb:
        """The distance from the centre, on [−s, s] (Lemma 14)."""
        distance = (arb(1 - s * s).sqrt() * self.eta).max(arb(self.eta**2 / 2))
        return factorial(self.order) * self.error / distance**self.order

    def on(self, run: Run) -> arb:
        return widen(enclose(self.centre, run)[0], self.noise(max(map(abs, run))))

    def marks(self, whole: Run = WHOLE) -> list[Mark]:
        """Cut `whole` into runs, in order, with neighbours marked differently."""
        done: list[Mark] = []
        waiting = deque([whole])
        while waiting:
            low, high = run = waiting.popleft()
            value, cut = self.on(run), low + (high - low) * 15 / 32  # zeros like to be central
            sign = 1 if value > 0 else -1 if value < 0 else 0
            spent = (high - low) * 2**64 < 1 or len(done) + len(waiting) >= 2000
            if sign or spent or 4 * value.rad() < 5 * self.noise(cut):
                done.append((run, sign))
            else:
                waiting += [(low, cut), (cut, high)]
        groups = [list(group) for _, group in groupby(sorted(done), key=lambda mark: mark[1])]
        return [((group[0][0][0], group[-1][0][1]), group[0][1]) for group in groups]

    def sign(self, run: Run = WHOLE) -> int:
        """The one strict sign on the run, or 0 if none is proved."""
        marks = self.marks(run)
        return marks[0][1] if len(marks) == 1 else 0

    def zeros(self) -> tuple[list[Run], list[Run]]:
        """Runs with exactly one zero, which is simple, and runs left undecided (Lemma 23).
        There is no zero anywhere else."""
        marks = [(WHOLE, 0), *self.marks(), (WHOLE, 0)]
        simple, undecided = [], []
        for (_, before), (run, sign), (_, after) in zip(marks, marks[1:], marks[2:]):
            if sign == 0 and not (before and after and self.derivative().sign(run)):
                undecided.append(run)
            elif sign == 0 and before != after:
                simple.append(run)
        return simple, undecided
