"""The archive proves the paper's results (docs/paper.md)."""

from decimal import Decimal
from fractions import Fraction

import branchcheck
from reference import ARCHIVE, VALUES, agrees, collocation_distance, width

IMN = VALUES["imn"]


def matched(enclosures, values):
    """Whether the two lists pair off, in ascending order."""
    ordered = sorted(enclosures, key=lambda enclosure: Decimal(enclosure[0]))
    return len(ordered) == len(values) and all(map(agrees, ordered, sorted(values)))


def test_the_global_diagram_and_its_eleven_states():
    data = (ARCHIVE / "imn-diagram.bcert").read_bytes()
    verdict = branchcheck.verify(data, at=("d", Fraction("0.006")))
    assert verdict["uncovered"] == []
    assert verdict["diagram"]["connected"]
    assert all(branch["positive"] == ["x", "y", "z"] for branch in verdict["branches"])

    primary = [b["parameter"] for b in verdict["bifurcations"] if b["primary"]]
    assert matched(primary, IMN["primary_bifurcations_d_by_mode"].values())
    secondary = [b for b in verdict["bifurcations"] if not b["primary"]]
    assert len(secondary) == 8
    for point in IMN["secondary_bifurcations"]:
        here = [b["measure"] for b in secondary if agrees(b["parameter"], point["d"])]
        assert matched(here, point["z0"])
    assert matched([f["parameter"] for f in verdict["folds"]], 2 * IMN["folds_d_each_twice"])
    assert all(width(p["parameter"]) < 1e-7 for p in verdict["bifurcations"] + verdict["folds"])

    at = verdict["at"]
    assert (at["distinct"], at["nonconstant"]) == (11, 10)
    assert matched(at["measures"], IMN["z0_at_d_0.006"])
    parameters = verdict["diagram"]["parameters"] | {"d": "0.006"}
    for state in at["states"]:
        assert (
            collocation_distance(ARCHIVE / "imn-diagram.toml", parameters, state["profile"]) < 1e-7
        )


def test_the_states_as_epsilon_falls_and_their_distances():
    verdict = branchcheck.verify((ARCHIVE / "imn-epsilon.bcert").read_bytes())
    expected = IMN["z0_at_d_0.02_by_eps"]
    assert [state["name"] for state in verdict["states"]] == [f"eps {eps}" for eps in expected]
    for state, (eps, value) in zip(verdict["states"], expected.items(), strict=True):
        assert Fraction(state["parameters"]["eps"]) == Fraction(eps)
        assert agrees(state["measure"], value)
        assert state["nonconstant"] and float(state["r"]) <= 1e-8
    largest = {}
    for distance in verdict["distances"]:
        pair = tuple(distance["states"])
        largest[pair] = max(largest.get(pair, 0), float(distance["bound"]))
    assert len(verdict["distances"]) == 6
    assert [round(bound, 4) for bound in largest.values()] == [0.2918, 0.0757, 0.0092]
