"""Y, Z1 and Z2 of random systems: above what the definition of T gives, and equal to Lemma 11's
formulas. The data are poor, so that every term matters."""

import zlib
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import product
from random import Random

import numpy as np
import pytest
from flint import arb, ctx, fmpq
from numpy.polynomial.chebyshev import chebval

from branchcheck.arithmetic import ONE, ZERO, Series, Vector, prepare
from branchcheck.arithmetic.rounding import rounded
from branchcheck.basis import Kappa, Norm, kappa_of, spread, tails
from branchcheck.bounds import centres_of, products, row_bounds, scales, sharpness
from branchcheck.bounds.expansion import expansion_at_centre
from branchcheck.reading import ALL_MODES, Inverse, Model, read
from branchcheck.segments import inverse, unpack
from branchcheck.segments.coordinates import coordinates_of
from branchcheck.theorem import segment_tasks
from branchcheck.theorem.contraction import analytic_margin, degree_in_s
from checker_support.builder import BITS, Draft, branch, certificate, integers, pack
from checker_support.effort import seeds
from checker_support.formulas import lemma_11, random_draft
from checker_support.rounding import round_to
from checker_support.systems import Problem, System

prepare()
KINDS, FAR = ["state", "plain", "window", "crossing"], 64
CASES = pytest.mark.parametrize(("kind", "seed"), list(product(KINDS, seeds(6))))


@cache
def case(kind, seed):
    q, step = ["6/5", "2", "3", "3/2", "21/10"][seed % 5], [1, 2, 3, 1, 4, 2][seed % 6]
    size, m = 1 + (seed % 2 or kind == "state"), [4, 5, 4, 4, 9, 5][seed % 6]
    return random_draft(kind, np.random.default_rng([KINDS.index(kind), seed]), q, step, size, m)


def task_of(draft):
    """J is stored with unequal exponents for its rows and its columns."""
    problem = draft.system.problem
    a, b = np.random.default_rng(0).integers(-3, 1, (2, draft.J.shape[1]))
    draft = replace(draft, J=draft.J / 2.0 ** (a[:, None] + b))
    if draft.system.kind == "state":
        file = certificate(problem, states={"a": draft})
        raw = file["states"][0]["segment"]
    else:
        file = certificate(problem, [draft], [branch(0)])
        raw = file["diagram"]["segments"][0]
    raw["inverse"] |= {"row_exponents": integers(a - BITS), "column_exponents": integers(b)}
    return segment_tasks(read(pack(file)))[0]


def checker_rows(draft, kappa=None):
    task = task_of(draft)
    result = {}
    segment, kappa = unpack(task.equations, task.segment), kappa or kappa_of(task.model)
    for rows in row_bounds(segment, kappa, centres_of(segment, kappa)):
        for place, *row in zip(rows.places, rows.Y, rows.Z1, rows.Z2_r, rows.Z2_R, strict=True):
            result[place] = np.array([float(x) for x in row])
    return result


def assert_equal_to_formulas(rows, expected, draft):
    """Rounding may add 2^−31 r to Y and 2^−11 to Z1 in the rows below m, and takes nothing off."""
    assert rows.keys() == expected.keys()
    ours, plain = (np.array([x[place] for place in rows]) for x in (rows, expected))
    low = np.array([n < draft.m for _, n in rows])[:, None]
    rounding = low * [2**-31 * float(Fraction(draft.radii[0])), 2**-11, 0, 0]
    assert np.all(ours >= plain * (1 - 1e-10) - 1e-11)
    assert np.all(ours <= plain * (1 + 1e-9) + 1e-11 + rounding)


@CASES
def test_bounds_are_the_formulas(kind, seed):
    model, draft = case(kind, seed)
    expected = lemma_11(model, draft, draft.system.problem.kappa(2)[1])
    assert_equal_to_formulas(checker_rows(draft), expected, draft)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("bits", [-12, 15])
