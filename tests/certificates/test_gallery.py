"""Each model of the gallery, against something that neither package computed."""

import tomllib
from fractions import Fraction
from math import pi, sqrt

import mpmath
import numpy as np
import pytest

import branchcheck
from reference import (
    ARCHIVE,
    allen_cahn_amplitude,
    collocation_distance,
    contains,
    middle,
    profile_values,
    width,
)

#: A value of the parameter, and the primary bifurcations by each model's dispersion relation.
GALLERY = {
    "brusselator": ("5", [1 + k / 4 + 4 * (1 + k / 4) / (2 * k) for k in (1, 4, 9, 16)]),
    "schnakenberg": (
        "150",
        [
            (n * pi) ** 2 * (15 + sign * sqrt(145)) / 2
            for n, sign in ((1, -1), (1, 1), (2, -1), (3, -1))
        ],
    ),
    "gray-scott": ("0.07", []),
    "swift-hohenberg": ("0.5", [(1 - (n / 3) ** 2) ** 2 for n in (2, 3, 4)]),
    "ohta-kawasaki": ("100", [(n * pi) ** 4 / ((n * pi) ** 2 - 6) for n in (1, 2, 3)]),
    "cross-diffusion": (
        "1.9",
        [
            ((8 - k) * (-10 - k) / (-18 - k / 10) - 10) / -k
            for k in ((n * pi / 2) ** 2 for n in (2, 3))
        ],
    ),
    "quintic": ("3", [0, 1, 4]),
}


def verdict_at(name, value):
    parameter = tomllib.loads((ARCHIVE / f"{name}.toml").read_text())["diagram"]["parameter"]
    data = (ARCHIVE / f"{name}.bcert").read_bytes()
    return branchcheck.verify(data, at=(parameter, Fraction(value)))


@pytest.mark.parametrize("name", GALLERY)
def test_states_solve_the_equations_and_bifurcations_fit_the_dispersion_relation(name):
    value, turing_points = GALLERY[name]
    verdict = verdict_at(name, value)
    assert verdict["uncovered"] == []
    found = [
        middle(b["parameter"]) for b in verdict["bifurcations"] if b["primary"] and b["parent"] == 0
    ]
    assert sorted(found) == pytest.approx(sorted(turing_points), rel=1e-9, abs=1e-9)
    assert verdict["at"]["nonconstant"] >= 2
    parameters = verdict["diagram"]["parameters"] | {verdict["at"]["name"]: value}
    for state in verdict["at"]["states"]:
        profile = state["profile"]
        assert collocation_distance(ARCHIVE / f"{name}.toml", parameters, profile) < 1e-6
        least = profile_values(profile, np.linspace(0, pi, 2001))[0].min(axis=1)
        assert set(state["positive"]) <= {c for c, low in zip(profile, least) if low > 0}
        assert set(state["positive"]) >= {c for c, low in zip(profile, least) if low > 0.01}


def test_the_gray_scott_spikes_do_not_touch_the_constant_state():
    verdict = verdict_at("gray-scott", "0.07")
    assert [branch["constant"] for branch in verdict["branches"]] == [True, False]
    assert verdict["bifurcations"] == [] and len(verdict["folds"]) == 1
    assert verdict["branches"][1]["positive"] == ["u", "v"]  # While v = 0 on the constant state.
    assert verdict["branches"][0]["positive"] == ["u"]


def test_allen_cahn_against_the_exact_formula():
    verdict = verdict_at("allen-cahn", 100)
    assert verdict["uncovered"] == [] and verdict["diagram"]["connected"]
    with mpmath.workdps(40):
        births = [(n * mpmath.pi) ** 2 for n in (1, 2, 3)]
        for point, birth in zip(verdict["bifurcations"], births, strict=True):
            assert contains(point["parameter"], birth)
    amplitudes = [allen_cahn_amplitude(100, n) for n in (1, 2, 3)]
    expected = sorted([0, *amplitudes, *(-a for a in amplitudes)])
    assert (verdict["at"]["distinct"], verdict["at"]["nonconstant"]) == (7, 6)
    for enclosure, value in zip(verdict["at"]["measures"], expected, strict=True):
        assert contains(enclosure, value) and width(enclosure) < 1e-5


@pytest.mark.parametrize("path", sorted(ARCHIVE.glob("*.toml")), ids=lambda path: path.stem)
def test_no_problem_file_has_numerical_settings(path):
    assert "numerics" not in tomllib.loads(path.read_text())
