"""All s, signs, positivity, distances and enclosures: Lemmas 10, 14, 18 and 22 to 25."""

from dataclasses import replace
from math import cosh, factorial, pi, sqrt

import numpy as np
import pytest
from flint import arb, fmpq, fmpq_poly
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial.chebyshev import chebder, chebval, chebvander
from scipy.special import zeta

from branchcheck.arithmetic import Series, prepare
from branchcheck.arithmetic.integers import Integers
from branchcheck.enclosures import (
    WHOLE,
    Enclosed,
    Interval,
    Mark,
    Scalar,
    Zeros,
    ball,
    differ,
    distance,
    enclose,
    hull,
    hull_of,
    is_positive,
    marks,
    measure,
    positivity,
    sign_on,
    signs,
    zeros,
)
from branchcheck.enclosures.positivity import COSINE_BITS, cosines, exceeds
from branchcheck.reading import MeasureTerm
from checker_support.effort import seeds

prepare()
S = st.integers(-64, 64).map(lambda k: fmpq(k, 64))
COEFFICIENTS = st.lists(st.integers(-99, 99), min_size=1, max_size=9)
X = fmpq_poly([0, 1])
T = [fmpq_poly([1]), X]
while len(T) < 12:
    T.append(2 * X * T[-1] - T[-2])


def scalar(coefficients, unit=1):
    return Series([[c] for c in coefficients], fmpq(unit))


def polynomial(coefficients, unit=1):
    return sum(c * t for c, t in zip(coefficients, T)) * unit


def with_roots(roots):
    """The Chebyshev series of the monic polynomial with these roots."""
    p, coefficients = fmpq_poly([1]), []
    for root in roots:
        p *= X - root
    for k in reversed(range(len(roots) + 1)):
        coefficients.insert(0, p[k] / T[k][k])
        p -= coefficients[0] * T[k]
    denominator = fmpq_poly(coefficients).denom()
    return scalar([int((c * denominator).p) for c in coefficients], fmpq(1, denominator))


def ends(x):
    return float(x.lower()), float(x.upper())


def about(centre, radius):
    """The ends of a ball. Arb keeps a radius to 30 bits."""
    return pytest.approx((centre - radius, centre + radius), abs=1e-7 * radius + 1e-13)


@given(COEFFICIENTS, S)
def test_bounds_over_all_s(coefficients, s):
    x, p = scalar(coefficients, fmpq(-1, 4)), polynomial(coefficients, fmpq(-1, 4))
    slope, bend = p.derivative(), p.derivative().derivative()
    assert abs(p(s)) <= x.bounds()[0] and abs(slope(s)) <= x.bounds(2)[0]
    assert 3 * abs(bend(s)) <= x.bounds(4)[0]
    assert x.at(arb(s)) == [p(s)] and x.derivative().at(arb(s)) == [slope(s)]
    assert [x.at(k) for k in (-1, 0, 1)] == [[p(k)] for k in (-1, 0, 1)]


@given(COEFFICIENTS)
def test_the_bound_over_all_s_is_attained(coefficients):
    x = scalar(map(abs, coefficients), fmpq(-1, 4))
    assert x.bounds() == [-x.at(1)[0]] and x.bounds(2) == [-x.derivative().at(1)[0]]
    assert x.magnitude().at(0) == [-x.at(1)[0]]


@given(COEFFICIENTS, S, S, S)
def test_enclosures_hold_the_polynomial(coefficients, a, b, c):
    (low, s, high), p = sorted([a, b, c]), polynomial(coefficients)
    (found,) = enclose(scalar(coefficients), Interval(low, high))
    assert all(found.contains(arb(p(x))) for x in (low, s, high))


@pytest.mark.parametrize("run", [(-8, 8), (1, 2), (-7, -3), (3, 3)])
def test_enclosures_are_lemma_22(run):
    c, s, t = np.array([3, -1, 4, -2, 5]), (run[0] + run[1]) / 16, (run[1] - run[0]) / 16
    (found,) = enclose(scalar(c.tolist()), Interval(fmpq(run[0], 8), fmpq(run[1], 8)))
    radius = t * abs(chebval(s, chebder(c))) + t * t * abs(c) @ np.arange(5) ** 4 / 6
    assert ends(found) == about(chebval(s, c), radius)