def test_a_rounded_expansion_pays_for_what_it_drops(kind, bits):
    """Γ and Δ cover the change of f̄, B and C in X, whether little is left of them or nearly all."""
    task = task_of(case(kind, 1)[1])
    segment, kappa = unpack(task.equations, task.segment), kappa_of(task.model)
    centres, tolerance = centres_of(segment, kappa), arb(2) ** -bits
    exact = expansion_at_centre(segment, kappa, centres)
    short = expansion_at_centre(segment, kappa, centres, sharpness.Tolerances(tolerance, tolerance))

    def distance(x, y):
        return max(float(c) * max(1, n) ** float(segment.q) for n, c in enumerate((x - y).bounds()))

    for e in segment.system.unknowns.fields:
        assert 0 < distance(exact.f[e], short.f[e]) <= short.from_g.Gamma[e] <= 2 * tolerance
        pairs = zip(exact.B[0][e] + exact.C[e], short.B[0][e] + short.C[e], 2 * segment.w)
        assert 0 < sum(distance(x, y) * float(w) for x, y, w in pairs) <= short.from_g.Delta[e]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("bits", [-40, -12, 15])
def test_the_rows_of_a_rounded_expansion_hold_against_the_definition(monkeypatch, kind, bits):
    """With −40 bits nothing is left of f̄, B and C, and Γ and Δ carry every row."""
    round_to(monkeypatch, bits)
    test_bounds_hold_against_the_definition(kind, 1, rounded=True)


@pytest.mark.parametrize(("mode", "q"), [(1, "3"), (15, "3"), (16, "3"), (258, "5/2")])
def test_the_last_row_is_past_every_mode(mode, q):
    """With mode 258, the rows also pass 512, where ψ_n changes its lemma."""
    model = [{(1, 1): 1} if mode > 20 else {(1,): 1}], [{(1,): 1}]
    problem = Problem({"u": "lap(u) + " + "*".join("u" * (1 + (mode > 20)))}, pi=True)
    curve = np.eye(mode + 1)[None, None, mode] / 2**20
    draft = Draft(System(problem, "state"), curve, 1, q=q, weights=("1",), J=np.ones((1, 1, 1)))
    draft = replace(draft, K=np.ones((1, 1, 1)))
    assert_equal_to_formulas(checker_rows(draft), lemma_11(model, draft, 1.0), draft)


@pytest.mark.parametrize("order", [1, -1])
def test_terms_that_reach_further_than_the_rest(order):
    """u has mode 10 and v is 0. In the equation for u, g is 0 and h is not. In that for v, f is 0
    and B has mode 20."""
    equations = dict([("u", "lap(u)"), ("v", "lap(v) + u^2*v")][::order])
    u, v = (1, 2)[::order]
    model = [{}, {tuple(sorted((u, u, v))): 1}][::order], [{(1,): 1}, {(2,): 1}]
    curve, one = np.outer([1, 0][::order], np.eye(11)[10])[None], np.eye(2)[None]
    system = System(Problem(equations, pi=True), "state")
    draft = Draft(system, curve, 1, J=one, K=one, weights=("1", "1"))
    assert_equal_to_formulas(checker_rows(draft), lemma_11(model, draft, 1.0), draft)


def direct(draft, s, V):
    """The sizes of T_s(0), of T_s(V), and of DT_s(V) V' at the worst V', in the rows below FAR."""
    system = draft.system
    i, n = np.array(system.places(FAR)).T
    weights = np.array([float(Fraction(w)) for w in draft.weights])
    W = weights[i] / np.maximum(n, 1) ** float(Fraction(draft.q))
    K, fields = chebval(s, draft.K), np.maximum(i - system.scalars, 0)
    kappa = system.problem.kappa(FAR)[np.maximum(n, 1)]
    A = -K[np.ix_(fields, fields)] * (n == n[:, None]) / kappa
    A[np.ix_(n < draft.m, n < draft.m)] = chebval(s, draft.J)
    centre, tau = draft.centre(s, FAR), draft.tau(s, FAR)
    U = centre.copy()
    U[i, n] += V * W
    Y = abs(A @ system.F(centre, centre, tau)[i, n]) / W
    T = abs(V * W - A @ system.F(U, centre, tau)[i, n]) / W
    return Y, T, abs(np.eye(len(A)) - A @ system.DF(U, tau)) @ W / W


