"""The float machinery for many modes, against the plain way of doing the same."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.interpolate import CubicHermiteSpline

from branchproof.model.equations import expand
from branchproof.model.problem import Model
from branchproof.numerics import convolution, linear
from branchproof.numerics.arrays import coordinate
from branchproof.numerics.doubled import Pair, product
from branchproof.numerics.galerkin import Basis, basis_of
from branchproof.numerics.hermite import Hermite
from branchproof.numerics.modesets import EVERY, mask
from branchproof.numerics.system import Systems

EQUATIONS = {
    "second order": ("p*lap(u) + 30*u*v^2 - 9*u^3", "lap(u)/3 + 2*lap(v) + p^2*v - 50*u*v"),
    "with gradients": ("-lap(lap(u)) + 9*dx(u)*dx(v) + p*u*lap(u) + u", "lap(v) + 40*u^2 - v"),
}
COLUMNS = 60


def system_of(name, kind):
    systems = Systems(expand(Model(("u", "v"), EQUATIONS[name], length=2), {}, "p"))
    return systems.plain() if kind == "plain" else systems.crossing((EVERY, EVERY))


def points(system, count=3):
    x = np.random.default_rng(2).normal(size=(system.size, COLUMNS)) * 0.5 ** np.arange(COLUMNS)
    x[0, 0] = 1.5
    return np.linspace(1, 1.1, count)[:, None, None] * x * mask(system.sets, COLUMNS)


@pytest.mark.parametrize("name", EQUATIONS)
@pytest.mark.parametrize("modes", [range(COLUMNS), [0], [2, 5, 9, 12, 16, 19, 23], [0, 1, 3, 8, 9]])
def test_a_matrix_is_the_same_when_it_is_copied_in_slices(name, modes, monkeypatch):
    system = system_of(name, "crossing")
    chosen = mask(system.sets, COLUMNS) & np.isin(np.arange(COLUMNS), modes)
    at, matrices = system.linearise(points(system)), []
    for size in (0, 10**6):
        monkeypatch.setattr(convolution, "GATHERED", size)
        matrices.append(Basis(chosen).matrix(system, at))
    assert matrices[0].any() and matrices[0] == pytest.approx(matrices[1], rel=1e-13, abs=1e-13)


@pytest.mark.parametrize("name", EQUATIONS)
@pytest.mark.parametrize("kind", ["plain", "crossing"])
@pytest.mark.parametrize("steps", [linear.STEPS, 1])
def test_gmres_solves_the_whole_system_or_falls_back(name, kind, steps, monkeypatch):
    monkeypatch.setattr(linear, "STEPS", steps)
    system = system_of(name, kind)
    x, basis = points(system), basis_of(system.sets, COLUMNS)
    constraints = np.array([coordinate(x.shape[1:], k, 0) for k in range(system.scalars)])
    at, right = system.linearise(x), np.random.default_rng(3).normal(size=(2, len(basis)))
    solver = linear.Iterative(system, basis, at, constraints, 15, np.ones(len(basis)))
    found = solver.solve([2, 0], right)
    exact = np.linalg.solve(basis.matrix(system, at, constraints)[[2, 0]], right[..., None])[..., 0]
    assert np.abs(found - exact).max() < 1e-4 * np.abs(exact).max()
    assert bool(solver._whole) == (steps == 1)


def test_pairs_of_doubles_keep_ninety_bits():
    rng = np.random.default_rng(4)
    a, b, c = rng.normal(size=(3, 3, 40)) * 0.6 ** np.arange(40)
    left, right = Pair.exact(a) * Pair.exact(b) + Pair.exact(c), Pair.exact(c.T) * Pair.exact(a.T)
    found = product(left.slices(1), right.slices(0))
    a, b, c, high, low = map(np.frompyfunc(Fraction, 1, 1), (a, b, c, found.high, found.low))
    assert np.abs((a * b + c) @ (c * a).T - high - low).max() < 2.0**-90


@pytest.mark.parametrize("order", [0, 1])
def test_an_arc_is_a_cubic_spline(order):
    lengths, at = np.array([0, 0.3, 1, 1.1]), np.array([-0.1, 0, 0.2, 0.3, 1.1, 1.2])
    values, tangents = np.random.default_rng(5).normal(size=(2, 4, 2, 3))
    curve, known = Hermite(lengths, values, tangents), CubicHermiteSpline(lengths, values, tangents)
    assert curve(at, order) == pytest.approx(known(at, order))
    assert curve.part(1, 2)(0.7, order) == pytest.approx(known(0.7, order)[1, 2])
    normal = values[0]
    assert curve.component(normal)(at, order) == pytest.approx(
        np.tensordot(known(at, order), normal, 2)
    )
