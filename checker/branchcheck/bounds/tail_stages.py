"""Lemma 111: Y, Z1 and Z2 in the rows from m on, for a tail in stages.

The stages are taken in runs. The matrices of a run are stacked, so each factor meets them all in
one product. Here i and e count the fields from 0.
"""

from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import groupby

from flint import arb, arb_mat, fmpq, fmpz_mat

from ..arithmetic import ZERO, Vector
from ..arithmetic.convolution import ABSENT, degree_factor
from ..arithmetic.integers import Integers, indices, positions, product, span, where
from ..basis import Kappa, decay, psi, psi_from
from ..basis.tails import sizes_from_above
from ..segments import Matrix, StagedTail, Unpacked
from .expansion import Expansion
from .nonlinear import Remainders
from .stacks import Jets, jets_of, tiles, weighted_columns
from .table import Rows
from .tail_cells import Cell, cells_of
from .tail_factors import TOLERANCE, Factor, RoundedFactor, rounded_factor

STAGES_AT_ONCE = 32  # any number is sound


def stage_rows(
    segment: Unpacked, tail: StagedTail, kappa: Kappa, at_centre: Expansion, y: Remainders, M: int
) -> list[Rows]:
    """A row for each field and each cell. Its place has the cell's first mode."""
    if not (kappa.first == 1 and segment.P is None and segment.basis.has_modes):
        raise ValueError("stages need the semilinear form in cosines, with κ_n = n²")
    if at_centre.modes() - 1 > M - segment.knee:
        raise ValueError("a series has a mode above M − n₀")

    def run_of(cell: Cell) -> tuple[bool, int]:
        return cell.first < M, cell.stage // STAGES_AT_ONCE

    groups = groupby(cells_of(tail.starts, M), key=run_of)
    runs = [Run(segment, tail, list(cells), M) for _, cells in groups]
    factors = factors_of(segment, at_centre, runs)
    return [run.rows(factors, y) for run in runs]


@dataclass(frozen=True)
class Factors:
    """All that the K_l multiply, with the weights in the columns."""

    f: RoundedFactor
    C: RoundedFactor | None  # without the columns that are 0, if that leaves any
    B: list[tuple[Jets, RoundedFactor]]  # B'
    constant: RoundedFactor  # the columns of D, and then those of B⁰


def factors_of(segment: Unpacked, at_centre: Expansion, runs: list["Run"]) -> Factors:
    """Each is rounded finely enough for every run."""
    fields, q = segment.system.unknowns.fields, segment.q
    tolerance = reduce(arb.min, (run.tolerance for run in runs))
    B_zero, B_rest = split(segment, at_centre.B)
    groups = jets_of(segment, B_rest)
    B = [(x, rounded_factor(x.G, q, share(tolerance, x, len(groups)))) for x in groups]
    top_weights = {j: w for j, w in enumerate(segment.top_weights()) if j in fields}
    D, B_zero = (weighted_columns(x, fields, top_weights) for x in (at_centre.D, B_zero))
    constant = [left + right for left, right in zip(D, B_zero, strict=True)]
    weights = {
        j: w for j, w in enumerate(segment.w) if not all(row[j].is_zero() for row in at_centre.C)
    }
    C = weighted_columns(at_centre.C, fields, weights)
    return Factors(
        f=rounded_factor([[at_centre.f[e]] for e in fields], q, tolerance * segment.r),
        C=rounded_factor(C, q, tolerance) if weights else None,
        B=B,
        constant=rounded_factor(constant, q, TOLERANCE / reduce(arb.max, (x.gain for x in runs))),
    )


def share(tolerance: arb, jets: Jets, groups: int) -> arb:
    """Of one among so many groups of jets."""
    return tolerance / (groups * jets.norm.gain(jets.order))


def split(segment: Unpacked, B: dict[int, Matrix]) -> tuple[Matrix, dict[int, Matrix]]:
    """B⁰, which is mode 0 of B for the top jets, and B', which is all the rest."""
    unknowns = segment.system.unknowns
    B_zero = [[ZERO] * unknowns.count for _ in range(unknowns.count)]
    B_rest = {order: [list(row) for row in matrix] for order, matrix in B.items()}
    for j in unknowns.fields:
        top = segment.system.lifts[j]
        for e in unknowns.fields if top in B else ():
            entry = B[top][e][j]
            B_zero[e][j] = entry.mode(0)
            B_rest[top][e][j] = entry.scaled([0] + [1] * (entry.modes - 1))
    return B_zero, B_rest


