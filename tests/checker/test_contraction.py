"""From the rows of bounds to the contraction and to η, with rows made by hand."""

from math import log
from types import SimpleNamespace

import pytest
from flint import arb, fmpq

from branchcheck import Rejected
from branchcheck.arithmetic import ONE, Series, Vector, prepare
from branchcheck.bounds import Rows
from branchcheck.reading import Model
from branchcheck.theorem import contraction

prepare()


def of_degree(degree):
    return Series([[1]] * (degree + 1))


def eta_of(monkeypatch, rows, J=0, K=0, P=None, g=(), h=(), slope=(), G=(), rho_0=None):
    """r is 1/4 and R is 2. The variables have the degrees 2, 3 and 0. Each row is its own block."""
    bounds = [Rows([(0, n)], *(Vector([x]) for x in row)) for n, row in enumerate(rows)]
    centres = [SimpleNamespace(centre=of_degree(degree)) for degree in (2, 3, 0)]
    values = SimpleNamespace(of=centres, rho_0=rho_0)
    monkeypatch.setattr(contraction, "centres_of", lambda *_: SimpleNamespace(values=values))
    monkeypatch.setattr(contraction, "row_bounds", lambda *_: bounds)
    segment = SimpleNamespace(
        centre=[ONE],
        r=fmpq(1, 4),
        R=fmpq(2),
        J=SimpleNamespace(degree=J),
        K=[[ONE, of_degree(K)]],
        P=P and [[ONE, of_degree(P)]],
        stages=None,
        system=SimpleNamespace(g=[{g: 1}], h=[{h: 1}], slopes=[{slope: 1}], conditions=[{G: 1}]),
    )
    return contraction.contraction(Model((), (), "1"), segment)


@pytest.mark.parametrize(
    ("degrees", "delta"),
    [
        ({"J": 4, "K": 1, "g": (0, 0, 1), "h": (1,)}, 11),
        ({"J": 1, "K": 5, "g": (0,), "h": (0, 1)}, 10),
        ({}, 1),
        ({"J": 2, "g": (0,), "G": (1, 1)}, 8),
        ({"J": 2, "g": (2,), "h": (2,)}, 3),
        ({"J": 2, "P": 3, "g": (0,), "slope": (1, 1)}, 11),
    ],
)
@pytest.mark.parametrize(("Z1", "load"), [(0.5, 0.875), (0.0625, 0.5)])
def test_eta_is_lemma_14(monkeypatch, degrees, delta, Z1, load):
    worst = [arb(1 / 16), arb(Z1 - 1 / 64, 1 / 64), arb(1 / 8), arb(7 / 16)]
    eta = eta_of(monkeypatch, [[arb(0)] * 4, worst, [arb(0)] * 4], **degrees)
    assert float(eta) == pytest.approx(-log(load) / delta, rel=1e-6)
    assert arb(eta * delta).exp() * load < 1


def test_eta_is_at_most_the_logarithm_of_rho_0(monkeypatch):
    eta = eta_of(monkeypatch, [[arb(0)] * 4], rho_0=fmpq(9, 8))
    assert float(eta) == pytest.approx(log(9 / 8))


@pytest.mark.parametrize(("column", "name"), [(0, "r"), (1, "r"), (2, "r"), (3, "R")])
@pytest.mark.parametrize("row", [0, 1, 2])
def test_every_term_of_every_row_is_tested(monkeypatch, row, column, name):
    rows = [[arb(1 / 16), arb(1 / 4), arb(1 / 4), arb(5 / 8 - 1 / 32)] for _ in range(3)]
    assert eta_of(monkeypatch, rows) > 0
    rows[row][column] += arb([1 / 16, 1 / 4, 1 / 4, 1 / 8][column])
    with pytest.raises(Rejected, match=f"radius {name} .* unknown 0, mode {row}, .* = .*, .*, "):
        eta_of(monkeypatch, rows)