@CASES
def test_bounds_hold_against_the_definition(kind, seed, rounded=False):
    """What a rounded B leaves out is in Z2, even at the centre."""
    (_, draft), random = case(kind, seed), np.random.default_rng(seed)
    rows, places = checker_rows(draft), draft.system.places(FAR)
    last = max(n for _, n in rows)
    Y, Z1, *Z2 = np.array([rows[i, min(n, last)] for i, n in places]).T * (1 + 1e-9)
    Y += 1e-11 * np.array([max(n, 1) ** float(Fraction(draft.q)) for _, n in places])  # floats
    alternating, r, R = np.array([(-1) ** n for _, n in places]), 1 / 1000, 1 / 5
    trials = [(0, rounded * Z2[0], 0), (r, Z2[0], random.choice([-1, 1], len(Y)))]
    trials += [(R, Z2[1], x) for x in (1, -1, alternating, random.uniform(-1, 1, len(Y)))]
    for (rho, Z, signs), s in zip(trials, random.permutation([-1, 1, *random.uniform(-1, 1, 4)])):
        residual, image, slope = direct(draft, s, rho * signs)
        assert np.all(residual <= Y) and np.all(slope <= Z1 + Z)
        assert np.all(image <= Y + (Z1 + Z) * rho)


def test_bounds_of_a_state_are_sharp():
    _, draft = case("state", 0)
    rows, places = checker_rows(draft), draft.system.places(FAR)
    last = max(n for _, n in rows)
    Y, Z1, _, _ = np.array([rows[i, min(n, last)] for i, n in places]).T
    residual, _, linear = direct(draft, 0, 0)
    assert np.allclose(Y, residual, rtol=1e-6, atol=1e-8)
    assert Z1.max() < 2 * linear.max()


@pytest.mark.parametrize("kind", KINDS)
def test_the_terms_for_a_rational_kappa(kind):
    """They are near 1e-48 in use. A large δ makes them visible."""
    model, draft = case(kind, 1)
    kappa = Kappa(arb(9) / 8, rational=fmpq(9, 8), delta=arb(1) / 4)
    assert_equal_to_formulas(
        checker_rows(draft, kappa), lemma_11(model, draft, 9 / 8, 1 / 4), draft
    )


@pytest.mark.parametrize("pi", [False, True])
def test_the_rational_kappa_is_within_its_delta(pi):
    model = Model((), (), "7/3*pi" if pi else "7/3")
    kappa = kappa_of(model)
    with ctx.workprec(600):
        true = (arb(1) if pi else arb.pi()) ** 2 * 9 / 49
        assert kappa.first.contains(true) and kappa.delta < arb(2) ** -150
        if pi:
            assert kappa.rational == fmpq(9, 49)
        else:
            assert abs(true - kappa.rational) < kappa.delta * true


@CASES
def test_small_strips_and_tiles_give_the_same_bounds(monkeypatch, kind, seed):
    _, draft = case(kind, seed)
    whole = checker_rows(draft)
    monkeypatch.setattr(inverse, "STRIP_HEIGHT", 3)
    monkeypatch.setattr(products, "TILE_WIDTH", 5)
    assert all(np.array_equal(row, whole[place]) for place, row in checker_rows(draft).items())


@pytest.mark.parametrize("q", [2, 8])
def test_spread_rounds_the_weights_up(q):
    (bounds,) = spread(Norm(fmpq(q)), 0, [ONE], 1, range(1, 30))
    for n, bound in enumerate(bounds, start=1):
        assert fmpq(1, n**q) <= bound.upper().fmpq() <= fmpq(1, n**q) * (1 + fmpq(1, 2**31))


