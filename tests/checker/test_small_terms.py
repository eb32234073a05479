"""Terms and factors that random data hardly show. Each is made large here, or met at its edge."""

import tracemalloc
import zlib
from dataclasses import replace
from math import tan
from types import SimpleNamespace

import numpy as np
import pytest
from flint import arb, fmpq

from branchcheck import Malformed, UnknownMeasure, verify
from branchcheck.arithmetic import ONE, ZERO, Series, constant, convolution, integers, prepare
from branchcheck.arithmetic.integers import BASE, NARROW, Integers, indices
from branchcheck.basis import kappa_of, nu
from branchcheck.bounds import centres_of, expansion, row_bounds
from branchcheck.bounds.substitution import Near
from branchcheck.branches import piece_of
from branchcheck.chebyshev import derivative, rows
from branchcheck.chebyshev.conditions import condition_rows
from branchcheck.enclosures import Interval
from branchcheck.functions import Context, Enclosure, tangents
from branchcheck.limits import plans_of
from branchcheck.limits import rows as limit_rows
from branchcheck.limits import unpacking as limit_unpacking
from branchcheck.limits.segments import solve_limit
from branchcheck.model import Expander
from branchcheck.model.closure import Facts
from branchcheck.reading import EVEN_MODES, MODE_ZERO, ODD_MODES, Model, read, reader, typed_measure
from branchcheck.reading.models import MAX_COMPONENTS
from branchcheck.reading.values import Value
from branchcheck.segments import unpack
from branchcheck.segments.tables import inflate
from branchcheck.stability import cells_tasks, legendre, pair_segments
from branchcheck.stability.forms import at_end
from branchcheck.stability.hosts import host_of
from branchcheck.stability.stretches import End, Stretch, parameter_on
from branchcheck.theorem import solve
from branchcheck.theorem.bases import basis_of
from branchcheck.verdict import fields
from checker_support import (
    boundary_cases,
    builder,
    limits,
    second,
    stability_cases,
    tiny,
    wide_cases,
)
from checker_support.boundary_cases import NEUMANN, UNIT
from checker_support.builder import pack
from checker_support.pieces import leg, made, run
from checker_support.spectra import plain_line
from checker_support.systems import Problem
from checker_support.tasks import first_task
from checker_support.tiny import edited, outcome

prepare()
Q = fmpq(3, 2)


def prepared(file):
    task = first_task(file)
    segment, kappa = (
        unpack(task.equations, task.segment, basis_of(task.model)),
        kappa_of(task.model),
    )
    return segment, kappa, centres_of(segment, kappa)


