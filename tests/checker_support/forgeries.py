"""Certificates whose proof does not hold, each with its reason, and near misses that verify.

Both tables map a name to a function that builds the file, so a test pays for its own case only.
"""

import numpy as np

from . import examples, tiny
from .builder import Draft, branch, certificate, integers, table, window
from .systems import Problem, System
from .tiny import CROSS, LINE, LOOSE, SEGMENT, STATE, TWICE, chain, chord, column, edited, flat

REJECTED, VERIFIED = {}, {}
S0, S1, S2, S3 = (f"{SEGMENT}{i}." for i in range(4))
EQUATION, BRANCHES = "model.equations.0", "diagram.branches"
SMALL, LARGE = (f"no contraction at radius {name} (Theorem 13)" for name in "rR")
RADII, TANGENT = "the radii do not satisfy 0 < r <= R", "does not follow its tangent (Lemma 15)"
ZERO, AFFINE = "mu has not exactly one simple zero", "parameter is not affine and increasing"
AMPLITUDE, PIVOT = "the amplitude is not a1 s, a1 > 0", "the pivot's coefficient is not 1"
FACES, LEVELS = "are not positive multiples (Lemma 21)", "are on different levels (Lemma 21)"
NESTING = "neither end of the joint is within R of a plain piece's (Lemma 21)"
CLOSURE, SETS = "do not keep the parent sets (Lemma 9)", "the curve leaves its mode set"
UNPAIRED = "the crossing's window is not a piece with the same mirror"
OUTSIDE, FAR = "the crossing is outside its window", "not within R of its window's centre"


def bad(name, reason, base, changes=None):
    REJECTED[name] = lambda: edited(base(), changes or {}), reason


def good(name, base, changes=None):
    VERIFIED[name] = lambda: edited(base(), changes or {})


def one(equation, build, *arguments, **settings):
    """The diagram of one segment, for another equation."""
    problem = Problem({"u": equation})
    return lambda: chain(problem, build(problem, *arguments, **settings))


for base in (tiny.root, tiny.roots, tiny.line, tiny.lines, tiny.lone_window, tiny.cross):
    good(base.__name__.replace("_", "-"), base)
for base in (tiny.pair, tiny.fold, tiny.twins, tiny.twice):
    good(base.__name__, base)

# The problem is not the one that was solved.
bad("changed-parameter", SMALL, tiny.root, {"states.0.parameters.c": "4000001/1000000"})
good("parameter-changed-within-r", tiny.root, {"states.0.parameters.c": "400000001/100000000"})
bad("changed-later-state", f"states[2]: {SMALL}", tiny.roots, {"states.2.parameters.c": "4"})
bad("changed-equation", SMALL, tiny.line, {EQUATION: "lap(u) + lam - 1.000001*u"})
bad("changed-second-equation", SMALL, tiny.pair, {"model.equations.1": "lap(w) + 2 + u - w"})
bad("changed-diffusion", SMALL, tiny.root, {EQUATION: "-lap(u) + c - u^2"})
bad("changed-length", SMALL, tiny.twins, {"model.length": "1001/1000"})
bad("changed-pi", SMALL, tiny.twins, {"model.pi": False})
FIXED = {EQUATION: "lap(u) + lam - c*u"}
good("fixed-parameter", tiny.line, FIXED | {"diagram.parameters": {"c": "1"}})
bad("changed-fixed-parameter", SMALL, tiny.line, FIXED | {"diagram.parameters": {"c": "2"}})

# The centre is no solution.
bad("moved-first-endpoint", SMALL, tiny.line, {S0 + "curve.1": column(1e-7, 1)})
bad("moved-last-endpoint", SMALL, tiny.line, {S0 + "curve.1": column(0, 1 + 1e-7)})
bad("moved-last-segment", f"[1]: {SMALL}", tiny.lines, {S1 + "curve.1": column(1, 2.001)})
bad("good-ends-bad-inside", SMALL, tiny.line, {S0 + "curve.1": column(0, 1, 1e-7)})
bad("good-ends-and-middle", SMALL, tiny.line, {S0 + "curve.1": column(0, 1, 0, 1e-7)})
bad("bad-in-degree-48", SMALL, tiny.line, {S0 + "curve.1": column(0, 1, *[0] * 46, 1e-7)})
good("bump-within-r", tiny.line, {S0 + "curve.1": column(0, 1, 4e-9)})
for mode in (2, 40):  # the first mode of the tail, and one far beyond it
    stray = {STATE + "curve.0": table([2] + [0] * (mode - 1) + [1e-7])}
    bad(f"stray-mode-{mode}", f"{SMALL} in unknown 0, mode {mode},", tiny.root, stray)

