"""The printed theorem says what the verdict says: all of it, and nothing else."""

from flint import arb, fmpq

from branchcheck import statement
from branchcheck.wording import CLOSING, combination, enclosure, problem

BOX, OTHER = ["1", "2"], ["3", "4"]
SOLUTION = {"measure": OTHER, "error": "0.1", "positive": ["u", "v"], "nonconstant": True}
VERDICT = {
    "title": "T",
    "model": {"components": ["u", "v"], "equations": ["lap(u)", "lap(v)"], "length": "2*pi"},
    "measure": "u(0)",
    "diagram": {"parameter": "d", "parameters": {"c": "5"}, "range": ["0", "9"], "connected": True},
    "branches": [
        {"parameter": BOX, "error": "0.2", "R": "0.3", "q": "2", "closed": True, "constant": False},
        {"parameter": OTHER, "error": "0.4", "R": None, "q": "3", "constant": True, "positive": []},
    ],
    "bifurcations": [
        {"parameter": BOX, "measure": OTHER, "parent": 1, "child": 0, "turn": OTHER},
        {"parameter": OTHER, "measure": BOX, "parent": 0, "child": None, "turn": None},
    ],
    "folds": [{"parameter": BOX, "measure": BOX, "branch": 1}],
    "uncovered": [{"kind": x, "branch": 1, "parameter": BOX} for x in ("end", "child", "folds")],
    "states": [{"name": "a", "parameters": {}, "r": "0.5", "R": "0.6", "q": "4", **SOLUTION}],
    "distances": [{"states": ["a", "b"], "combination": ["1", "-2"], "bound": "0.7"}],
    "at": {
        "system": {"c": "5", "d": "1"},
        "distinct": 2,
        "nonconstant": 1,
        "states": [
            {"branch": 0, "state": None, "measure": BOX, "nonconstant": False, "positive": ["v"]},
            {"branch": None, "state": "a", **SOLUTION},
        ],
    },
}
TEXT = """\
Theorem 'T'
For functions u, v
on [0, 2*pi] with zero slope at both ends, and lap(u) = u'', let
  lap(u) = 0
  lap(v) = 0

With c = 5,
and d free, there are analytic curves of solutions:
  branch 0: d in [1, 2]; closed
    error at most 0.2; no other within R = 0.3 (q = 2)
  branch 1: d in [3, 4]; constant
    error at most 0.4
Together they form one connected set.

They have exactly 2 bifurcation point(s). Near each, the
solutions are exactly two curves that cross; near their other points, exactly one.
  d in [1, 2]; u(0) in [3, 4]
    branch 0 crosses branch 1, and turns back at d in [3, 4]
  d in [3, 4]; u(0) in [1, 2]
    a second curve crosses branch 0

Apart from any turns above, they have at least 1 fold(s).
  d in [1, 2]; u(0) in [1, 2]; on branch 1

Left uncovered (open ends in [0, 9], curves not followed, unsure folds): 3
  branch 1 has an open end at d in [1, 2]
  the second curve through the bifurcation of branch 1 at d in [1, 2] is not followed
  branch 1 may have folds that are not listed, at d in [1, 2]

With no fixed parameter,
there is a steady state 'a':
  u(0) in [3, 4]; nonconstant; u, v > 0
  error at most 0.1; within r = 0.5
  no other within R = 0.6 (q = 4)
Between 'a' and 'b', u + -2*v differs by at most 0.7 everywhere.

With c = 5, d = 1,
there are at least 2 distinct steady state(s), at least 1 of them not constant:
  u(0) in [1, 2]; v > 0; branch 0
  u(0) in [3, 4]; nonconstant; u, v > 0; state 'a'
"""


def test_every_part_of_a_verdict_is_printed():
    assert statement(VERDICT) == TEXT + CLOSING


def test_folds_are_counted_exactly_unless_some_are_undecided():
    for count, word in [(0, "none"), (2, "2")]:
        text = statement(VERDICT | {"uncovered": VERDICT["uncovered"][:count]})
        assert "have exactly 1 fold(s)" in text and f"): {word}\n" in text
    assert "have at least 1 fold(s)" in statement(VERDICT | {"uncovered": VERDICT["uncovered"][2:]})


def test_the_length_and_the_measure():
    terms = [(1, "1", "1/3"), (0, "0", "1"), (0, "-2", "0")]
    terms = [{"component": i, "coefficient": fmpq(b), "position": fmpq(x)} for i, b, x in terms]
    for pi, length, measure in [(True, "3*pi", "v(pi) + -2*u(0)"), (False, "3", "v(1) + -2*u(0)")]:
        model = {"components": ["u", "v"], "equations": [], "length": fmpq(3), "pi": pi}
        text = problem({"title": "", "model": model, "measure": terms})
        assert (text["model"]["length"], text["measure"]) == (length, measure)
    assert combination([(0, "u")]) == "0"


def test_an_enclosure_has_16_digits():
    assert enclosure(fmpq(1, 3)) == ["0." + "3" * 16, "0." + "3" * 15 + "4"]


def test_an_enclosure_holds_all_its_balls_and_rationals():
    values = [arb(0, 2), fmpq(5), arb(-7), fmpq(1)]
    for i in range(4):
        assert enclosure(*values[i:], *values[:i]) == ["-7", "5"]
    assert enclosure(arb(0, 2), arb(1), digits=2) == ["-2.1", "2.1"]