@pytest.mark.parametrize("order", [0, 1, 2])
def test_noise_is_lemma_14(order):
    x = Scalar(scalar([0]), fmpq(3, 7), fmpq(1, 5), order)
    for s in (fmpq(0), fmpq(3, 5), fmpq(999, 1000), fmpq(1)):
        d = max(0.2 * sqrt(1 - float(s) ** 2), 0.2**2 / 2)
        assert float(x.noise(s)) == pytest.approx(factorial(order) * 3 / 7 / d**order)


@given(st.integers(0, 200), st.integers(1, 70), S, st.integers(0, 2))
def test_noise_bounds_the_derivatives_of_functions_on_the_ellipse(k, percent, s, order):
    """T_k/cosh(kη) is at most 1 on the ellipse of Lemma 14."""
    derivative = chebder(np.eye(k + 1)[k], order) / cosh(k * percent / 100)
    noise = Scalar(scalar([0]), fmpq(1), fmpq(percent, 100), order).noise(abs(s))
    assert abs(chebval(np.linspace(-1, 1, 9) * float(s), derivative)).max() <= float(noise) + 1e-9


@given(COEFFICIENTS, st.integers(0, 60), st.integers(0, 1))
def test_marks_tile_the_interval_and_are_true(coefficients, error, order):
    x, p = (
        Scalar(scalar(coefficients), fmpq(error + 1, 8), fmpq(1, 2), order),
        polynomial(coefficients),
    )
    found = marks(x)
    assert [m.run.low for m in found] + [1] == [-1] + [m.run.high for m in found]
    assert all(a.sign != b.sign for a, b in zip(found, found[1:]))
    for m in found:
        points = [m.run.low + m.run.width * fmpq(k, 8) for k in range(9)]
        assert not m.sign or all(m.sign * p(s) > x.noise(abs(s)) for s in points)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_sign_needs_more_than_the_noise(sign):
    for error, expected in [(fmpq(1, 4), sign), (fmpq(1, 2), 0), (fmpq(3, 4), 0)]:
        x = Scalar(scalar([sign], fmpq(1, 2)), error, fmpq(1))
        assert marks(x) == [Mark(WHOLE, expected)] and sign_on(x, WHOLE) == expected
    x = Scalar(scalar([5 * sign]), fmpq(1), fmpq(1, 2), 1)  # noise: 2 inside, 8 at ±1
    found = marks(x)
    assert [m.sign for m in found] == [0, sign, 0]
    run = found[1].run
    assert all(0.8 < abs(float(s)) < sqrt(1 - 0.4**2) for s in (run.low, run.high))
    assert sign_on(x, Interval(fmpq(0), fmpq(1))) == sign_on(x, Interval(fmpq(-1), fmpq(0))) == 0


@given(st.lists(st.integers(-9, 9), min_size=1, max_size=5))
def test_zeros_are_found_or_left_undecided(tenths):
    roots = sorted(fmpq(k, 10) for k in tenths)
    found = zeros(Scalar(with_roots(roots), fmpq(1, 10**9), fmpq(1, 2)))
    for runs, once in [(found.simple, True), (found.undecided, False)]:
        expected = [x for x in sorted(set(roots)) if (roots.count(x) == 1) == once]
        assert len(runs) == len(expected)
        assert all(r.low < x < r.high < r.low + fmpq(1, 5) for r, x in zip(runs, expected))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_zero_is_simple_only_if_the_slope_beats_its_noise(sign):
    """The noise of the slope is error/η at s = 0."""
    for eta, counts in [(fmpq(1, 90), [1, 0]), (fmpq(1, 110), [0, 1])]:
        found = zeros(Scalar(scalar([0, sign]), fmpq(1, 100), eta))
        assert [len(found.simple), len(found.undecided)] == counts


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [(1, 1, [0, 0]), (-1, -1, [0, 0]), (1, -1, [1, 0]), (None, 1, [0, 1]), (-1, None, [0, 1])],
)
def test_a_monotone_run_has_a_zero_only_between_opposite_marks(
    monkeypatch, before, after, expected
):
    run = Interval(fmpq(0), fmpq(1, 2))
    around = [Mark(WHOLE, before), Mark(run, 0), Mark(WHOLE, after)]
    answers = {(0, WHOLE): [x for x in around if x.sign is not None], (1, run): [Mark(run, 1)]}
    monkeypatch.setattr(signs, "marks", lambda x, whole=WHOLE: answers[x.order, whole])
    assert zeros(Scalar(scalar([0]), fmpq(1), fmpq(1))) == Zeros(*((run,) * n for n in expected))


