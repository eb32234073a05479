"""Y, Z1 and Z2 in the wider class: above what the definition of T gives, and equal to the formulas
of Lemma 49. The data are poor, so that every term matters."""

from dataclasses import replace
from fractions import Fraction
from functools import cache
from random import Random

import numpy as np
import pytest
from flint import arb, fmpq

from branchcheck import Rejected
from branchcheck.arithmetic import ONE, Series, combination, constant, prepare
from branchcheck.basis import Extent, Norm, alpha, kappa_of, nu, shortened
from branchcheck.bounds import centres_of, row_bounds, sharpness, substitution
from branchcheck.bounds.expansion import expansion_at_centre, require_classes
from branchcheck.bounds.rounding import rounded_derivative
from branchcheck.bounds.substitution import Near, Rounding
from branchcheck.bounds.values import RHO_0, Accuracy, constant_value, enclosed_variables
from branchcheck.model import held_by
from branchcheck.reading import ALL_MODES, read
from branchcheck.segments import unpack
from branchcheck.segments.coordinates import coordinates_of
from branchcheck.theorem import segment_tasks
from branchcheck.theorem.contraction import degree_in_s, within_ellipse
from checker_support import wide
from checker_support.builder import pack
from checker_support.effort import seeds
from checker_support.rounding import round_to
from checker_support.wide import WideProblem
from checker_support.wide_formulas import lemma_49

prepare()
FAR, SEEN = 30, 14  # the modes of the floats, and the rows that they get right
KINDS = ["state", "plain", "window", "crossing"]
MASS = (("mean(u + lam*w)", "lam^2", 0),)
PROBLEMS = {
    "cross": WideProblem(
        {"u": "lap((lam + w/2)*u) + u*(2 - u - w)", "w": "dx(dx(w) - w*dx(u)/4) + u - lam*w"},
        length="3",
        orders=(2, 2),
    ),
    "fourth": WideProblem(
        {"u": "-lap(lap(u)/lam + u - u^3) + dx(u)^2 - w", "w": "lap(w) + lap(lap(u))/8 - 3*u*w"},
        length="2*lam",
        orders=(4, 2),
    ),
    "sixth": WideProblem(
        {"u": "lap(lap(lap(u))) + lam*dx(u)*dx(lap(u)) - u^2"}, orders=(6,), length="pi"
    ),
    "mass": WideProblem(
        {"u": "lap(u) + k", "w": "2*lap(w) - k"},
        length="5/2",
        orders=(2, 2),
        definitions={"k": "lam*w - u^2"},
        constraints=MASS,
    ),
    "still": WideProblem(
        {"u": "lap(u) + lam*w - u/w", "w": "u - w - w^2/4"}, length="3", orders=(2, 0)
    ),
    "roots": WideProblem({"u": "lap(u) + u^(3/2) - 4*u*log(lam)"}, length="sqrt(8)"),
    "waves": WideProblem({"u": "lap(u) + lam*sin(u) - cosh(u)"}, length="3"),
    "others": WideProblem({"u": "lap(u)*exp(lam) + cos(u) - sinh(u) + tanh(u)"}, length="3"),
    "slope": WideProblem({"u": "lap(u)/(4 + dx(u)^2) - lam*u"}, length="4"),
}
CASES = [
    (name, kind, form)
    for name, form, kinds in [
        ("cross", "general", KINDS),
        ("fourth", "semilinear", ["plain", "window"]),
        ("fourth", "general", ["state"]),
        ("sixth", "semilinear", KINDS),
        ("mass", "semilinear", ["plain", "crossing"]),
        ("mass", "general", ["state", "window"]),
        ("still", "general", ["plain", "crossing"]),
        ("roots", "semilinear", ["state", "window", "crossing"]),
        ("waves", "semilinear", ["window", "crossing"]),
        ("others", "semilinear", ["window", "crossing"]),
        ("slope", "general", ["plain", "crossing"]),
    ]
    for kind in kinds
]
EVERY_CASE = pytest.mark.parametrize(("name", "kind", "form"), CASES)


