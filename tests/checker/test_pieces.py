"""From a solution to a piece, and the meeting of two pieces: Lemmas 14 to 21 and 27."""

from dataclasses import replace

import numpy as np
import pytest
from flint import arb, fmpq
from numpy.polynomial.chebyshev import chebder, chebval
from scipy.special import zeta

from branchcheck import Rejected, verify
from branchcheck.arithmetic import ONE, ZERO, constant, prepare
from branchcheck.branches import (
    FIRST,
    LAST,
    gluing,
    is_primary,
    piece_of,
    pieces,
    require_glued,
    require_meeting,
)
from branchcheck.enclosures import WHOLE, Interval, Mark, Scalar, Zeros
from branchcheck.reading import MODE_ZERO, NO_MODES, Coordinate, ModeSet, read
from branchcheck.results import proved_state, survey, surveys
from branchcheck.theorem import PlainSolution, StateSolution, segment_tasks, solve
from checker_support import tiny
from checker_support.algebra import equations_of
from checker_support.builder import fit, nodes, pack, window
from checker_support.pieces import ETA, HALF, floats, leg, line, made, run, split, unknown
from checker_support.systems import Problem

prepare()
RANDOM = np.random.default_rng(5)
MODES = 4


def drawn(rows, modes=MODES):
    return line(*RANDOM.integers(-64, 64, (rows, modes)) / 64)


def field(error):
    return unknown(drawn(3), error, f"{7 * fmpq(error)}")


U, V = (field("1/8"), field("1/16")), (field("1/32"), field("3/64"))
PARAMETER = unknown(drawn(3, 1), "3/8", "5")
NO_TERMS = equations_of(({}, {}), ({}, {}))
TWO = {"u": U, "v": V, "parent": (NO_MODES,) * 2, "pivot": Coordinate(1, 1), "q": fmpq(3)}
TWO |= {"lifts": (0, 0)}
SOLUTIONS = {
    "plain": PlainSolution(
        q=fmpq(3),
        eta=ETA,
        single_modes=False,
        u=U,
        lifts=(0, 0),
        knee=1,
        parameter=PARAMETER,
        tangent=(drawn(2, 1), drawn(2), drawn(2)),
    ),
    "window": split("window", parameter=unknown(line(2, 3 / 4), "3/8"), **TWO),
    "crossing": split("crossing", parameter=PARAMETER, amplitude=unknown(line(0, 3 / 4)), **TWO),
}


def values(series, s=0.5):
    rows = [floats(x.at(arb(s))) for x in series]
    return np.array([row + [0] * (MODES - len(row)) for row in rows])


def centres(unknowns, s=0.5):
    return values([x.centre for x in unknowns], s)


def errors(unknowns):
    return np.array(floats(x.error for x in unknowns))


@pytest.fixture
def piece(monkeypatch, kind):
    """The piece of SOLUTIONS[kind], with Lemma 15's hypothesis granted."""
    monkeypatch.setattr(pieces, "sign_on", lambda _, where: int(where == WHOLE))
    return piece_of(SOLUTIONS[kind], NO_TERMS)


@pytest.mark.parametrize("kind", SOLUTIONS)
def test_centre_errors_and_functional(kind, piece):
    solution = SOLUTIONS[kind]
    own = [solution.parameter, *U]
    centre, error, tau = centres(own), errors(own), np.outer([1, 0, 0], np.eye(MODES)[0])
    if kind == "plain":
        tau = values(solution.tangent)
        assert piece.radii == tuple(x.radius for x in own)
    if kind == "crossing":
        centre[1:] += 3 / 8 * centres(V)
        error[1:] += 3 / 4 * errors(V)
        tau = np.outer([0, 0, 1], np.eye(MODES)[1])
    assert centres(piece.strands) == pytest.approx(centre)
    assert errors(piece.strands) == pytest.approx(error)
    assert values(piece.tangent) == pytest.approx(tau)
    assert (piece.q, piece.eta, piece.constant) == (3, ETA, kind == "window")


def test_a_state_is_no_piece():
    with pytest.raises(TypeError):
        piece_of(
            StateSolution(q=fmpq(2), eta=ETA, single_modes=False, u=U, lifts=(0, 0), knee=1), []
        )


