"""Lemmas 11 and 49, second column: Y, Z1 and Z2 in the rows from m on."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from flint import arb, arb_mat

from ..arithmetic import ONE, ZERO, Series, Vector, dot
from ..arithmetic.convolution import ABSENT, degree_factor
from ..arithmetic.integers import Integers, positions, product, stacked, where
from ..basis import Kappa, decay, spread
from ..segments import Matrix, Unpacked
from .expansion import Expansion, zeros
from .nonlinear import Remainders
from .spreads import spread_over_jets, weighted
from .stacks import Stack, jets_of, stack_of, tiles, weighted_columns
from .table import Rows


class Products(NamedTuple):
    """What the form decides. Each has the modes of one field i after those of another."""

    kappa_n: Vector  # for the modes of one field
    defect: Vector  # the term of Z1 that is not divided by κ_n ŵ_i/ω_n
    f: Vector  # ⟨K f̄_n⟩_i
    slopes: Vector  # the terms of Z1 with B and C


def tail_rows(segment: Unpacked, kappa: Kappa, at_centre: Expansion, y: Remainders, M: int) -> Rows:
    """The rows from m on of every field i, up to the mode M: the second column of the table."""
    first_modes = [segment.m - shift for shift in segment.shifts()]
    first = min(first_modes)  # in cosines it is m
    fields = segment.system.unknowns.fields
    modes = range(first, M + 1)
    if segment.system.form == "semilinear":
        products = semilinear_products(segment, kappa, at_centre, modes)
    else:
        products = general_products(segment, at_centre, modes)
    K_magnitude = arb_mat([[entry.bounds()[0] for entry in segment.K[i]] for i in fields])
    kappa_fall = products.kappa_n * Vector(decay(segment.q, M + 1)[first:])
    top_weights = segment.top_weights()
    kappa_W = in_rows(kappa_fall * arb(top_weights[i]) for i in fields)  # κ_n ŵ_i/ω_n

    def K_times(array: arb_mat) -> Vector:
        return in_rows(row[first:] for row in (K_magnitude * array).tolist())

    return Rows(
        places=[(i, n) for i in fields for n in modes],
        Y=(products.f + K_times(y.x)) / kappa_W,
        Z1=products.defect + (products.slopes + K_times(y.kappa_Z1)) / kappa_W,
        Z2_r=K_times(y.y_r) / kappa_W,
        Z2_R=K_times(y.y_R) / kappa_W,
    ).from_modes(first_modes)


def semilinear_products(
    segment: Unpacked, kappa: Kappa, at_centre: Expansion, modes: range
) -> Products:
    """K is constant in θ, so each entry meets all the columns and modes of a factor at once."""
    fields = segment.system.unknowns.fields
    K = stack_of([[segment.K[i][e] for e in fields] for i in fields])
    if K.integers.shape[3] != 1 or not segment.basis.has_modes:
        raise ValueError("the semilinear form needs cosines, and a K that is constant in θ")

    def at_own_mode(G: Matrix) -> Vector:
        later = [[x.from_mode(modes.start) for x in row] for row in G]
        return in_rows(x.bounds(count=len(modes)) for x in row_sums(K, later))

    f = at_own_mode([[at_centre.f[e]] for e in fields])
    slopes = at_own_mode(weighted_columns(at_centre.C, fields, dict(enumerate(segment.w))))
    for jets in jets_of(segment, at_centre.B):  # by Lemma 6, row M holds for all later ones
        slopes += in_rows(spread(jets.norm, jets.order, row_sums(K, jets.G), 0, modes))
    defects = diffusion_defects(segment, K, at_centre.D)
    return Products(kappa.of_modes(modes), in_rows([x] * len(modes) for x in defects), f, slopes)


def general_products(segment: Unpacked, at_centre: Expansion, modes: range) -> Products:
    """K is the identity, and κ_n is 1."""
    fields = segment.system.unknowns.fields

    def at_own_mode(series: Iterable[Series]) -> Vector:
        return in_rows(x.bounds(count=modes.stop)[modes.start :] for x in series)

    B = {order: matrix[fields.start :] for order, matrix in at_centre.B.items()}
    B_W = spread_over_jets(segment, less_I_top(segment, B), first=0, modes=modes, onward=True)
    C_w = at_own_mode(weighted(segment.w, at_centre.C[i]) for i in fields)
    return Products(
        kappa_n=Vector([arb(1)] * len(modes)),
        defect=Vector([arb(0)] * len(C_w)),
        f=at_own_mode(at_centre.f[i] for i in fields),
        slopes=Vector(B_W.entries()) + C_w,
    )


def twice_row(K: Stack, i: int, G: Integers) -> Integers:
    """Row i of 2 K G without the units, as [degree, column]. G is indexed [degree, e, column]."""
    depth, _, columns = G.shape
    row = K.integers[:, i, :, 0]
    total = Integers.zeros(depth + row.shape[0] - 1, columns)
    for e in positions(row.used(axis=1)).tolist():
        total += product(degree_factor(row[:, e], depth), G[:, e])
    return total


def row_sums(K: Stack, matrix: Matrix) -> list[Series]:
    """Σ_j ⟨K G⟩_ij for each i, exactly."""
    columns = [column for column in zip(*matrix, strict=True) if any(x.support for x in column)]
    if not columns:
        return [ZERO] * len(matrix)
    G = stack_of([list(row) for row in zip(*columns, strict=True)])
    depth, size, _, modes = G.integers.shape
    is_used = G.integers.used(axis=3)
    used = positions(is_used)
    rank = where(is_used, is_used.cumsum() - 1, ABSENT)  # of each mode, among the used ones
    totals = [Integers.zeros(modes)] * size
    for tile in tiles(len(used), depth * len(columns)):
        part = G.integers.take(used[tile], axis=3).reshape(depth, size, -1)
        for i in range(size):
            sums = abs(twice_row(K, i, part)).reshape(-1, len(used[tile])).sum()
            totals[i] += sums.at(rank - tile.start, axis=0)
    return [Series(total[None], K.unit * G.unit / 2) for total in totals]


def diffusion_defects(segment: Unpacked, K: Stack, D: Matrix) -> list[arb]:
    """Σ_j ⟨I − K D⟩_ij ŵ_j / ŵ_i, for each field i."""
    fields = segment.system.unknowns.fields
    size = len(fields)
    G = stack_of([[D[e][j] for j in fields] for e in fields])
    rows = [twice_row(K, i, G.integers[:, :, :, 0]) for i in range(size)]
    # As series, with a mode for each entry.
    KD = Series(stacked(rows, *rows[0].shape).reshape(-1, size * size), K.unit * G.unit / 2)
    identity = Series([[int(i == j) for i in fields for j in fields]])
    sizes = arb_mat(size, size, (identity - KD).bounds(count=size * size))
    weights = segment.top_weights()[fields.start :]
    sums = (sizes * arb_mat(size, 1, weights)).entries()
    return [total / w for total, w in zip(sums, weights, strict=True)]


def less_I_top(segment: Unpacked, B: Mapping[int, Matrix]) -> dict[int, Matrix]:
    """B − I_top, where B has the fields' rows. A top jet need not occur in the equations."""
    unknowns = segment.system.unknowns
    result = {order: [list(row) for row in matrix] for order, matrix in B.items()}
    for row, i in enumerate(unknowns.fields):
        nothing = zeros(unknowns.count)[unknowns.fields.start :]
        result.setdefault(segment.system.lifts[i], nothing)[row][i] -= ONE
    return result


def in_rows(parts: Iterable[Iterable[arb]]) -> Vector:
    """The modes of one field after those of another."""
    return Vector(chain.from_iterable(parts))


def row_times(row: Sequence[Series], matrix: Matrix) -> list[Series]:
    columns = zip(*matrix, strict=True)
    return [dot(zip(row, column, strict=True)) for column in columns]
