"""Known factors times the weights, for the rows of Lemmas 11 and 49."""

from collections.abc import Mapping, Sequence

from flint import arb_mat, fmpq

from ..arithmetic import ZERO, Series, combination
from ..basis import spread
from ..segments import Matrix, Unpacked


def spread_over_jets(
    segment: Unpacked, B: Mapping[int, Matrix], first: int, modes: range, onward: bool = False
) -> arb_mat:
    """Σ_z (⟨B_iz⟩ ∗ W_z)_n for each row i of B and each of the modes n, if no unknown has a
    coordinate below `first`. With `onward`, the last mode stands for all later ones too.
    """
    lifts = segment.system.lifts
    total = arb_mat(len(B[0]), len(modes))
    for order, matrix in B.items():
        for lift in {lifts[j] for j in segment.system.unknowns.fields if lifts[j] >= order}:
            rows = [[x if d == lift else ZERO for x, d in zip(row, lifts)] for row in matrix]
            factors = [weighted(segment.w, row) for row in rows]
            norm = segment.basis.norm(segment.q, lift, segment.knee)
            bounds = spread(norm, order, factors, first, modes)
            if onward:
                for row, b in zip(bounds, factors, strict=True):
                    row[-1] = norm.from_row(modes[-1], order, b, row[-1])
            total += arb_mat(bounds)
    return total


def weighted(weights: Sequence[fmpq], row: Sequence[Series]) -> Series:
    """Σ_j ⟨row_j⟩ w_j."""
    terms = zip(weights, row, strict=True)
    return combination((w, x.magnitude()) for w, x in terms if not x.is_zero())