def test_the_subdivision_stops_at_its_least_width():
    mark = marks(Scalar(scalar([0, 1]), fmpq(0), fmpq(1)))[1]
    assert mark.sign == 0 and mark.run.low < 0 < mark.run.high
    assert fmpq(1, 2**66) < mark.run.width < fmpq(1, 2**63)


@pytest.mark.parametrize("seed", seeds(10))
def test_positivity_is_true_and_sharp(seed):
    random = np.random.default_rng(seed)
    c = random.integers(-99, 99, (random.integers(1, 4), random.integers(1, 6)))
    s, x = (np.cos(np.linspace(0, pi, 301)) for _ in "sx")
    waves = chebvander(x, c.shape[1] - 1) * np.where(np.arange(c.shape[1]), 2, 1)
    values = chebvander(s, len(c) - 1) @ c @ waves.T / 8
    series, least, swing = Series(c.tolist(), fmpq(1, 8)), values.min(), np.ptp(values) + 1
    assert not exceeds(series, arb(least + 1e-9)) and exceeds(series, arb(least - swing / 20))


@pytest.mark.parametrize(
    "rows", [[[0, 1, 3]], [[0], [0], [0], [5]], [[0, 1, 0], [2, 0, 0], [0, 0, -3]]]
)
def test_positivity_takes_off_the_loss_of_lemma_25(monkeypatch, rows):
    """On a grid that shows only zeros, it is the loss on the last grid that decides."""
    c, grids, allowed = abs(np.array(rows)), [], 6
    c = c * np.where(np.arange(c.shape[1]), 2, 1)

    def blind(steps, count):
        grids.append(steps)
        if len(grids) > allowed:
            raise InterruptedError
        return Integers.zeros(1, count)

    def passes(margin):
        grids.clear()
        try:
            return exceeds(Series(rows), -arb(margin))
        except InterruptedError:
            return False

    monkeypatch.setattr("branchcheck.enclosures.positivity.cosines", blind)
    assert not passes(1e-9)
    k, n = np.indices(c.shape)
    loss = np.sum(c * ((k * pi / grids[allowed - 2]) ** 2 + (n * pi / grids[allowed - 1]) ** 2)) / 8
    assert passes(loss * (1 + 1e-9)) and not passes(loss * (1 - 1e-9))


def test_the_grid_includes_its_edges():
    expected = np.cos(np.outer(np.arange(9), np.arange(21)) * pi / 8) * 2**COSINE_BITS
    assert abs(np.array(cosines(8, 21).tolist()) - expected).max() < 0.6


def test_positivity_takes_off_the_rounding_of_the_cosines(monkeypatch):
    """With no binary place, the loss is the whole second derivative."""
    monkeypatch.setattr(positivity, "COSINE_BITS", 0)
    monkeypatch.setattr(positivity, "circle", positivity.circle.__wrapped__)
    assert exceeds(Series([[41, 10]]), arb(0)) and not exceeds(Series([[39, 10]]), arb(0))


def test_a_negative_unit_and_a_period_in_positivity():
    wave = Series([[-21, 10]], -1, step=4000)
    assert exceeds(wave, arb(0)) and not exceeds(-wave, arb(0)) and not exceeds(wave, arb(1))


def test_positivity_is_strict_and_claims_nothing_past_its_budget():
    assert not exceeds(Series([[1]]), arb(1)) and exceeds(Series([[1]]), arb(1 - 2**-40))
    assert not exceeds(Series([[1]]), arb(0, 2)) and not exceeds(Series([[1]]), arb("nan"))
    assert not exceeds(Series([[1] + [0] * 2**16]), arb(0))


def test_positivity_allows_for_the_error_in_the_sup_norm():
    edge = fmpq(int(10**9 / (1 + 2 * zeta(3))), 10**9)
    assert is_positive(Series([[1]]), edge, fmpq(3))
    assert not is_positive(Series([[1]]), edge + fmpq(1, 10**9), fmpq(3))


