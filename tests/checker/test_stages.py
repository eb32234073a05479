"""A tail in stages: its bounds against the definition of T and against Lemmas 110 and 111, stiff
segments that must be verified, and false ones that must not."""

import zlib
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from flint import arb, fmpq
from scipy.signal import convolve2d

from branchcheck import Malformed, Rejected, verify
from branchcheck.allowance import Allowance
from branchcheck.arithmetic import Series, prepare
from branchcheck.basis import kappa_of, psi, psi_from
from branchcheck.bounds import (
    centres_of,
    row_bounds,
    tail_columns,
    tail_factors,
    tail_stages,
)
from branchcheck.bounds.expansion import expansion_at_centre
from branchcheck.bounds.nonlinear import remainders
from branchcheck.bounds.tail_cells import cells_of
from branchcheck.cost import expect_affordable
from branchcheck.segments import unpack
from branchcheck.theorem.contraction import degree_in_s, solve
from checker_support import limits, spectra, stiff, tiny, wide, wide_cases
from checker_support.builder import integers, pack, table
from checker_support.formulas import laurent, mag
from checker_support.rounding import round_to
from checker_support.systems import System
from checker_support.tasks import first_task
from checker_support.tiny import GONE, STATE, edited, flat, outcome
from checker_support.wide import WideProblem
from checker_support.wide_formulas import ONE, at, matrix_times, modes, plus, symbol, two_sided

prepare()
STAGES, S0 = STATE + "stages.", "diagram.segments.0."
ENDS = (6, 9, 15, 19, 26, 33, 2**24)
PROBLEMS = {
    "pair": WideProblem(
        {"u": "lam*lap(u) + 9*u*(2 - u - w)", "w": "lap(w) + lap(u)/4 + 7*u^2 - lam*w"},
        length="pi",
        orders=(2, 2),
    ),
    "fourth": WideProblem(
        {"u": "-lap(lap(u)/lam + u - u^3) + dx(u)^2 - w", "w": "lap(w) + lap(lap(u))/8 - 3*u*w"},
        length="2*lam",
        orders=(4, 2),
    ),
    "mass": WideProblem(
        {"u": "lap(u) + k", "w": "2*lap(w) - k"},
        length="5/2",
        orders=(2, 2),
        definitions={"k": "lam*w - u^2"},
        constraints=(("mean(u + lam*w)", "lam^2", 0),),
    ),
    "waves": WideProblem({"u": "lap(u) + lam*sin(u) - cosh(u)"}, length="3"),
}
CASES = [
    ("pair", "state"),
    ("pair", "plain"),
    ("pair", "window"),
    ("pair", "crossing"),
    ("fourth", "state"),
    ("fourth", "plain"),
    ("mass", "plain"),
    ("waves", "window"),
]
EVERY_CASE = pytest.mark.parametrize("case", CASES, ids="-".join)


@cache
def draft_of(case):
    number = CASES.index(case)
    settings = {"q": ["3/2", "6/5", "5/2"][number % 3], "knee": [3, 1, 2, 5][number % 4], "cut": 24}
    step = 2 if number == 1 else 1
    random = np.random.default_rng(number)
    return stiff.random_draft(PROBLEMS[case[0]], case[1], random, ENDS, step=step, **settings)


def prepared(file):
    task = first_task(file)
    segment, kappa = unpack(task.equations, task.segment), kappa_of(task.model)
    return segment, kappa, centres_of(segment, kappa)


def rows_of(draft):
    return rows_in(wide.lone(draft))


def rows_in(file):
    """{(i, first mode): [Y, Z1, Z2(r), Z2(R)]}."""
    result = {}
    for rows in row_bounds(*prepared(file)):
        for place, *row in zip(rows.places, rows.Y, rows.Z1, rows.Z2_r, rows.Z2_R, strict=True):
            result[place] = np.array([float(x) for x in row])
    return result


@cache
def checked(case):
    return rows_of(draft_of(case))


