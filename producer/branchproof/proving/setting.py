"""What the user pinned, turned into the choices of each kind of segment."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..model.problem import Numerics
from ..numerics.arrays import Array
from ..numerics.modesets import Sets, period
from ..numerics.newton import RESIDUAL_ERROR, allowed_columns
from .segment import Choices

#: The degrees of the curve and of J when they are not pinned. Unneeded terms are dropped.
DEGREE, INVERSE_DEGREE = 26, 6
#: That of J is raised up to this, rather than the segment be given up.
MOST_DEGREE = 11
#: In the general form, degrees cost far more memory. So a curve has this, and J is not raised.
GENERAL_DEGREE = 20
#: The relative accuracy of a centre, in the norm of the proof.
TOLERANCE = max(1e-13, 1e4 * RESIDUAL_ERROR)
#: The factor by which doubles can better that, where an inverse is too large for it.
FINEST = 1 / 32
#: By default no block of J has more coordinates than this, which keeps a process under 1 GB.
LARGEST_BLOCK = 900


@dataclass(frozen=True)
class Setting:
    """The pinned choices, the unknowns' names for the weights, and the limit on modes."""

    numerics: Numerics
    names: tuple[str, ...]
    max_modes: int
    semilinear: bool = True

    @property
    def q(self) -> float:
        """The largest exponent that a segment may use."""
        return float(self.numerics.q or Fraction(3, 2))

    @property
    def free_degree(self) -> int:
        """The degree of a curve that is not pinned."""
        return DEGREE if self.semilinear else GENERAL_DEGREE

    @property
    def degree(self) -> int:
        """The degree of a plain segment's curve."""
        return self.numerics.degree or self.free_degree

    @property
    def tolerance(self) -> float:
        """The accuracy of a plain segment's points: a low degree has no use for the best."""
        return max(TOLERANCE, 10.0 ** -(8 + self.degree))

    def most_modes(self, sets: Sets, confined: bool = False) -> int:
        """The largest m for a centre in these sets."""
        most = allowed_columns(sets, self.max_modes)
        if self.numerics.max_modes or confined or not period(sets):
            return most
        return min(most, max(300, LARGEST_BLOCK * max(1, period(sets) // 2) // len(sets)))

    def choices(self, surplus: float = 1.0, most_modes: int | None = None) -> Choices:
        """For a plain segment or a state."""
        pins = self.numerics
        return Choices(
            (pins.q,) if pins.q else (Fraction(3, 2), Fraction(5, 4), Fraction(9, 8)),
            min(INVERSE_DEGREE, self.degree - 1)
            if pins.inverse_degree is None
            else pins.inverse_degree,
            pins.modes,
            max(most_modes or self.max_modes, pins.modes or 0),
            np.array([(pins.weights or {}).get(name, np.nan) for name in self.names]),
            surplus,
            most_degree=MOST_DEGREE
            * self.semilinear
            * ({pins.inverse_degree, pins.degree} == {None}),
        )

    def junction_choices(self, unknowns: Array, sets: Sets) -> Choices:
        """For a window or a crossing. Its q is the largest, as its ends lie in plain balls."""
        free, plain = np.full(len(unknowns), np.nan), self.choices(1.0, self.most_modes(sets))
        return Choices(
            plain.exponents[:1],
            INVERSE_DEGREE,
            plain.modes,
            plain.max_modes,
            free,
            most_degree=MOST_DEGREE * self.semilinear,
        )