# Radii, q and weights. With c = 4 + d, Y is d/4.
OFF = {"states.0.parameters.c": "4000000004/1000000000"}
bad("r-too-small", SMALL, tiny.root, OFF | {STATE + "radii.0": "1/1000000000"})
good("r-just-enough", tiny.root, OFF | {STATE + "radii.0": "1001/1000000000000"})
bad("R-too-large", LARGE, tiny.root, {STATE + "radii.1": "1"})
bad("R-holds-the-other-root", LARGE, tiny.root, {STATE + "radii.1": "4"})
bad("r-zero", RADII, tiny.root, {STATE + "radii.0": "0"})
bad("r-negative", RADII, tiny.root, {STATE + "radii.0": "-1/1000"})
bad("r-above-R", RADII, tiny.root, {STATE + "radii": ["1001/1000000", "1/1000"]})
good("r-equals-R", tiny.root, {STATE + "radii": ["1/1000", "1/1000"]})
for name, q in {"one": "1", "half": "1/2", "zero": "0", "negative": "-2"}.items():
    bad(f"q-{name}", "q is not above 1", tiny.root, {STATE + "q": q})
bad("q-rounds-to-one", "q is not above 1", tiny.root, {STATE + "q": f"{10**48 + 1}/{10**48}"})
good("q-near-one", tiny.root, {STATE + "q": "101/100"})
for i in (0, 1):
    for name, w in {"zero": "0", "negative": "-1"}.items():
        bad(f"weight-{i}-{name}", "a weight is not positive", tiny.line, {f"{S0}weights.{i}": w})
good("small-weight", tiny.root, {STATE + "weights.0": "1/1000"})

# J and K are no inverses.
for name, factor in {"zero": 0, "negated": -1, "doubled": 2.001}.items():
    J, K = integers(np.round(np.array([-1 / 4, -1 / 13.8696]) * factor * 2**48)), table([factor])
    bad(f"J-{name}", f"{SMALL} in unknown 0, mode 0,", tiny.root, {STATE + "inverse.data": J})
    bad(f"K-{name}", f"{SMALL} in unknown 0, mode 2,", tiny.root, {STATE + "tail": K})
bad("J-singular", "mode 1,", tiny.root, {STATE + "inverse.data": integers([-(2**46), 0])})
good("J-rough", tiny.root, {STATE + "inverse.data": integers([-(2**45), -(2**44)])})
good("K-rough", tiny.root, {STATE + "tail": table([1.5])})
bad("K-zero-at-one-end", SMALL, tiny.line, {S0 + "tail": column(0.5, 0.5)})
bad(
    "K-zero-for-one-field",
    "unknown 3, mode 2,",
    tiny.pair,
    {S0 + "tail": table(np.diag([1, 0, 1, 1]).ravel())},
)
for i, j in [(0, 1), (1, 0), (0, 2), (3, 1)]:
    K = table((np.eye(4) + 1e-9 * np.outer(np.eye(4)[i], np.eye(4)[j])).ravel())
    bad(f"K-joins-{i}-{j}", "K joins fields with different mode sets", tiny.pair, {S0 + "tail": K})
good(
    "K-joins-equal-sets", tiny.pair, {S0 + "tail": table(np.eye(4).ravel() + 1e-9 * np.eye(16)[11])}
)

# κ_2 < 50 < κ_3, so the tail may start at mode 3.
STIFF = Problem({"u": "lap(u) + 50*u"})
bad("m-too-small", f"{SMALL} in unknown 0, mode 2,", lambda: tiny.lone(STIFF, 0, m=2))
good("m-just-enough", lambda: tiny.lone(STIFF, 0, m=3))
bad("no-diffusion", SMALL, tiny.root, {EQUATION: "c - u^2"})
bad("D-singular-inside", SMALL, one("lam*lap(u) - u/1000", chord, (-1, 0), (2, 0), m=1, inverse=1))
bad("D-touches-zero", SMALL, one("lam^2*lap(u) - u/1000", chord, (-1, 0), (2, 0), m=1, inverse=4))
good("D-regular", one("lam*lap(u) - u/1000", chord, (1, 0), (2, 0), m=1))