def test_the_speed_along_the_tangent_is_lemma_15():
    solution = SOLUTIONS["plain"]
    own, speed = [PARAMETER, *U], pieces.speed(solution)
    slope = centres(own, 1) - centres(own, 0)  # exact at s = 1/2 for a quadratic
    assert values([speed.centre])[0, 0] == pytest.approx(np.sum(slope * values(solution.tangent)))
    turning = abs(values(solution.tangent, 1) - values(solution.tangent, 0)) @ [1, 1, 1 / 8, 1 / 27]
    assert float(speed.error) == pytest.approx(turning @ errors(own)) and speed.order == 0


def test_the_turning_of_the_tangent_is_rounded_up(monkeypatch):
    monkeypatch.setattr(pieces.Norm, "sizes", lambda _, count: [arb(1, 1 / 2)] * count)
    solution = SOLUTIONS["plain"]
    turning = abs(values(solution.tangent, 1) - values(solution.tangent, 0)).sum(axis=1)
    expected = 3 / 2 * turning @ errors([PARAMETER, *U])
    assert float(pieces.speed(solution).error) == pytest.approx(expected)


@pytest.mark.parametrize("lam", [(0, -1), (0, 0), (0, 1, 1)])
def test_a_plain_piece_runs_forward_everywhere(lam):
    solution = replace(SOLUTIONS["plain"], tangent=(ONE, ZERO, ZERO))
    assert piece_of(replace(solution, parameter=unknown(line(0, 1))), NO_TERMS)
    with pytest.raises(Rejected, match="Lemma 15"):
        piece_of(replace(solution, parameter=unknown(line(*lam))), NO_TERMS)


@pytest.mark.parametrize("centre", [(0, -1), (0, 0), (0, 1, 1 / 64), (0, 1, 0, 1 / 64)])
def test_a_window_and_an_amplitude_are_affine_and_increasing(centre):
    with pytest.raises(Rejected, match="not affine and increasing"):
        piece_of(split("window", parameter=unknown(line(*centre))), NO_TERMS)
    with pytest.raises(Rejected, match="the amplitude is not a1 s"):
        piece_of(split("crossing", amplitude=unknown(line(*centre))), NO_TERMS)


@pytest.mark.parametrize("shift", [2**-48, -(2**-48)])
def test_an_amplitude_is_zero_in_the_middle(shift):
    file = tiny.edited(tiny.cross(), {tiny.SEGMENT + "1.curve.1": tiny.column(shift - 0.5, 0.5)})
    assert "the amplitude is not a1 s" in tiny.outcome(file)[1]


@pytest.mark.parametrize(("simple", "undecided"), [(1, 0), (0, 0), (2, 0), (1, 1)])
def test_mu_has_exactly_one_zero(monkeypatch, simple, undecided):
    asked, found, solution = [], run(0, "1/9"), SOLUTIONS["window"]
    answer = Zeros((found,) * simple, (found,) * undecided)
    monkeypatch.setattr(pieces, "zeros", lambda x: asked.append(x) or answer)
    if (simple, undecided) == (1, 0):
        assert piece_of(solution, NO_TERMS).bifurcation == found
    else:
        with pytest.raises(Rejected, match="Lemma 16"):
            piece_of(solution, NO_TERMS)
    assert asked == [Scalar(solution.mu.centre, fmpq(1, 64), ETA, 0)]


@pytest.mark.parametrize("kind", SOLUTIONS)
@pytest.mark.parametrize("level", [fmpq(0), fmpq(2, 3)])
def test_the_scalars_whose_signs_are_read(monkeypatch, kind, piece, level):
    rates, heights, signs = [], [], []
    monkeypatch.setattr(surveys, "zeros", lambda x: rates.append(x) or Zeros((WHOLE,)))
    monkeypatch.setattr(surveys, "marks", lambda x: heights.append(x) or [Mark(WHOLE, 1)])
    monkeypatch.setattr(surveys, "is_positive", lambda *x: signs.append(x) or len(signs) == 2)
    found, lam = survey(piece), piece.parameter.centre
    assert signs == [(x.centre, x.error, 3) for x in piece.u] and found.positive == {1}
    assert surveys.levels(piece, level) == [Mark(WHOLE, 1)]
    for height in heights:
        assert height.centre.at(1) == [lam.at(1)[0] - level]
        assert (height.error, height.order) == (fmpq(3, 8), 0)
    assert found.turns == (Zeros() if kind == "window" else Zeros((WHOLE,)))
    for rate in rates:
        assert (rate.centre - lam.derivative()).is_zero()
        assert (rate.error, rate.eta, rate.order) == (fmpq(3, 8), ETA, 1)