def assert_above_the_definition(draft, rows, far, seen, noise):
    """Of T_s(0), DT_s(0) and DT_s(V), on a truncation. Returns the largest row of DT_s(0)."""
    system, places, W = draft.system, draft.system.places(far), draft.W(far)
    i, n = np.array(places).T
    firsts = [max(a for j, a in rows if j == place[0] and a <= place[1]) for place in places]
    Y, Z1, _, Z2 = np.array([rows[j, a] for j, a in zip(i, firsts)]).T * (1 + 1e-7)
    random, kept, largest = np.random.default_rng(0), n < seen, 0
    for s in (0,) if system.kind == "state" else (random.uniform(-1, 1), 1):
        A, centre, tau = draft.A(s, far), draft.centre(s, far), draft.tau(s, far)
        U = centre.copy()
        U[i, n] += float(Fraction(draft.radii[1])) * W
        DT_0, DT = (np.eye(len(W)) - A @ system.DF(x, tau) for x in (centre, U))
        assert np.all((abs(A @ system.F(centre, centre, tau)[i, n]) / W <= Y + noise)[kept])
        assert np.all((abs(DT_0) @ W / W <= Z1 + noise)[kept])
        assert np.all((abs(DT - DT_0) @ W / W <= Z2 + noise)[kept])
        largest = max(largest, (abs(DT_0) @ W / W)[kept].max())
    return largest


@EVERY_CASE
def test_bounds_hold_against_the_definition(case):
    assert_above_the_definition(draft_of(case), checked(case), far=50, seen=36, noise=1e-7)


@pytest.mark.parametrize("kind", ["state", "plain"])
@pytest.mark.parametrize("bits", [-40, -8])
def test_a_rounded_expansion_is_paid_for_in_every_stage(monkeypatch, kind, bits):
    """What a rounded B leaves out is in Z2, even at the centre."""
    round_to(monkeypatch, bits)
    draft = draft_of(("pair", kind))
    rows = {place: x + [0, x[2], 0, 0] for place, x in rows_of(draft).items()}
    assert_above_the_definition(draft, rows, far=50, seen=36, noise=1e-7)


@pytest.mark.parametrize("case", [CASES[1], CASES[4], CASES[6]], ids="-".join)
@pytest.mark.parametrize("coarse", ["tolerance", "limbs"])
def test_what_rounding_drops_is_paid_for(monkeypatch, case, coarse):
    """No bound falls below its formula, however much Lemma 113 leaves to L."""
    if coarse == "limbs":
        monkeypatch.setattr(tail_factors, "MOST_LIMBS", 1)
    else:
        for module in (tail_columns, tail_stages):
            monkeypatch.setattr(module, "TOLERANCE", fmpq(2**12))
    rows = rows_of(draft_of(case))
    assert all(np.all(rows[place] >= x * (1 - 1e-9)) for place, x in lemma_111(case).items())
    assert np.all(high_columns(case) >= lemma_110(case) * (1 - 1e-9))
    assert coarse == "limbs" or max(rows[x][1] - y[1] for x, y in lemma_111(case).items()) > 0.1


@cache
def expanded(case):
    segment, kappa, centres = prepared(wide.lone(draft_of(case)))
    at_centre = expansion_at_centre(segment, kappa, centres)
    M = max(16, 2 * segment.m, at_centre.modes() - 1 + segment.knee)
    return segment, at_centre, remainders(segment, kappa, centres.values, at_centre, M), M


def jet_size(draft, j, order, k):
    """W_{z,k}."""
    stretch = np.maximum(1, abs(k) / draft.knee) ** draft.lifts[j]
    fall = np.maximum(1, abs(k)) ** -float(Fraction(draft.q))
    return abs(symbol(order, k)) * float(Fraction(draft.weights[j])) * fall / stretch


