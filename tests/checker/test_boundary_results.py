"""What is read off Chebyshev series, frames and confined pieces, and how it is stated."""

import pickle
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, fmpq
from numpy.polynomial import chebyshev
from scipy.special import zeta

from branchcheck import Allowance, Malformed, Rejected, UnknownMeasure, statement, verify
from branchcheck.arithmetic import Series, prepare
from branchcheck.basis import Extent
from branchcheck.branches import Strand
from branchcheck.branches.containment import Ball
from branchcheck.branches.frames import Offsets, unframed
from branchcheck.branches.gluing import shares_sets
from branchcheck.branches.pieces import speed
from branchcheck.chebyshev import CHEBYSHEV, is_positive_inside
from branchcheck.chebyshev.positivity import quotient
from branchcheck.enclosures import Enclosed, hull_of, measure
from branchcheck.reading import EVEN_MODES, MODE_ZERO, NO_MODES, MeasureTerm, read, typed_measure
from branchcheck.results.positivity import positive_inside
from branchcheck.theorem import segment_tasks, solve
from branchcheck.verdict import fields
from branchcheck.verdict.tasks import prove
from checker_support import boundary_cases as cases
from checker_support import tiny
from checker_support.boundary_cases import EQUATION, FRAME, PAIR, S0
from checker_support.builder import pack
from checker_support.chebyshev import doubled
from checker_support.pieces import made
from checker_support.tiny import edited

prepare()
Q = fmpq(3, 2)
SIGMA = 1 + 2 * zeta(1.5)


def verdict(file, **options):
    return verify(pack(file), **options)


def said(found):
    return " ".join(statement(found, details=True).split())


def holds(ends, x, width=1e-6):
    low, high = map(Fraction, ends)
    return low <= x <= high and high - low < width


@pytest.mark.parametrize(
    ("text", "exact"),
    [
        ("u(-1)", 1),
        ("u(1/3) - 2*u(1)", Fraction(7, 3) - 6),
        ("mean(u)", 2),
        ("norm(u)", (13 / 3) ** 0.5),
        ("max(u) + 4*min(u)", 7),
    ],
)
def test_measures_of_two_plus_x(text, exact):
    found = verdict(cases.robin(), measure=text)
    assert holds(found["states"][0]["measure"], exact, 2e-6)
    assert found["measure"] == text.replace("- 2", "+ -2")


@pytest.mark.parametrize("text", ["u(2)", "u(-3/2)", "u(x)", "u(pi/4)"])
def test_a_point_outside_the_interval(text):
    with pytest.raises(UnknownMeasure, match="the start plus a rational fraction"):
        verdict(cases.robin(), measure=text)


@pytest.mark.parametrize("start", ["0", "-1/2", "lam", "-pi", "1 - lam", "sqrt(lam)", "-(lam^2)/2"])
@pytest.mark.parametrize("length", ["3", "2*pi", "lam", "lam^2", "1 + lam", "sqrt(lam)"])
def test_the_verdicts_points_are_read_back(start, length):
    file = read(
        pack(edited(cases.loaded(), {"model.position.start": start, "model.length": length}))
    )
    names = {"lam": 1.7, "pi": np.pi, "sqrt": np.sqrt, "u": float}
    a, L = (eval(x.replace("^", "**"), names) for x in (start, length))
    for share in (fmpq(0), fmpq(1, 3), fmpq(1)):
        terms = (MeasureTerm(0, fmpq(1), share),)
        text = fields.problem(replace(file, measure=terms))["measure"]
        assert eval(text.replace("^", "**"), names) == pytest.approx(a + float(share) * L)
        assert typed_measure(text, file) == terms


@pytest.mark.parametrize("kind", ["mean", "norm"])
def test_lemma_66_a(kind):
    c = np.array([3, -2, 1.5, 0.5, -1])
    y, weights = np.polynomial.legendre.leggauss(9)
    values = chebyshev.chebval(y, c * doubled(5))
    exact = weights @ values / 2 if kind == "mean" else np.sqrt(weights @ values**2 / 2)
    u = hull_of([Enclosed([*map(arb, c[:4]), arb(c[4], 1 / 8)], fmpq(1, 16), Q, CHEBYSHEV)])
    found = measure((u,), [MeasureTerm(0, fmpq(1), kind=kind)])
    spread = 1 / 4 / (15 if kind == "mean" else 1)
    assert float(found.mid()) == pytest.approx(exact)
    assert float(found.rad()) == pytest.approx(SIGMA / 16 + spread)