def test_a_state_has_its_centre_errors_and_signs():
    u = (unknown(line([1, 1 / 4]), "1/4"), unknown(line([1, 1 / 4]), "1/8"))
    state = proved_state(
        StateSolution(q=fmpq(3), eta=ETA, single_modes=False, u=u, lifts=(0,) * len(u), knee=1)
    ).enclosed()
    assert [(floats(x.balls), x.error, x.q) for x in state.u] == [
        ([1, 1 / 4], x.error, 3) for x in u
    ]
    assert state.positive == {1} and float(state.error) == pytest.approx((1 + 2 * zeta(3)) / 4)


def test_primary_needs_constant_parents():
    assert is_primary(split("window", parent=(NO_MODES, MODE_ZERO)))
    for modes in ([0, 1], [0, 2], [1, 2]):
        assert not is_primary(split("window", parent=(NO_MODES, ModeSet(*modes))))


@pytest.mark.parametrize("kind", SOLUTIONS)
@pytest.mark.parametrize("single", [False, True])
def test_a_piece_of_single_modes_is_constant(kind, piece, single):
    solution = replace(SOLUTIONS[kind], single_modes=single)
    if kind == "window":
        solution = replace(solution, parent=(ModeSet(0, 2),) * 2)
    assert piece_of(solution, NO_TERMS).constant == single


def test_constant_pieces_are_those_of_lemma_27():
    problem = Problem({"u": "lap(u) + lam*u"}, pi=True)
    guess = tiny.flat(0, m=4), np.eye(4)[1:2], (None,), (0, 1), (0, 1)
    for file in (tiny.line(), tiny.chain(problem, window(problem, 7 / 8, 9 / 8, *guess, 1, 1))):
        assert verify(pack(file))["branches"][0]["constant"]


@pytest.mark.parametrize("mirror", [False, True])
@pytest.mark.parametrize("reverse", [False, True])
def test_reflection_and_reversal(mirror, reverse):
    rows = np.array([[1, 2, 3, 4], [5, 6, 7, 8]])
    piece = leg(made(u=rows, tangent=(ONE, line(*rows))), mirror, reverse)
    way, signs = -1 if reverse else 1, [1, -1, 1, -1] if mirror else 1
    for side in (FIRST, LAST):
        expected = chebval(side * way, rows) * signs
        assert floats(piece.end(side).centre[1]) == list(expected)
        assert floats(piece.end(side).tangent[1]) == list(expected * way)
        assert float(piece.end_parameter(side)) == side * way
    point = piece.point(Interval.at(1))
    assert floats(point.u[0].balls) == list(chebval(1, rows) * signs)
    assert (point.u[0].error, point.u[0].q) == (fmpq(1, 32), 2)
    assert floats([point.parameter, point.parameter.rad()]) == pytest.approx([1, 1 / 64])


def test_reflection_reaches_the_last_mode_of_the_format():
    piece = leg(made(tangent=(ONE, constant(1, 1999))), mirror=True)
    assert piece.end(LAST).tangent[1][1999] == -1


def test_a_face_is_the_functional_and_its_level():
    piece = made(lam=(3, 1), u=[[5, 7]], tangent=(line(-2), line([1, 0, 0], [-1, 2, -4])))
    tau = {(0, 0): fmpq(-1, 4), (1, 1): fmpq(1, 4), (1, 2): fmpq(-1, 2)}
    expected = gluing.Face(tau, fmpq(3, 4))
    assert gluing.face(leg(piece).end(LAST)) == expected


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"tangent": (-ONE, ZERO)}, "not positive multiples"),
        ({"tangent": (ONE, ONE)}, "not positive multiples"),
        ({"lam": (2 + 1 / 64, 1)}, "different levels"),
        ({"u": [1 / 2]}, "neither end"),
    ],
)
def test_each_hypothesis_of_lemma_21_is_tested(changes, reason):
    require_glued(leg(made()), leg(made(lam=(2, 1), u=[15 / 32], tangent=(line(3), ZERO))))
    with pytest.raises(Rejected, match=reason):
        require_glued(leg(made()), leg(made(**{"lam": (2, 1)} | changes)))