def test_spread_takes_the_upper_end_of_a_weight(monkeypatch):
    monkeypatch.setattr(Norm, "sizes", lambda _, count, order: [arb(1, 1 / 2)] * count)
    monkeypatch.setattr(tails, "sizes_from_above", tails.sizes_from_above.__wrapped__)
    (bounds,) = spread(Norm(fmpq(2)), 0, [ONE], 1, range(2))
    assert bounds[0] == 0 and float(bounds[1]) == pytest.approx(3 / 2)


def exact_product(J, entries, x, identity):
    """⟨E − J G⟩ x in rationals. J[i][j] and entries[j][k] list Chebyshev coefficients."""
    for i, row in enumerate(J):
        total = 0
        for k, weight in enumerate(x):
            terms = [fmpq(-(identity and i == k))] + [fmpq(0)] * 9
            for j, coefficients in enumerate(row):
                for (d, a), (e, c) in product(enumerate(coefficients), enumerate(entries[j][k])):
                    terms[d + e] += a * c / 2
                    terms[abs(d - e)] += a * c / 2
            total += sum(map(abs, terms)) * weight
        yield total


@pytest.mark.parametrize("seed", seeds(8))
def test_products_with_J_in_exact_arithmetic(monkeypatch, seed):
    """Lemma 31, at scales where the rounding is coarse and where it is fine, and with integers
    of one limb and of many. J is sparse, and its strips are single rows."""
    random = Random(seed)
    monkeypatch.setattr(inverse, "STRIP_HEIGHT", 1 + seed % 3)
    for _ in range(20):
        n, depth, layers = (
            random.choice([1, 1, 2, 3, 6]),
            random.randint(1, 3),
            random.randint(1, 2),
        )
        size, spread_of = random.choice([9, 9, 2**62]), random.choice([9, 9, 90])
        a, b = ([random.randint(-spread_of, spread_of) for _ in range(n)] for _ in "ab")
        data = [random.choice([0, random.randint(-size, size)]) for _ in range(layers * n * n)]
        streams = (zlib.compress(np.array(x, "<i8").tobytes()) for x in (a, b, data))
        J = inverse.inverse_matrix(Inverse(layers - 1, *streams), coordinates_of([ALL_MODES], n, 1))
        exact = [
            [[fmpq(2) ** (a[i] + b[j]) * c for c in data[i * n + j :: n * n]] for j in range(n)]
            for i in range(n)
        ]

        def series(modes, depth=depth):
            rows = [[random.randint(-9999, 9999) for _ in range(modes)] for _ in range(depth)]
            return Series(rows, fmpq(1, random.choice([7, 997, 10**6 + 3])))

        def mode(x, k):
            return np.array([row[0] * x.unit for row in x.mode(k).rows])

        B, diagonal, f = series(random.randint(1, 2 * n)), series(n), series(n)
        DF = [
            [
                mode(B, abs(j - k)) + int(k > 0) * mode(B, j + k) + int(j == k) * mode(diagonal, j)
                for k in range(n)
            ]
            for j in range(n)
        ]
        W = [fmpq(2) ** random.randint(-9, 9) for _ in range(n)]
        balls, r = Vector(map(arb, W)), fmpq(2) ** random.randint(0, 30)
        defects = products.defect_bound(J, {0: [[B]]}, [[diagonal]], balls, cut=9)
        residuals = products.residual_bound(J, [f], balls, arb(r))
        for bounds, true, tolerance in [
            (defects, exact_product(exact, DF, W, True), fmpq(1, 2**11)),
            (
                residuals,
                exact_product(exact, [[mode(f, j)] for j in range(n)], [1], False),
                r / 2**31,
            ),
        ]:
            for bound, value, weight in zip(bounds, true, W, strict=True):
                slack = weight * tolerance + value / 2**150
                assert value <= bound.upper().fmpq() <= value + slack


