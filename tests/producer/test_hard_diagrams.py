"""Diagrams with close branches, fronts, double kernels and long intervals, and their budgets.

The right values are from closed forms or from separate float solvers.
"""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import pi, sqrt
from pathlib import Path

import numpy as np
import pytest

import branchcheck
from branchproof.execution.progress import Progress
from branchproof.execution.workers import run_task
from branchproof.model.equations import expand
from branchproof.numerics import chebyshev
from branchproof.numerics.modesets import period
from branchproof.numerics.precise import PreciseSystem
from branchproof.numerics.system import Systems
from branchproof.production import forecast, parts, shelf
from branchproof.production.journal import Journal
from branchproof.production.runner import run
from branchproof.production.stages import Draft, Workshop, produce
from branchproof.proving import junctions, march
from branchproof.proving.bounds import Unproved
from branchproof.proving.setting import Setting
from branchproof.reading import load_problem, parse_problem
from branchproof.tracing import continuation
from branchproof.tracing.gaps import Break, summarise
from branchproof.tracing.search import Search
from reference import contains, middle

ALLEN_CAHN = {"u": "lap(u) + p*(u - u^3)"}


def from_file(name, **diagram):
    case = load_problem(Path(__file__).parents[1] / f"data/diagrams/{name}.toml")
    return replace(case, diagram=replace(case.diagram, **diagram))


def limited(case, **numerics):
    return replace(case, numerics=replace(case.numerics, **numerics))


def problem(equations, ends, start, length="1", numerics=None, **diagram):
    request = {"parameter": "p", "range": ends, "constant_state": start, **diagram}
    model = {"equations": equations, "length": length}
    return parse_problem({"model": model, "diagram": request, "numerics": numerics or {}})


def traced(case, pace=1.0):
    return run_task(Search(case, case.diagram, [], pace).atlas)


def made(case):
    produce(draft := Draft(case), Workshop(None, Journal(None), Progress(False), 1))
    return draft


def graph(atlas):
    """The bifurcations, and each arc's symmetry with the values of p at its ends."""
    ends = [sorted(arc.points[[0, -1], 0, 0]) for arc in atlas.arcs]
    arcs = [(period(arc.sets), *(f"{p:.5g}" for p in at)) for arc, at in zip(atlas.arcs, ends)]
    return sorted(f"{vertex.point[0, 0]:.5g}" for vertex in atlas.vertices), sorted(arcs)


def measures(verdict):
    return sorted(middle(state["measure"]) for state in verdict["at"]["states"])


def measures_at(draft, value):
    at = draft.problem.diagram.parameter, Fraction(value)
    return measures(branchcheck.verify(draft.certificate()[0], at=at))


def test_a_child_does_not_jump_on_to_a_parent_beside_it():
    outcome = run(from_file("jump-at-pitchfork"), jobs=1)
    points = [
        (middle(point["parameter"]), middle(point["measure"]))
        for point in outcome.verdict["bifurcations"]
    ]
    assert outcome.gaps == []
    assert pytest.approx((0.00115146890422, -0.5547728358), rel=1e-8) in points


@pytest.mark.parametrize("name", ["swap-pitchfork", "singular-guess"])
def test_a_pitchfork_that_breaks_a_swap(name):
    outcome = run(from_file(name), jobs=1)
    verdict = branchcheck.verify(outcome.data, at=("p", Fraction(3)))
    (point,) = verdict["bifurcations"]
    assert outcome.gaps == [] and contains(point["parameter"], 2)
    # On the child u v = 1 and u + v = p. On the parent u + u³ = p.
    right = [(3 - sqrt(5)) / 2, 1.2134116627622, (3 + sqrt(5)) / 2]
    assert measures(verdict) == pytest.approx(right, abs=1e-9)


