"""The baselines compute what they claim to. Nothing here is timed."""

import sys
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

sys.path.insert(0, str(Path(__file__).parents[2] / "benchmarks"))

import auto_baseline
import paper_baseline
import paper_bounds as bounds
from paper_bounds import Array, flatten, modes

needs_auto = pytest.mark.skipif(not auto_baseline.is_installed(), reason="AUTO-07p is missing")


def random_point(m: int, seed: int) -> Array:
    return flatten(0.02, np.random.default_rng(seed).normal(size=(3, m)))


def test_residual_is_the_differential_equation() -> None:
    point, xi = random_point(7, 0), np.linspace(0, 1, 41)
    cosines = np.cos(np.pi * np.outer(np.arange(13), xi))
    cosines[0] /= 2
    x, y, z = modes(point) @ cosines[:7]
    xx, yy, zz = -modes(point) * (np.pi * np.arange(7)) ** 2 @ cosines[:7]
    growth, exchange = 5 - 3 * (x + y) - z, 100 * (y * (1 - z) - x * z)
    expected = [
        0.02 * xx + growth * x + exchange,
        3.02 * yy + growth * y - exchange,
        0.02 * zz + (2 - x - y - 3 * z) * z,
    ]
    np.testing.assert_allclose(bounds.residual(point) @ cosines, expected, atol=1e-9)


def test_derivatives_match_central_differences() -> None:
    point, direction, tangent = (random_point(7, seed) for seed in range(3))
    # f is quadratic, so the difference is exact.
    expected = (bounds.residual(point + direction) - bounds.residual(point - direction)) / 2
    np.testing.assert_allclose(bounds.derivative(point, direction), expected, atol=1e-9)
    np.testing.assert_allclose(
        bounds.jacobian(point, tangent) @ direction,
        flatten(tangent @ direction, expected[:, :7]),
        atol=1e-9,
    )


@pytest.mark.parametrize("q", paper_baseline.DECAY_RATES)
def test_polynomials_match_the_formulas_summed_term_by_term(q: float) -> None:
    m, big_m, k = 5, 9, 27
    point, tangent, delta, turn = (random_point(m, seed) for seed in range(4))
    start = bounds.anchor(point, tangent, q)
    found = bounds.polynomials(start, point + delta, tangent + turn)
    u, du, d, alpha = modes(point), modes(delta), point[0], bounds.alpha(q, big_m)
    lambdas = np.array([414, 414, 10])

    def w(n: int) -> float:
        return max(abs(n), 1) ** -q

    def theta(v: Array, n: int, columns: range) -> Array:
        if n == big_m:
            return lambdas * alpha * max(max(abs(v[:, i])) / w(i) for i in range(m)) * w(n) / 2
        terms = (bounds.THETA @ abs(v[:, abs(n - i)]) * w(i) for i in columns if abs(n - i) < m)
        return sum(terms, np.zeros(3)) / 2

    f, df = bounds.residual(point), bounds.derivative(point, delta)
    y = abs(f) + abs(df) + abs(bounds.residual(point + delta) - f - df)
    rows = np.zeros((3, 3, big_m + 1))
    for n in range(big_m + 1):
        kappa = (np.pi * n) ** 2
        c = sum(w(i) * w(n - i) for i in range(n - k + 1, k))
        c += 2 * (w(k - n) + w(k + n)) / ((q - 1) * (k - 1) ** (q - 1))
        rows[0, :, n] = lambdas * (c if n < big_m else alpha * w(n)) / 2 + kappa * w(n) / 5
        rows[1, :, n] = theta(u, n, range(m if n < m else -k, k)) + theta(du, n, range(-k, k))
        rows[1, :, n] += kappa * (abs(delta[0]) * w(n) + (abs(du[:, n]) / 10 if n < m else 0))
        rows[2, :, n] = y[:, n] if n < big_m else 0

    w1 = np.array([0.1, *[w(n) for n in range(m)] * 3])
    firsts = 0, abs(turn) @ w1, 0
    totals = found.a, found.b_fixed + found.b_step + 1, found.c
    for total, first, row in zip(totals, firsts, rows, strict=True):
        tail = []
        for n in range(m, big_m + 1):
            linear = bounds.LINEAR - (np.pi * n) ** 2 * np.diag([d, d + 3, d])
            tail.append(abs(np.linalg.inv(linear)) @ row[:, n] / w(n))
        head = abs(start.j) @ flatten(first, row[:, :m]) / w1
        np.testing.assert_allclose(total, [*head, *np.transpose(tail).ravel()], rtol=1e-8)


@pytest.mark.parametrize("branch", paper_baseline.BRANCHES)
@threadpool_limits.wrap(limits=1)
def test_pieces_hold_no_bifurcation_and_end_where_auto_must(branch: str) -> None:
    pieces = paper_baseline.guide(branch)
    for piece in pieces:
        assert len({np.linalg.slogdet(bounds.jacobian(*node)).sign for node in piece}) == 1
    point, end = pieces[-1][-1][0], auto_baseline.BRANCHES[branch].landmarks[-1]
    z = modes(point)[2]
    assert (point[0], z.sum() - z[0] / 2) == pytest.approx((end.d, end.z0), abs=1e-6)


@threadpool_limits.wrap(limits=1)
def test_steps_recover_from_too_few_modes_and_too_long_a_step() -> None:
    point, tangent = paper_baseline.guide("mode 1")[0][80]
    for segment in islice(paper_baseline.segments(point, tangent, 2.0, m=48, step=0.01), 3):
        assert segment.m > 70
        assert 1e-5 < segment.step < 0.01
        assert 0 < segment.r < 1e-3
        assert np.abs(bounds.residual(segment.point)).max() < 1e-8


def test_sampling_says_that_it_sampled() -> None:
    result = paper_baseline.sampled_run("mode 1", 2.0, samples=3)
    assert result.sampled
    assert 2500 < result.segments < 4000


def test_auto_is_optional(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> None:
    monkeypatch.setenv("AUTO_DIR", str(tmp_path))
    assert auto_baseline.seconds("mode 1") is None


@needs_auto
@pytest.mark.parametrize("branch", auto_baseline.BRANCHES)
def test_auto_traces_the_branch(branch: str) -> None:
    assert auto_baseline.measure(branch, repeats=1) is not None


@needs_auto
def test_auto_stopping_early_is_an_error(monkeypatch: pytest.MonkeyPatch) -> None:
    short = replace(auto_baseline.BRANCHES["mode 1"], stop="NMX=5")
    monkeypatch.setitem(auto_baseline.BRANCHES, "mode 1", short)
    with pytest.raises(RuntimeError, match="AUTO missed"):
        auto_baseline.measure("mode 1", repeats=1)
