"""Stability from a problem to the checker's verdict, against formulas and stored values."""

import warnings
from functools import cache

import msgpack
import numpy as np
import pytest

import branchcheck
import branchproof as bp
from branchproof.production import stability
from branchproof.production.agenda import Agenda
from branchproof.stability import cells
from reference import VALUES

ALLEN_CAHN = {"u": "u_t = lap(u) + p*u - u^3"}
BRUSSELATOR = {"u": "u_t = lap(u) + 1 - 3*u + u^2*v", "v": "p*v_t = lap(v) + 2*u - u^2*v"}
STATES = [
    {"name": name, "parameters": {"p": p}, "guess": {"u": "0"}} for name, p in (("a", 2), ("b", 5))
]


def prove(equations, ends=None, start=None, *, states=(), **model):
    table = {"model": {"length": "pi", "equations": equations, **model}, "state": list(states)}
    if ends:
        start = start or [0] * len(equations)
        table["diagram"] = {"parameter": "p", "range": ends, "constant_state": start}
    return bp.prove(bp.make_problem(table), jobs=1, progress=False, accept_gaps=True)


def indices(proof):
    return [[x.index for x in branch.stability] for branch in proof.branches]


def hopf(proof):
    return np.array([(x.parameter.middle, x.frequency.middle) for x in proof.hopf])


@pytest.mark.parametrize(
    ("equations", "ends", "start", "model", "expected"),
    [
        pytest.param(
            {"u": "u_t = lap(u) + p*u - u^2"},
            [0.8, 1.2],
            None,
            {"boundary": "dirichlet"},
            [[0, 1], [1, 0]],
            id="an exchange of stability between fixed ends",
        ),
        pytest.param(
            {"u": "u_t = lap(u) + p*u - u^3 - w", "w": "w_t = 5*(u - 2*w)"},
            [1.3, 1.6],
            None,
            {},
            [[1, 2], [1, 1]],
            id="a component without diffusion",
        ),
        pytest.param(
            {"u": "u_t = dx(dx(u) - p*u*dx(v))", "v": "0 = v - u - lap(v)"},
            [1.9, 2.05],
            [1, 1],
            {"constraints": ["mean(u) = 1"]},
            [[0, 1], [0, 0]],
            id="parabolic-elliptic, with a mass",
        ),
        pytest.param(
            {"u": "3*u_t = -lap(lap(u) + p*(u - u^3))"},
            [0.8, 1.2],
            None,
            {"constraints": ["mean(u) = 0"]},
            [[0, 1], [0, 0]],
            id="fourth order, with a mass",
        ),
    ],
)
def test_every_stretch_has_its_index(equations, ends, start, model, expected):
    proof = prove(equations, ends, start, **model)
    assert indices(proof) == expected
    assert not proof.gaps and not proof.hopf


def test_a_swap_of_components_is_proved_in_a_frame():
    equations = {"u": "u_t = lap(u) + 1 - u - p*u*v^2", "v": "2*v_t = lap(v) + 1 - v - p*v*u^2"}
    proof = prove(equations, [3.7, 4.2], [0.5, 0.5])
    assert "frame" in proof.verdict["diagram"]
    assert indices(proof) == [[0, 1], [0, 0]] and not proof.gaps


def test_the_two_states_of_bratu_have_their_indices():
    equations = {"u": "u_t = lap(u) + p*exp(u)"}
    proof = prove(equations, [3.2, 4], [0.5], boundary="dirichlet", length=1)
    (before, after), fold = proof.branches[0].stability, VALUES["wider"]["bratu"]["fold_lam"]
    assert before.end.kind == "fold" and before.end.parameter.middle == pytest.approx(float(fold))
    assert {before.index, after.index} == {0, 1}
    states = sorted(proof.states_at("3.3"), key=lambda x: x.evaluate(0.5).values["u"])
    assert [state.index for state in states] == [0, 1]


def test_a_time_constant_alone_can_bring_a_hopf_point():
    with pytest.warns(bp.InputWarning, match="only a time scale"):
        proof = prove(BRUSSELATOR, [0.5, 2], [1, 2])
    assert indices(proof) == [[0, 2]] and not proof.gaps
    assert hopf(proof) == pytest.approx(np.array([[1, 1]]))