def series(*polynomials):
    """A row for each polynomial in y."""
    rows = [np.round(64 * chebyshev.poly2cheb(x) / doubled(len(x))) for x in polynomials]
    return Series(np.array(rows, int).tolist(), fmpq(1, 64))


@pytest.mark.parametrize("end", [-1, 1])
def test_the_quotient_by_a_factor_that_vanishes_at_an_end(end):
    polynomials = [3, 1, -4, 1, 5], [2, 7, 1, -8, 2]
    exact = series(*(np.polynomial.polynomial.polydiv(x, [1, -end])[0] for x in polynomials))
    assert (quotient(series(*polynomials), end) - exact).is_zero()


@pytest.mark.parametrize(("c", "ends"), [([1, 0, -1], (-1, 1)), ([1, 1], (-1,)), ([1, -1], (1,))])
def test_lemma_66_b_needs_the_quotient_above_the_error(c, ends):
    assert is_positive_inside(series(c), fmpq(16, 100), Q, ends)  # 1/σ is 0.1606…
    assert not is_positive_inside(series(c), fmpq(161, 1000), Q, ends)
    assert not is_positive_inside(-series(c), fmpq(0), Q, ends)


def test_the_ends_of_one_component_prove_nothing_of_another():
    """The second is 1 − y² too, but within its error it may be negative near the ends."""
    arch = Strand(series([1, 0, -1]), fmpq(1, 100))
    assert positive_inside([arch, arch], Q, {(0, -1), (0, 1)}) == {0}


def test_positive_keeps_its_meaning():
    inside, everywhere, flat = (verdict(x()) for x in (cases.arch, cases.robin, cases.beam))
    keys = [
        (x["states"][0]["positive"], x["states"][0]["positive_inside"])
        for x in (inside, everywhere, flat)
    ]
    assert keys == [([], ["u"]), (["u"], ["u"]), ([], [])]
    assert "u is positive inside the interval." in said(inside)
    assert "u is positive." in said(everywhere) and "positive" not in said(flat).split("Radii")[0]
    unknown = edited(cases.arch(), {PAIR + "left": "u + 1e-30"})
    assert verdict(unknown)["states"][0]["positive_inside"] == []


def test_a_branch_is_positive_inside_only_if_each_piece_is():
    found = verdict(cases.certificate([cases.load(0), cases.load(1)]), at=("lam", Fraction(3, 2)))
    assert found["branches"][0]["positive_inside"] == []
    assert found["at"]["states"][0]["positive_inside"] == ["u"]


def test_a_profile_is_a_chebyshev_series():
    (found,) = verdict(cases.arch())["states"]
    profile = found["profile"]["u"]
    assert set(profile) == {"chebyshev", "remainder"} and "lifts" not in found
    assert all(holds(*pair) for pair in zip(profile["chebyshev"], [1 / 8, 0, -1 / 8], strict=True))
    assert float(profile["remainder"]) == pytest.approx(SIGMA * 1e-8, rel=0.01)


def test_the_problem_is_stated_as_it_was_typed():
    found = verdict(cases.robin())
    assert found["model"]["interval"] == ["-1", "1"] and found["model"]["length"] == "2"
    assert found["model"]["boundary"] == [
        {"component": "u", "left": "dx(u) - u", "right": "dx(u) + u - 4"}
    ]
    text = said(found)
    assert "u of x in [-1, 1]" in text and "zero slope" not in text and "cos" not in text
    assert "- At x = -1: dx(u) - u = 0. - At x = 1: dx(u) + u - 4 = 0." in text
    assert "Put y = 2*(x - (-1))/(2) - 1" in text
    assert "u has order 4; w has order 0" in said(verdict(cases.beam()))