@cache
def draft_of(name, kind, form, seed=0):
    number = CASES.index((name, kind, form)) + seed
    settings = {"q": ["3/2", "6/5", "5/2"][number % 3], "knee": [3, 1, 2, 5][number % 4], "cut": 24}
    settings |= {"form": form, "width": 4 if form == "general" else 1}
    step = 2 if number % 5 == 4 and kind in KINDS[:2] else 1
    random = np.random.default_rng([number, seed])
    return wide.random_draft(PROBLEMS[name], kind, random, step, **settings)


def prepared(draft):
    task = segment_tasks(read(pack(wide.lone(draft))))[0]
    segment, kappa = unpack(task.equations, task.segment), kappa_of(task.model)
    return segment, kappa, centres_of(segment, kappa)


def rows_of(segment, kappa, centres):
    result = {}
    for rows in row_bounds(segment, kappa, centres):
        for place, *row in zip(rows.places, rows.Y, rows.Z1, rows.Z2_r, rows.Z2_R, strict=True):
            result[place] = np.array([float(x) for x in row])
    return result


@cache
def checked(*case):
    parts = prepared(draft_of(*case))
    return parts, rows_of(*parts)


def assert_above_the_definition(draft, rows, random):
    """T_s(0), DT_s(V) and its change from V = 0, for V on the edge of each ball."""
    system, places, W = draft.system, draft.system.places(FAR), draft.W(FAR)
    i, n = np.array(places).T
    last = max(mode for _, mode in rows)
    Y, Z1, *Z2 = np.array([rows[j, min(k, last)] for j, k in places]).T * (1 + 1e-7)
    seen = n < SEEN
    noise = 1e-11 * np.maximum(n, 1.0) ** (float(Fraction(draft.q)) + draft.orders.max() / 2)
    directions = [random.choice([-1, 1], len(W)), random.choice([-1, 1]) * np.ones(len(W))]
    for ball, s, signs in zip((0, 1), (random.uniform(-1, 1), random.choice([-1, 1])), directions):
        AP, centre, tau = draft.A(s, FAR) @ draft.P(s, FAR), draft.centre(s, FAR), draft.tau(s, FAR)
        residual = abs(AP @ system.F(centre, centre, tau)[i, n]) / W
        assert np.all((residual <= Y + noise)[seen])
        U = centre.copy()
        U[i, n] += float(Fraction(draft.radii[ball])) * signs * W
        DT = np.eye(len(W)) - AP @ system.DF(U, tau)
        DT_0 = np.eye(len(W)) - AP @ system.DF(centre, tau)
        assert np.all((abs(DT) @ W / W <= Z1 + Z2[ball] + noise)[seen])
        assert np.all((abs(DT - DT_0) @ W / W <= Z2[ball] + noise)[seen])


@EVERY_CASE
@pytest.mark.parametrize("seed", seeds(1))
def test_bounds_hold_against_the_definition(name, kind, form, seed):
    _, rows = checked(name, kind, form, seed)
    assert_above_the_definition(draft_of(name, kind, form, seed), rows, np.random.default_rng(seed))


def assert_equal_to_formulas(draft, segment, centres, rows):
    """Rounding may add 2^−11 to Z1, and 2^−13 to Z2 and to Y/r. It takes no more off either."""
    M = max(n for _, n in rows)
    expected = lemma_49(draft, segment.system, centres.values, M)
    assert rows.keys() == expected.keys()
    ours, plain = (np.array([x[place] for place in rows]) for x in (rows, expected))
    noise = np.array([[1e-13 * max(1, n) ** float(Fraction(draft.q)), 0, 0, 0] for _, n in rows])
    rounding = np.array([2**-13 * float(Fraction(draft.radii[0])), 2**-10, 2**-13, 2**-13])
    assert np.all(abs(ours - plain) <= 1e-8 * plain + rounding + noise * (1 + ours[:, 0].max()))
    assert np.all(ours[:, 2:] >= plain[:, 2:] * (1 - 1e-7))