def test_a_hopf_point_with_a_free_end_and_a_fixed_one():
    """The first mode is cos(x/2), with the eigenvalue p − 1/4 ± i."""
    equations = {"u": "u_t = lap(u) + p*u - v - u^3", "v": "v_t = lap(v) + p*v + u"}
    boundary = {"left": ["dx(u) = 0", "dx(v) = 0"], "right": ["u = 0", "v = 0"]}
    proof = prove(equations, [0, 1], boundary=boundary)
    assert indices(proof) == [[0, 2]] and not proof.gaps
    assert hopf(proof) == pytest.approx(np.array([[0.25, 1]]))


def test_a_hopf_point_between_two_robin_conditions():
    """The first mode is cos(k(x − π/2)) with k tan(kπ/2) = 1/2, so k = 1/2."""
    equations = {"u": "u_t = lap(u) + p*u - 2*v - u^3", "v": "v_t = lap(v) + p*v + 2*u"}
    left, right = ([f"dx({u}) = {sign}{u}/2" for u in "uv"] for sign in ("", "-"))
    proof = prove(equations, [0, 0.5], boundary={"left": left, "right": right})
    assert indices(proof) == [[0, 2]] and not proof.gaps
    assert hopf(proof) == pytest.approx(np.array([[0.25, 2]]))


def test_named_states_have_an_index_and_a_rate_uses_its_parameter():
    with warnings.catch_warnings():
        warnings.simplefilter("error", bp.InputWarning)
        proof = prove({"u": "tau*" + ALLEN_CAHN["u"]}, states=STATES, parameters={"tau": 1000})
    assert {name: state.index for name, state in proof.states.items()} == {"a": 2, "b": 3}


def test_without_a_time_derivative_nothing_is_said_of_stability():
    proof = prove({"u": "lap(u) + p*u - u^3"}, [0.2, 0.5])
    assert msgpack.unpackb(proof.certificate)["version"] == 1 and "hopf" not in proof.verdict
    assert indices(proof) == [[]] and not proof.gaps


@pytest.mark.parametrize(
    ("equation", "place"),
    [("u_t = -lap(u) - p*u", "the first state"), ("(0.45 - p)*u_t = lap(u) - u", "p = 0.5")],
)
@pytest.mark.filterwarnings("ignore::branchproof.InputWarning")
def test_a_system_that_is_not_parabolic_is_an_input_error(equation, place):
    with pytest.raises(bp.InputError, match=f"not parabolic at .*{place}"):
        prove({"u": equation}, [0.2, 0.5])


def test_one_cause_on_many_segments_and_states_is_one_gap_for_each():
    equations = {"u": "u_t = lap(u) - p*u + w", "w": "w_t = w - 3*u"}
    states = [
        x | {"parameters": {"p": 4 + k}, "guess": {"u": "0", "w": "0"}}
        for k, x in enumerate(STATES)
    ]
    proof = prove(equations, [4, 5], states=states)
    assert [gap.split(":")[0][:19] for gap in proof.gaps] == [
        "states 'a', 'b'",
        "branch 0, at p = 3.",
    ]
    assert all("unstable by itself" in gap and ";" not in gap for gap in proof.gaps)
    assert len(proof.branches) == 1 and proof.states["a"].index is None


def beside_a_hopf_point(offset):
    equations = {
        "u": "u_t = lap(u) + p*u - v",
        "v": "v_t = lap(v) + p*v + u",
        "w": f"w_t = lap(w) + (p - {offset})*w - w^3",
    }
    return prove(equations, [-0.3, 0.3])


def test_a_bifurcation_just_beside_a_hopf_point_is_told_from_it():
    proof = beside_a_hopf_point(0.0001)
    assert indices(proof)[0] == [0, 2, 3] and not proof.gaps


