"""Where the terms of small systems go: means, last rows, and the conditions of a pair segment."""

from fractions import Fraction
from types import SimpleNamespace

import pytest
from flint import arb, fmpq

from branchcheck import verify
from branchcheck.arithmetic import constant, prepare
from branchcheck.basis import kappa_of, sup_factor
from branchcheck.bounds import centres_of
from branchcheck.bounds.expansion import expansion_at_centre
from branchcheck.bounds.spreads import spread_over_jets
from branchcheck.bounds.substitution import Near
from branchcheck.chebyshev.jets import IntegratedNorm
from branchcheck.model import MEAN, Jet
from branchcheck.reading import read
from branchcheck.segments import unpack
from branchcheck.stability import cells_tasks, pair_segments
from branchcheck.theorem import segment_tasks
from branchcheck.theorem.bases import basis_of
from checker_support import (
    boundary_cases,
    builder,
    second,
    spectra,
    stability_cases,
    tiny,
    wide_cases,
)
from checker_support.builder import pack
from checker_support.systems import Problem

prepare()


def at_centre(file):
    task = segment_tasks(read(pack(file)))[0]
    segment, kappa = (
        unpack(task.equations, task.segment, basis_of(task.model)),
        kappa_of(task.model),
    )
    return segment, expansion_at_centre(segment, kappa, centres_of(segment, kappa))


def test_the_slope_by_a_mean_is_in_C():
    _, expansion = at_centre(wide_cases.mass())
    assert MEAN not in expansion.B and not expansion.C[0][0].is_zero()


def test_the_last_row_takes_the_bound_for_all_later_ones(monkeypatch):
    segment, expansion = at_centre(boundary_cases.arch())
    monkeypatch.setattr(IntegratedNorm, "from_row", lambda *_: arb(7))
    found = spread_over_jets(segment, {0: expansion.B[0]}, 0, range(20, 22), onward=True)
    assert found[0, 0] < 1 and found[0, 1] == 7


def test_what_a_condition_gains_from_the_host(monkeypatch):
    """At each end the slope by λ is 2, with the error 5 and the weight 3."""
    slopes = {Jet(0): {}}
    system = SimpleNamespace(pairs=[SimpleNamespace(unknown=4)], dG=[(slopes, slopes)])
    pair = SimpleNamespace(system=system, q=fmpq(3, 2), weight=lambda _: fmpq(3))
    monkeypatch.setattr(pair_segments, "host_unknowns", lambda _: [0])
    monkeypatch.setattr(
        pair_segments, "Substitution", lambda *_: lambda _: Near(constant(2), arb(5))
    )
    found = pair_segments.condition_gains(pair, SimpleNamespace(values=None, for_slopes=None))
    sigma = float(sup_factor(pair.q))
    assert float(found[4]) == pytest.approx(sigma * 2 * (2 + 5 * sigma) * 3)


def test_a_pair_system_has_plain_scalars_and_a_gradient_for_each_condition():
    works = cells_tasks(segment_tasks(read(pack(spectra.sample("mixed"))))).values()
    system = next(work.pair for work in works if work.pair)
    assert system.lifts == (0, 0, 0, *[2] * 6) and len(system.dG) == len(system.pairs) == 6


def test_a_pair_segment_in_a_cell_of_width_one(monkeypatch):
    monkeypatch.setattr("branchcheck.stability.proving.count_of", lambda *_: 1)
    assert "the width is 1, and there is a pair" in tiny.outcome(stability_cases.hopf())[1]


def test_the_index_of_a_named_state_in_a_count_beside_a_branch():
    file = stability_cases.plain()
    problem = Problem({"u": file["model"]["equations"][0]}, {"lam": "2"}, pi=True, degree=1)
    state = builder.certificate(problem, states={"a": builder.state(problem, tiny.flat(0, m=8))})
    file["states"] = second.converted(state)["states"]
    file = stability_cases.with_line(file, "1", spectra.plain_line(lambda p: 0.52 - p * p))
    found = verify(pack(file), at=("lam", Fraction(2)))
    assert [x["index"] for x in found["at"]["states"]] == [1]