@cache
def lemma_111(case):
    """In floats, from the checker's f̄, B, C, D, Γ and Δ, which have tests of their own."""
    draft, (segment, at_centre, y, M) = draft_of(case), expanded(case)
    fields, q = segment.system.unknowns.fields, fmpq(draft.q)
    w, top = (np.array([float(x) for x in xs]) for xs in (segment.w, segment.top_weights()))
    Gamma, *Delta = (np.array(x.tolist(), float) for x in (y.Gamma, y.Delta_r, y.Delta_R))
    matrices = [*np.moveaxis(draft.Ks, 1, 0), draft.K[..., 0]]
    starts, rows = (draft.m, *draft.ends), {}
    for K, start, stop in zip(map(laurent, matrices), starts, (*draft.ends, np.inf)):
        cells = [(n, n) for n in range(start, min(stop, M))]
        cells += [(max(start, M), stop - 1)] if stop > M else []
        for row, i in zip(np.moveaxis(K, 1, 0), fields):

            def times(matrix, j, row=row):
                column = (two_sided(matrix[e][j]) for e in fields)
                return plus(*(convolve2d(x[:, None], b) for x, b in zip(row.T, column)))

            Kf = times([[x] for x in at_centre.f], 0)
            KC = [times(at_centre.C, j) for j in range(len(w))]
            KD = {j: times(at_centre.D, j) for j in fields}
            KB = {(j, t): times(B, j) for t, B in at_centre.B.items() for j in fields}
            means = {j: at(KB.get((j, draft.lifts[j]), 0 * ONE), np.array([0])) for j in fields}
            KB = {(j, t): plus(x, -means[j] * (t == draft.lifts[j])) for (j, t), x in KB.items()}
            for a, b in cells:
                c = np.array([min(a, M)])
                omega = c[0] ** float(q)
                S = sum(mag(x) @ jet_size(draft, *z, c - modes(x)) for z, x in KB.items())
                S = omega * (S + sum(mag(at(x, c))[0] * w[j] for j, x in enumerate(KC)))
                Z1 = max(
                    sum(mag(plus(ONE * (i == j), -KD[j], t * means[j]))[0] * top[j] for j in fields)
                    + t * S
                    for t in (a**-2.0, b**-2.0)
                )
                x, *Z2 = (mag(row) @ X[fields.start :] @ [a**-2.0, 1] for X in (Gamma, *Delta))
                factor = float(psi(q, a) if a < M else psi_from(q, M))
                Y = omega * mag(at(Kf, c))[0] / a**2 + x
                rows[i, a] = np.array([Y, Z1, *(factor * z for z in Z2)]) / top[i]
    return rows


@EVERY_CASE
def test_the_rows_from_m_on_are_the_formulas(case):
    draft, expected = draft_of(case), lemma_111(case)
    rows = {(i, n): x for (i, n), x in checked(case).items() if n >= draft.m}
    assert rows.keys() == expected.keys()
    ours, plain = (np.array([x[place] for place in rows]) for x in (rows, expected))
    rounding = np.array([2**-12 * float(Fraction(draft.radii[0])), 2**-10, 0, 0])
    assert np.all(ours >= plain * (1 - 1e-9)) and np.all(ours <= plain * (1 + 1e-8) + rounding)


@cache
def lemma_110(case):
    draft, (segment, at_centre, _, M) = draft_of(case), expanded(case)
    k, total = np.arange(draft.m, draft.m + M), 0
    for order, B in at_centre.B.items():
        for j in segment.system.unknowns.fields:
            series = [two_sided(row[j]) for row in B]
            places = draft.system.places(draft.m)
            G = [at(series[e], k - n) + at(series[e], k + n) for e, n in places]
            G = np.stack([plus(x, 0 * max(G, key=len)) for x in G], axis=1)
            total += mag(matrix_times(laurent(draft.J), G)) @ jet_size(draft, j, order, k)
    return total / draft.W(draft.m)


def high_columns(case):
    segment, at_centre, *_ = expanded(case)
    sums = tail_columns.high_columns(segment, at_centre.B) / segment.low_sizes
    return np.array([float(x) for x in sums])


@EVERY_CASE
def test_the_high_columns_are_the_formula(case):
    ours, plain = high_columns(case), lemma_110(case)
    assert np.all(ours >= plain * (1 - 1e-9)) and np.all(ours <= plain * (1 + 1e-8) + 2**-12)