def test_a_bifurcation_at_a_hopf_point_leaves_a_short_gap():
    proof = beside_a_hopf_point(0)
    assert indices(proof)[0] == [0, None, 3] and not proof.hopf
    assert abs(proof.branches[0].stability[1].parameter.middle) < 1e-4
    assert proof.gaps and all("the index is undecided" in gap for gap in proof.gaps)


def test_a_turn_that_no_symmetry_explains_is_a_remark():
    """The child is p = u² + u³, which has a turn at the bifurcation, and is no pitchfork."""
    proof = prove({"u": "u_t = lap(u) + p*u - u^3 - u^4"}, [-0.05, 0.05])
    assert indices(proof) == [[0, 1], [0, None, 0]] and not proof.gaps
    assert len(proof.remarks) == 1 and "the branch turns at a bifurcation" in proof.remarks[0]


def small():
    return prove(ALLEN_CAHN, [1.5, 3.5])


@cache
def pieces():
    return small().verdict["branches"][0]["pieces"]


def exists(proof):
    """Whether the whole branch of `small` is proved."""
    return [branch["pieces"] for branch in proof.verdict["branches"]] == [pieces()]


def changing(monkeypatch, change):
    """Let `change` act on each segment's cover, with the segment's number in turn."""
    pieces()
    cover_segment, calls = cells.cover_segment, []

    def changed(*arguments):
        calls.append(cover := cover_segment(*arguments))
        change(cover, len(calls) - 1)
        return cover

    monkeypatch.setattr(cells, "cover_segment", changed)


def spoil(cell):
    cell["lines"][0]["shift"] = ["-1000", "-1000"]


@pytest.mark.parametrize(
    "name", ["cells.cover_segment", "linearisation.obstacle", "parabolic.require_parabolic"]
)
def test_a_fault_in_the_work_on_stability_keeps_the_branch(monkeypatch, name):
    pieces()
    monkeypatch.setattr(f"branchproof.stability.{name}", lambda *_: 1 / 0)
    proof = small()
    assert exists(proof)
    faults = ["ZeroDivisionError" in gap and "report" in gap for gap in proof.gaps]
    assert faults == [True] * ("parabolic" not in name)


def test_a_refused_cell_is_left_out_alone(monkeypatch):
    changing(monkeypatch, lambda cover, number: number or spoil(cover.cells[0]))
    proof = small()
    assert exists(proof) and set(indices(proof)[0]) == {None, 2}
    assert len(proof.gaps) == 1 and "the checker refused it" in proof.gaps[0]


@pytest.mark.parametrize("most", [0, 6])
def test_many_refusals_are_one_gap(monkeypatch, most):
    monkeypatch.setattr(stability, "REFUSALS", most)
    changing(monkeypatch, lambda cover, _: [*map(spoil, cover.cells)])
    proof = small()
    assert exists(proof) and indices(proof) == [[]]
    assert len(proof.gaps) == 1 and ";" not in proof.gaps[0]


@pytest.mark.parametrize("error", [MemoryError(), branchcheck.Malformed("too many values")])
def test_a_checker_that_stops_at_no_cell_gets_the_steady_states_alone(monkeypatch, error):
    pieces()
    check = branchcheck.check

    def failing(data, **options):
        if b"multiplier" in data:
            raise error
        return check(data, **options)

    monkeypatch.setattr(branchcheck, "check", failing)
    proof = small()
    assert exists(proof) and len(proof.gaps) == 1


def test_a_stretch_that_only_the_checker_finds_undecided_is_a_gap(monkeypatch):
    changing(monkeypatch, lambda cover, number: number or cover.cells.clear())
    proof = small()
    assert None in indices(proof)[0]
    assert len(proof.gaps) == 1 and proof.gaps[0].startswith("branch 0, at p = ")


def test_a_time_limit_within_the_stability_keeps_what_is_done(monkeypatch):
    pieces()
    finish = Agenda._finish

    def late(agenda, name, result):
        finish(agenda, name, result)
        if name.startswith("stability"):
            agenda.deadline = 0

    monkeypatch.setattr(Agenda, "_finish", late)
    proof = small()
    assert exists(proof) and set(indices(proof)[0]) == {None, 2}
    assert len(proof.gaps) == 1 and "time limit" in proof.gaps[0]
