"""Lemmas 11, 49 and 63: Y, Z1 and Z2 in every row, with the terms that Lemma 26 adds."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain

from flint import arb, arb_mat, fmpq

from ..arithmetic import ZERO, Series, Vector
from ..basis import Kappa, jet
from ..model import MEAN
from ..segments import Matrix, Unpacked
from .expansion import Expansion, expansion_at_centre, zeros
from .nonlinear import Remainders, remainders
from .products import defect_bound, residual_bound
from .sharpness import Centres, is_large_and_exact, tolerances_of
from .spreads import spread_over_jets
from .table import Rows
from .tail import tail_rows
from .tail_columns import high_columns
from .tail_stages import stage_rows

LEAST_M = 16  # M is at least this and 2m, which keeps ψ_{≥M} off the rows with a small κ_n


@dataclass(frozen=True)
class LowPart:
    """What a basis supplies for the rows below m. The vectors run over the coordinates of J."""

    F: list[Series]  # F̄: for each unknown, its rows in place of modes
    defect: Vector  # at least ⟨I − J DF^m⟩ W, and with stages the sum of Lemma 110
    x: Vector
    z: Vector  # with what Lemma 26 adds to Z1
    y_r: Vector
    y_R: Vector


LowRows = Callable[[Unpacked, Centres, Expansion, Remainders], LowPart]


def row_bounds(
    segment: Unpacked,
    kappa: Kappa,
    centres: Centres,
    other_basis: LowRows | None = None,
    may_round: bool = True,
) -> list[Rows]:
    """The rows n < m, and those of each field up to M. Row M holds for all later ones too.

    `may_round` says whether Lemma 30 (c) may be used.
    """
    is_rounded = may_round and is_large_and_exact(segment)
    tolerances = tolerances_of(segment, kappa) if is_rounded else None
    at_centre = expansion_at_centre(segment, kappa, centres, tolerances)
    last_mode = at_centre.modes() - 1  # of f̄, B and C. From row M on they reach no mode below n₀.
    M = max(LEAST_M, 2 * segment.m, last_mode + segment.knee + max(segment.shifts()))
    y = remainders(segment, kappa, centres.values, at_centre, M)
    if other_basis is None:
        low = low_rows(segment, kappa, at_centre, y)
    else:
        low = first_column(segment, other_basis(segment, centres, at_centre, y))
    if segment.stages is not None:
        return [low, *stage_rows(segment, segment.stages, kappa, at_centre, y, M)]
    return [low, tail_rows(segment, kappa, at_centre, y, M)]


def first_column(segment: Unpacked, low: LowPart) -> Rows:
    """The rows n < m: the first column of the table."""
    J = segment.J
    W = segment.low_sizes
    JF = residual_bound(J, low.F, W, arb(segment.r))
    return Rows(
        J.coordinates.places(),
        Y=(JF + J.magnitude_times(low.x)) / W,
        Z1=(low.defect + J.magnitude_times(low.z)) / W,
        Z2_r=J.magnitude_times(low.y_r) / W,
        Z2_R=J.magnitude_times(low.y_R) / W,
    )


def low_rows(segment: Unpacked, kappa: Kappa, at_centre: Expansion, y: Remainders) -> Rows:
    """The rows n < m, in cosines."""
    return first_column(segment, cosine_part(segment, kappa, at_centre, y))


def cosine_part(segment: Unpacked, kappa: Kappa, at_centre: Expansion, y: Remainders) -> LowPart:
    """In cosines, row n holds mode n of the equation."""
    J, m = segment.J, segment.m
    places = J.coordinates.places()

    def below_m(array: arb_mat) -> Vector:
        return Vector(array[e, n] for e, n in places)

    B = convolved_part(segment, at_centre)
    diagonal = diagonal_part(segment, at_centre.D, kappa)
    defect = defect_bound(J, B, diagonal, segment.low_sizes, segment.cut)
    z = below_m(y.kappa_Z1)
    if segment.stages is None:
        z += below_m(spread_over_jets(segment, at_centre.B, first=m, modes=range(m)))
    else:
        defect += high_columns(segment, at_centre.B)
    return LowPart(
        F=at_centre.f,
        defect=defect,
        x=below_m(y.x),
        z=z,
        y_r=below_m(y.y_r),
        y_R=below_m(y.y_R),
    )


def convolved_part(segment: Unpacked, at_centre: Expansion) -> dict[int, Matrix]:
    """For the jets of each order, the b for which DF^m has b_{n−k} σ(k) + b_{n+k} σ(−k) in column
    k ≥ 1, and b_n σ(0) in column 0.

    That is B or C in an equation. A constraint has n = 0, so its modes k ≥ 1 are halved.
    """
    unknowns = segment.system.unknowns
    halving = [2] + [1] * segment.m
    plain = [[x.scaled(halving, fmpq(1, 2)) for x in row] for row in segment.constraints]
    means = zeros(unknowns.count)
    for e in unknowns.fields:
        for_scalars = [at_centre.C[e][j] for j in unknowns.scalars]
        for_fields = [at_centre.B[0][e][j] for j in unknowns.fields]
        plain.append(for_scalars + for_fields)
        means[e] = [ZERO] * len(for_scalars) + [at_centre.C[e][j] for j in unknowns.fields]
    has_mean = not all(x.is_zero() for x in chain(*means))
    return at_centre.B | {0: plain} | ({MEAN: means} if has_mean else {})


def diagonal_part(segment: Unpacked, D: Matrix, kappa: Kappa) -> Matrix:
    """The sequences −κ̃_n D_ej σ_top(n) for n < m, which DF^m has where n = k."""
    minus_kappa = -kappa.times(Series([[1] * segment.m]))
    factors = [jet(minus_kappa, lift) for lift in segment.system.lifts]
    return [[entry * factor for entry, factor in zip(row, factors, strict=True)] for row in D]
