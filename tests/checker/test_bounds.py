"""Lemma 11 against the definition of T, on poor data, so that every term matters."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebval

from branchcheck.bounds import row_bounds
from branchcheck.equations import Expander
from branchcheck.estimates import prepare
from branchcheck.reader import read
from branchcheck.segments import unpack
from checker_support.builder import Draft, branch, certificate, pack
from checker_support.systems import Problem, System

EQUATIONS = {
    "u": "(1 + lam^2/2)*lap(u)/9 + u*(2 - lam*v) - u^3/3 + 1",
    "v": "lap(v)/4 + lam*lap(u)/20 + u*v - lam*v^2 - 3*v",
}
PROBLEM = Problem(EQUATIONS, length="3/2")
SYSTEMS = [
    System(replace(PROBLEM, parameters={"lam": "2/3"}), "state"),
    System(PROBLEM, "plain"),
    System(PROBLEM, "window", ((0, 2), (0, 2)), (0, 1), (1, 1)),
    System(PROBLEM, "crossing", ((0, 3), (0, 3)), (1, 2)),
]
FAR = 60


def poor_draft(system, random, q, step):
    count, m = len(system.sets), 5
    curve = np.zeros((1 if system.kind == "state" else 4, count, 7))
    for i, n in system.places(7):
        curve[:, i, n] = random.normal(size=len(curve)) / (1 + n) * (n % step == 0)
    curve[1:] = curve[1:] / 8
    curve[1:2] += curve[0]
    if system.pivot:
        curve[:, system.pivot[0] - 2, system.pivot[1]] = [1, 1, 0, 0]
    tangents = random.normal(size=(2, count, m)) * (np.arange(m) % step == 0)
    tangents[:, 0, 1:] = 0
    weights = tuple(f"{random.integers(1, 9)}/3" for _ in range(count))
    tangents = tangents if system.kind == "plain" else None
    draft = Draft(system, curve, m, tangents, q=q, weights=weights, radii=("1/1000", "1/5"), cut=2)
    return draft.inverted(0 if system.kind == "state" else 2)


def checker_bounds(draft):
    prepare()
    problem = draft.system.problem
    if draft.system.kind == "state":
        file = read(pack(certificate(problem, states={"a": draft})))
        raw, values, free = file["states"][0]["segment"], file["states"][0]["parameters"], []
    else:
        file = read(pack(certificate(problem, [draft], [branch(0)])))
        raw, values, free = file["diagram"]["segments"][0], {}, ["lam"]
    rows = row_bounds(file["model"], unpack(Expander(file["model"]).expand(values, free, ""), raw))
    last = max(n for _, n in rows)
    places = draft.system.places(FAR)
    return np.array([[float(x) for x in rows[i, min(n, last)]] for i, n in places])


def direct(draft, s, V):
    """The sizes of T_s(0), and of DT_s(V) at its worst, in the rows below FAR."""
    system = draft.system
    i, n = np.array(system.places(FAR)).T
    weights = np.array([float(Fraction(w)) for w in draft.weights])
    W = weights[i] / np.maximum(n, 1) ** float(Fraction(draft.q))
    K, fields = chebval(s, draft.K), np.maximum(i - system.scalars, 0)
    kappa = system.problem.kappa(FAR)[np.maximum(n, 1)]
    A = -K[np.ix_(fields, fields)] * (n == n[:, None]) / kappa
    A[np.ix_(n < draft.m, n < draft.m)] = chebval(s, draft.J)
    U, tau = draft.centre(s, FAR), draft.tau(s, FAR)
    Y = abs(A @ system.F(U, U, tau)[i, n]) / W
    U[i, n] += V * W
    return Y, abs(np.eye(len(A)) - A @ system.DF(U, tau)) @ W / W


@pytest.mark.parametrize("system", SYSTEMS, ids=lambda x: x.kind)
@pytest.mark.parametrize(("q", "step"), [("6/5", 1), ("2", 2), ("3", 3)])
def test_bounds_hold(system, q, step):
    random = np.random.default_rng(step)
    draft = poor_draft(system, random, q, step)
    Y, Z1, _, Z2 = checker_bounds(draft).T
    for s in (-1, -0.4, 0.3, 1):
        residual, linear = direct(draft, s, 0)
        assert np.all(residual <= Y * (1 + 1e-9) + 1e-8) and np.all(linear <= Z1 * (1 + 1e-9))
        for V in (0.2, -0.2, random.choice([-0.2, 0.2], len(Y))):
            assert np.all(direct(draft, s, V)[1] <= Z1 + Z2)


def test_bounds_of_a_state_are_sharp():
    draft = poor_draft(SYSTEMS[0], np.random.default_rng(0), "3/2", 1)
    Y, Z1, _, _ = checker_bounds(draft).T
    residual, linear = direct(draft, 0, 0)
    assert np.allclose(Y, residual, rtol=1e-6, atol=1e-8)
    assert Z1.max() < 2 * linear.max()