@pytest.mark.parametrize("kind", ["window", "crossing"])
@pytest.mark.parametrize("order", [1, -1])
def test_only_a_plain_piece_has_an_R_to_glue_with(kind, order):
    def glue(*radii, q=2):
        own = [{"radii": tuple(map(fmpq, radii)), "errors": ("0", "0")}, {"kind": kind, "q": q}]
        require_glued(*(leg(made(lam=(x, 1), **y)) for x, y in zip((0, 2), own[::order])))

    glue("1/64", "1/32")
    glue("1/64", "1/32", q=fmpq(3))
    for radii, q in [(("1/65", "1"), 2), (("1", "1/33"), 2), (("1", "1"), fmpq(3, 2))]:
        with pytest.raises(Rejected, match="neither end"):
            glue(*radii, q=q)


def meets(lam=0.0, u=0.0, v=0.0, mu=(0, 0), r=fmpq(1, 16), q=2):  # noqa: B008
    """A crossing whose λ is 3 + lam at s = 0, and a window with R w = 1/2, 1/4, 1/8 for μ, u, v."""
    crossing = split(
        "crossing",
        q=fmpq(q),
        parameter=unknown(line(3 + lam, 9), 2 * r),
        u=(unknown(line(u, 9), r),),
        v=(unknown(line(v, 9), r / 2),),
    )
    parent = split(
        "window",
        parameter=unknown(line(3, 2)),
        mu=unknown(line(*mu), radius=HALF),
        u=(unknown(radius="1/4"),),
        v=(unknown(radius="1/8"),),
    )
    try:
        require_meeting(crossing, parent)
    except Rejected:
        return False
    return True


@pytest.mark.parametrize("sign", [1, -1])
def test_each_hypothesis_of_lemma_19_is_tested_to_its_edge(sign):
    for name, edge in {"lam": 2 - 1 / 8 - 1 / 64, "u": 1 / 4 - 1 / 16, "v": 1 / 8 - 1 / 32}.items():
        assert meets(**{name: sign * edge}) and not meets(**{name: sign * (edge + 1 / 32)})
    assert meets(mu=(sign / 2, 0)) and not meets(mu=(sign * 33 / 64, 0))
    assert meets(lam=sign * 2, r=fmpq(0))
    for mu, holds in [(7, True), (9, False)]:  # s₀ is ±1/2 ± 1/16
        assert meets(lam=sign, mu=(-sign * mu / 2, mu)) == holds
    for offset in (1, -1):  # each end of that interval counts
        assert not meets(lam=sign, mu=(-sign * 2 + offset * 17 / 64, 4))
    assert meets(q=3) and not meets(q="3/2")


@pytest.mark.parametrize("other", [{"parent": (ModeSet(0, 2),)}, {"pivot": Coordinate(0, 3)}])
def test_a_crossing_and_its_window_share_parent_and_pivot(other):
    for crossing, parent in [(other, {}), ({}, other)]:
        with pytest.raises(Rejected, match="differ in parent sets or pivot"):
            require_meeting(split("crossing", **crossing), split("window", **parent))


@pytest.mark.parametrize("degree", [1, 2, 4])
def test_lemma_14_holds_for_a_true_solution(degree):
    """u = √lam for 2 ≤ lam ≤ 3, with a poor centre, and r only twice its true error."""
    problem, s = Problem({"u": "lap(u) + lam - u^2"}), np.linspace(-1, 1, 41)
    draft = tiny.chord(problem, (2, 2**0.5), (3, 3**0.5), degree=degree, inverse=2)
    centre, lam = fit([draft.centre(x, 1)[1, 0] for x in nodes(degree)]), (5 + s) / 2
    true = [lam**0.5, lam**-0.5 / 4, -(lam**-1.5) / 16]
    gaps = [abs(x - chebval(s, chebder(centre, j))) for j, x in enumerate(true)]
    r = fmpq(int(4e9 * gaps[0].max()), 2 * 10**9)
    (task,) = segment_tasks(read(pack(tiny.chain(problem, replace(draft, radii=(str(r),) * 2)))))
    eta = solve(task.model, task.equations, task.segment).eta
    for order, gap in enumerate(gaps):
        noise = (Scalar(ZERO, r, eta, order).noise(fmpq(abs(k), 20)) for k in range(-20, 21))
        assert np.all(gap <= floats(noise))