# Tangents.
ALONG = (0, 0), (1, 1)
bad("reversed-tangent", TANGENT, one("lap(u) + lam - u", chord, *ALONG, ((-1, 0), (-1, 0))))
bad("standing-curve", TANGENT, one("lap(u) + lam - u", chord, (0, 0), (0, 0)))
bad("zero-tangent", SMALL, tiny.line, {S0 + "tangents.0": column(0, 0)})
DOUBLING = {S0 + f"curve.{i}": column(0, 1, 0.2) for i in (0, 1)}
bad("curve-doubles-back", TANGENT, tiny.line, DOUBLING)
good("curve-slows-down", tiny.line, {key: column(0, 1, 0.1) for key in DOUBLING})
TURNING = {"tangents": ((1, 0), (1, 1)), "radii": LOOSE}  # r W·|τ'| = r/2
bad("shorter-than-its-turn", TANGENT, one("lap(u) - u", chord, (0, 0), (0.9e-4, 0), **TURNING))
good("longer-than-its-turn", one("lap(u) - u", chord, (0, 0), (1.1e-4, 0), **TURNING))

# Hidden bifurcations.
ACROSS = "lap(u) + u*(lam - u)", chord
bad("plain-across-bifurcation", SMALL, one(*ACROSS, (-1, 0), (2, 0), inverse=7))
bad("plain-across-mode-1", "mode 1,", one(*ACROSS, (9, 0), (11, 0), inverse=7))
bad("plain-across-tail-mode", "mode 1,", one(*ACROSS, (9, 0), (11, 0), m=1))
good("plain-short-of-bifurcation", one(*ACROSS, (8, 0), (9, 0)))
bad("plain-across-close-pair", SMALL, one("lap(u) + u*(lam^2 - 1e-20)", chord, (-1, 0), (2, 0)))
bad("window-with-two-zeros", ZERO, one("lap(u) + u*(lam^2 - 1)", tiny.zero_window, -2, 2))
TANGLE = "lap(u) + u*(lam - 1)*(lam^2 - 1e-20)/4"
bad("window-hides-close-pair", ZERO, one(TANGLE, tiny.zero_window, -1, 2, 3, 3))
bad("window-hides-other-mode", "mode 1,", one(ACROSS[0], tiny.zero_window, -1, 11))
bad("window-hides-tail-mode", "mode 1,", one(ACROSS[0], tiny.zero_window, -1, 11, m=1))
bad("crossing-hides-other-mode", "mode 1,", one(ACROSS[0], tiny.zero_crossing, 0, 11))
bad("double-kernel", SMALL, tiny.pair, {"model.equations.1": "lap(w) + lam*(w - 1)"})
bad("crossing-without-window", UNPAIRED, one(ACROSS[0], tiny.zero_crossing, 0, 1 / 2))

# False bifurcations.
bad("window-with-no-zero", ZERO, one(ACROSS[0], tiny.zero_window, 1 / 2, 1))
bad("window-ends-at-zero", ZERO, one(ACROSS[0], tiny.zero_window, 0, 1))
bad("window-near-miss", ZERO, one("lap(u) + u*(lam^2 + 1e-20)", tiny.zero_window, -1, 1))
bad("window-with-triple-zero", ZERO, one("lap(u) + u*lam^3", tiny.zero_window, -1, 1, 3, 3))
bad("forged-mu", SMALL, tiny.lone_window, {EQUATION: "lap(u) + u*(lam - 1 - u)"})
bad("imperfect-bifurcation", CLOSURE, tiny.lone_window, {EQUATION: ACROSS[0] + " + 1e-90"})
bad("imperfect-in-lam", CLOSURE, tiny.lone_window, {EQUATION: ACROSS[0] + " + 1e-90*lam"})
for name, term in {"g": "w", "h": "lap(w)"}.items():
    bad(f"parent-leaks-by-{name}", CLOSURE, tiny.pair, {EQUATION: f"{ACROSS[0]} + 1e-90*{term}"})
bad("last-parent-leaks", CLOSURE, tiny.pair, {S0 + "parent.1": None, S0 + "curve.3": column(0, 0)})
ODD = {S0 + "parent.0": [1, 2]}
bad("square-of-odd-modes", CLOSURE, tiny.lone_window, ODD)
bad("window-off-its-parent", SETS, tiny.lone_window, {S0 + "curve.2": column(0, 2**-48)})
bad("constant-parent-with-a-wave", SETS, tiny.pair, {S0 + "curve.3": table([[1, 2**-48]] * 2)})
bad("pivot-in-parent", "pivot's mode is in its parent set", tiny.pair, {S0 + "pivot": [1, 0]})
for key in ("pivot", "forcing"):
    bad(f"{key}-at-m", f"the {key}'s mode is not below m", tiny.lone_window, {S0 + key: [0, 2]})
