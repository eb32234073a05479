"""Limits and cost are tested before any segment is proved, and the allowance can be lifted."""

import json
import tracemalloc
import zlib
from pathlib import Path

import numpy as np
import pytest

from branchcheck import Allowance, Rejected, cli
from branchcheck.cost import expect_affordable
from branchcheck.cost.account import INTERPRETER, stored_step
from branchcheck.reading import read
from branchcheck.theorem import segment_tasks, solve
from checker_support import tiny, wide, wide_cases
from checker_support.builder import branch, integers, pack, table
from checker_support.tiny import SEGMENT, STATE, edited, outcome

ARCHIVE = Path(__file__).parents[2] / "certificates"
WAVE = table(np.ones((2, 2)))


@pytest.fixture
def no_proofs(monkeypatch):
    monkeypatch.setattr("branchcheck.theorem.contraction.unpack", lambda *_: pytest.fail("proved"))


def account(data):
    return expect_affordable(segment_tasks(read(data)), None)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"q": "9"}, "q is above 8"),
        ({"weights": ["1"]}, "expected 2 weights"),
        ({"tail.data": integers([0] * 99)}, "a stream of exactly"),
        ({"curve.1.data": b"x"}, "a stream of exactly"),
        ({"tangents.1.data": b"x"}, "a stream of exactly"),
        ({"inverse.row_exponents": integers([0, 0, 401])}, "an exponent of J is beyond 400"),
        ({"inverse.column_exponents": integers([0, 0, -(2**63)])}, "an exponent of J is beyond"),
        ({"modes": 2000, "inverse.degree": 4, "curve.1": WAVE}, "J has too many"),
        ({"modes": 2000, "inverse.degree": 4, "tangents.1": WAVE}, "J has too many"),
    ],
)
@pytest.mark.parametrize("allowance", [Allowance(), None])
def test_a_limit_in_the_last_segment_is_found_first(no_proofs, changes, reason, allowance):
    file = edited(tiny.lines(), {f"{SEGMENT}1.{path}": x for path, x in changes.items()})
    status, message = outcome(file, allowance=allowance)
    assert status == 2 and message.startswith("diagram.segments[1]: ") and reason in message