@EVERY_CASE
def test_bounds_are_the_formulas(name, kind, form):
    (segment, _, centres), rows = checked(name, kind, form, 0)
    assert_equal_to_formulas(draft_of(name, kind, form, 0), segment, centres, rows)


@pytest.mark.parametrize("case", [("cross", "plain", "general"), ("sixth", "plain", "semilinear")])
def test_the_radius_of_a_variable_at_the_centre_is_paid_for(case):
    """Γ is near 1e-20 in use. With π known to 2^−6, it is seen."""
    draft = draft_of(*case, 0)
    segment, kappa, centres = prepared(draft)
    functions = segment.system.variables.functions
    radii = (alpha(segment.q) / 64,) * 3
    of = [replace(x, radii=radii) if i in functions else x for i, x in enumerate(centres.values.of)]
    centres = replace(centres, values=replace(centres.values, of=of))
    assert_equal_to_formulas(draft, segment, centres, rows_of(segment, kappa, centres))


@pytest.mark.parametrize(
    "case",
    [
        ("cross", "plain", "general"),
        ("sixth", "state", "semilinear"),
        ("mass", "plain", "semilinear"),
    ],
)
@pytest.mark.parametrize("extent", [Extent(0, 1), Extent(1, 2)])
def test_what_rounding_drops_is_paid_for(monkeypatch, case, extent):
    monkeypatch.setattr(sharpness, "extent_for", lambda *_: extent)
    draft = draft_of(*case, 0)
    assert_above_the_definition(draft, rows_of(*prepared(draft)), np.random.default_rng(1))


@pytest.mark.parametrize(
    ("name", "form"), [("cross", "general"), ("sixth", "semilinear"), ("mass", "semilinear")]
)
@pytest.mark.parametrize("bits", [-40, -6])
def test_a_rounded_expansion_is_paid_for(monkeypatch, name, form, bits):
    """Lemma 30 (c) with P, lifts, odd jets and means."""
    round_to(monkeypatch, bits)
    draft = draft_of(name, "plain", form, 0)
    assert_above_the_definition(draft, rows_of(*prepared(draft)), np.random.default_rng(0))


@pytest.mark.parametrize("case", [("cross", "plain", "general"), ("sixth", "plain", "semilinear")])
def test_the_dropped_parts_of_the_expansion(case):
    """Each f̄ and each B is within its share of Γ and Δ of the one that is not rounded."""
    segment, kappa, centres = prepared(draft_of(*case, 0))
    coarse = Rounding(segment.q, Extent(1, 3), arb(1) / 64, 4)
    found = expansion_at_centre(
        segment, kappa, replace(centres, for_residual=coarse, for_slopes=coarse)
    )
    exact = expansion_at_centre(
        segment, kappa, replace(centres, for_residual=None, for_slopes=None)
    )
    for e in segment.system.unknowns.fields:
        gaps = (exact.f[e] - found.f[e]).bounds()
        for n, gap in enumerate(gaps):
            allowed = found.from_g.Gamma[e] + n * n * found.from_h.Gamma[e]
            assert gap * arb(max(1, n)) ** segment.q < allowed
        for matrices, dropped in [
            ({t: (exact.B[t], found.B[t]) for t in exact.B}, found.from_g),
            ({int(segment.system.lifts[e]): (exact.D, found.D)}, found.from_h),
        ]:
            total = arb(0)
            for order, (X, Y) in matrices.items():
                for j in segment.system.unknowns.fields:
                    total += nu(segment.q, X[e][j] - Y[e][j]) * segment.w[j] * segment.knee**order
            assert not total > dropped.Delta[e]
        assert found.from_g.Delta[e] > 0


def test_the_last_row_is_a_knee_past_every_mode():
    draft = replace(draft_of("cross", "state", "general", 0), m=8, knee=8, width=12).inverted(0)
    parts = prepared(draft)
    last = max(n for _, n in rows_of(*parts))
    assert last == expansion_at_centre(*parts).modes() - 1 + 8 > 16


