"""The producer's own exact algebra, against SymPy's."""

import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
import sympy
from flint import fmpq_poly
from hypothesis import given
from hypothesis import strategies as st

from branchproof.model import matrices
from branchproof.model.admission import check_system
from branchproof.model.polynomials import ONE, ZERO, Sparse
from branchproof.model.problem import Model
from branchproof.model.syntax import parse
from branchproof.reading.linear import linear, symbol

RING, *THEIRS = sympy.ring("x y z", sympy.QQ)
OURS = [Sparse.variable(i) for i in range(3)]
TERMS = st.lists(st.tuples(st.integers(-2, 2), *[st.integers(0, 2)] * 3), max_size=4)
SQUARE = st.integers(1, 4).flatmap(
    lambda n: st.lists(st.lists(st.integers(-1, 1), min_size=n, max_size=n), min_size=n, max_size=n)
)


def both(terms):
    return [
        sum((c * x**i * y**j * z**k for c, i, j, k in terms), zero) / 3
        for (x, y, z), zero in ((OURS, ZERO), (THEIRS, RING.zero))
    ]


def same(ours, theirs):
    assert all(c and (not powers or powers[-1]) for powers, c in ours.items())
    return {(*p, 0, 0, 0)[:3]: str(c) for p, c in ours.items()} == {
        p: str(c) for p, c in theirs.items()
    }


@given(TERMS, TERMS, st.integers(0, 2))
def test_polynomials(first, second, i):
    (p, P), (q, Q), x, X = both(first), both(second), OURS[i], THEIRS[i]
    assert same(2 - p * q + q**3 - p, 2 - P * Q + Q**3 - P)
    assert same(p.slope(i), P.diff(X)) and same(p.monic(), P.monic())
    assert same(p.compose([(x, q), (OURS[i - 1], x)]), P.compose([(X, Q), (THEIRS[i - 1], X)]))
    assert (p * x).over(x) == p == sum(c * x**k for k, c in p.by_powers(i).items())
    assert p.is_constant == P.is_ground and p.used() == [k for k in range(3) if P.degree(k) > 0]
    assert hash(p + q) == hash(q + p) and (p != q) == (P != Q)


def test_a_quotient_must_be_exact():
    with pytest.raises(ArithmeticError):
        (OURS[0] + ONE).over(OURS[0])


@given(SQUARE)
def test_matrices(rows):
    theirs, size = sympy.Matrix(rows), len(rows)
    kernel = [[*map(str, vector)] for vector in matrices.kernel(rows, size)]
    assert kernel == [[*map(str, vector)] for vector in theirs.nullspace()]
    shifted = [
        [fmpq_poly([-c, int(j == size - 1 - i)]) for j, c in enumerate(row)]
        for i, row in enumerate(rows)
    ]
    for t in range(size + 1):
        expected = (t * sympy.eye(size)[::-1, :] - theirs).det()
        assert matrices.determinant(shifted)(t) == int(expected)


def test_singular_values_of_the_parameter():
    model = Model(("u",), ("(10*p - 1)^2*(p^2 - 2)*(p^2 + 1)*lap(u) + u",))
    roots = check_system(model, {}, "p")
    assert roots == pytest.approx([-(2**0.5), 0.1, 2**0.5], rel=1e-14) and roots[1] == 0.1


@pytest.mark.parametrize(
    ("text", "form"),
    [
        ("(u - 2*v)/2^(-1) + v*4 - 1/3", {"u": 2, 1: Fraction(-1, 3)}),
        ("u^1*v^0*(v - v + 3)", {"u": 3}),
        ("0*u*v", {}),
        *[(text, None) for text in ("u*v", "1/u", "u^2", "2^u", "2^(1/2)*u", "1 + u*u")],
    ],
)
def test_linear_forms(text, form):
    assert linear(parse(text), lambda node: symbol(node.text)) == form


def test_a_plain_problem_is_read_without_the_slowest_libraries():
    script = (
        "import sys, branchproof.reading as reading; [*map(reading.read_problem, sys.argv[1:])];"
        "print({'sympy', 'scipy.optimize'} & sys.modules.keys())"
    )
    folder = Path(__file__).parents[2] / "certificates"
    files = [folder / f"{name}.toml" for name in ("imn-diagram", "imn-epsilon", "bratu")]
    assert subprocess.check_output([sys.executable, "-c", script, *files], text=True) == "set()\n"