def test_the_high_columns_take_the_place_of_z(monkeypatch):
    case = CASES[0]
    draft = draft_of(case)
    monkeypatch.setattr("branchcheck.bounds.rows.high_columns", lambda *_: arb(0))
    without = rows_of(draft)
    gains = [checked(case)[x][1] - without[x][1] for x in draft.system.places(draft.m)]
    assert np.allclose(gains, high_columns(case), rtol=1e-9, atol=1e-12) and max(gains) > 1e-3


def test_the_sizes_of_runs_and_tiles_change_only_the_rounding(monkeypatch):
    expected, columns = checked(CASES[1]), high_columns(CASES[1])
    monkeypatch.setattr(tail_stages, "STAGES_AT_ONCE", 2)
    monkeypatch.setattr("branchcheck.bounds.stacks.WORDS_AT_ONCE", 50)
    rows = rows_of(draft_of(CASES[1]))
    assert rows.keys() == expected.keys() and np.allclose(high_columns(CASES[1]), columns)
    assert all(np.allclose(rows[place], x, atol=2**-10) for place, x in expected.items())


def shifted(stored, bits):
    """The same table, with an exponent that is larger by so many bits."""
    words = np.frombuffer(zlib.decompress(stored["data"]), "<i8")
    return stored | {"data": integers(words >> bits), "exponent": stored["exponent"] + bits}


@pytest.mark.parametrize("of_stages", [0, 30, None])
def test_the_scales_of_the_tables_change_only_the_rounding(of_stages):
    """Each row and column of J, and each entry of K, has its own. None is the ordinary tail."""
    draft, random = draft_of(CASES[5]), np.random.default_rng(0)
    coarse = {name: np.round(getattr(draft, name) * 2**18) / 2**18 for name in ("J", "K", "Ks")}
    draft = replace(draft, **coarse)
    file = wide.lone(draft)
    segment = file["diagram"]["segments"][0]
    stages = segment.pop("stages")
    if of_stages is not None:
        segment["stages"] = stages
    expected = rows_in(file)
    stages["tail"] = shifted(stages["tail"], of_stages or 0)
    segment["tail"] = list(map(shifted, segment["tail"], (3, 26, 14, 9)))
    a, b = random.integers(-24, -9, (2, draft.J.shape[1]))
    segment["inverse"] |= {
        "row_exponents": integers(a),
        "column_exponents": integers(b),
        "data": integers(draft.J * 2.0 ** -(a[:, None] + b)),
    }
    assert all(np.allclose(x, expected[place], atol=2**-10) for place, x in rows_in(file).items())


def test_the_size_of_a_tile_changes_no_bound_of_the_ordinary_tail(monkeypatch):
    random = np.random.default_rng(0)
    draft = wide.random_draft(PROBLEMS["pair"], "plain", random, step=2, form="semilinear")
    expected = rows_of(draft)
    monkeypatch.setattr("branchcheck.bounds.stacks.WORDS_AT_ONCE", 1)
    assert all(np.array_equal(x, expected[place]) for place, x in rows_of(draft).items())


@pytest.mark.parametrize("M", range(3, 14))
def test_every_mode_is_in_one_cell_of_its_stage(M):
    starts = (3, 4, 8, 11)
    cells = cells_of(starts, M)
    found = [(n, x.stage) for x in cells for n in range(x.first, (x.last or 19) + 1)]
    assert found == [(n, sum(n >= start for start in starts) - 1) for n in range(3, 20)]
    assert all(x.first == x.last for x in cells if x.first < M) and cells[-1].last is None


def test_a_rounded_factor_is_within_its_loss():
    random = np.random.default_rng(0)
    numbers = (
        random.integers(-(2**40), 2**40, (2, 3, 4, 5))
        >> 7 * np.arange(5)
        >> 6 * np.arange(4)[:, None]
    )
    G = [[Series(x.tolist(), fmpq(1, 3)) for x in row] for row in numbers]
    for tolerance in (2.0**k for k in range(0, 44, 4)):
        rounded = tail_factors.rounded_factor(G, fmpq(3, 2), arb(tolerance))
        kept, lost, unit = rounded.shortened(arb(tolerance))
        kept = np.array(kept.padded(4, 2, 3, 5).tolist(), float).transpose(1, 2, 0, 3)
        lost = np.array(lost.tolist(), float) * float(unit)
        assert np.all(abs(numbers / 3 - kept * float(unit)).sum(axis=(1, 2)) <= lost)
        assert np.all(lost @ ([1, 2, 2, 2, 2] * np.arange(1, 6) ** 1.5) <= tolerance)


