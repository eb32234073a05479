"""Lemma 76: the segment theorem, with the host's state as unknowns that have no rows."""

from dataclasses import dataclass, replace
from functools import partial

from flint import arb, fmpq

from ..arithmetic import ONE, ZERO, Series, Vector
from ..basis import Kappa, kappa_of, sup_factor
from ..bounds import Rows, centres_of, row_bounds
from ..bounds.expansion import Expansion
from ..bounds.nonlinear import Remainders
from ..bounds.rows import LowPart, cosine_part
from ..bounds.sharpness import Centres
from ..bounds.spreads import spread_over_jets, weighted
from ..bounds.substitution import Substitution
from ..chebyshev import low_part
from ..chebyshev.conditions import at_end
from ..chebyshev.derivative import mode_of_row
from ..enclosures import Interval, Scalar
from ..failures import require
from ..model import POSITION, System
from ..model.boundary import LEFT, RIGHT
from ..model.systems import FORCING
from ..reading import Model, Segment
from ..segments import Matrix, Unpacked
from ..segments.coordinates import coordinates_of
from ..segments.inverse import inverse_matrix
from ..segments.shapes import expect_shape, mode_sets
from ..segments.tables import summed_curve
from ..segments.unpacking import (
    T_1,
    centre_of,
    common_step,
    coordinate_functional,
    identity,
    require_norm,
    tail_matrix,
)
from ..theorem.contraction import analytic_margin, degree_in_s, require_contraction, within_ellipse
from .cells import PairSegment
from .hosts import Host, restricted
from .pair_system import ALPHA, OMEGA, Layout


@dataclass(frozen=True)
class Eigenvalue:
    """α̃ + iω̃, as a function of t."""

    alpha: Scalar
    omega: Scalar


def unpack(
    pair: PairSegment, system: System, ends: Interval, host: Host, stored: Segment
) -> Unpacked:
    """The data of Lemma 76, with its hypotheses on q, the knee and the pivot tested.

    `stored` is the host's segment. λ and u get the least weights with r w_i ≥ growth · ε_i.
    """
    layout, pivot = Layout(len(host.strands) - 1), pair.pivot
    expect_shape(pair, layout.stored)
    require_norm(pair)
    require(pair.q <= host.q, "the q of the pair segment is above that of its host (Lemma 76)")
    require(pair.knee == host.knee, "the knee of the pair segment is not its host's (Lemma 76)")
    require(pivot.mode < pair.m, "the pivot's mode is not below m")
    host.basis.require_segment(pair, system.lifts, layout.sets)
    sets = mode_sets(pair, layout.stored)
    own = centre_of(pair, sets)
    tail = tail_matrix(pair, layout.stored, sets)
    curve = [summed_curve(tables) for tables in stored.curve]
    step = common_step([own, curve, *tail]) if host.basis.has_modes else 1
    parameter, *u = (restricted(x.centre, ends) for x in host.strands)
    w_parameter, *w_u = (host.growth * x.error / pair.r for x in host.strands)
    centre = [parameter, *own, *u]
    v, w = layout.v[pivot.component], layout.w[pivot.component]
    require((centre[v].mode(pivot.mode) - ONE).is_zero(), "the pivot's coefficient is not 1")
    nothing = [ZERO] * len(centre)

    def placed(matrix: Matrix) -> Matrix:
        return [nothing, *([ZERO, *row, *nothing[: len(u)]] for row in matrix), *[nothing] * len(u)]

    pivots = [coordinate_functional(system.unknowns, j, pivot.mode) for j in (v, w)]
    general = pair.form == "general"
    return Unpacked(
        system=system,
        centre=centre,
        known={FORCING: ZERO} | ({POSITION: T_1} if POSITION in system.variables.places else {}),
        constraints=[nothing, *pivots],
        step=step,
        m=pair.m,
        J=inverse_matrix(pair.inverse, coordinates_of(layout.sets, pair.m, step)),
        K=placed(identity(layout.stored) if general else tail),
        P=placed(tail) if general else None,
        cut=pair.cut,
        q=pair.q,
        knee=pair.knee,
        w=(w_parameter, *pair.weights, *w_u),
        r=pair.r,
        R=pair.r,
        basis=host.basis,
    )


