"""Lemma 31: bounds of ⟨J F⟩ and ⟨I − J DF^m⟩ W, from exact products of integer matrices."""

from collections.abc import Callable, Iterator, Mapping
from itertools import chain

from flint import arb

from ..arithmetic import Series, Vector
from ..arithmetic.balls import powers_of_two, times_powers_of_two
from ..arithmetic.convolution import matrix_product
from ..arithmetic.integers import Indices, Integers, among, joined, positions, product
from ..segments import InverseMatrix, Matrix, Strip
from .rounding import Rounded, depth_of, rounded_derivative, rounded_residual
from .scales import derivative_scales, residual_scale

TILE_WIDTH = 64  # the most columns that are held at once. Any width is sound.
TILE_ROW = 3072  # the most coefficients in one row of a tile, if it has several columns


def residual_bound(J: InverseMatrix, f: list[Series], W: Vector, r: arb) -> Vector:
    """An upper bound of ⟨J F⟩, where F is f below m. W and r only decide its sharpness."""
    depth = depth_of([f])
    c = residual_scale(J, W, r, depth)
    F = rounded_residual(f, J.coordinates, J.b + c)
    nonzero = F.used(axis=1)

    def sums(strip: Strip) -> Integers:
        used = positions(nonzero[strip.columns])
        j = strip.columns[used]
        twice = matrix_product(strip.layers.take(used, axis=2), F.take(j, axis=1))
        return abs(twice).sum()

    rounded_part = times_powers_of_two(J.by_strips(sums), J.a - c - 1)  # the sums are doubled
    return rounded_part + J.magnitude_times(rounding_error(J, depth, arb(2) ** -c))


def defect_bound(
    J: InverseMatrix, B: Mapping[int, Matrix], diagonal: Matrix, W: Vector, cut: int
) -> Vector:
    """An upper bound of ⟨I − J DF^m⟩ W in cosines, where DF^m is B convolved, plus a diagonal."""
    depth = depth_of([*chain(*B.values()), *diagonal])
    return rounded_defect(
        J, lambda c: rounded_derivative(B, diagonal, J.coordinates, J.b, c), depth, W, cut
    )


def rounded_defect(
    J: InverseMatrix, rounded_to: Callable[[Indices], Rounded], depth: int, W: Vector, cut: int
) -> Vector:
    """An upper bound of ⟨I − J DF^m⟩ W, with the degrees above `cut` left out of the product.

    `rounded_to` gives DF^m, whose degree is below `depth`, for the scales c.
    """
    c = derivative_scales(J, W, depth)
    G = rounded_to(c)
    x = W * powers_of_two(-c)
    pairs = (J.degree + 1) * min(depth, cut + 1)  # of a degree of J and one of G
    kept = kept_defect(J, G.degrees(slice(cut + 1)), c, x, tile_width(pairs))
    left_out = truncation_bound(J, G.degrees(slice(cut + 1, None)), W, tile_width(depth))
    return kept + J.magnitude_times(left_out + rounding_error(J, depth, x.sum()))


def rounding_error(J: InverseMatrix, depth: int, total: arb) -> Vector:
    """2 depth 2^(−b_j) Σ_k x_k in each row j, where `total` is that sum."""
    return powers_of_two(-J.b) * (2 * depth * total)


def kept_defect(J: InverseMatrix, G: Rounded, c: Indices, x: Vector, width: int) -> Vector:
    """An upper bound of 2^a ⟨Ê − Ĵ Ĝ⟩ x, where Ĝ_jk is G_jk rounded to the scale b_j + c_k."""
    above = x.upper_ends()
    row_excess = G.beta - J.b  # how many more bits G has than Ĝ
    column_excess = G.gamma - c

    def sums(strip: Strip) -> Integers:
        total = Integers.zeros(len(strip.rows), 1)
        for near in tiles(G.near(joined([strip.rows, strip.columns])), width):
            inner = positions(among(strip.columns, G.near(near)))
            j = strip.columns[inner]  # in the other rows Ĝ is 0
            G_hat = G.entries(j, near).halved(row_excess[j, None] + column_excess[near])
            used = positions(G_hat.used(axis=2) | among(near, strip.rows))
            k = near[used]  # in the other columns both Ĝ and Ê are 0
            J_hat = strip.layers.take(inner, axis=2)
            twice_JG = matrix_product(J_hat, G_hat.take(used, axis=2)).merged()
            identity = Integers.of(strip.rows[:, None] == k)
            twice_E = identity * Integers.powers_of_two(1 + c[k] - J.a[k])
            magnitude = abs(twice_E - twice_JG[0]) + abs(twice_JG[1:]).sum()
            total += product(magnitude, above.integers.take(k, axis=0))
        return total

    return times_powers_of_two(J.by_strips(sums), J.a + above.exponent - 1)


def truncation_bound(J: InverseMatrix, G: Rounded, W: Vector, width: int) -> Vector:
    """An upper bound of Σ_k 2^(−β_j − γ_k) ⟨G⟩_jk W_k. J only says which rows to take together."""
    above = W.upper_ends(-G.gamma)

    def sums(strip: Strip) -> Integers:
        total = Integers.zeros(len(strip.rows), 1)
        for k in tiles(G.near(strip.rows), width):
            magnitude = abs(G.entries(strip.rows, k)).sum()
            total += product(magnitude, above.integers.take(k, axis=0))
        return total

    return times_powers_of_two(J.by_strips(sums), above.exponent - G.beta)


def tile_width(coefficients: int) -> int:
    """How many columns are held at once, if each entry has so many coefficients."""
    return max(1, min(TILE_WIDTH, TILE_ROW // coefficients))


def tiles(columns: Indices, width: int) -> Iterator[Indices]:
    for start in range(0, len(columns), width):
        yield columns[start : start + width]