def test_the_degree_of_the_stages_counts():
    segment, _, centres = prepared(wide.lone(draft_of(CASES[1])))
    without = degree_in_s(replace(segment, stages=None), centres.values)
    assert degree_in_s(segment, centres.values) == without + 3 - segment.J.degree


@pytest.mark.parametrize("digits", [5, 9])
def test_a_stiff_state_needs_twelve_modes(digits):
    file = wide.lone(stiff.imn_state(digits))
    assert outcome(file) == (0, "")
    assert outcome(edited(file, {STATE + "stages": GONE}))[0] == 1


def test_the_bounds_of_a_stiff_state_hold_and_are_sharp():
    draft = stiff.imn_state(5)
    rows = rows_of(draft)
    largest = assert_above_the_definition(draft, rows, far=150, seen=120, noise=1e-7)
    assert max(x[1] for x in rows.values()) < largest + 0.02


def test_a_stiff_plain_segment():
    assert outcome(wide.lone(stiff.imn_segment(5))) == (0, "")


@pytest.mark.parametrize("stage", [0, 10, 40])
@pytest.mark.parametrize("how", ["zero", "transposed", "does not annihilate"])
def test_a_wrong_matrix_is_rejected_in_its_stage(stage, how):
    draft = stiff.imn_state(9)
    Ks = draft.Ks.copy()
    if how == "does not annihilate":
        Ks[0, stage, 0, 0] *= 1.001
    else:
        Ks[0, stage] = Ks[0, stage].T * (how == "transposed")
    status, reason = outcome(wide.lone(replace(draft, Ks=Ks)))
    assert status == 1 and f"mode {(draft.m, *draft.ends)[stage]}," in reason


def test_a_stage_that_is_too_wide_is_rejected():
    """Its matrix is right at its first mode."""
    draft = stiff.imn_state(5)
    ends, Ks = draft.ends[:25] + draft.ends[35:], np.delete(draft.Ks, range(26, 36), axis=1)
    status, reason = outcome(wide.lone(replace(draft, ends=ends, Ks=Ks)))
    assert status == 1 and f"mode {draft.ends[24]}," in reason


def test_stages_that_stop_too_soon_are_rejected():
    draft = stiff.imn_state(5)
    status, reason = outcome(wide.lone(replace(draft, ends=draft.ends[:30], Ks=draft.Ks[:, :30])))
    assert status == 1 and f"mode {draft.ends[29]}," in reason


def linear(c, ends):
    """The state 0 of u'' + c u, which is singular on the mode √c."""
    problem = WideProblem({"u": f"lap(u) + {c}*u"}, length="pi")
    draft = replace(wide.state(problem, flat(0), form="semilinear"), K=np.ones((1, 1, 1, 1)))
    kappas = np.array((draft.m, *ends[:-1])) * (np.array(ends) - 1.0)
    Ks = np.clip(1 / np.where(kappas == c, 1, 1 - c / kappas), -30_000, 30_000)
    return wide.lone(stiff.with_stages(draft, ends, Ks[None, :, None, None]))