@pytest.mark.parametrize("cut", [0, 2])
def test_the_rounding_error_is_paid_in_full(cut):
    """With J = 1 and G = 0 in three degrees, all that is left of the bounds is I and that error."""
    streams = (integers([x]) for x in (0, 0, 1))
    J = inverse.inverse_matrix(Inverse(0, *streams), coordinates_of([ALL_MODES], 1, 1))
    zero, W = Series([[0]] * 3), Vector([arb(1)])
    c = int(scales.derivative_scales(J, W, 3)[0])
    assert (
        products.defect_bound(J, {0: [[zero]]}, [[ZERO]], W, cut).sum() == 1 + 2 * 3 * arb(2) ** -c
    )
    c = scales.residual_scale(J, W, arb(1), 3)
    assert products.residual_bound(J, [zero], W, arb(1)).sum() == 2 * 3 * arb(2) ** -c


@pytest.mark.parametrize("seed", seeds(4))
def test_a_rounded_series_is_within_two(seed):
    random = Random(seed)
    for _ in range(100):
        size, bits = 2 ** random.choice([3, 21, 44, 66, 200]), random.randint(-80, 80)
        row = [random.choice([size, -size, random.randint(-size, size)]) for _ in range(4)]
        unit = fmpq(random.randint(-999, 999), random.randint(1, 999))
        found = rounded(Series([row], unit), bits, 3).padded(1, 3).tolist()[0]
        assert all(abs(x - c * unit * fmpq(2) ** bits) < 2 for x, c in zip(found, row))


@pytest.mark.parametrize(("J_degree", "K_rows", "inverse_degree"), [(2, 1, 2), (2, 6, 5)])
def test_the_degree_of_T_in_s(J_degree, K_rows, inverse_degree):
    """The centre has degree 2, and the longest monomial of the model gives that of F."""
    (g, h), draft = case("plain", 0)
    K = np.concatenate([draft.K[:1], np.zeros((K_rows - 1, *draft.K.shape[1:]))])
    task = task_of(replace(draft, K=K))
    segment = unpack(task.equations, task.segment)
    longest = max(len(monomial) for p in g + h for monomial in p)
    values = centres_of(segment, kappa_of(task.model)).values
    assert segment.J.degree == J_degree
    assert degree_in_s(segment, values) == inverse_degree + 2 * longest


def test_eta_comes_from_the_worst_row_and_theta_is_at_most_two():
    quarter, worst = Vector([arb(1) / 4]), Vector([arb(1) / 4, arb(0.625, 0.125), arb(0)])
    for ratios, theta in [([quarter], 2), ([worst, quarter], 4 / 3), ([quarter, worst], 4 / 3)]:
        assert float(analytic_margin(ratios, 3)) == pytest.approx(np.log(theta) / 3)
    with ctx.workprec(600):
        true = arb(2).log() / 3
    assert analytic_margin([quarter], 3) < true.lower().fmpq()


@pytest.mark.parametrize("sizes", list(product([0, 1, 64, 65, 128, 129, 257], repeat=2)))
def test_each_row_is_in_one_strip(sizes):
    runs = inverse.strip_runs([3, *sizes])
    assert [i for run in runs for i in range(run.start, run.stop)] == list(range(3 + sum(sizes)))
    assert all(0 < run.stop - run.start <= inverse.STRIP_HEIGHT for run in runs)


@pytest.mark.parametrize("width", [63, 64, 65, 129])
@pytest.mark.parametrize("first", [0, 40])
def test_spread_on_both_sides_of_its_runs_and_tables(width, first):
    b = [2**70 - 1 - n for n in range(width)]
    modes = range(60, 65)
    (bounds,) = spread(Norm(fmpq(2)), 0, [Series([b], fmpq(1, 3))], first, modes)
    for n, bound in zip(modes, bounds, strict=True):
        near = [k for k in range(n - width + 1, n + width) if abs(k) >= first]
        exact = sum(fmpq(b[abs(n - k)], 3 * max(1, k * k)) for k in near)
        assert exact <= bound.upper().fmpq() <= exact * (1 + fmpq(1, 2**35))
