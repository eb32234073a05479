"""One segment, inflated, with the hypotheses of "A segment" in theory/segment.md tested."""

from dataclasses import dataclass, field
from functools import cached_property
from math import gcd

from flint import fmpq

from ..arithmetic import ONE, ZERO, Series, Vector, constant
from ..basis import COSINES, Basis, Norm
from ..failures import require
from ..model import POSITION, Equations, Jet, Known, System, Unknowns, require_closure, system_of
from ..model.systems import AMPLITUDE, FORCING, PARAMETER, unknowns_of
from ..reading import ModeSet, Plain, Segment, Split, Table, Window
from .coordinates import coordinates_of
from .inverse import InverseMatrix, inverse_matrix
from .shapes import expect_shape, mode_sets
from .stages import StagedTail, stages_of
from .tables import chebyshev_series, curve_series, summed_curve

Matrix = list[list[Series]]
T_1 = constant(fmpq(1, 2), mode=1)  # y = cos θ


@dataclass(frozen=True)
class Unpacked:
    """All that defines T_s and its norm. Every list runs over all the unknowns."""

    system: System
    centre: list[Series]  # Ū
    known: dict[Known, Series]  # φ, which is 0 except in a window; and y
    constraints: Matrix  # for each scalar, the coefficients of its functional
    step: int  # the k of Lemma 12
    m: int
    J: InverseMatrix
    K: Matrix  # 0 in the scalars' rows and columns. In the general form it is the identity.
    P: Matrix | None  # likewise. In the semilinear form it is None, for the identity.
    cut: int
    q: fmpq
    knee: int
    w: tuple[fmpq, ...]
    r: fmpq
    R: fmpq
    known_errors: dict[Known, fmpq] = field(default_factory=dict)  # in X, if not 0
    basis: Basis = COSINES
    stages: StagedTail | None = None  # with them, K serves only in the last

    def norm(self, unknown: int) -> Norm:
        return self.basis.norm(self.q, self.system.lifts[unknown], self.knee)

    def jet(self, z: Jet) -> Series:
        """Of the centre."""
        return self.basis.jet(self.centre[z.unknown], self.system.lifts[z.unknown], z.order)

    def shifts(self) -> list[int]:
        """Row p ≥ m of each field holds its equation's mode p − shift."""
        return [self.basis.shift(lift) for lift in self.system.lifts]

    def weight(self, z: Jet) -> fmpq:
        """w_z."""
        return self.w[z.unknown] * self.norm(z.unknown).gain(z.order)

    def top_weights(self) -> list[fmpq]:
        """ŵ."""
        return [self.weight(self.system.top(j)) for j in range(len(self.w))]

    @cached_property
    def low_sizes(self) -> Vector:
        """W in the coordinates of J."""
        sizes = [self.norm(j).sizes(self.m) for j in range(len(self.w))]
        return Vector(sizes[j][n] * self.w[j] for j, n in self.J.coordinates.places())


def unpack(equations: Equations, segment: Segment, basis: Basis = COSINES) -> Unpacked:
    unknowns = unknowns_of(segment, len(equations))
    expect_shape(segment, unknowns)
    require_norm(segment)
    require_low_modes(segment)
    sets = mode_sets(segment, unknowns)
    centre = centre_of(segment, sets)
    tail = tail_matrix(segment, unknowns, sets)
    general = segment.form == "general"
    system = system_of(equations, segment)
    basis.require_segment(segment, system.lifts, sets)
    require_closure(system, sets)
    if isinstance(segment, Split):
        require_pivot(segment, unknowns, centre)
    forcing = constant(1, segment.forcing.mode) if isinstance(segment, Window) else ZERO
    constraints = constraints_of(segment, unknowns)
    step = common_step([centre, [forcing], *constraints, *tail]) if basis.has_modes else 1
    J = inverse_matrix(segment.inverse, coordinates_of(sets, segment.m, step))
    return Unpacked(
        system=system,
        centre=centre,
        known={FORCING: forcing} | ({POSITION: T_1} if POSITION in system.variables.places else {}),
        constraints=constraints,
        step=step,
        m=segment.m,
        J=J,
        K=identity(unknowns) if general else tail,
        P=tail if general else None,
        cut=segment.cut,
        q=segment.q,
        knee=segment.knee,
        w=segment.weights,
        r=segment.r,
        R=segment.R,
        basis=basis,
        stages=staged_tail(segment, tail, unknowns, sets),
    )


