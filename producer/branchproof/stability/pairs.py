"""The pair segment, which follows an eigenvalue α + iω through a Hopf point (Lemma 76)."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..numerics import chebyshev
from ..numerics.arrays import Array, coordinate, resize, round_bits, stack, support
from ..numerics.components import coordinates_of
from ..numerics.newton import NoConvergence, Solver
from ..numerics.scales import amplitudes
from ..proving.bounds import Head, Rows, Tube, Unproved, changes
from ..proving.centres import fit, units
from ..proving.segment import FINAL_GAIN, Y_FACTOR, Y_FLOOR, certify
from ..proving.setting import Setting
from ..proving.tail import Tail
from .eigensystem import PairSystem
from .hosts import Host

DEGREE, INVERSE_DEGREE = 12, 4
#: A low q and more modes than the tail needs leave more room for the error of the host.
Q, SURPLUS = Fraction(5, 4), 1.5
TOLERANCE = 1e-11
#: The slope of α must exceed its error this many times, for Cauchy's estimate to give its sign.
STEEPNESS = 2000


def _followed(
    system: PairSystem, solver: Solver, start: Array, t: float, constraints: Array
) -> Array:
    """The eigenvalue and its vector at the nodes, by continuation in both directions from t."""
    nodes, found, columns = chebyshev.nodes(DEGREE + 1), {}, start.shape[1]
    for side in (np.flatnonzero(nodes >= t), np.flatnonzero(nodes < t)[::-1]):
        x = start
        for k in side:
            system.move(nodes[k])
            x = found[k] = solver.solve(resize(x, columns), constraints)
            columns = x.shape[1]
    system.move(None)
    return stack([found[k] for k in range(len(nodes))])


def _as_errors(head: Head, tail: Tail, z1: Rows, weights: Array, q: float) -> Array:
    """Weights in proportion to the least errors that can be proved, if they are found.

    The error that comes from the host is large, so the radii have little room to spare.
    """
    y = Y_FACTOR * np.append(head.y(q), tail.y(head.m, q)) + Y_FLOOR * weights[z1.unknown]
    factors = [np.vstack(pair) for pair in zip(head.z2(q), tail.z2(head.m, q), strict=True)]
    errors = 0 * weights
    for _ in range(30):
        z2 = sum(map(np.dot, factors, changes(head.tube, q, errors, np.ones(1))))
        rows = y + (z1.gain @ errors + np.ravel(z2)) / FINAL_GAIN**2
        before, errors = errors, np.array([rows[z1.unknown == j].max() for j in range(len(errors))])
        if (errors < 1.01 * before).all():
            return round_bits(errors / errors.max(), 10)
    return weights


def prove_pair(
    host: Host, setting: Setting, ends: tuple[float, float], s: float, value: complex, vector: Array
) -> tuple[dict[str, Any], Array]:
    """The pair segment of a cell, from the eigenvalue and its vector at s; and the series of α."""
    steady, size = host.linear.steady, host.linear.size
    sizes = amplitudes(vector)
    sizes = np.maximum(sizes, 0.02 * sizes.max())
    vector = coordinates_of(steady, vector.real) + 1j * coordinates_of(steady, vector.imag)
    pivot = tuple(map(int, np.unravel_index(np.abs(vector).argmax(), vector.shape)))
    sizes, vector = sizes / abs(vector[pivot]), vector / vector[pivot]
    scalars = resize(np.array([[value.real], [value.imag]]), vector.shape[1])
    start = np.vstack([scalars, vector.real, vector.imag])
    rows = [2 + pivot[0], 2 + size + pivot[0]]
    constraints = np.array([coordinate((len(start), 1), row, pivot[1]) for row in rows])
    system, scales = PairSystem(host, ends), np.r_[abs(value), abs(value), sizes, sizes]
    solver = Solver(system, system.sets, scales, TOLERANCE, setting.max_modes, float(host.q))
    t = (2 * s - sum(ends)) / (ends[1] - ends[0])
    try:
        solutions = _followed(system, solver, start, t, constraints)
    except NoConvergence:
        raise Unproved("the pair of eigenvalues cannot be followed") from None
    unit = units(np.maximum(np.abs(solutions).max(axis=(0, 2)), scales / 64))
    curve, excess = fit(solutions, solver, unit)
    if excess > 1e4 * TOLERANCE:
        raise Unproved("the pair of eigenvalues varies too fast")
    curve = resize(curve, max(support(curve), pivot[1] + 1))
    curve[:, rows, pivot[1]] = 0
    curve[:2, rows[0], pivot[1]] = 1
    tube = Tube(system, curve, constraints[None], INVERSE_DEGREE, host.knee)
    tube.inherited = system.inherited(tube)
    choices = replace(
        setting.junction_choices(scales, system.sets),
        exponents=(min(host.q, Q),),
        surplus=SURPLUS,
        stages=False,
    )
    proof = certify(tube, scales, choices, _as_errors)
    alpha, omega = (np.polynomial.Chebyshev(tube.centre[:, k, 0].astype(float)) for k in (0, 1))
    slopes, errors = alpha.deriv()(np.linspace(-1, 1, 33)), proof.r * proof.weights
    if not omega.coef[0] > np.abs(omega.coef[1:]).sum() + 2 * errors[1]:
        raise Unproved("the frequency varies too fast")
    if not abs(alpha.deriv()(t)) > STEEPNESS * errors[0] or slopes.min() * slopes.max() <= 0:
        raise Unproved("the pair of eigenvalues crosses the axis too slowly")
    record = {key: value for key, value in proof.record.items() if key != "form"}
    record |= {"pivot": list(pivot), "radii": [record["radii"][0]] * 2}
    return record, np.append(alpha.coef, errors[0])
