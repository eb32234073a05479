"""Systems with a fast reaction, whose tails are in stages."""

import tomllib
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import msgpack
import pytest

from branchproof.production.runner import run
from branchproof.reading import parse_problem
from reference import contains, middle

ARCHIVE = Path(__file__).parents[2] / "certificates"
EXCHANGE = {"u": "lap(u) + p*u - u^3 + (v - u)/eps", "v": "3*lap(v) + (u - v)/eps"}


def exchange(eps, **diagram):
    model = {"equations": EXCHANGE, "length": "pi", "parameters": {"eps": eps}}
    request = {"parameter": "p", "range": [3, 6], "constant_state": [0, 0], **diagram}
    return parse_problem({"model": model, "diagram": request})


def test_the_modes_of_a_state_do_not_grow_with_its_stiffness():
    content = tomllib.loads((ARCHIVE / "imn-epsilon.toml").read_text())
    content["state"].append({"name": "stiffest", "parameters": {"eps": 1e-7}, "from": "eps 1e-5"})
    outcome = run(parse_problem(content), jobs=1)
    segments = [state["segment"] for state in msgpack.unpackb(outcome.data)["states"]]
    assert outcome.gaps == []
    assert ["stages" in segment for segment in segments] == [False, False, True, True, True]
    assert max(segment["modes"] for segment in segments[2:]) <= 12
    before, last = (middle(state["measure"]) for state in outcome.verdict["states"][-2:])
    assert 0 < abs(before - last) < 2e-4


@pytest.mark.parametrize("eps", ["1e-5", "1e-7"])
def test_a_stiff_diagram_is_proved_through_its_bifurcation(eps):
    outcome = run(exchange(eps), jobs=1)
    (point,) = outcome.verdict["bifurcations"]
    assert outcome.gaps == [] and outcome.remarks == []
    assert contains(point["parameter"], 1 + 3 / (1 + 3 * Decimal(eps)))
    assert all(x["modes"] < 30 for x in msgpack.unpackb(outcome.data)["diagram"]["segments"])


def test_the_rounding_of_a_fast_reaction_does_not_reach_the_slow_one():
    content = tomllib.loads((ARCHIVE / "imn-diagram.toml").read_text())
    content["model"]["parameters"] |= {"eps": "3e-7", "r1": "5.1"}
    content["diagram"]["range"] = [0.025, 0.03]
    outcome = run(parse_problem(content), jobs=1)
    segments = msgpack.unpackb(outcome.data)["diagram"]["segments"]
    assert outcome.gaps == [] and max(Fraction(x["radii"][0]) for x in segments) < 1e-13


def test_a_fast_reaction_that_varies_too_much_is_named():
    equations = {"u": "lap(u) + 1.2*u - u^3", "v": "lap(v) + (1 - (1/50 + u^2)*v)/eps"}
    model = {"equations": equations, "length": "pi", "parameters": {"eps": "1e-9"}}
    state = {"name": "one", "cosines": {"u": [0, 0.5], "v": [14, 0, -16, 0, 9, 0, -5]}}
    (gap,) = run(parse_problem({"model": model, "state": [state]}), jobs=1).gaps
    assert "fast reaction varies too much" in gap.cause