def test_cosines_on_another_interval():
    found = verdict(edited(cases.cosines(), {"model.position": {"name": "t", "start": "-lam"}}))
    text = said(found)
    assert "t in [-lam, (-lam) + pi] with zero slope at both ends" in text
    assert found["measure"] == "u(-lam)" and "cos(n*pi*(t - (-lam))/pi)" in text
    assert "Solutions on different intervals are compared" in text
    assert "positive_inside" not in found["branches"][0]


def test_a_bifurcation_has_no_mode():
    found = verdict(cases.pitchfork())
    (point,) = found["bifurcations"]
    assert (point["mode"], point["kind"], point["side"]) == (None, "pitchfork", "above")
    assert [x["constant"] for x in found["branches"]] == [True, False]
    assert "periodic" not in said(found)
    forged = verdict(cases.plus("1e-30*u^2", cases.pitchfork, PAIR + "left")())
    assert [forged["bifurcations"][0][key] for key in ("kind", "side", "symmetry")] == [None] * 3


@pytest.mark.parametrize(
    ("build", "constant"),
    [
        (cases.zero, True),
        (cases.plus("1e-30*x", cases.zero), False),
        (cases.plus("1e-30", cases.zero, PAIR + "left"), False),
        (cases.confined_fold, True),
        (cases.confined, False),
        (cases.changed(cases.zero, {"diagram.frame": cases.frame("0")}), True),
    ],
)
def test_lemma_65(build, constant):
    assert verdict(build())["branches"][0]["constant"] == constant


def test_a_closed_system_with_a_centre_that_is_not_zero():
    """u = 1 − λ is constant, but nothing here proves that."""
    problem = cases.Problem({"u": "lap(u) + u*(1 - lam - u)"}, (cases.NEUMANN,))
    ends = ([x * cases.UNIT, (1 - x) * cases.UNIT] for x in (0, 1 / 8))
    assert not verdict(cases.certificate([cases.straight(problem, *ends, 1)]))["branches"][0][
        "constant"
    ]


def test_lemma_18_in_the_coordinates():
    """W_3 is 1/24 for the order 2."""
    outer = Ball([arb(0)], fmpq(1), CHEBYSHEV.norm(Q, 2, 1))

    def within(x, q=Q):
        return Ball([arb(0)] * 3 + [arb(x)], fmpq(1, 4), CHEBYSHEV.norm(q, 2, 1)).is_within(outer)

    assert within(0.99 / 32) and not within(1.01 / 32) and not within(0, fmpq(5, 4))


def test_lemma_15_in_the_coordinates():
    (task,) = segment_tasks(read(pack(cases.loaded())))
    solution = solve(task.model, task.equations, task.segment)
    turning = solution.tangent[0], Series([[0] * 4, [0, 0, 0, 5]])
    assert float(speed(replace(solution, tangent=turning)).error) == pytest.approx(
        5e-8 / 24, abs=1e-15
    )


def test_results_in_a_frame_are_those_of_the_components():
    """u = 3 + x + λ + 2a, with a = 0 or ±√λ."""
    found = verdict(cases.sloped(), at=("lam", Fraction(1, 1024)), measure="u(1/4)")
    exact = [3.25 + 1 / 1024 + 2 * a for a in (-1 / 32, 0, 1 / 32)]
    assert all(holds(*pair, 1e-5) for pair in zip(found["at"]["measures"], exact, strict=True))
    assert found["at"]["nonconstant"] == 3
    assert [(x["constant"], x["positive"]) for x in found["branches"]] == [(False, ["u"])] * 2
    assert float(found["branches"][0]["error"]) == pytest.approx(3e-8 * SIGMA, rel=0.01)
    assert found["bifurcations"][0]["symmetry"] == {"axis": None, "negated": ["z1"]}
    text = said(found)
    assert "change of sign of z1" in text and "u = 2*z1 + (3 + x + lam)" in text
    assert "in the norm of every component" not in text


