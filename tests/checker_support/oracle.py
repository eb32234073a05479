"""Tests a verdict against Newton's method in floats, on the problem that the file now states."""

import re
import zlib
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
from scipy.optimize import fsolve

from .builder import Draft, widened
from .systems import Problem, System

SLACK, MODES = 1e-12, 32  # for the floats; the radii under test are about 1e-8
GRID = np.linspace(0, 1, 65)


def holds(enclosure, value):
    return float(enclosure[0]) - SLACK <= value <= float(enclosure[1]) + SLACK


def values(u, positions):
    """[component, position] of u[component, mode]."""
    modes = np.arange(u.shape[-1])
    return (u * np.where(modes, 2, 1)) @ np.cos(np.pi * np.outer(modes, positions))


def measure(file, u):
    return sum(
        float(Fraction(x["coefficient"]))
        * values(u, [float(Fraction(x["position"]))])[x["component"], 0]
        for x in file["measure"]
    )


def problem_of(file, parameters):
    model, free = file["model"], (file["diagram"] or {}).get("parameter", "_")
    texts = [re.sub(r"\b0+(?=[0-9])", "", text) for text in model["equations"]]  # for Python
    return Problem(
        dict(zip(model["components"], texts)), parameters, free, model["length"], model["pi"]
    )


def check_solution(file, parameters, claim):
    """Returns the true solution."""
    rows = [[float(low) for low, _ in x["cosines"]] for x in claim["profile"].values()]
    guess = np.array([widened(np.array(x), MODES) for x in rows]) / np.where(range(MODES), 2, 1)
    problem = problem_of(file, parameters)
    u = System(problem, "state").solve(guess)
    assert abs(problem.f(0, u)).max() < 1e-10, "there is no solution nearby"
    assert holds(claim["measure"], measure(file, u)), "the measure is wrong"
    for name, x, graph in zip(problem.equations, u, values(u, GRID)):
        profile = claim["profile"][name]
        for c, enclosure in zip(x * np.where(range(MODES), 2, 1), profile["cosines"]):
            room = float(profile["remainder"])
            assert holds([float(enclosure[0]) - room, float(enclosure[1]) + room], c), "wrong mode"
        assert name not in claim["positive"] or graph.min() > 0, "it is not positive"
    assert not claim["nonconstant"] or abs(u[:, 1:]).max() > SLACK, "it is constant"
    return u


def array(tables):
    """[row, unknown, mode]."""
    result = np.zeros((max(x["rows"] for x in tables), len(tables), MODES))
    for i, x in enumerate(tables):
        integers = np.frombuffer(zlib.decompress(x["data"]), "<i8").reshape(x["rows"], -1)
        result[: x["rows"], i] = widened(integers * 2.0 ** x["exponent"], MODES)
    return result


def check_branch(file, branch, claim):
    """The ends and one inner point of each plain piece."""
    diagram = file["diagram"]
    system = System(problem_of(file, diagram["parameters"]), "plain")
    for raw in (diagram["segments"][x["segment"]] for x in branch["pieces"]):
        for s in (-1, 0.3, 1) if raw["kind"] == "plain" else ():
            draft = Draft(system, array(raw["curve"]), raw["modes"], array(raw["tangents"]))
            U = system.solve(centre := draft.centre(s, MODES), draft.tau(s, MODES))
            assert abs(values(U - centre, GRID)).max() <= float(claim["error"]) + SLACK, "too far"
            assert holds(claim["parameter"], U[0, 0]), "the branch leaves its enclosure"
            assert not claim["constant"] or abs(U[:, 1:]).max() < SLACK, "it is not constant"
            assert not claim["positive"] or values(U, GRID)[1].min() > 0, "it is not positive"


def singular_point(file, lam, u, mode):
    """The constant state near (lam, u) whose linearisation vanishes on this mode."""
    problem = replace(problem_of(file, file["diagram"]["parameters"]), degree=9)
    wave = np.eye(2)[mode]

    def conditions(x):
        f = problem.f(x[0], np.array([[x[1], 0] + 1e-30j * wave]))[0]
        return [f[0].real, f[mode].imag / 1e-30]

    if all(conditions([x, u])[0] == 0 for x in (lam - 0.1, lam + 0.1)):  # u solves it for all lam
        return fsolve(lambda x: conditions([x[0], u])[1], lam + 1e-3, full_output=True, xtol=1e-14)[
            0
        ][0], u
    return fsolve(conditions, [lam + 1e-3, u], full_output=True, xtol=1e-14)[0]


def check(file, verdict, bifurcations=(), folds=()):
    """`bifurcations` and `folds` are guesses (lam, u, mode) of all that there are."""
    states = [check_solution(file, x["parameters"], x) for x in verdict["states"]]
    for raw, claim in zip(file["distances"], verdict["distances"], strict=True):
        gap = values(states[raw["states"][0]] - states[raw["states"][1]], GRID)
        factors = [float(Fraction(x)) for x in raw["combination"]]
        assert abs(factors @ gap).max() <= float(claim["bound"]) + SLACK, "the distance is larger"
    if not (diagram := file["diagram"]):
        return
    for branch, claim in zip(diagram["branches"], verdict["branches"], strict=True):
        check_branch(file, branch, claim)
    for key, guesses in {"bifurcations": bifurcations, "folds": folds}.items():
        true = [singular_point(file, *guess) for guess in guesses]
        assert len(verdict[key]) <= len(true), f"too many {key}"
        for claim in verdict[key]:
            near = [u for lam, u in true if holds(claim["parameter"], lam)]
            assert any(holds(claim["measure"], measure(file, np.array([[u]]))) for u in near), key
        for lam, _ in true:
            passed = any(holds(x["parameter"], lam) for x in verdict["branches"])
            assert not passed or any(holds(x["parameter"], lam) for x in verdict[key]), "hidden"
    at = verdict["at"]
    parameters = diagram["parameters"] | {at["name"]: at["parameter"]}
    found = [check_solution(file, parameters, claim) for claim in at["states"]]
    assert len(found) == at["distinct"]
    assert all(abs(a - b).max() > SLACK for a, b in combinations(found, 2)), "counted twice"