class Run:
    """Consecutive cells, which are all below M or all from M on.

    An array of the run has a row for each (stage, i), and a vector an entry for each (cell, i).
    """

    def __init__(self, segment: Unpacked, tail: StagedTail, cells: list[Cell], M: int) -> None:
        self.segment = segment
        self.tail = tail
        self.cells = cells
        self.M = M
        self.fields = segment.system.unknowns.fields
        self.size = len(self.fields)
        self.top_weights = segment.top_weights()[self.fields.start :]
        self.stages = slice(cells[0].stage, cells[-1].stage + 1)
        self.modes = range(min(cells[0].first, M), min(cells[-1].first, M) + 1)  # all the c
        # For each entry of a vector: its row of an array, and its c.
        self.row = indices(
            (x.stage - cells[0].stage) * self.size + i for x in cells for i in range(self.size)
        )
        self.mode = indices(min(x.first, M) for x in cells).repeat(self.size)

    @cached_property
    def gain(self) -> arb:
        """At least Σ_e ⟨K_l⟩_ie/ŵ_i, and above 0. It only guides the rounding."""
        largest = map(max, zip(*self.tail.row_sums[self.stages], strict=True))
        gains = ((1 + x) / w for x, w in zip(largest, self.top_weights, strict=True))
        return arb(max(gains) * self.tail.unit)

    @cached_property
    def tolerance(self) -> arb:
        """For the ν of a factor whose product is divided by κ_n."""
        return TOLERANCE * self.cells[0].first ** 2 / self.gain

    @cached_property
    def magnitude(self) -> Integers:
        """⟨K_l⟩ without its unit."""
        return self.tail.magnitude[self.stages].reshape(-1, self.size)

    @cached_property
    def K(self) -> Integers:
        """Transposed, and indexed [(degree, e), row]."""
        K = self.tail.K[:, self.stages].transpose(0, 3, 1, 2)
        return K.reshape((self.tail.degree + 1) * self.size, -1)

    def rows(self, factors: Factors, y: Remainders) -> Rows:
        q, M = self.segment.q, self.M
        fall = decay(q, M + 1)
        omega = self.for_cells([1 / fall[min(x.first, M)] for x in self.cells])
        psis = self.for_cells(
            [psi(q, x.first) if x.first < M else psi_from(q, M) for x in self.cells]
        )
        t_first = self.for_cells([reciprocal(x.first) for x in self.cells])
        weights = Vector([arb(w) for w in self.top_weights] * len(self.cells))
        sizes = arb_mat(fmpz_mat(self.magnitude.tolist())) * arb(self.tail.unit)

        def remainder(terms: arb_mat) -> Vector:
            """⟨K_l⟩ (g/κ_a + h)/ŵ, for the columns g and h of Γ or Δ."""
            pairs = (sizes * arb_mat(terms.tolist()[self.fields.start :])).tolist()
            g, h = zip(*(pairs[row] for row in self.row.tolist()), strict=True)
            return (Vector(g) * t_first + Vector(h)) / weights

        Y = remainder(y.Gamma)
        S = Vector([arb(0)] * len(self.row))
        for jets, factor in factors.B:
            S += self.spreads(jets, factor.shortened(share(self.tolerance, jets, len(factors.B))))
        if self.modes.start < M:  # from M on, f̄ and C vanish
            residual = self.at_own_mode(factors.f.shortened(self.tolerance * self.segment.r))
            Y += residual * omega * t_first / weights
            if factors.C is not None:
                S += self.at_own_mode(factors.C.shortened(self.tolerance))
        return Rows(
            places=[(i, x.first) for x in self.cells for i in self.fields],
            Y=Y,
            Z1=self.slopes(factors.constant.shortened(TOLERANCE / self.gain), S * omega) / weights,
            Z2_r=remainder(y.Delta_r) * psis,
            Z2_R=remainder(y.Delta_R) * psis,
        )

    def for_cells(self, values: list[arb]) -> Vector:
        return Vector([x for x in values for _ in range(self.size)])

    def twice_product(self, G: Integers) -> Integers:
        """2 K_l G, for a G that is indexed [degree, e, ...]. It is indexed [degree, ..., row]."""
        depth = self.tail.degree + 1
        shifted = degree_factor(G, depth)  # indexed [degree, that of K, e, ...]
        shifted = shifted.transpose(0, *range(3, len(shifted.shape)), 1, 2)
        tall = shifted.reshape(-1, depth * self.size)
        return product(tall, self.K).reshape(*shifted.shape[:-2], -1)

    def twice_sums(self, factor: Factor, modes: range) -> Integers:
        """Lemma 113: at least 2 Σ_j ⟨K_l G⟩_{ij,k} without both units. It is indexed [k, row]."""
        wanted = span(modes.start, modes.stop)
        lost = product(self.magnitude, factor.lost.at(wanted, axis=1)).transpose(1, 0)
        kept = factor.kept.at(wanted, axis=3)
        depth, _, columns, _ = kept.shape
        is_used = kept.used(axis=3)
        used = positions(is_used)
        rank = where(is_used, is_used.cumsum() - 1, ABSENT)  # of each mode, among the used ones
        total = lost + lost
        for tile in tiles(len(used), (depth + self.tail.degree) * columns * max(self.K.shape)):
            twice = self.twice_product(kept.take(used[tile], axis=3))
            sums = abs(twice).reshape(-1, *twice.shape[2:]).sum()
            total += sums.at(rank - tile.start, axis=0)
        return total

    def picked(self, array: Integers, unit: fmpq) -> Vector:
        """For each cell its own c and its own stage, from an array that is indexed [c, row]."""
        places = (self.mode - self.modes.start) * array.shape[1] + self.row
        scale = arb(unit * self.tail.unit)
        return Vector([scale * x for x in array.reshape(-1).take(places, axis=0).tolist()])

    def at_own_mode(self, factor: Factor) -> Vector:
        """An upper bound of Σ_j ⟨K_l G⟩_{ij,c}."""
        return self.picked(self.twice_sums(factor, self.modes), factor.unit / 2)

    def spreads(self, jets: Jets, factor: Factor) -> Vector:
        """An upper bound of Σ_z (⟨K_l B'⟩_iz ∗ W_z)_c, over these jets."""
        width = factor.lost.shape[1]
        twice = self.twice_sums(factor, range(width))
        W = sizes_from_above(jets.norm, jets.order, 0, self.M + 1 + width)
        sizes, k = W.integers[0], span(0, width)
        c = span(self.modes.start, self.modes.stop)[:, None]
        total = Integers.zeros(len(c), twice.shape[1])
        for tile in tiles(width, len(c)):
            reflected = where(k[tile] > 0, c + k[tile], ABSENT)
            both = sizes.take(abs(c - k[tile]), axis=0) + sizes.at(reflected, axis=0)
            total += product(both, twice[tile])
        return self.picked(total, factor.unit * W.unit / 2)

    def slopes(self, constant: Factor, S: Vector) -> Vector:
        """The larger of E_i(t) + t S_i at both ends of each cell."""
        twice = self.twice_product(constant.kept[:, :, :, 0])

        def at_end(modes: list[int | None]) -> Vector:
            t = self.for_cells(list(map(reciprocal, modes)))
            return self.defects(constant, twice, modes) + S * t

        at_first = at_end([x.first for x in self.cells])
        if self.modes.start < self.M:  # then each cell is one mode
            return at_first
        at_last = at_end([x.last for x in self.cells])
        return Vector(x.max(y) for x, y in zip(at_first, at_last, strict=True))

    def defects(self, constant: Factor, twice: Integers, modes: list[int | None]) -> Vector:
        """An upper bound of E_i(1/κ_n), for a mode n of each cell.

        `twice` is the product with what `constant` keeps of D and B⁰.
        """
        size, unit = self.size, constant.unit * self.tail.unit / 2
        floors = [int((w / unit).floor()) for w in self.top_weights]  # each errs by less than 1
        diagonal = Integers.of([[x * (i == j) for i, x in enumerate(floors)] for j in range(size)])
        KD, KB = twice[:, :size], twice[:, size:]
        identity = diagonal.take(span(0, KD.shape[2]) % size, axis=1)[None].padded(*KD.shape)
        I_less_KD = identity - KD
        # 1/κ_n is above/below, and each sum is `below` times too large.
        above = indices(n is not None for n in modes).repeat(size)
        below = indices(1 if n is None else n * n for n in modes).repeat(size)
        sums: list[int] = []
        for tile in tiles(len(self.row), KD.shape[0] * size):
            rows = self.row[tile]
            whole = I_less_KD.take(rows, axis=2) * Integers.of(below[tile])
            whole += KB.take(rows, axis=2) * Integers.of(above[tile])
            sums += abs(whole).reshape(-1, len(rows)).sum().tolist()
        lost = product(self.magnitude, constant.lost)[:, 0].take(self.row, axis=0).tolist()
        errors = [2 * x + 1 for x in lost]  # ⟨K_l⟩ L in this unit, and the floor of ŵ_i
        scale, terms = arb(unit), zip(sums, below.tolist(), errors, strict=True)
        return Vector([scale * (x + kappa * error) / kappa for x, kappa, error in terms])


def reciprocal(n: int | None) -> arb:
    """1/κ_n, which is 0 at ∞."""
    return arb(0) if n is None else 1 / arb(n * n)