def eigenvalue_of(model: Model, pair: Unpacked, host: Host) -> Eigenvalue:
    """Lemma 76: Y + (Z1 + Z2(r)) r < r in every row of α, ω, v and w."""
    kappa = kappa_of(model)
    centres = centres_of(pair, kappa)
    bounds = own_rows(pair, kappa, centres)
    ratios = [require_contraction(rows, rows.Z2_r, pair.r, "r") for rows in bounds]
    margin = analytic_margin(ratios, degree_in_s(pair, centres.values))
    eta = min(within_ellipse(margin, centres.values.rho_0), host.eta, fmpq(1))
    return Eigenvalue(*(Scalar(pair.centre[i], pair.r * pair.w[i], eta) for i in (ALPHA, OMEGA)))


def host_unknowns(pair: Unpacked) -> list[int]:
    return Layout(len(pair.system.unknowns.v)).host


def own_rows(pair: Unpacked, kappa: Kappa, centres: Centres) -> list[Rows]:
    """The bounds in the rows of α, ω, v and w."""
    bounds = row_bounds(pair, kappa, centres, partial(low_rows, kappa))
    beyond = 1 + max(n for rows in bounds for _, n in rows.places)
    first = [beyond if i in host_unknowns(pair) else 0 for i in range(len(pair.w))]
    return [rows.from_modes(first) for rows in bounds]


def low_rows(
    kappa: Kappa, pair: Unpacked, centres: Centres, at_centre: Expansion, y: Remainders
) -> LowPart:
    """The host has no column in DF^m. All its modes count in z instead."""
    host = host_unknowns(pair)
    own = with_columns(at_centre, [j not in host for j in range(len(pair.w))])
    of_host = with_columns(at_centre, [j in host for j in range(len(pair.w))])
    spread = spread_over_jets(pair, of_host.B, first=0, modes=range(pair.m))
    of_parameter = [weighted(pair.w, row).bounds(count=pair.m) for row in of_host.C]
    places, orders = pair.J.coordinates.places(), pair.system.lifts
    if pair.system.pairs:
        part = low_part(pair, centres, own, y)
        at_ends = condition_gains(pair, centres)
        modes = [None if 0 < p <= orders[e] else mode_of_row(p, orders[e]) for e, p in places]
    else:
        part = cosine_part(pair, kappa, own, y)
        at_ends = {}
        modes = [n for _, n in places]
    gains = Vector(
        at_ends[e] if n is None else spread[e, n] + of_parameter[e][n]
        for (e, _), n in zip(places, modes, strict=True)
    )
    return replace(part, z=part.z + gains)


def with_columns(expansion: Expansion, kept: list[bool]) -> Expansion:
    """B and C, with 0 in the other columns."""

    def masked(matrix: Matrix) -> list[list[Series]]:
        return [[x if keep else ZERO for x, keep in zip(row, kept, strict=True)] for row in matrix]

    B = {order: masked(matrix) for order, matrix in expansion.B.items()}
    return replace(expansion, B=B, C=masked(expansion.C))


def condition_gains(pair: Unpacked, centres: Centres) -> dict[int, arb]:
    """What z gains in both rows of each field's conditions. By (D) it has one pair at most.

    These bars may be rounded otherwise than those of y_G, so their errors count here.
    """
    substitution = Substitution(centres.values, centres.for_slopes)
    host, sigma = host_unknowns(pair), sup_factor(pair.q)
    gains = {}
    for conditions, gradients in zip(pair.system.pairs, pair.system.dG, strict=True):
        total = arb(0)
        for end, dG in zip((LEFT, RIGHT), gradients, strict=True):
            for z in (z for z in dG if z.unknown in host):
                bar = substitution(dG[z])
                total += (at_end(bar.series, end).bounds()[0] + sigma * bar.error) * pair.weight(z)
        gains[conditions.unknown] = sigma * total
    return gains