def around(n):
    """Ends that close in on n from both sides, so that n − 1, n and n + 1 are whole stages."""
    gaps = {0, 1, 2, *stiff.geometric(2, 3 * n, growth=1.2)}
    below = set(stiff.geometric(2, n // 2, 1.2)) | {n - x for x in gaps if x < n // 2}
    return sorted(below | {n + x for x in gaps})


def test_a_singular_mode_far_beyond_M_is_rejected():
    n = 10_000
    ends = around(n)
    assert outcome(linear(n * n + n // 2, ends)) == (0, "")
    for left_out in [(), (n,), (n + 1,), (n, n + 1)]:  # n is alone, last, first, or inside
        own = [x for x in ends if x not in left_out]
        status, reason = outcome(linear(n * n, own))
        assert status == 1 and f"mode {n - (n in left_out)}," in reason


def beside_a_pitchfork(kind, c, ends):
    """u has a pitchfork at lam = 0. And w = 0 is singular where c + lam is a square."""
    equations = {"u": "lap(u) + lam*u - u^3", "w": f"lap(w) + ({c} + lam)*w"}
    problem = WideProblem(equations, length="pi", orders=(2, 2))
    split = (None, None), (0, 0)
    if kind == "window":
        system = System(problem, kind, *split, (0, 0))
        chord = [flat(lam, 0, 0, 0, 1, 0) for lam in (-1 / 4, 1 / 4)]
    else:
        system = System(problem, kind, *split)
        chord = [flat(0, a, 0, 0, 1, 0) for a in (-1 / 16, 1 / 16)]
    radii = "1/10000000000", "1/1000000000"
    draft = wide.solved(system, *chord, degree=2, inverse=6, form="semilinear", radii=radii)
    kappas = np.array((draft.m, *ends[:-1])) * (np.array(ends) - 1.0)
    Ks = np.tile(np.eye(4), (1, len(ends), 1, 1))
    Ks[0, :, 1, 1] = Ks[0, :, 3, 3] = np.clip(1 / (1 - c / kappas), -30_000, 30_000)
    return stiff.with_stages(replace(draft, K=np.eye(4)[None, ..., None]), ends, Ks)


@pytest.mark.parametrize("kind", ["window", "crossing"])
def test_a_far_mode_that_is_singular_inside_a_segment_is_rejected(kind):
    """It is singular at lam = 2^−10 alone, which is neither an end nor the middle."""
    n = 100

    def solved(c, ends):
        task = first_task(wide.lone(beside_a_pitchfork(kind, c, ends)))
        return solve(task.model, task.equations, task.segment)

    assert solved(n * n + n // 2, around(n)).eta > 0
    for left_out in [(), (n,), (n + 1,)]:  # n is alone, last, or first
        with pytest.raises(Rejected, match=f"unknown 3, mode {n - (n in left_out)},"):
            solved(n * n - 2**-10, [x for x in around(n) if x not in left_out])


def test_a_singular_mode_after_the_last_end_is_rejected():
    ends = stiff.geometric(2, 1000, 1.2)
    status, reason = outcome(linear(10**10, ends))
    assert status == 1 and f"mode {ends[-1]}," in reason


def test_the_last_cell_reaches_to_infinity():
    """K inverts D − B⁰/κ at the last end. Only the far end of its cell shows a wrong D."""
    file = linear(-(10**6), stiff.geometric(2, 200, 1.1))
    last = file["states"][0]["segment"]["stages"]["ends"][-1]
    file = edited(file, {STATE + "tail.0": tiny.column(1 / (1 + 10**6 / last**2))})
    assert outcome(file) == (0, "")
    status, reason = outcome(edited(file, {"model.equations.0": "-lap(u) - 1e6*u"}))
    assert status == 1 and f"mode {last}," in reason


def with_own_tail(file, path, ends):
    """With stages that all have the segment's K."""
    segment = file
    for step in path.split(".")[:-1]:
        segment = segment[int(step) if step.isdigit() else step]
    return edited(file, {path + "stages": stiff.repeated_tail(segment, ends)})


def test_a_window_and_a_crossing():
    file = wide_cases.sine()
    for path in (S0, "diagram.segments.1."):
        file = with_own_tail(file, path, [3, 40])
    assert outcome(file) == (0, "")


def test_a_confined_segment():
    ends = [flat(x, 1 / x, m=1) for x in (1, 9 / 8)]
    tangents = np.array([flat(1, 0, m=1)] * 2)
    draft = wide.solved(System(wide_cases.LENGTH, "plain"), *ends, tangents, m=1, form="semilinear")
    file = edited(wide.lone(draft), {S0 + "parent": [[0, 2]]})
    assert outcome(with_own_tail(file, S0, [3, 40])) == (0, "")


def test_of_a_limit_only_the_state_has_stages():
    file = with_own_tail(limits.certificate(), STATE, [8, 100])
    assert verify(pack(file))["limits"] == verify(pack(limits.certificate()))["limits"]
    stages = file["states"][0]["segment"]["stages"]
    for path, reason in [("base", "not of the semilinear form"), ("segments.0", "the keys")]:
        status, found = outcome(edited(file, {f"limits.0.{path}.stages": stages}))
        assert status == 2 and reason in found


def test_a_host_has_stages_and_a_pair_segment_has_none():
    file = spectra.sample("hopf")
    hosts = file["diagram"]["segments"]
    for host in hosts:
        host["stages"] = stiff.repeated_tail(host, [host["modes"] + 2, 1000])
    assert outcome(file) == (0, "")
    cell = next(cell for host in hosts for cell in host["stability"] if cell.get("pair"))
    cell["pair"]["stages"] = hosts[0]["stages"]
    status, reason = outcome(file)
    assert status == 2 and "pair: expected the keys" in reason


def test_a_stage_must_keep_the_mode_sets():
    """In this window u has no mode, and v has all."""
    for entry, status in [(1, 1), (2, 0)]:
        Ks = np.tile(np.eye(2).ravel(), 2) * np.pi**-2
        Ks[4 + entry] = 2**-30
        file = edited(wide_cases.sine(), {S0 + "stages": {"ends": [3, 5], "tail": table(Ks)}})
        found, reason = outcome(file)
        assert found == status and ("does not keep the mode sets" in reason) == bool(status)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({STAGES + "ends": [5, 4]}, "do not rise from m"),
        ({STAGES + "ends": [4, 4]}, "do not rise from m"),
        ({STAGES + "ends": [2, 4]}, "do not rise from m"),
        ({STAGES + "ends": [3, 2**24 + 1]}, "from 2 to 16777216"),
        ({STAGES + "ends": []}, "expected 1 to 512 items"),
        ({STAGES + "ends": list(range(3, 516))}, "expected 1 to 512 items"),
        ({STAGES + "ends": [3]}, "expected 1 columns"),
        ({STAGES + "ends": GONE}, "expected the keys ends, tail"),
        ({STAGES + "tail.columns": 2**16 + 1}, "from 1 to 65536"),
        ({STAGES + "tail.rows": 2}, "a state depends on s"),
        ({STAGES + "tail.rows": 26}, "the degree of the stages is above 24"),
        ({STAGES + "tail.data": integers([1])}, "exactly 2 integers"),
        ({STATE + "form": "general"}, "not of the semilinear form"),
    ],
)
def test_malformed_stages(changes, reason):
    file = with_own_tail(wide_cases.logarithm(), STATE, [3, 2**24])
    status, found = outcome(edited(file, changes))
    assert outcome(file) == (0, "") and status == 2 and reason in found


def test_version_1_has_no_stages():
    file = edited(tiny.root(), {STATE + "stages": {"ends": [9], "tail": tiny.column(1)}})
    status, reason = outcome(file)
    assert status == 2 and "expected the keys" in reason


def test_the_stages_are_paid_for_by_their_number_and_not_by_their_ends():
    def work(ends):
        file = with_own_tail(wide_cases.logarithm(), STATE, ends)
        return expect_affordable([first_task(file)], None).work

    assert work([3, 4]) == work([3, 2**24]) < work(list(range(3, 500)))


def test_large_stages_are_refused_before_they_are_inflated():
    file = wide.lone(stiff.imn_segment(5))
    stages = {"ends": list(range(13, 525)), "tail": table([0]) | {"rows": 25, "columns": 9 * 512}}
    stages["tail"]["exponent"] = 400
    with pytest.raises(Malformed, match="the stages are too large"):
        verify(pack(edited(file, {S0 + "stages": stages})), allowance=Allowance(work=20))