def test_intervals_and_balls():
    run = Interval(fmpq(1), fmpq(4))
    assert (run.middle, run.width) == (fmpq(5, 2), 3)
    assert [x in run for x in range(6)] == [False, True, True, True, True, False]
    assert ends(ball(arb(5, 1), arb(1, 1))) == about(5, 3)
    assert not ball(arb(5), arb("nan")).is_finite()
    found = hull([arb(1), arb(0, 2), arb(7), arb(3)])
    assert (float(found.low), found.high) == (pytest.approx(-2), 7) and found.low <= -2
    with pytest.raises(ValueError):
        hull([arb(1), arb("nan")])


def functions(rows, errors, q):
    return tuple(Enclosed([arb(x) for x in row], fmpq(e), fmpq(q)) for row, e in zip(rows, errors))


A = functions([[1, -2, 3], [0.5, 4]], ["1/16", "1/4"], 2)
B = functions([[2, 1], [-1, 1, 0, 2]], ["1/32", "3/4"], 3)


def test_the_measure():
    terms = [MeasureTerm(0, fmpq(-3), fmpq(1, 3)), MeasureTerm(1, fmpq(1, 2), fmpq(1))]
    assert ends(measure(A, terms)) == about(
        -3 * -4 + -7.5 / 2, (1 + 2 * zeta(2)) * (3 / 16 + 1 / 8)
    )


def test_the_distance_is_lemma_24():
    centres = np.array([-3, 2]) @ [[-1, -3, 3, 0], [1.5, 3, 0, -2]]
    rest = (1 + 2 * zeta(2)) * (3 / 16 + 2 / 4) + (1 + 2 * zeta(3)) * (3 / 32 + 6 / 4)
    expected = abs(centres) @ [1, 2, 2, 2] + rest
    assert float(distance(A, B, [fmpq(-3), fmpq(2)])) == pytest.approx(expected)


@pytest.mark.parametrize("seed", seeds(5))
def test_measure_and_distance_hold_for_functions_in_the_balls(seed):
    random, n = np.random.default_rng(seed), np.arange(400)
    waves = np.cos(np.outer(n, np.arange(13) * pi / 12)) * np.where(n, 2, 1)[:, None]

    def values(p, pattern):
        for x in p:
            centre = np.pad(list(map(float, x.balls)), (0, len(n) - len(x.balls)))
            yield (centre + pattern * float(x.error) / np.maximum(n, 1) ** float(x.q)) @ waves

    for pattern in (1, -1, (-1) ** n, random.uniform(-1, 1, len(n))):
        u, v = np.array([*values(A, pattern)]), np.array([*values(B, -pattern)])
        b, (i, j) = random.integers(-5, 6, 2), random.integers(0, [2, 13]).tolist()
        assert abs(b @ (u - v)).max() <= float(distance(A, B, list(map(fmpq, b.tolist()))))
        assert measure(A, [MeasureTerm(i, fmpq(1), fmpq(j, 12))]).contains(arb(u[i, j]))


def moved(x, n, gap):
    balls = [*x.balls, *[arb(0)] * (n + 1 - len(x.balls))]
    balls[n] += gap
    return balls


PLACES = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 4)]


@pytest.mark.parametrize(("i", "n"), PLACES)
@pytest.mark.parametrize("sign", [1, -1])
def test_points_differ_only_if_their_enclosures_are_disjoint(i, n, sign):
    def other(gap):
        return tuple(replace(B[k], balls=moved(A[k], n, gap if k == i else 0)) for k in range(2))

    reach = A[i].error / max(n, 1) ** 2 + B[i].error / max(n, 1) ** 3
    for extra in (0, fmpq(1, 2**30)):
        near = other(sign * (reach + extra))
        assert differ(A, near) == differ(near, A) == (extra > 0)
    assert not differ(A, other(arb(100, 100)))


@pytest.mark.parametrize(("i", "n"), PLACES)
@pytest.mark.parametrize("sign", [1, -1])
def test_containment_is_lemma_18(i, n, sign):
    x, q, radius = A[i], fmpq(2), fmpq(2 + i)
    inner = replace(x, q=fmpq(3))
    room = (radius - x.error) / max(n, 1) ** 2
    assert inner.is_within(moved(x, n, sign * room), radius, q)
    for gap in (sign * (room + fmpq(1, 2**30)), arb(0, 4), arb("nan")):
        assert not inner.is_within(moved(x, n, gap), radius, q)
    assert x.is_within(x.balls, x.error, q) and not x.is_within(x.balls, x.error, fmpq(3))