def test_a_reflected_piece_in_a_frame():
    file = edited(
        cases.loaded(), {"diagram.frame": cases.frame("0", matrix=[["1"]])} | cases.MIRROR
    )
    assert "in lam and in the norm of z1" in said(verdict(file))


def test_an_offset_with_the_position_proves_nothing_inside():
    changes = {EQUATION: "lap(u) + 2*lam", "diagram.frame": cases.frame("1e-30*x")}
    for offset, inside in [("1e-30*x", []), ("1e-30", ["u"])]:
        file = edited(cases.loaded(), changes | {FRAME + "offsets.0": offset})
        assert verdict(file)["branches"][0]["positive_inside"] == inside


def test_the_variables_of_a_frame_have_new_names():
    found = verdict(edited(cases.swapped(), {"diagram.parameters": {"z2": "1"}}))
    assert found["diagram"]["frame"]["variables"] == ["z1", "z3"]
    assert found["bifurcations"][0]["symmetry"]["negated"] == ["z3"]
    assert "u = z1 + z3 and w = z1 - z3" in said(found)


@pytest.mark.parametrize("modes", [40, 1])
def test_lemma_68(modes):
    """With one mode, all of x is rounded away, and counts twice."""
    frame = cases.frame(
        "5*lam + x",
        "exp(2)",
        matrix=[["2", "-3"], ["0", "1"]],
        combination=np.eye(2, dtype=int).astype(str).tolist(),
    )
    equations = segment_tasks(read(pack(edited(cases.swapped(), {"diagram.frame": frame}))))[
        0
    ].equations
    lam = Strand(Series([[1], [2]]), fmpq(1, 8))
    own = [Strand(Series([[1, 1]]), fmpq(1, 2)), Strand(Series([[4]]), fmpq(1, 32))]
    u, w = unframed(equations.frame, Offsets(equations.variables, lam, Q, Extent(9, modes)), own)
    dropped = 2**1.5 / 2 if modes == 1 else 0
    assert float(u.error) == pytest.approx(5 / 8 + 1 + 3 / 32 + 2 * dropped)
    assert list(map(float, u.centre.at(1))) == pytest.approx(
        [15.5 + 2 - 12, 2 if dropped else 2.25]
    )
    assert float(w.centre.at(0)[0]) == pytest.approx(np.exp(2) + 4) and w.error > fmpq(1, 32)


def test_an_offset_without_the_position_needs_a_constant_centre():
    file = edited(cases.loaded(), {"diagram.frame": cases.frame("lam")})
    equations = segment_tasks(read(pack(file)))[0].equations
    varying = Strand(Series([[1, 1]]), fmpq(0))
    with pytest.raises(Rejected, match="varies in space"):
        unframed(equations.frame, Offsets(equations.variables, varying, Q, Extent(9, 9)), [varying])


def test_a_frame_in_cosines_gives_the_components():
    """u = 1 + λ."""
    found = verdict(cases.shifted(), at=("lam", Fraction(1, 8)))
    (point,) = found["bifurcations"]
    assert holds(point["measure"], 1, 1e-5) and point["mode"] == 0
    assert holds(found["at"]["measures"][0], Fraction(9, 8), 1e-5)
    assert found["branches"][0]["positive"] == ["u"]


def test_a_bifurcation_on_a_confined_stretch_is_not_denied():
    found = verdict(cases.hidden_pitchfork())
    (gap,) = [x for x in found["uncovered"] if x["kind"] == "confined"]
    assert holds(gap["parameter"], 0, 0.501) and found["branches"][0]["R"] is None
    text = said(found)
    assert "no bifurcation point, except perhaps on a stretch" in text
    assert "no solution but" not in text


def test_a_confined_stretch_is_left_open():
    drafts = [cases.load(1), *(cases.load(x, parent=cases.EVEN) for x in (2, 3))]
    drafts[0] = replace(drafts[0], radii=("1/100000000", "1/1000"))
    found = verdict(cases.certificate(drafts))
    (gap,) = [x for x in found["uncovered"] if x["kind"] == "confined"]
    assert holds(gap["parameter"], 2, 2.001) and holds(gap["parameter"], 4, 2.001)
    (branch,) = found["branches"]
    assert branch["R_except"] == [gap["parameter"]] and Fraction(branch["R"]) == Fraction(1, 1000)
    text = said(found)
    assert "no bifurcation point, except perhaps on a stretch that is left open below" in text
    assert "Branch 0 may have unlisted bifurcation points with lam in [1.99999, 4.00001]" in text
    assert verdict(cases.confined())["branches"][0]["R"] is None