def random_series(random, odd=False, depth=3, modes=6):
    rows = [
        [random.randint(-(2**40), 2**40) >> 4 * (k + n) for n in range(modes)] for k in range(depth)
    ]
    return Series(
        [[x * (n > 0 or not odd) for n, x in enumerate(row)] for row in rows], fmpq(3, 2**39), odd
    )


@pytest.mark.parametrize("seed", seeds(12))
def test_rounded_products_and_sums_are_within_their_errors(seed):
    random, q = Random(seed), fmpq(3, 2)
    extent = Extent(random.choice([1, 9]), random.choice([2, 20]))
    rounding = Rounding(q, extent, arb(2) ** -random.choice([2, 30]), random.choice([3, 30]))
    x, y = (random_series(random, odd=random.random() < 0.5) for _ in "xy")
    product = rounding.product(rounding.factor(Near(x)), rounding.factor(Near(y)))
    assert not nu(q, x * y - product.series) > product.error
    c = fmpq(-7, 3), fmpq(1, 999)
    total = rounding.combination([(c[0], product), (c[1], Near(x * y))])
    assert not nu(q, combination([(sum(c), x * y)]) - total.series) > total.error


def test_the_error_of_a_product_has_all_three_terms():
    rounding = Rounding(fmpq(2), Extent(9, 9), arb(2) ** -60, 60)
    product = rounding.product(Near(constant(2), arb(1) / 4), Near(constant(3), arb(1) / 8))
    assert float(product.error) == pytest.approx((2 + 1 / 4) * (3 + 1 / 8) - 6)
    coarse = replace(rounding, tolerance=arb(1) / 4).combination([(fmpq(1, 3), Near(ONE))])
    assert coarse.error.contains(abs(coarse.series.at(0)[0] - fmpq(1, 3))) and coarse.error > 0


@pytest.mark.parametrize("seed", seeds(6))
def test_a_shortened_series_meets_its_tolerance_and_keeps_its_parity(seed):
    random = Random(seed)
    x, tolerance = random_series(random, seed % 2 == 1, 9, 12), arb(2) ** -random.randint(0, 30)
    short = shortened(x, tolerance, fmpq(2), fmpq(1), Extent(99, 99))
    assert nu(fmpq(2), x - short) < tolerance and short.odd == x.odd and short.modes < x.modes


@pytest.mark.parametrize("name", ["roots", "others"])
def test_the_functions_of_the_derivatives_alone_are_coarse_and_enclosed(name):
    (segment, _, centres), _ = checked(name, "crossing", "semilinear", 0)
    coarse = enclosed_variables(segment, Accuracy(residual=40, slopes=16), Extent(40, 80))
    in_residual = held_by(segment.system.residuals, segment.system.variables)
    errors = {True: [], False: []}
    for x, (ours, close) in enumerate(zip(coarse.of, centres.values.of, strict=True)):
        allowed = (ours.radii[0] + close.radii[0]) / alpha(segment.q)
        for n, gap in enumerate((ours.centre - close.centre).at(arb(1) / 3)):
            assert not abs(gap) * arb(max(1, n)) ** segment.q > allowed
        errors[x in in_residual].append(float(ours.radii[0]))
    assert max(errors[True]) < 2**-12 * max(errors[False])


def test_a_second_try_adds_the_bits_that_the_derivatives_miss(monkeypatch):
    (segment, _, _), _ = checked("roots", "window", "semilinear", 0)
    monkeypatch.setattr(sharpness, "bits_for", lambda *_: 20)
    values = sharpness.accurate_values(segment, arb(2) ** -40, arb(2) ** -30, Extent(60, 99))
    assert sharpness.missing_bits(segment.system.slopes, values, arb(2) ** -30) == 0
    assert sharpness.missing_bits(segment.system.slopes, values, arb(2) ** -60) > 0