@pytest.mark.parametrize(("wave", "expected"), [(2, False), (3, True), (-3, True)])
def test_a_function_is_not_constant_if_a_wave_exceeds_its_error(wave, expected):
    assert functions([[900, 0, wave]], ["8"], 2)[0].is_nonconstant() == expected
    assert functions([[900, 4 * wave]], ["8"], 2)[0].is_nonconstant() == expected


@pytest.mark.parametrize("order", [1, -1])
def test_a_hull_of_functions_takes_the_weaker_bounds(order):
    found = hull_of([A[0], B[1]][::order])
    assert (found.error, found.q) == (fmpq(3, 4), 2)
    expected = [about(0, 1), about(-0.5, 1.5), about(1.5, 1.5), about(1, 1)]
    assert list(map(ends, found.balls)) == expected


def test_every_cut_is_inside_its_interval(monkeypatch):
    runs, real = [], Scalar.on
    monkeypatch.setattr(Scalar, "on", lambda x, run: runs.append(run) or real(x, run))
    marks(Scalar(scalar([-9, 10]), fmpq(1, 1000), fmpq(1)), Interval(fmpq(1, 2), fmpq(1)))
    assert 3 < len(runs) < 60 and all(fmpq(1, 2) <= x.low < x.high <= 1 for x in runs)


def test_the_subdivision_stops_at_its_budget(monkeypatch):
    calls = []
    monkeypatch.setattr(Scalar, "on", lambda *_: calls.append(0) or arb(0, 1))
    assert marks(Scalar(scalar([0]), fmpq(0), fmpq(1))) == [Mark(WHOLE, 0)] and len(calls) == 4001


def test_a_ball_that_is_exactly_zero_gets_no_sign():
    tiny = Interval(fmpq(0), fmpq(1, 2**70))
    assert marks(Scalar(scalar([0]), fmpq(0), fmpq(1)), tiny) == [Mark(tiny, 0)]


def test_the_slope_of_a_derivative_has_the_noise_of_a_second_derivative():
    """At s = 0 that is 2 error/η²."""
    for eta, count in [(fmpq(1, 60), 1), (fmpq(1, 80), 0)]:
        assert len(zeros(Scalar(scalar([0, 1]), fmpq(1, 10**4), eta, 1)).simple) == count


@pytest.mark.parametrize(
    ("rows", "last"),
    [([[0], [1]], (2**13, 4)), ([[0, 1]], (1, 2**15)), ([[0] * 62 + [1, 1]], (1, 2**12))],
)
def test_the_grid_for_positivity_stops_at_its_budget(monkeypatch, rows, last):
    grids = []
    monkeypatch.setattr(positivity, "COSINE_BITS", 200)

    def blind(steps, count):
        grids.append(steps)
        return Integers.zeros(1, count)

    monkeypatch.setattr("branchcheck.enclosures.positivity.cosines", blind)
    assert not exceeds(Series(rows), -arb(2**-99)) and tuple(grids[-2:]) == last
    grids.clear()
    assert not exceeds(Series(rows), arb(0)) and grids == [1, 4]  # no finer grid can help


@pytest.mark.parametrize("bits", [1, 22, 44, 200])
@pytest.mark.parametrize("unit", [fmpq(1, 3), fmpq(-5)])
def test_the_least_value_on_a_grid_is_rounded_down(bits, unit):
    """Against exact sums of the rounded cosines, however many limbs are dropped."""
    rows = [[(-1) ** (k * n) * (2**bits - n) for n in range(5)] for k in range(3)]
    in_theta, in_x = positivity.cosines(4, 3).tolist(), positivity.cosines(8, 5).tolist()
    terms = [(k, n, c * (2 if n else 1)) for k, row in enumerate(rows) for n, c in enumerate(row)]
    values = [unit * sum(c * a[k] * b[n] for k, n, c in terms) for a in in_theta for b in in_x]
    least = min(values) / 4**positivity.COSINE_BITS
    found = positivity.least_value(Series(rows, unit), positivity.Grid(4, 8))
    assert least - abs(unit) * fmpq(2) ** (bits - 35) < found <= least