for name, rows in {
    "two": (2, 2),
    "first": (1 + 2**-48, 1),
    "last": (1, 1 + 2**-48),
    "inside": (1, 1, 2**-48),
}.items():
    bad(f"pivot-off-{name}", PIVOT, tiny.lone_window, {S0 + "curve.3": column(*rows)})
bad("crossing-pivot-off", PIVOT, tiny.cross, {S1 + "curve.3": column(1, 1 + 2**-48)})
bad("window-runs-backwards", AFFINE, one(ACROSS[0], tiny.zero_window, 1 / 2, -1 / 2))
bad("window-stands-still", AFFINE, one(ACROSS[0], tiny.zero_window, 0, 0))
bad("window-is-bent", AFFINE, tiny.lone_window, {S0 + "curve.0": column(-0.5, 0.5, 2**-48)})
bad("amplitude-negative", AMPLITUDE, one(ACROSS[0], tiny.zero_crossing, 0, -1 / 2))
bad("amplitude-zero", AMPLITUDE, one(ACROSS[0], tiny.zero_crossing, 0, 0))
bad("amplitude-shifted", AMPLITUDE, tiny.cross, {S1 + "curve.1": column(-0.5 + 2**-48, 0.5)})
bad("amplitude-bent", AMPLITUDE, tiny.cross, {S1 + "curve.1": column(-0.5, 0.5, 0, 2**-48)})


# Forged joins between pieces.
def jump():
    """From u = 0 to u = lam, at the same lam."""
    return chain(CROSS, chord(CROSS, (1, 0), (2, 0)), chord(CROSS, (2, 2), (3, 3)))


def apart(first, second, gap=2**-20, **more):
    """Two segments of u = lam, with these radii, whose centres differ by `gap` at the joint."""
    changes = {S0 + "radii": first, S1 + "radii": second, S1 + "curve.1": column(1 + gap, 2)}
    return lambda: edited(tiny.lines(), changes | more)


def joined(first, second):
    return lambda: chain(LINE, chord(LINE, *ALONG, first), chord(LINE, (1, 1), (2, 2), second))


def units(*counts):
    return [f"{x}/{2**30}" for x in counts]


bad("jump-to-another-branch", f"diagram.branches[0].pieces[1]: {NESTING}", jump)
bad("balls-do-not-nest", NESTING, apart(units(2048, 3071), units(2048, 3071)))
good("second-ball-nests", apart(units(2048, 3073), units(2048, 2048)))
good("first-ball-nests", apart(units(2048, 2048), units(2048, 3073)))
HEAVY = {S1 + "weights": ["2", "2"]}
bad("weights-stop-nesting", NESTING, apart(units(4096, 4096), units(2048, 2048), **HEAVY))
bad("nests-in-larger-q", NESTING, apart(units(2048, 9999), units(2048, 2048), **{S0 + "q": "2"}))
good("nests-in-smaller-q", apart(units(2048, 9999), units(2048, 2048), **{S1 + "q": "2"}))
bad("gap-at-joint", LEVELS, tiny.lines, {S1 + "curve.0": column(1 + 2**-48, 2)})
bad("overlap-at-joint", LEVELS, tiny.lines, {S1 + "curve.0": column(1 - 2**-48, 2)})
bad("tilted-joint", FACES, joined([(1, 0)] * 2, [(1, 2**-48), (1, 0)]))
good("scaled-joint", joined([(1, 0), (1, 1)], [(2, 2), (1, 0)]))
bad("reversed-piece", FACES, tiny.lines, {BRANCHES: [branch(0, (1, False, True))]})
bad("piece-retraced", FACES, tiny.line, {BRANCHES: [branch(0, (0, True, True))]})
good("reversed-branch", tiny.lines, {BRANCHES: [branch((1, False, True), (0, False, True))]})
bad("pieces-out-of-order", LEVELS, tiny.lines, {BRANCHES: [branch(1, 0)]})
bad("falsely-closed", "pieces[0]: the centres", tiny.lines, {BRANCHES + ".0.closed": True})
bad("one-piece-loop", LEVELS, tiny.line, {BRANCHES + ".0.closed": True})
bad(
    "bad-last-joint",
    "branches[1].pieces[2]",
    tiny.lines,
    {BRANCHES: [branch((0, True, False)), branch(0, 1, (1, True, False))]},
)
bad("children-swapped", FACES, tiny.cross, {BRANCHES: [branch(0, 3), branch(1, 2)]})
bad(
    "mirror-forgotten",
    FACES,
    examples.pitchfork,
    {BRANCHES + ".1": branch((4, False, True), 3, (4, True, False), 5)},
)
for name, i in {"window": S2, "crossing": S3}.items():  # only a plain piece's R counts
    bad(f"nests-in-{name}-only", NESTING, tiny.cross, {i + "radii": ["1/1000000000"] * 2})


