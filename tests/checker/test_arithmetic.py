"""Exact series, the parser, and first cases of the subdivision and of positivity."""

import pickle
from itertools import product

import numpy as np
import pytest
from flint import arb, fmpq
from hypothesis import given
from hypothesis import strategies as st

from branchcheck import Malformed
from branchcheck.arithmetic import Series, constant, dot, inner_product, prepare
from branchcheck.arithmetic.convolution import plain_convolution
from branchcheck.arithmetic.integers import Integers
from branchcheck.arithmetic.rounding import on_grid
from branchcheck.enclosures import Scalar, zeros
from branchcheck.enclosures.positivity import exceeds
from branchcheck.model.forms import in_form
from branchcheck.verdict.decimals import enclosure
from checker_support.algebra import expander_of

prepare()


@st.composite
def series(draw):
    step, modes, shift = (draw(st.integers(1, most)) for most in (4, 9, 2))
    entry = st.sampled_from([0, 1, -1, 127, -128, 2**63 - 1, -(2**63)]) | st.integers()
    rows = draw(st.lists(st.lists(entry, min_size=modes, max_size=modes), min_size=1, max_size=4))
    unit = fmpq(draw(st.sampled_from([-6, 1, 2**70])), draw(st.sampled_from([1, 3, 2**50])))
    kept = [0] if shift == 1 else [1, step - 1]  # the classes of its columns
    rows = [[x * (n % step in kept) for n, x in enumerate(row)] for row in rows]
    return Series(rows, unit, step=draw(st.sampled_from([1, 1, 2, 3])))


def terms(x):
    return {(k, n): c * x.unit for k, row in enumerate(x.rows) for n, c in enumerate(row) if c}


@given(st.lists(st.tuples(series(), series()), max_size=3))
def test_dot_is_the_convolution(pairs):
    found = terms(dot(pairs))
    total = {}
    for x, y in pairs:
        for ((j, m), a), ((k, n), b) in product(terms(x).items(), terms(y).items()):
            for degree, left, right in product((j + k, abs(j - k)), {m, -m}, {n, -n}):
                total[degree, left + right] = total.get((degree, left + right), 0) + a * b / 2
    assert found == {key: c for key, c in total.items() if c != 0 and key[1] >= 0}


@pytest.mark.parametrize("odd", [(True, False), (False, True), (True, True)])
@given(series(), series())
def test_a_product_with_odd_series(odd, x, y):
    """Mode ±n of an odd series is ±i times what is stored."""
    x, y = (
        Series([[c * (n > 0 or not own) for n, c in enumerate(row)] for row in z.rows], z.unit, own)
        for z, own in zip((x, y), odd)
    )
    found = pickle.loads(pickle.dumps(x * y))
    total = {}
    for ((j, m), a), ((k, n), b) in product(terms(x).items(), terms(y).items()):
        for degree, left, right in product((j + k, abs(j - k)), {m, -m}, {n, -n}):
            sign = (-1) ** ((x.odd and left < 0) + (y.odd and right < 0) + all(odd))
            total[degree, left + right] = total.get((degree, left + right), 0) + sign * a * b / 2
    assert terms(found) == {key: c for key, c in total.items() if c != 0 and key[1] >= 0}
    assert found.is_zero() or found.odd == (odd[0] != odd[1])


def test_parities_are_kept_and_not_mixed():
    x = Series([[0, 1], [0, 2]], odd=True)
    assert all(y.odd for y in (-x, x + x, x.derivative(), x.scaled([1, 2]), x.cropped(1, 2)))
    with pytest.raises(ValueError, match="an even and an odd"):
        x + constant(1)
    with pytest.raises(ValueError, match="has a mode 0"):
        Series([[1]], odd=True)


def test_the_vectors_that_flints_polynomial_product_gets_wrong():
    a, b = 2**284 - 1, 1 - 2**285
    result = terms(dot([(Series([[a] * 64]), Series([[b] * 64]))]))
    assert result == {(0, n): a * b * (127 - n) for n in range(127)}


@given(series(), st.integers(-150, 60))
def test_a_series_on_a_grid(x, bits):
    unit, short = fmpq(2) ** -bits, on_grid(x, bits)
    assert terms(short).keys() <= terms(x).keys()
    assert all((c / unit).q == 1 for c in terms(short).values())
    assert all(abs(c) < 3 * unit for c in terms(x - short).values())
    kept = pickle.loads(pickle.dumps(x))
    assert kept.rows == x.rows or x.is_zero()


def test_derivative():
    x = Series([[3], [-1], [4], [1], [-5], [9]], fmpq(1, 2))
    expected = np.polynomial.chebyshev.chebder([3, -1, 4, 1, -5, 9]) / 2
    assert [float(c) for c in terms(x.derivative()).values()] == list(expected)


def expand(text):
    return in_form(expander_of("uv", [text, "0"]).expand({"a": fmpq(1, 4)}, "d", ""), "semilinear")