def test_stretches_in_different_sets_are_named_apart():
    drafts = [cases.load(x, parent=sets) for x, sets in [(1, ((0, 1),)), (2, cases.EVEN)]]
    found = verdict(cases.certificate(drafts))
    gaps = [x for x in found["uncovered"] if x["kind"] == "confined"]
    assert [x["sets"] for x in gaps] == [{"u": [0, 1]}, {"u": [0, 2]}]
    assert holds(gaps[0]["parameter"], 1.5, 1.001) and holds(gaps[1]["parameter"], 2.5, 1.001)
    text = said(found)
    assert "2.00001]. There it is proved only within a symmetry. So" in text
    assert "symmetry: among the solutions in which u is even about the middle" in text


CONFINED_GAP = {"kind": "confined", "branch": 1, "parameter": ["0", "1"]}


@pytest.mark.parametrize(
    ("modes", "form"),
    [
        (None, "0"),
        ([0, 0], "constant"),
        ([1, 2], "odd about the middle of the interval"),
        ([0, 3], "a series in cos(n*pi*x) with n a multiple of 3"),
        ([3, 6], "a series in cos(n*pi*x) with n an odd multiple of 3"),
    ],
)
def test_each_mode_set_in_words(modes, form):
    found = verdict(tiny.cross())
    found["uncovered"].append(CONFINED_GAP | {"sets": {"u": modes}})
    assert f"among the solutions in which u is {form}. So solutions that break" in said(found)


def test_no_count_of_bifurcations_covers_a_confined_stretch():
    found = verdict(cases.pitchfork())
    assert "exactly one bifurcation point" in said(found)
    found["uncovered"].append(CONFINED_GAP | {"sets": {"u": [0, 2]}})
    text = said(found)
    assert "exactly one bifurcation" not in text and "at least one bifurcation point" in text
    assert "they form exactly one, except perhaps on a stretch that is left open" in text


def test_a_confined_fold_is_not_called_regular():
    found = verdict(cases.confined_fold())
    assert [x["confined"] for x in found["folds"]] == [True]
    counted = "every turn but a listed bifurcation point counts as a fold"
    assert f"{counted}, though it may be an unlisted bifurcation point" in said(found)


def test_which_neighbours_share_the_sets_of_a_confined_piece():
    """The window's set is empty. The child of a crossing leaves the parent sets."""
    piece = made(parent=(MODE_ZERO,))
    assert shares_sets(made("window"), piece) and shares_sets(made(parent=(NO_MODES,)), piece)
    others = made("crossing"), made(), made(parent=(EVEN_MODES,))
    assert not any(shares_sets(other, piece) for other in others)


def test_a_survey_pickles():
    task = segment_tasks(read(pack(cases.sloped())))[1]
    piece = pickle.loads(pickle.dumps(prove(pickle.loads(pickle.dumps(task))))).piece
    assert piece.basis == CHEBYSHEV and piece.components[0].centre.modes == 2


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({S0 + "modes": 2000}, "expected a stream of exactly 2001 integers"),
        ({S0 + "curve.1.0.rows": 49, S0 + "curve.1.0.columns": 2000}, "tables up to here"),
        (
            {
                "diagram.frame": cases.frame(
                    "0*(" + "+".join(f"exp({n}*x)" for n in range(90)) + ")"
                )
            },
            "too large",
        ),
    ],
)
def test_the_cost_is_tested_before_any_proof(monkeypatch, changes, reason):
    monkeypatch.setattr("branchcheck.theorem.contraction.unpack", lambda *_: pytest.fail("proved"))
    with pytest.raises(Malformed, match=reason):
        verdict(edited(cases.loaded(), changes), allowance=Allowance(memory=150, work=1))