def require_norm(segment: Segment) -> None:
    require(segment.q > 1, "q is not above 1")
    require(1 <= segment.knee <= segment.m, "the knee is not between 1 and m")
    require(min(segment.weights) > 0, "a weight is not positive")
    require(0 < segment.r <= segment.R, "the radii do not satisfy 0 < r <= R")


def require_low_modes(segment: Segment) -> None:
    if isinstance(segment, Window):
        require(segment.forcing.mode < segment.m, "the forcing's mode is not below m")
    if isinstance(segment, Split):
        require(segment.pivot.mode < segment.m, "the pivot's mode is not below m")


def centre_of(segment: Segment, sets: list[ModeSet]) -> list[Series]:
    centre = [summed_curve(tables) for tables in segment.curve]
    for x, modes in zip(centre, sets, strict=True):
        require(all(n in modes for n in x.support), "the curve leaves its mode set")
    return centre


def tail_matrix(segment: Segment, unknowns: Unknowns, sets: list[ModeSet]) -> Matrix:
    """K or P, which keeps the mode sets."""
    fields = unknowns.fields
    matrix = [[ZERO] * unknowns.count for _ in range(unknowns.count)]
    for place, entry in enumerate(tail_entries(segment)):
        if entry.is_zero():
            continue
        i = fields[place // len(fields)]
        j = fields[place % len(fields)]
        if isinstance(segment.tail, Table):  # the rule of version 1
            require(sets[i] == sets[j], "K joins fields with different mode sets")
        kept = all((ModeSet(n, 0) + sets[j]).is_within(sets[i]) for n in entry.support)
        require(kept, "the tail does not keep the mode sets")
        matrix[i][j] = entry
    return matrix


def staged_tail(
    segment: Segment, K: Matrix, unknowns: Unknowns, sets: list[ModeSet]
) -> StagedTail | None:
    if segment.stages is None:
        return None
    fields = unknowns.fields
    last = [K[i][j] for i in fields for j in fields]
    return stages_of(segment.stages, segment.m, last, [sets[i] for i in fields])


def tail_entries(segment: Segment) -> list[Series]:
    """Row by row. In version 1 they are the columns of one table."""
    if isinstance(segment.tail, Table):
        columns = chebyshev_series(segment.tail)
        return [columns.mode(n) if n in columns.support else ZERO for n in range(columns.modes)]
    return [chebyshev_series(table) for table in segment.tail]


def identity(unknowns: Unknowns) -> Matrix:
    """On the fields."""
    places = range(unknowns.count)
    return [[ONE if i == j and i in unknowns.fields else ZERO for j in places] for i in places]


def require_pivot(segment: Split, unknowns: Unknowns, centre: list[Series]) -> None:
    """ℓ vanishes on the parent sets, and ℓ(v̄) = 1 for all s."""
    pivot = segment.pivot
    outside = pivot.mode not in segment.parent[pivot.component]
    require(outside, "the pivot's mode is in its parent set")
    coefficient = centre[unknowns.v[pivot.component]].mode(pivot.mode)
    require((coefficient - ONE).is_zero(), "the pivot's coefficient is not 1")


def constraints_of(segment: Segment, unknowns: Unknowns) -> Matrix:
    """The last column of the table of systems."""
    if isinstance(segment, Plain):
        return [[curve_series(table) for table in segment.tangents]]
    if isinstance(segment, Split):
        scalar = PARAMETER if isinstance(segment, Window) else AMPLITUDE
        pivot = unknowns.v[segment.pivot.component]
        return [
            coordinate_functional(unknowns, scalar, 0),
            coordinate_functional(unknowns, pivot, segment.pivot.mode),
        ]
    return []


def coordinate_functional(unknowns: Unknowns, unknown: int, mode: int) -> list[Series]:
    coefficients = [ZERO] * unknowns.count
    coefficients[unknown] = constant(1, mode)
    return coefficients


def common_step(known: Matrix) -> int:
    """The k of Lemma 12: the gcd of all the modes that are not 0."""
    step = 0
    for row in known:
        for x in row:
            step = gcd(step, *x.support)
    return step