def two_windows():
    return chain(TWICE, tiny.zero_window(TWICE, -2, 0), tiny.zero_window(TWICE, 0, 2))


def plain_then_window():
    return chain(CROSS, chord(CROSS, (-1, 0), (-1 / 2, 0)), tiny.zero_window(CROSS, -1 / 2, 1))


bad("window-joined-to-window", NESTING, two_windows)
good("plain-then-window", plain_then_window)
bad("nests-in-next-window-only", NESTING, plain_then_window, {S0 + "radii": ["1/1000000000"] * 2})

# Forged joins between a crossing and a window.
for name, index in {"plain": 2, "itself": 1, "nothing": 19_999}.items():
    bad(
        f"crossing-names-{name}",
        f"diagram.segments[1]: {UNPAIRED}",
        tiny.cross,
        {S1 + "window": index},
    )
bad("crossing-mirrored-alone", UNPAIRED, tiny.twins, {BRANCHES + ".2": branch((2, True, False))})
good("both-mirrored", tiny.twins, {BRANCHES: [branch((i, True, False)) for i in range(3)]})
bad("crossing-below-its-window", OUTSIDE, tiny.twice, {S2 + "window": 1})
bad(
    "crossing-above-its-window",
    OUTSIDE,
    tiny.twice,
    {S3 + "window": 0, BRANCHES: [branch(i) for i in (0, 1, 3, 2)]},
)
bad("crossing-on-another-parent", FAR, tiny.twins, {S2 + "window": 1})
bad("crossing-wider-than-R", FAR, tiny.cross, {S0 + "radii": ["1/1000000000"] * 2})
bad("crossing-with-smaller-q", FAR, tiny.cross, {S0 + "q": "2"})
good("crossing-with-larger-q", tiny.cross, {S1 + "q": "2"})


def repeated(base, i):
    """With a copy of segment i as a branch of its own."""
    file = base()
    file["diagram"]["branches"].append(branch(len(file["diagram"]["segments"])))
    file["diagram"]["segments"].append(file["diagram"]["segments"][i])
    return file


def other_parent():
    """The crossing of `twins`, and a window through the same point with the even modes."""
    split = flat(1, m=8), np.eye(8)[1:2], ((0, 2),), (0, 1), (0, 1)
    draft = window(tiny.TWINS, 7 / 8, 9 / 8, *split, 1, 2)
    return edited(tiny.twins(), {SEGMENT + "0": draft.encode()})


def other_pivot():
    problem = Problem({"u": "lap(u) + u*(lam - u)", "w": "lap(w) + u - w"})
    split = flat(0, 0), flat(1, 1), (None, None)
    curve = np.array([flat(a, a, 0, 0, 1, 1) for a in (-1 / 2, 1 / 2)])
    child = Draft(System(problem, "crossing", (None, None), (1, 0)), curve, 2).inverted(2)
    parent = window(problem, -1 / 2, 1 / 2, *split, (0, 0), (0, 0), 1, 2)
    return certificate(problem, [parent, child], [branch(0), branch(1)])


bad("crossing-with-other-parent-sets", "differ in parent sets or pivot", other_parent)
bad("crossing-with-other-pivot", "differ in parent sets or pivot", other_pivot)
bad("two-crossings-one-window", "two crossings claim one window", lambda: repeated(tiny.cross, 1))

# One point counted twice.
SAME = "are not proved different (Lemma 24)"
bad("bifurcation-twice", f"two bifurcations {SAME}", lambda: repeated(tiny.twice, 0))
bad("fold-twice", f"two folds {SAME}", lambda: repeated(tiny.fold, 0))
for name, base in {"bifurcation": tiny.lone_window, "fold": tiny.fold}.items():
    bad(f"{name}-and-its-mirror", SAME, base, {BRANCHES: [branch(0), branch((0, True, False))]})
