"""Theorem 13 and Lemma 14: a segment has one solution for each s, and it is analytic in s.

Theorem 50 and Lemma 51 say the same of the wider class, Theorem 64 of Chebyshev series, and
Theorem 112 of a tail in stages, with the same tests.
"""

from contextlib import suppress

from flint import arb, fmpq

from ..arithmetic import Vector, prepare
from ..basis import kappa_of
from ..bounds import Rows, Values, centres_of, is_large_and_exact, row_bounds
from ..failures import Rejected, require
from ..model import Equations
from ..model.polynomials import degree
from ..reading import Model, Segment
from ..segments import Unpacked, unpack
from .bases import basis_of, low_rows_of
from .solutions import Solution, solution_of

LARGEST_THETA = 2


def solve(model: Model, equations: Equations, segment: Segment) -> Solution:
    """Prove Theorem 13 for the segment, or raise a Failure. The solution has the segment's kind."""
    prepare()
    unpacked = unpack(equations, segment, basis_of(model))
    eta = contraction(model, unpacked)
    return solution_of(segment, unpacked, eta)


def contraction(model: Model, segment: Unpacked) -> fmpq:
    """Test the inequalities of Theorem 13, and return the η of Lemma 14.

    Lemma 30 (c) only saves time. So if its bounds fail, those of the exact expansion decide.
    """
    kappa = kappa_of(model)
    centres = centres_of(segment, kappa)

    def attempt(may_round: bool) -> fmpq:
        bounds = row_bounds(segment, kappa, centres, low_rows_of(model), may_round)
        return margin_of(segment, centres.values, bounds)

    if is_large_and_exact(segment):
        with suppress(Rejected):
            return attempt(may_round=True)
    return attempt(may_round=False)


def margin_of(segment: Unpacked, values: Values, bounds: list[Rows]) -> fmpq:
    """The η of Lemma 14, if these bounds meet the inequalities of Theorem 13."""
    at_r = [require_contraction(rows, rows.Z2_r, segment.r, "r") for rows in bounds]
    for rows in bounds:
        require_contraction(rows, rows.Z2_R, segment.R, "R")
    eta = analytic_margin(at_r, delta=degree_in_s(segment, values))
    return within_ellipse(eta, values.rho_0)


def require_contraction(rows: Rows, Z2: Vector, rho: fmpq, name: str) -> Vector:
    """Theorem 13: Y/ρ + Z1 + Z2(ρ) < 1 in each of the rows. Returns the left sides."""
    ratios = rows.Y / arb(rho) + rows.Z1 + Z2
    for row, ratio in enumerate(ratios):
        if not ratio < 1:
            i, n = rows.places[row]
            sizes = [x.entries[row].str(3, radius=False) for x in (rows.Y, rows.Z1, Z2)]
            where = f"unknown {i}, mode {n}, where Y, Z1, Z2 = {', '.join(sizes)}"
            raise Rejected(f"no contraction at radius {name} (Theorem 13) in {where}")
    return ratios


def degree_in_s(segment: Unpacked, values: Values) -> int:
    """The δ of Lemmas 14 and 51."""
    system = segment.system
    K_degree = max(entry.degree for row in segment.K for entry in row)
    if segment.stages is not None:  # Theorem 112
        K_degree = max(K_degree, segment.stages.degree)
    P_degree = max((entry.degree for row in segment.P or [] for entry in row), default=0)
    degrees = [x.centre.degree for x in values.of]
    polynomials = [*system.g, *system.h, *system.conditions, *system.slopes]
    F_degree = max(degree(G, degrees) for G in polynomials)
    return max(segment.J.degree, K_degree) + P_degree + max(1, F_degree)


def within_ellipse(eta: fmpq, rho_0: fmpq | None) -> fmpq:
    """Lemma 51: η is at most log ρ₀, if the variables are enclosed only on that ellipse."""
    return eta if rho_0 is None else min(eta, arb(rho_0).log().lower().fmpq())


def analytic_margin(ratios: list[Vector], delta: int) -> fmpq:
    """The η of Lemma 14, from the ratios Y/r + Z1 + Z2(r) of all the rows."""
    largest = 1 / arb(LARGEST_THETA)  # in the end, 1/θ
    for vector in ratios:
        for ratio in vector:
            largest = largest.max(ratio.upper())
    log_theta = -largest.upper().log()
    eta = (log_theta / delta).lower()
    require(eta > 0, "the contraction leaves no margin (Lemma 14)")
    return eta.fmpq()