def test_two_constant_states_that_cross_away_from_zero():
    outcome = run(from_file("shifted-transcritical"), jobs=1)
    (point,) = outcome.verdict["bifurcations"]
    assert outcome.gaps == [] and contains(point["parameter"], 1)
    for p in (0, 2):
        found = measures(branchcheck.verify(outcome.data, at=("p", Fraction(p))))
        assert found == pytest.approx(sorted([1, p]), abs=1e-9)


@pytest.mark.parametrize(
    "case",
    [
        from_file("jump-at-pitchfork"),
        from_file("ten-wavelengths"),
        from_file("single-front"),
        from_file("swap-pitchfork"),
        from_file("shifted-transcritical"),
        problem(ALLEN_CAHN, [5, 400], [0], modes=[1]),
        problem(
            {"u": "lap(u) + u - w", "w": "-lap(w) - w + p*u + u^2 - u^3"}, [-0.2, 0.7], [0, 0], "9"
        ),
    ],
)
def test_the_graph_does_not_depend_on_the_step(case):
    short, long = traced(case, 0.5), traced(case, 2.0)
    assert graph(short) == graph(long) and short.gaps == long.gaps == []


def test_only_the_modes_in_use_count():
    draft = made(limited(from_file("ten-wavelengths"), max_modes=30))
    assert draft.gaps() == []
    assert measures_at(draft, "2.6") == pytest.approx([0.93529171691, 2.6, 4.45368969102], abs=1e-7)


def test_a_lone_front_is_proved_within_its_symmetry_to_the_end():
    draft = made(from_file("single-front"))
    (confined,) = draft.diagram.confined()
    assert draft.gaps() == [] and 0.6 < confined.values[0] < 1 < confined.values[1]
    assert measures_at(draft, 1) == pytest.approx([-1.27200548113, 0, 1.27200548113], abs=1e-9)


def test_fronts_that_are_free_to_move_give_no_false_bifurcations():
    atlas = traced(problem(ALLEN_CAHN, [5, 1000], [0]))
    found = sorted(vertex.point[0, 0] for vertex in atlas.vertices)
    assert found == pytest.approx([(n * pi) ** 2 for n in range(1, 11)]) and atlas.gaps == []
    assert all(arc.points[-1, 0, 0] > 1000 for arc in atlas.arcs if period(arc.sets))


def test_allen_cahn_is_proved_far_past_where_its_front_is_free_to_move():
    outcome = run(problem(ALLEN_CAHN, [5, 1000], [0], modes=[1]), jobs=1)
    found = measures(branchcheck.verify(outcome.data, at=("p", Fraction(1000))))
    assert outcome.gaps == [] and found == pytest.approx([-1, 0, 1], abs=1e-8)
    assert "is not excluded" in outcome.remarks[0]


def test_a_front_whose_symmetry_shows_only_about_a_state_that_is_not_zero():
    case = problem({"u": "lap(u) + p*u*(1 - u)*(u - 1/2)"}, [20, 4000], [0.5], modes=[1])
    atlas = traced(case)
    (front,) = (arc for arc in atlas.arcs if period(arc.sets))
    assert atlas.gaps == [] and front.sets == ((1, 2),) and front.points[-1, 0, 0] > 4000


def test_a_swap_that_is_a_symmetry_only_with_the_reflection():
    equations = {"u": "lap(u) + p*u*(1 - u - 3*v)", "v": "lap(v) + p*v*(1 - v - 3*u)"}
    atlas = traced(problem(equations, [10, 1500], [0.25, 0.25], modes=[1]))
    (front,) = (arc for arc in atlas.arcs if period(arc.sets))
    assert atlas.gaps == [] and front.sets == ((0, 2), (1, 2)) and front.points[-1, 0, 0] > 1500