def test_a_carry_can_reach_its_bound():
    x = Integers(np.array([[-2 * BASE], [2 - BASE // 2]]), 2 * BASE).carried()
    assert abs(x.limbs).max() == x.bound == BASE // 2


def test_the_bound_of_a_product_counts_the_limbs_that_meet():
    x = Integers(np.full((3, 1, 1), NARROW - 1), NARROW - 1)
    found = integers.short_product(x, x)
    assert found.limbs.max() == found.bound == 3 * (NARROW - 1) ** 2


def test_the_checksum_sees_errors_that_cancel_in_a_row():
    one = np.eye(2, dtype=np.int64)
    assert not integers.checksum_agrees(one, one, one + np.array([[1, -1], [0, 0]]))


def test_a_digit_of_a_long_product_has_room_for_all_its_terms():
    """The middle entry nearly attains the bound, at each number of bits."""
    for bits in range(10, 50):
        x = Integers.of([[2**bits - 2] * 16] * 16)
        assert convolution.plain_convolution(x, -x).tolist()[15][15] == -256 * (2**bits - 2) ** 2


def test_the_delta_of_kappa_is_relative():
    kappa = kappa_of(Model(("u",), ("u",), "100"))
    assert float(kappa.delta / kappa.first.rad()) == pytest.approx((100 / np.pi) ** 2)


def test_P_multiplies_the_error_of_a_column():
    segment = SimpleNamespace(P=[[constant(3)]], q=Q)
    (found,) = expansion.times_P(segment, [Near(ONE, arb(5))], None)
    assert float(found.error) == pytest.approx(15)


def test_the_error_of_each_slope_counts_with_the_weight_of_its_jet(monkeypatch):
    segment, kappa, centres = prepared(wide_cases.keller())
    segment = replace(segment, w=tuple(fmpq(3 + j) for j in range(len(segment.w))))
    monkeypatch.setattr(expansion, "times_P", lambda _, xs, __: [Near(ZERO, arb(1))] * len(xs))
    found = expansion.expansion_at_centre(segment, kappa, centres)
    total = sum(map(segment.weight, segment.system.jets))
    assert found.from_g.Delta[-1] == found.from_h.Delta[-1] == total > 6


def test_the_last_row_is_at_least_twice_m(monkeypatch):
    _, tail = row_bounds(*prepared(tiny.lone(tiny.ROOT, 2, m=12)))
    assert tail.places[-1] == (0, 24)
    monkeypatch.setattr(limit_rows, "LEAST_M", 1)
    task = plans_of(read(pack(limits.certificate())))[0].segments[0]
    stiff = limit_unpacking.unpack(task.system, task.base, task.start, task.segment)
    _, tail = limit_rows.row_bounds(stiff, kappa_of(task.model))
    assert tail.places[-1] == (0, 2 * limits.M)


def test_the_height_of_long_integers():
    assert derivative.height(Integers.of([3, -(2**100)])) >= 2**100


def test_the_scales_of_lemma_101(monkeypatch):
    """With the order 2, a column has up to D = 6 entries in S_0, S_1 and S_2."""
    segment, kappa, centres = prepared(boundary_cases.arch())
    at_centre = expansion.expansion_at_centre(segment, kappa, centres)
    DF = rows.derivative(segment, at_centre, condition_rows(segment, centres))
    DF = replace(DF, B=dict.fromkeys(range(3), DF.B[0]))
    places, H, c = segment.J.coordinates.places(), 1000, 7
    monkeypatch.setattr(derivative, "height", lambda _: H)
    G = DF.rounded(indices([c] * len(places)))
    (top,) = (x for x in G.diagonals if x.order == 2)
    j, p = places[-1]
    two_to_chi = top.factors.tolist()[-1] / DF.column(j, 2, p)[p - 2]
    S = sum(abs(x) for t in range(3) for x in DF.column(j, t, p).values())
    assert two_to_chi >= 2 * 6 * H and 2 ** int(G.gamma[-1]) >= two_to_chi * 2**c * S


def test_the_drift_of_tanh_counts_the_radius_at_the_centre(monkeypatch):
    context = Context(Q, fmpq(1), 40, max_degree=0, max_modes=4)
    T = Enclosure(context, constant(fmpq(1, 2)), (arb(1) / 4,) * 3)
    monkeypatch.setattr(tangents, "tanh_of_centre", lambda _: T)
    found = tangents.tanh(Enclosure(context, ONE, (arb(1) / 8,) * 3))
    size, tau = float(nu(Q, T.centre)) + 1 / 4, tan(1 / 8)
    assert float(found.radii[0]) == pytest.approx(1 / 4 + (1 + size**2) * tau / (1 - size * tau))


def test_the_weights_of_a_limit_segment_are_in_its_radii():
    changes = {"limits.0.segments.0.weights": ["1/2"]}
    changes["limits.0.segments.0.radii"] = ["1/5000", "1/500"]
    task = plans_of(read(pack(edited(limits.certificate(), changes))))[0].segments[0]
    (W,) = solve_limit(task).W
    assert (W.error, W.radius) == (fmpq(1, 10000), fmpq(1, 1000))


def test_the_weights_of_a_pair_segment_are_in_its_errors():
    changes = {stability_cases.PAIR + "weights": ["1/2"] * 6}
    task = first_task(edited(stability_cases.hopf(), changes))
    host = host_of(piece_of(solve(task.model, task.equations, task.segment), task.equations))
    (work,) = cells_tasks([task]).values()
    (cell,) = work.cells
    pair = pair_segments.unpack(cell.pair, work.pair, cell.ends, host, task.segment)
    z = pair_segments.eigenvalue_of(task.model, pair, host)
    assert z.alpha.error == z.omega.error == fmpq(1, 2000000)


@pytest.mark.parametrize(("counts", "status"), [((3, 1), 0), ((2, 1), 1)])
def test_the_width_of_a_cell_with_two_lines_and_a_pair(monkeypatch, counts, status):
    file, left = stability_cases.hopf(), iter(counts)
    lines = file["diagram"]["segments"][0]["stability"][0]["lines"]
    lines.append(lines[0] | {"shift": ["1/2", "1/2"]})
    monkeypatch.setattr("branchcheck.stability.proving.count_of", lambda *_: next(left))
    assert outcome(file)[0] == status


def test_a_chebyshev_series_at_the_ends():
    assert [at_end(Series([[1, 2, 3]]), y).at(0) for y in (-1, 1)] == [[3], [11]]


def entry(matrix, row, column):
    return float(matrix.unit * matrix.integers.tolist()[0][row][column])


def test_legendre_tables_past_their_first_size():
    jets = legendre.jets((0, frozenset()), 0, 33)
    assert sum(entry(jets, a, 32) for a in range(33)) == pytest.approx(1)  # P_32(1)
    assert entry(legendre.gram(ONE, 5, 1), 4, 0) == pytest.approx(1 / (1 - 4**2))
    gram = legendre.gram(constant(1, mode=10), 1, 1)
    assert entry(gram, 0, 0) == pytest.approx(2 / (1 - 10**2))


def test_the_parameter_of_a_stretch_holds_every_piece_and_every_turn():
    """λ rises from −1 to 1, then falls to −5 and comes back."""
    turning = leg(made(lam=(-2, 0, 3), errors=("0", "0")), turns=[run("-1/64", "1/64")])
    ends = (End("end", Interval.at(fmpq(x))) for x in (0, 2))
    found = parameter_on(Stretch(0, *ends), [leg(made(errors=("0", "0"))), turning])
    assert -6 < found.low <= -5 and 1 <= found.high < 2


def test_a_function_of_terms_in_two_cosets():
    """Where u is odd and w is even, sin(u + w) is neither."""
    model = Model(("u", "w"), ("lap(u) + sin(u + w)", "lap(w)"), "pi", 2)
    equations = Expander(model).expand({}, "lam", "")
    known = Facts(equations.variables, [MODE_ZERO, ODD_MODES, EVEN_MODES], False, False)
    assert not known.lies_in(equations.f[0], ODD_MODES)


def test_signs_count_as_nesting():
    file = edited(boundary_cases.cosines(), {"model.equations.0": "-" * 52 + "lap(u)"})
    status, reason = outcome(file)
    assert status == 2 and "nested more than 50" in reason
    with pytest.raises(UnknownMeasure, match="nested more than"):
        typed_measure("-" * 60 + "u(0)", read(pack(tiny.line())))


def test_a_window_of_the_most_components_has_room_for_its_tail():
    tables = [tiny.column(1)] * (2 * MAX_COMPONENTS) ** 2
    assert len(reader.tail(Value(tables, version=2))) == len(tables)


def test_a_stream_is_not_inflated_where_no_integer_is_expected():
    data = zlib.compress(bytes(2**21))
    tracemalloc.start()
    try:
        with pytest.raises(Malformed, match="exactly 0 integers"):
            inflate(data, 0)
        assert tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()


def test_lemma_65_in_two_components():
    equations = {"u": "lap(u) + lam*u", "w": "lap(w) - w"}
    problem = boundary_cases.Problem(equations, (NEUMANN, ("w", "dx(w)", "dx(w)", "-1")), (2, 2))
    ends = ([x * UNIT, 0 * UNIT, 0 * UNIT] for x in (-1, -7 / 8))
    file = boundary_cases.certificate([boundary_cases.straight(problem, *ends, 1)])
    assert verify(pack(file))["branches"][0]["constant"]


def test_the_segments_of_a_limit_are_counted():
    assert verify(pack(limits.certificate()))["segments"] == 4  # the state, the base, and two


def test_each_component_without_a_rate_is_listed():
    assert fields.model_fields(Model(("u", "w"), ("u", "w"), "1", 2))["rates"] == [None, None]


def test_a_state_with_cells_beside_a_diagram():
    file = stability_cases.plain()
    problem = Problem({"u": file["model"]["equations"][0]}, {"lam": "0"}, pi=True, degree=1)
    state = builder.certificate(problem, states={"a": builder.state(problem, tiny.flat(0, m=8))})
    file["states"] = second.converted(state)["states"]
    found = verify(pack(stability_cases.with_line(file, "1", plain_line(lambda p: 0.5 - p * p))))
    assert found["states"][0]["index"] == 1 and "dynamics" in found["states"][0]