def test_expansion():
    equation = expand("(d + a)*lap(v) - u^2/a - -1.5e1*(u - v)**0 + 2 - 3*v*u")
    assert equation.h[0] == {(0, 2): 1, (2,): fmpq(1, 4)}
    assert equation.g[0] == {(1, 1): -4, (): 17, (1, 2): -3}


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "expected a number"),
        ("u +", "expected a number"),
        ("w", "known name"),
        ("2 u", "unexpected"),
        ("u\n", "unexpected"),
        ("u^2^2", "unexpected"),
        ("(u", "not closed"),
        ("u^17", "exponent"),
        ("u^-1", "exponent"),
        ("u^9*v^8", "total degree"),
        ("1/d", "divisor"),
        ("1/(a - 0.25)", "divisor"),
        ("lap(d)", "not applied"),
        ("u*lap(u)", "multiplied"),
        ("lap(u)^2", "multiplied"),
        ("(" * 60 + "u" + ")" * 60, "nested"),
        ("1e999^16", "4096 bits"),
        ("(1 + d + u + v + lap(u) + lap(v))^16", "5000 terms"),
    ],
)
def test_bad_equations(text, reason):
    with pytest.raises(Malformed, match=reason):
        expand(text)


def test_zeros():
    def runs(*coefficients):
        found = zeros(Scalar(Series([[c] for c in coefficients]), fmpq(1, 10**9), fmpq(1, 10)))
        return [[(x.low, x.high) for x in kind] for kind in (found.simple, found.undecided)]

    simple, undecided = runs(0, 0, 0, 1)
    assert not undecided and len(simple) == 3
    assert all(a < x < b for (a, b), x in zip(simple, (-arb(3).sqrt() / 2, 0, arb(3).sqrt() / 2)))
    for doubtful in [(1, 0, 1), (1, 1), (0,)]:  # a double zero, one at the end, and all zero
        assert [len(x) for x in runs(*doubtful)] == [0, 1]


def test_positivity_sees_between_its_grid_points():
    wave = [0] * 7 + [500]  # 1000 cos(8x) is 1000 at every point of the first grid
    assert exceeds(Series([[1010, *wave]]), arb(1))
    assert not exceeds(Series([[1000, *wave]]), arb(1))
    assert not exceeds(Series([[999], [0], [1000]]), arb(0))


def test_decimals_round_outward():
    assert enclosure(fmpq(-1, 3), fmpq(2, 3), digits=3) == ["-0.334", "0.667"]
    assert enclosure(arb(1, 2**-70), digits=3) == ["0.999", "1.01"]


def test_dot_at_the_edge_of_a_digit():
    """Mode 0 of these products attains the bound by which the digits are sized."""
    for c in [*range(-130, 130), 8191, 8192, 10000, -16383, 2**21 - 1, 2**21]:
        result = terms(dot([(Series([[0, c]]), Series([[0, 1]]))]))
        assert result == ({(0, 0): 2 * c, (0, 2): c} if c else {})
    assert terms(dot([(Series([[2**70]], fmpq(0)), Series([[1]]))])) == {}


def test_dot_leaves_zeros_between_its_modes():
    assert terms(dot([(Series([[0, 0, 1]]), Series([[3]]))])) == {(0, 2): 3}


def test_modes_and_constants():
    x = Series([[1, -2], [3, 4]], fmpq(-1, 2))
    assert [terms(x.mode(n)) for n in (2, 3)] == [{}, {}] and x.mode(1).at(1) == [-1]
    assert terms(constant(5, 2)) == {(0, 2): 5} and constant(5, 2).support == [2]
    assert x.bounds() == [2, 3] and x.bounds(count=3) == [2, 3, 0]
    assert x.magnitude().at(0) == [2, 3]
    assert isinstance(constant(1).at(arb(0))[0], arb)


def test_a_series_pickles_after_use():
    x = Series([[2**100, -2], [3, 4]], fmpq(-1, 2))
    assert x.at(1) == pickle.loads(pickle.dumps(x)).at(1) == [fmpq(-(2**100) - 3, 2), -1]


def test_sums_scalings_and_weighted_magnitudes():
    x = Series([[1, -2], [3, 4], [-5, 6]], fmpq(-1, 2))
    assert (x + -x).is_zero() and terms(x - constant(1) - x) == {(0, 0): -1}
    assert x.scaled([3], 2).at(1) == [3] and x.scaled([1, -1, 7]).at(1) == [fmpq(1, 2), 4]
    assert x.bounds(2) == [fmpq(23, 2), 14] and x.from_mode(1).at(1) == [-4]
    assert x.from_mode(2).is_zero() and constant(7).derivative().is_zero()


@given(series(), series(), st.integers(1, 5), st.integers(1, 30))
def test_strides_change_no_result(x, y, depth, modes):
    """Against the same series with every mode stored."""

    def results(x, y):
        copy = pickle.loads(pickle.dumps(x))
        cut = [x.cropped(depth, modes), x.mode(modes - 1), x.from_mode(modes - 1)]
        derived = [x.derivative(), x.magnitude(2), x.scaled(range(modes)), on_grid(x, 10)]
        found = [copy, *cut, *derived, x - y, inner_product(x, y)]
        return list(map(terms, found)), copy.modes, x.support, x.sizes(), x.at(-1)

    assert results(x, y) == results(Series(x.rows, x.unit), Series(y.rows, y.unit))


@pytest.mark.parametrize("signs", [(1, 1), (1, -1), (-1, -1)])
@pytest.mark.parametrize("bits", [22, 63, 284])
def test_a_long_product_of_all_ones(signs, bits):
    """The middle entry is as large as the factors allow. They have up to 2 million bits."""
    a, b = (sign * (2**bits - 1) for sign in signs)
    found = plain_convolution(Integers.of([[a] * 200] * 9), Integers.of([[b] * 200] * 9))
    in_s, in_x = ([n - abs(n - 1 - k) for k in range(2 * n - 1)] for n in (9, 200))
    assert found.tolist() == [[a * b * j * k for k in in_x] for j in in_s]