def test_products_that_are_forgotten_are_made_again(monkeypatch):
    (segment, _, centres), _ = checked("cross", "crossing", "general", 0)
    keeping, forgetting = (
        substitution.Substitution(centres.values, centres.for_slopes) for _ in "kf"
    )
    expected = list(map(keeping, segment.system.slopes))
    monkeypatch.setattr(substitution, "MOST_KEPT", 0)
    for x, y in zip(map(forgetting, segment.system.slopes), expected, strict=True):
        assert not nu(segment.q, x.series - y.series) > x.error + y.error
    assert len(forgetting.known) < len(keeping.known) / 2


def test_a_constant_is_within_its_radius():
    for ball in (arb.pi(), -arb.pi() / 999, arb(1, 1 / 4)):
        value = constant_value(fmpq(2), ball, accuracy=8)
        gap = abs(ball - value.centre.at(0)[0])
        assert all(not t < (alpha(fmpq(2)) * gap.upper()).lower() for t in value.radii)


@pytest.mark.parametrize("order", [-1, 1, 2, 3, 4, 5, 6])
def test_the_rounded_derivative_is_within_its_error(order):
    """Lemma 31 needs an error below 6 on the scale c, although the symbol magnifies it."""
    random, m = Random(order), 12
    odd = order % 2 == 1 and order > 0
    b = random_series(random, odd, 1, 9)
    zero, coordinates = Series([[0]]), coordinates_of([ALL_MODES], m, 1)
    scales, every = np.zeros(m, np.int64), np.arange(m)
    G = rounded_derivative({0: [[zero]], order: [[b]]}, [[zero]], coordinates, scales, scales + 5)
    modes = [float(c * b.unit) for c in b.rows[0]] + [0] * 2 * m

    def term(n, k):
        coefficient = modes[abs(n - k)] * (1j * np.sign(n - k) if odd else 1)
        return coefficient * (k == 0 if order < 0 else (1j * k) ** order)

    for (n, k), found in np.ndenumerate(np.array(G.entries(every, every).tolist()[0], float)):
        true = sum(term(n, c) for c in {k, -k}) * 2.0 ** (G.beta[n] + 5)
        assert abs(found / 2.0 ** (G.gamma[k] - 5) - true) < 6


def test_the_sizes_of_a_jet():
    norm = Norm(fmpq(2), lift=4, knee=3)
    for order in range(5):
        expected = [n**order / max(1, n) ** 2 / max(1, n / 3) ** 4 for n in range(9)]
        assert [float(x) for x in norm.sizes(9, order)] == pytest.approx(expected)
        assert max(x * max(1, n) ** 2 for n, x in enumerate(expected)) == pytest.approx(
            norm.gain(order)
        )
    with pytest.raises(ValueError, match="above the top"):
        norm.gain(5)


def test_a_derivative_that_joins_classes_is_refused():
    expansion = expansion_at_centre(*prepared(draft_of("cross", "state", "general", 0)))
    require_classes(expansion, 1)
    for step in (0, 2):
        with pytest.raises(Rejected, match="Lemma 12"):
            require_classes(expansion, step)


def test_the_degree_of_T_counts_P_and_the_functions():
    (segment, _, centres), _ = checked("cross", "plain", "general", 0)
    assert degree_in_s(segment, centres.values) == 1 + 1 + 2 * 2 and centres.values.rho_0 is None
    (segment, _, centres), _ = checked("still", "plain", "general", 0)
    longest = max(x.centre.degree for x in centres.values.of)  # of 1/w, or of its derivative
    assert degree_in_s(segment, centres.values) == 1 + 1 + 2 + longest > 10  # times u
    assert centres.values.rho_0 == RHO_0


def test_eta_stays_in_the_ellipse_of_the_functions():
    assert within_ellipse(fmpq(1), None) == 1 and within_ellipse(fmpq(1, 9), fmpq(2)) == fmpq(1, 9)
    assert float(within_ellipse(fmpq(1), fmpq(2))) == pytest.approx(np.log(2))