def test_the_allowance_is_met_exactly():
    file = edited(tiny.lines(), {"diagram.branches": [branch(0, 1)]})
    cost = account(pack(file))
    memory, work = -(-cost.memory // 10**6), -(-cost.work // 10**9)
    assert outcome(file, allowance=Allowance(memory, work)) == (0, "")
    assert outcome(file, allowance=Allowance(None, None)) == (0, "")
    for allowance, option in [
        ((memory - 1, work), "--max-memory"),
        ((memory, work - 1), "--max-work"),
    ]:
        status, message = outcome(file, allowance=Allowance(*allowance))
        assert status == 2 and message.endswith(f"which {option} lifts")


def copies(count, changes):
    file = edited(tiny.line(), {f"{SEGMENT}0.{path}": x for path, x in changes.items()})
    file["diagram"]["segments"] *= count
    file["diagram"]["branches"] = [branch(i) for i in range(count)]
    return file


def test_work_adds_up_and_the_memory_of_a_proof_does_not():
    one, three = (account(pack(copies(count, {}))) for count in (1, 3))
    assert three.work == 3 * one.work and three.peak == one.peak > 0
    assert three.kept - INTERPRETER == 3 * (one.kept - INTERPRETER) > 0


def test_tables_are_paid_for_before_they_are_inflated(no_proofs, monkeypatch):
    file = copies(1500, {"curve.1": table(np.zeros((49, 2000)))})
    monkeypatch.setattr(zlib, "decompressobj", None)
    status, message = outcome(file)
    assert status == 2 and "the tables up to here are too large" in message


def test_a_costly_product_with_J_is_refused_by_default(no_proofs):
    exponents = {"inverse.row_exponents": integers([400] * 2001)}
    exponents["inverse.column_exponents"] = integers([400, *[-400] * 2000])
    curve = table(np.ones((49, 2)))
    changes = {"modes": 2000, "inverse.degree": 3, "cut": 24, "curve.1": curve, **exponents}
    status, message = outcome(copies(1, changes))
    assert status == 2 and "a product with J is too large" in message


@pytest.mark.parametrize("path", sorted(ARCHIVE.glob("*.bcert")), ids=lambda path: path.stem)
def test_the_archive_is_well_within_the_default(path):
    cost, allowed = account(path.read_bytes()), Allowance()
    assert 2 * cost.memory < allowed.memory * 10**6 and 20 * cost.work < allowed.work * 10**9


@pytest.mark.parametrize(
    ("name", "index"), [("imn-diagram", 65), ("imn-epsilon", 3), ("quintic", 20)]
)
def test_the_estimate_is_above_the_memory_of_a_proof(name, index):
    task = segment_tasks(read((ARCHIVE / f"{name}.bcert").read_bytes()))[index]
    tracemalloc.start()
    try:
        solve(task.model, task.equations, task.segment)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < expect_affordable([task], None).peak


@pytest.mark.parametrize("name", ["wavy", "sine", "keller", "length"])
def test_the_estimate_is_above_the_memory_of_a_proof_in_format_2(name):
    task = segment_tasks(read(pack(getattr(wide_cases, name)())))[-1]
    tracemalloc.start()
    try:
        solve(task.model, task.equations, task.segment)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < expect_affordable([task], None).peak


@pytest.mark.parametrize("text", ["0*tanh(u)", "(1 + u + lap(u) + dx(u)^2)^4"])
def test_costly_functions_and_products_are_refused_by_default(no_proofs, text):
    changes = {"model.equations.0": f"lap(u) + {text}", SEGMENT + "0.form": "general"}
    changes[SEGMENT + "0.curve.1"] = [table(np.ones((49, 2000)))]
    status, message = outcome(edited(wide_cases.length(), changes))
    assert status == 2 and "the series of this segment are too large" in message


def test_a_long_diagram_with_functions_is_within_the_default():
    """300 segments of degree 20 with 60 modes, whose functions take about a second each."""
    changes = {"model.equations.0": "lap(u) + tanh(u) + sqrt(u) + sin(u)"}
    changes[SEGMENT + "0.curve.1"] = [table(np.ones((21, 60)))]
    cost = account(pack(edited(wide_cases.length(), changes)))
    assert 300 * cost.work < Allowance().work * 10**9


def test_a_crossing_with_thousands_of_products_is_within_the_default():
    equations = {"u": "lap(u/(1 + w)^2) + lam*u*(2 - u)", "w": "lap(w) + u - w"}
    problem = wide.WideProblem(equations, length="3", orders=(2, 2))
    draft = wide.random_draft(problem, "crossing", np.random.default_rng(0), 1, form="general")
    file = wide.lone(draft)
    file["diagram"]["segments"][0]["curve"][-1].append(table(np.ones((21, 80))))
    cost, allowed = account(pack(file)), Allowance()
    assert cost.memory < allowed.memory * 10**6 and 20 * cost.work < allowed.work * 10**9


def test_the_classes_count_the_modes_of_the_tail_and_of_the_summed_curve():
    def step(changes):
        file = edited(wide_cases.porous(), {STATE + path: x for path, x in changes.items()})
        return stored_step(read(pack(file)).states[0].segment)

    parts = [table([[1, 1, 0, 0, 1]]), table([[1, -1]])]
    assert step({}) == 0 and step({"curve.0": parts}) == 4
    assert step({"curve.0": parts, "tail.0": table(np.eye(7)[6])}) == 2


@pytest.mark.parametrize("option", ["--max-memory", "--max-work"])
def test_the_options_of_the_command(tmp_path, capsys, option):
    path = tmp_path / "a.bcert"
    path.write_bytes(pack(edited(tiny.root(), {STATE + "cut": 0})))
    assert cli.main([str(path), "--json", option, "0"]) == 2
    assert option in json.loads(capsys.readouterr().out)["reason"]
    assert cli.main([str(path), option, "none"]) == cli.main([str(path), option, "100"]) == 0
    with pytest.raises(SystemExit) as stop:
        cli.main([str(path), option, "1e3"])
    assert stop.value.code == 2


def test_the_estimate_is_above_the_memory_of_a_full_strip_of_a_high_degree():
    """128 coordinates, and 169 pairs of degrees in the product with J. No integer is short."""

    def long_integers(count):
        return integers(np.random.default_rng(0).integers(-(2**63), 2**63, count))

    curve = table(np.ones((13, 64))) | {"data": long_integers(13 * 64), "exponent": -64}
    changes = {"modes": 127, "cut": 12, "curve.1": curve, "inverse.degree": 12}
    changes["inverse.data"] = long_integers(13 * 128**2)
    changes["inverse.row_exponents"] = integers([-64] * 128)
    changes["inverse.column_exponents"] = integers([0] * 128)
    file = edited(copies(1, changes), {"model.equations.0": "lap(u) + u^2"})
    (task,) = segment_tasks(read(pack(file)))
    tracemalloc.start()
    try:
        with pytest.raises(Rejected):
            solve(task.model, task.equations, task.segment)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < expect_affordable([task], None).peak