def test_bifurcations_that_were_not_asked_for_come_last_and_are_not_counted():
    case = from_file("one-mode-of-many", low=Fraction("0.04"))
    draft = made(limited(case, max_bifurcations=1, max_segments=14, max_modes=36))
    verdict = branchcheck.verify(draft.certificate()[0])
    (point,) = (
        x
        for x in verdict["bifurcations"]
        if abs(middle(x["parameter"]) - 0.10043866998) < 1e-10 and middle(x["measure"]) > 0
    )
    assert float(verdict["branches"][point["parent"]]["parameter"][0]) < 0.1
    assert not any("max_bifurcations" in gap.cause for gap in draft.gaps())


def test_the_limit_on_segments_is_shared_by_need():
    needs = [len(steps) for steps in made(problem(ALLEN_CAHN, [9, 60], [0])).diagram.steps.values()]
    assert max(needs) > sum(needs) / len(needs)
    assert made(problem(ALLEN_CAHN, [9, 60], [0], "1", {"max_segments": sum(needs)})).gaps() == []
    (gap,) = made(problem(ALLEN_CAHN, [9, 60], [0], "1", {"max_segments": sum(needs) - 1})).gaps()
    assert "max_segments" in gap.cause


def test_a_bifurcation_that_the_tracer_misses_is_found_by_the_proof(monkeypatch):
    watch = continuation._Follower._watch

    def careless(follower, y):
        sight = watch(follower, y)
        return replace(sight, found=[]) if follower.space.pace == 1 and y[0, 0] > 30 else sight

    monkeypatch.setattr(continuation._Follower, "_watch", careless)
    case = problem(ALLEN_CAHN, [5, 45], [0])
    assert len(traced(case).vertices) == 1
    outcome = run(case, jobs=1)
    found = sorted(middle(point["parameter"]) for point in outcome.verdict["bifurcations"])
    assert outcome.gaps == [] and found == pytest.approx([pi**2, 4 * pi**2])


def test_every_branch_at_a_double_kernel_is_proved_up_to_it():
    equations = {"u": "lap(u) + p*u - u^3 - u*v^2/2", "v": "4*lap(v) + 4*p*v - 4*v^3 - u^2*v"}
    outcome = run(problem(equations, [9, 11], [0, 0]), jobs=1)
    (gap,) = outcome.gaps
    assert "kernel of dimension 2" in gap.cause and gap.place.endswith("p = 9.869604")
    spans = [[float(end) for end in x["parameter"]] for x in outcome.verdict["branches"]]
    # Beyond it are the state 0, and two each of u alone, v alone, u with v, and u with −v.
    assert sum(low < 9 and 9.86 < high < pi**2 for low, high in spans) == 1
    assert sum(pi**2 < low < 9.89 and high > 11 for low, high in spans) == 9 == len(spans) - 1


def test_branches_that_cross_without_a_symmetry_are_proved_on_every_side():
    outcome = run(problem({"u": "lap(u) + (u - exp(p))*(u - 2 + sin(p))/9"}, [0, 1], [0.9]), jobs=1)
    (gap,) = outcome.gaps
    assert "no symmetry" in gap.cause and gap.place.startswith(
        "branches 0, 1, 2 and 3, at p = 0.44"
    )


def test_a_change_of_sign_of_one_component_on_a_pattern():
    equations = {"u": "lap(u) + p*(u - u^3)", "v": "lap(v) + v*(8*u^2 - 1 - v^2)"}
    outcome = run(problem(equations, [9, 14], [0, 0]), jobs=1)
    assert outcome.gaps == [] and len(outcome.verdict["bifurcations"]) == 3
    assert outcome.verdict["diagram"]["connected"] and len(outcome.verdict["branches"]) == 4


def test_a_bifurcation_very_near_to_a_fold():
    equations = {"u": "lap(u) + p - u^2", "v": "lap(v) + v*(u - 1/10000 - v^2)"}
    outcome = run(problem(equations, [-1, 1], [0.7, 0]), jobs=1)
    found = [middle(point["parameter"]) for point in outcome.verdict["bifurcations"]]
    assert outcome.gaps == [] and found == pytest.approx([1e-8], rel=1e-4)


