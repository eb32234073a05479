"""The matrix J, held as strips of rows, each without the columns in which it is 0."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from ..arithmetic import Vector
from ..arithmetic.balls import times_powers_of_two
from ..arithmetic.integers import Indices, Integers, among, positions, product, span, where
from ..failures import expect
from ..reading import Inverse
from ..reading.reader import MAX_EXPONENT
from .coordinates import Coordinates, integers_of_J
from .tables import inflate

STRIP_HEIGHT = 128  # the most rows in a strip. Any height is sound.


@dataclass(frozen=True)
class Strip:
    """Some rows of Ĵ. They are 0 outside `columns`."""

    rows: Indices
    columns: Indices
    layers: Integers  # indexed [degree, row, column]
    magnitude: Integers  # ⟨Ĵ⟩, indexed [row, column]


@dataclass(frozen=True)
class InverseMatrix:
    """J_ij = 2^(a_i + b_j) Ĵ_ij. Each row lies in exactly one strip."""

    coordinates: Coordinates
    degree: int
    a: Indices
    b: Indices
    strips: list[Strip]

    def by_strips(self, column_of: Callable[[Strip], Integers]) -> list[int]:
        """An integer for each coordinate, from a column of integers for each strip."""
        values: dict[int, int] = {}
        for strip in self.strips:
            column = column_of(strip)[:, 0]
            values.update(zip(strip.rows.tolist(), column.tolist(), strict=True))
        return [values[i] for i in range(len(self.coordinates))]

    def magnitude_times(self, x: Vector) -> Vector:
        """An upper bound of ⟨J⟩ x."""
        if x.is_zero():
            return x
        above = x.upper_ends(self.b)

        def sums(strip: Strip) -> Integers:
            return product(strip.magnitude, above.integers.take(strip.columns, axis=0))

        return times_powers_of_two(self.by_strips(sums), self.a + above.exponent)


def exponents(data: bytes, count: int) -> Indices:
    values = inflate(data, count)
    small = len(values.limbs) == 1 and values.bound <= MAX_EXPONENT  # `inflate` gives a sharp bound
    expect(small, "an exponent of J is beyond 400")
    only_limb: Indices = values.limbs[0]
    return only_limb


def inverse_matrix(stored: Inverse, coordinates: Coordinates) -> InverseMatrix:
    count = integers_of_J(coordinates, stored.degree)
    a = exponents(stored.row_exponents, len(coordinates))
    b = exponents(stored.column_exponents, len(coordinates))
    blocks = Blocks(inflate(stored.data, count), stored.degree, coordinates)
    # Rows of one class and of near modes have their entries in much the same columns.
    by_mode = coordinates.mode.argsort(kind="stable")
    order = by_mode[coordinates.classes[by_mode].argsort(kind="stable")]
    runs = strip_runs(coordinates.class_sizes().tolist())
    strips = [blocks.strip(order[run]) for run in runs]
    return InverseMatrix(coordinates, stored.degree, a, b, strips)


def strip_runs(class_sizes: list[int]) -> list[slice]:
    """Runs that tile the rows. Small classes share one, and a large class is cut evenly."""
    cuts = [0]
    end = 0
    for size in class_sizes:
        if end > cuts[-1] and end + size - cuts[-1] > STRIP_HEIGHT // 2:
            cuts.append(end)
        parts = -(-size // STRIP_HEIGHT)
        cuts += [end + size * part // parts for part in range(1, parts)]
        end += size
    return [slice(start, stop) for start, stop in pairwise([*cuts, end]) if start < stop]


class Blocks:
    """The integers of J as format.md lists them: by class, then by degree, row and column."""

    def __init__(self, integers: Integers, degree: int, coordinates: Coordinates) -> None:
        self.integers = integers
        self.degrees = span(0, degree + 1)[:, None, None]
        self.classes = coordinates.classes
        sizes = coordinates.class_sizes()
        lengths = (degree + 1) * sizes * sizes
        # For each coordinate: the size of its class, where that starts, and its own rank in it.
        self.size = sizes[self.classes]
        self.start = (lengths.cumsum() - lengths)[self.classes]
        in_order = self.classes.argsort(kind="stable").argsort()
        self.rank = in_order - (sizes.cumsum() - sizes)[self.classes]

    def strip(self, rows: Indices) -> Strip:
        j = positions(among(self.classes, self.classes[rows]))
        i = rows[:, None]
        same_class = self.classes[i] == self.classes[j]
        row_start = self.start[i] + self.size[i] * (self.degrees * self.size[i] + self.rank[i])
        found = self.integers.take(row_start + where(same_class, self.rank[j], 0), axis=0)
        if not same_class.all():
            found *= Integers.of(same_class)
        used = positions(found.used(axis=2))
        layers = found.take(used, axis=2)
        return Strip(rows, j[used], layers, magnitude=abs(layers).sum())
