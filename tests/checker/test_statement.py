"""The words and numbers of a theorem cannot be made to mean something else."""

from fractions import Fraction

import pytest

from branchcheck import statement, verify
from checker_support import tiny
from checker_support.builder import pack
from checker_support.tiny import edited, outcome


def rescaled(file, segment, factors):
    """The same balls, but for the given factors on the weights, with the radii divided to match."""
    old = file["states"][0]["segment"] if file["states"] else file["diagram"]["segments"][0]
    weights = [str(Fraction(w) * x) for w, x in zip(old["weights"], factors, strict=True)]
    radii = [str(Fraction(r) / factors[0]) for r in old["radii"]]
    return edited(file, {f"{segment}weights": weights, f"{segment}radii": radii}), weights, radii


def test_small_weights_do_not_inflate_a_states_radii():
    file = rescaled(tiny.root(), tiny.STATE, [Fraction(1, 10**12)])[0]
    before, after = (verify(pack(x))["states"][0] for x in (tiny.root(), file))
    assert [after[key] for key in "rRq"] == [before[key] for key in "rRq"]
    assert float(after["r"]) <= float(after["R"]) < 4


def test_a_branchs_radius_is_that_of_its_least_weight():
    factors = [Fraction(1, 10**9), Fraction(1, 2 * 10**9)]
    file, weights, radii = rescaled(tiny.line(), f"{tiny.SEGMENT}0.", factors)
    least = min(map(Fraction, weights)) * Fraction(radii[1])
    assert 0.99 * least <= Fraction(verify(pack(file))["branches"][0]["R"]) <= least


def test_pi_is_no_name():
    status, reason = outcome(edited(tiny.root(), {"states.0.parameters.pi": "1"}))
    assert status == 2 and "expected a name" in reason


@pytest.mark.parametrize(("name", "status"), [("e", 2), ("E", 0)])
def test_an_exponent_cannot_be_read_as_a_parameter(name, status):
    changes = {"model.equations.0": "lap(u) + 40e-1 - u^2", f"states.0.parameters.{name}": "1/4"}
    found, reason = outcome(edited(tiny.root(), changes))
    assert (found, "may be read as a product" in reason) == (status, bool(status))


def test_the_states_counted_come_with_their_whole_system():
    file = edited(tiny.root(), {"states.0.parameters.d": "7"})
    verdict = verify(pack(file), at=("c", Fraction(4)))
    assert verdict["at"]["system"] == {"c": "4", "d": "7"}
    assert "With c = 4, d = 7,\nthere are at least 1 distinct" in statement(verdict)


def test_runs_of_spaces_cannot_push_text_onto_a_line_of_its_own():
    changes = {"title": "a" + 150 * " " + "b", "model.equations.0": f"lap(u) + c{900 * ' '}- u^2"}
    text = statement(verify(pack(edited(tiny.root(), changes))))
    assert "Theorem 'a b'\n" in text and "  lap(u) + c - u^2 = 0\n" in text