def test_a_bifurcation_next_to_a_fold_that_is_not_at_zero():
    equations = {"u": "lap(u) + p - 0.3 - (u - 1)^2", "v": "lap(v) + v*(u - 1 - 2e-6 - v^2)"}
    draft = made(problem(equations, [0, 1], [1.7, 0]))
    (point,) = branchcheck.verify(draft.certificate()[0])["bifurcations"]
    assert draft.gaps() == [] and contains(point["parameter"], "0.300000000004")


def test_polished_centres_are_glued_and_are_as_accurate_as_doubles(monkeypatch):
    attempt, segment = junctions._attempt, march._segment

    def only_polished(*arguments):
        if not arguments[-1].precise:
            raise Unproved(junctions.RESIDUAL)
        return attempt(*arguments)

    def only_polishing(stretch, *arguments):
        if stretch.is_delicate(0) and not stretch.polishing:
            raise Unproved(junctions.RESIDUAL)
        return segment(stretch, *arguments)

    monkeypatch.setattr(junctions, "_attempt", only_polished)
    monkeypatch.setattr(march, "_segment", only_polishing)
    monkeypatch.setattr(march, "DELICATE", 1.0)
    outcome = run(problem(ALLEN_CAHN, [9, 11], [0]), jobs=1)
    (point,) = outcome.verdict["bifurcations"]
    assert outcome.gaps == [] and contains(point["parameter"], "9.8696044010893586188")
    assert float(point["parameter"][1]) - float(point["parameter"][0]) < 3e-13


def test_a_bifurcation_is_located_where_the_matrix_is_exactly_singular():
    equations = {
        "u": "p*lap(u) + u - (0.45 + 0.75*u)*(v + w) + 0.9*u^2 + 0.8*v*w + 0.3*u^3"
        " + 0.2*u*(v^2 + w^2 - v*w) - 0.15*v*w*(v + w)",
        "v": "0.7*lap(v) + 4*u - 2.6*v - 0.1*u*v - 0.2*v*w^2 + 1.45*(w - v)",
        "w": "0.7*lap(w) + 4*u - 2.6*w - 0.1*u*w - 0.2*w*v^2 + 1.45*(v - w)",
    }
    atlas = traced(problem(equations, [0.05688, 0.0955], [0, 0, 0], "12.9", modes=[8], depth=1))
    assert atlas.gaps == [] and "0.083041" in graph(atlas)[0]


def test_a_last_step_that_is_slightly_too_long_is_shortened(monkeypatch):
    segment, refused = march._segment, {}

    def demanding(stretch, position, stop, confined):
        if stop == stretch.stop and refused.setdefault(stop, position.length) == position.length:
            raise Unproved("the curve varies too fast", 0.999)
        return segment(stretch, position, stop, confined)

    monkeypatch.setattr(march, "_segment", demanding)
    assert made(problem(ALLEN_CAHN, [9, 11], [0])).gaps() == [] and refused


def test_a_crossing_that_would_miss_its_window_is_not_offered():
    case = problem(ALLEN_CAHN, [9, 11], [0])
    atlas = traced(case)
    setting = Setting(case.numerics, ("p", "u"), atlas.space.max_modes)
    prove = partial(run_task, junctions.prove_junction, atlas.space, setting, atlas.vertices[0])
    middle = prove(False, (0.1, 0.1)).middle
    assert middle.point[0, 0] == pytest.approx(pi**2, abs=1e-12)
    assert 0 < prove(True, (0.01, 0.01), middle).share < 1e-3
    narrow = replace(middle, reach=middle.reach * 1e-16)
    assert prove(True, (0.01, 0.01), narrow).failure == junctions.RESIDUAL


