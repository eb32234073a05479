"""Enclosed points, and what can be read off them (Lemmas 18 and 24)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import zip_longest
from typing import Any

from flint import arb, fmpq

from .estimates import decay, sup_factor, two_sided
from .signs import widen


def aligned(*sequences: Sequence[arb]) -> list[tuple[arb, ...]]:
    return list(zip_longest(*sequences, fillvalue=arb(0)))


@dataclass(frozen=True)
class Point:
    """Unknown i is within errors[i], in the norm of exponent q, of a sequence in balls[i].
    Unknown 0 is λ, and is 0 for a state."""

    balls: list[list[arb]]
    errors: list[fmpq]
    q: fmpq

    @cached_property
    def parameter(self) -> arb:
        return widen(self.balls[0][0], self.errors[0])

    def remainder(self, i: int) -> arb:
        """The error of unknown i in the sup norm (Lemma 1)."""
        return sup_factor(self.q) * self.errors[i]

    def measure(self, terms: list[dict[str, Any]]) -> arb:
        total = arb(0)
        for term in terms:
            i, position = 1 + term["component"], term["position"]
            waves = [c * arb.cos_pi_fmpq(n * position) for n, c in enumerate(self.balls[i])]
            total += widen(two_sided(waves), self.remainder(i)) * term["coefficient"]
        return total

    def nonconstant(self) -> bool:
        flat = Point([balls[:1] for balls in self.balls], [fmpq(0)] * len(self.balls), self.q)
        return self.differs(flat)

    def differs(self, other: "Point") -> bool:
        """Whether some coefficient of some component has disjoint enclosures (Lemma 24)."""
        for i in range(1, len(self.balls)):
            pairs = aligned(self.balls[i], other.balls[i])
            for (x, y), a, b in zip(pairs, decay(self.q, len(pairs)), decay(other.q, len(pairs))):
                if abs(x - y) > a * self.errors[i] + b * other.errors[i]:
                    return True
        return False

    def distance(self, other: "Point", factors: list[fmpq]) -> arb:
        """A bound of sup |Σ b_i (u_i − u'_i)| (Lemma 24)."""
        terms = [[x * b for x in balls] for b, balls in zip(factors, self.balls[1:])]
        terms += [[x * -b for x in balls] for b, balls in zip(factors, other.balls[1:])]
        rest = ((self.remainder(i) + other.remainder(i)) * abs(b) for i, b in enumerate(factors, 1))
        return two_sided([abs(sum(modes, arb(0))) for modes in aligned(*terms)]) + sum(rest)

    def within(self, ball: "Point") -> bool:
        """Whether the point is within ball.errors of every centre in ball.balls (Lemma 18)."""
        for mine, centre, error, radius in zip(
            self.balls, ball.balls, self.errors, ball.errors, strict=True
        ):
            pairs = aligned(mine, centre)
            room = (fall * (radius - error) for fall in decay(ball.q, len(pairs)))
            if not all(abs(x - y) <= most for (x, y), most in zip(pairs, room)):
                return False
        return self.q >= ball.q


def hull(points: list[Point]) -> Point:
    """An enclosure of whatever any of the points encloses (Lemma 23)."""
    unknowns = zip(*(point.balls for point in points))
    balls = [[reduce(arb.union, modes) for modes in aligned(*each)] for each in unknowns]
    errors = [max(each) for each in zip(*(point.errors for point in points))]
    return Point(balls, errors, min(point.q for point in points))
