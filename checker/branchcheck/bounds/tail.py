"""Lemmas 11 and 49, second column: Y, Z1 and Z2 in the rows from m on."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

from flint import arb, arb_mat

from ..arithmetic import ONE, Series, Vector, dot
from ..basis import Kappa, decay
from ..segments import Matrix, Unpacked
from .expansion import Expansion, zeros
from .nonlinear import Remainders
from .spreads import spread_over_jets, weighted
from .table import Rows


def tail_rows(segment: Unpacked, kappa: Kappa, at_centre: Expansion, y: Remainders, M: int) -> Rows:
    """The rows from m on of every field i, up to the mode M: the second column of the table."""
    first_modes = [segment.m - shift for shift in segment.shifts()]
    first = min(first_modes)  # in cosines it is m
    fields = segment.system.unknowns.fields
    modes = range(first, M + 1)
    K = [segment.K[i] for i in fields]
    K_magnitude = arb_mat([[entry.bounds()[0] for entry in row] for row in K])
    KB = {order: [row_times(row, B) for row in K] for order, B in at_centre.B.items()}
    if segment.system.form == "semilinear":
        kappa_n = kappa.of_modes(modes)
        defects = [diffusion_defect(segment, at_centre.D, i) for i in fields]
    else:
        kappa_n = Vector(arb(1) for _ in modes)
        defects = [arb(0) for _ in fields]
        KB = less_I_top(segment, KB)
    fall = Vector(decay(segment.q, M + 1)[first:])
    top_weights = segment.top_weights()
    kappa_W = in_rows(kappa_n * fall * arb(top_weights[i]) for i in fields)  # κ_n ŵ_i/ω_n

    def K_times(array: arb_mat) -> Vector:
        return in_rows(row[first:] for row in (K_magnitude * array).tolist())

    f = [x.from_mode(first) for x in at_centre.f]
    C = [[x.from_mode(first) for x in row] for row in at_centre.C]
    Kf = in_rows(dot(zip(row, f, strict=True)).bounds(count=len(modes)) for row in K)
    KC = [weighted(segment.w, row_times(row, C)) for row in K]  # Σ_j ⟨K C⟩_ij w_j
    KC_w = in_rows(x.bounds(count=len(modes)) for x in KC)
    KB_W = Vector(spread_over_jets(segment, KB, first=0, modes=modes, onward=True).entries())
    defect = in_rows([x] * len(modes) for x in defects)
    return Rows(
        places=[(i, n) for i in fields for n in modes],
        Y=(Kf + K_times(y.x)) / kappa_W,
        Z1=defect + (KB_W + KC_w + K_times(y.kappa_Z1)) / kappa_W,
        Z2_r=K_times(y.y_r) / kappa_W,
        Z2_R=K_times(y.y_R) / kappa_W,
    ).from_modes(first_modes)


def diffusion_defect(segment: Unpacked, D: Matrix, i: int) -> arb:
    """Σ_j ⟨I − K D⟩_ij ŵ_j / ŵ_i."""
    row = row_times(segment.K[i], D)
    row[i] -= ONE
    top_weights = segment.top_weights()
    return weighted(top_weights, row).bounds()[0] / top_weights[i]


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