def test_a_child_with_a_high_mode_is_joined_without_polishing():
    equations = {"u": "lap(u) + 2 + u^2*v - 4*u", "v": "p*lap(v) + 3*u - u^2*v"}
    case = problem(equations, [7.5, 8.75], [2, 1.5], "100", depth=1, modes=[22])
    atlas = traced(case)
    vertex = next(x for x in atlas.vertices if abs(x.point[0, 0] - 8.6931608689) < 1e-8)
    setting = Setting(case.numerics, ("p", "u", "v"), atlas.space.max_modes)
    found = run_task(junctions.prove_junction, atlas.space, setting, vertex, True, (0.01, 0.01))
    r, big_r = map(Fraction, found.record["radii"])
    assert big_r > 100 * r and not found.ends[0].polished


@pytest.mark.parametrize("window", [True, False])
def test_the_equations_in_100_bits_are_those_in_floats(window):
    equations = {"u": "p*lap(u) + u^2 - u*v/(3 + u)", "v": "lap(v) + lap(u) + pi*u^2 - v"}
    systems = Systems(expand(problem(equations, [1, 2], [0, 0], "2.5").model, {}, "p"))
    parent = ((0, 2), (0, 2))
    system = systems.window(parent, (1, 3)) if window else systems.crossing(parent)
    precise = PreciseSystem.of_junction(systems.equations, system)
    curve = np.random.default_rng(0).uniform(-0.2, 0.2, (4, 6, 12)) * 0.1 ** np.arange(12)
    curve[:, :2, 1:] = 0
    floats = system.equations(chebyshev.values(chebyshev.from_ends(curve), 5))
    assert precise.is_available
    assert precise.equations(curve, 5, 12) == pytest.approx(floats[..., :12], abs=1e-13)


@pytest.mark.parametrize(
    ("equations", "ends", "guess"),
    [
        ({"u": "lap(u) + p - u - u*v^2", "v": "lap(v) + p - v - v*u^2"}, [1, 1.9], [1, 1]),
        ({"u": "lap(u) + p - u^2"}, [1, 2], [0]),
        ({"u": "lap(u) + 1/10000 - (u - 1)^2 - (p - 0.55)^2"}, [0, 1], [1.01]),
    ],
)
def test_a_good_guess_is_not_blamed(equations, ends, guess):
    atlas = traced(problem(equations, ends, guess))
    assert atlas.arcs and atlas.gaps == []


def test_many_gaps_of_one_cause_are_one_line():
    breaks = [Break((1, k, 0), ((0, 1),), (k, k + 0.5), "the branch runs off") for k in range(20)]
    (gap,) = summarise("p", breaks, {(1, k, 0): [k] for k in range(20)})
    assert gap.place == "branches 0, 1, 2, 3, 4, 5, 6 and 13 more, at 20 places from p = 0 to 19.5"
    assert "diagram.range" in gap.cause


def test_a_diagram_that_one_certificate_cannot_hold_is_written_as_several(monkeypatch, tmp_path):
    case = problem(ALLEN_CAHN, [5, 45], [0])
    whole = run(case, jobs=1).verdict
    monkeypatch.setattr(parts, "MAX_VALUES", 1300)
    monkeypatch.setattr(shelf, "IN_MEMORY", 1000)
    outcome = run(case, tmp_path / "a.bcert", jobs=1, keep=False)
    assert not outcome.checked
    files = sorted(tmp_path.iterdir())
    assert len(files) == 1 + len(outcome.further) > 1 and files[0].name == "a.2.bcert"
    assert ["further certificate" in gap.cause for gap in outcome.gaps] == [True]
    verdicts = [branchcheck.verify(path.read_bytes()) for path in files]
    spans = [branch["parameter"] for verdict in verdicts for branch in verdict["branches"]]
    assert all(branch["parameter"] in spans for branch in whole["branches"])


def test_a_long_run_is_announced(monkeypatch, capsys):
    monkeypatch.setattr(forecast, "LONG", 0)
    run(problem(ALLEN_CAHN, [5, 45], [0]), jobs=1, progress=True)
    said = capsys.readouterr().err
    assert "3 branch(es) and 2 bifurcation(s)" in said and "modes = [1] with depth = 1" in said
