"""Certificates of a few modes, with solutions in closed form, and the means to edit them."""

from copy import deepcopy
from dataclasses import replace

import numpy as np

from branchcheck import Failure, Rejected, verify

from .builder import branch, certificate, crossing, pack, plain, state, table, window
from .examples import fresh
from .systems import Problem

ROOT = Problem({"u": "lap(u) + c - u^2"}, {"c": "4"}, degree=2)  # u = ±√c
LINE = Problem({"u": "lap(u) + lam - u"})  # u = lam
CROSS = Problem({"u": "lap(u) + u*(lam - u)"})  # u = 0 and u = lam
TWICE = Problem({"u": "lap(u) + u*(lam^2 - 1 - u)"})  # u = 0 and u = lam² − 1
TWINS = Problem({"u": "lap(u) + lam*(u^3 - u)/2"}, pi=True)  # u = ±1, which both split at lam = 1
PAIR = Problem({"u": "lap(u) + u*(lam - u)", "w": "lap(w) + 1 + u - w"})
LOOSE = ("1/10000", "1/100")
SEGMENT, STATE = "diagram.segments.", "states.0.segment."
GONE = object()


def edited(file, changes):
    """A copy with the value at each dotted path replaced, or removed if the new one is GONE."""
    file = deepcopy(file)
    for path, value in changes.items():
        item, (*steps, last) = file, [int(x) if x.isdigit() else x for x in path.split(".")]
        for step in steps:
            item = item[step]
        if value is GONE:
            del item[last]
        else:
            item[last] = deepcopy(value)
    return file


def outcome(file, **options):
    """The exit status that the file deserves, and the reason with its place."""
    try:
        verify(file if isinstance(file, bytes) else pack(file), **options)
    except Failure as failure:
        return 1 if isinstance(failure, Rejected) else 2, str(failure)
    return 0, ""


def column(*values):
    """The table of a scalar or a constant function."""
    return table(np.array(values, float)[:, None])


def flat(*values, m=2):
    """Constant functions, as [unknown, mode]."""
    return np.pad(np.array(values, float)[:, None], [(0, 0), (0, m - 1)])


def chord(problem, first, last, tangents=((1, 0), (1, 0)), degree=1, inverse=4, m=2, **settings):
    """A plain segment of constant functions between two points (lam, u)."""
    ends = [(flat(*x, m=m), flat(*tau, m=m)) for x, tau in zip((first, last), tangents)]
    return plain(problem, *ends, degree, inverse, **settings)


def zero_window(problem, low, high, degree=2, inverse=2, m=2, **settings):
    """A window on u = 0, for a constant kernel."""
    split = flat(0, m=m), flat(1, m=m), (None,), (0, 0), (0, 0)
    return window(problem, low, high, *split, degree, inverse, **settings)


def zero_crossing(problem, lam, amplitude, degree=1, inverse=2, **settings):
    split = flat(0), flat(1), (None,), (0, 0)
    return crossing(problem, lam, amplitude, *split, degree, inverse, **settings)


def chain(problem, *drafts, closed=False):
    return certificate(problem, drafts, [branch(*range(len(drafts)), closed=closed)])


def lone(problem, *guess, m=2, **settings):
    return certificate(problem, states={"a": state(problem, flat(*guess, m=m), **settings)})


@fresh
def root():
    return lone(ROOT, 2)


@fresh
def roots():
    drafts = {"a": state(ROOT, flat(2)), "b": state(ROOT, flat(-2))}
    drafts["c"] = state(replace(ROOT, parameters={"c": "9"}), flat(3))
    return certificate(ROOT, states=drafts, distances=[((0, 1), ["1"])])


@fresh
def line():
    return chain(LINE, chord(LINE, (0, 0), (1, 1), inverse=0))


@fresh
def lines():
    return chain(LINE, *(chord(LINE, (x, x), (x + 1, x + 1), inverse=0) for x in (0, 1)))


@fresh
def lone_window():
    return chain(CROSS, zero_window(CROSS, -1 / 2, 1 / 2))


@fresh
def cross():
    """Segments 0 and 1 are the window and the crossing at lam = 0; 2 and 3 go on from them."""
    segments = [
        zero_window(CROSS, -1 / 2, 1 / 2),
        zero_crossing(CROSS, 0, 1 / 2),
        chord(CROSS, (1 / 2, 0), (1, 0)),
        chord(CROSS, (1 / 2, 1 / 2), (1, 1), ((0, 1), (0, 1))),
    ]
    return certificate(CROSS, segments, [branch(0, 2), branch(1, 3)])


@fresh
def pair():
    """A window in two components, whose parent sets differ."""
    split = flat(0, 1), flat(1, 1), (None, (0, 0)), (0, 0), (0, 0)
    return chain(PAIR, window(PAIR, -1 / 2, 1 / 2, *split, 1, 2))


@fresh
def fold():
    """lam = u², for |u| ≤ 1/2."""
    problem = Problem({"u": "lap(u) + lam - u^2"})
    return chain(problem, chord(problem, (1 / 4, -1 / 2), (1 / 4, 1 / 2), ((0, 1), (0, 1)), 2, 1))


@fresh
def twins():
    """Windows 0 and 1 on u = 1 and u = −1, at the same lam, and the crossing of the first."""
    v, split = np.eye(8)[1:2], (((0, 0),), (0, 1))
    drafts = [window(TWINS, 7 / 8, 9 / 8, flat(u, m=8), v, *split, (0, 1), 1, 2) for u in (1, -1)]
    drafts.append(crossing(TWINS, 1, 1 / 128, flat(1, m=8), v, *split, 6, 1))
    return certificate(TWINS, drafts, [branch(0), branch(1), branch(2)])


@fresh
def twice():
    """Windows 0 and 1 at lam = −1 and lam = 1, and the crossings 2 and 3 of each."""
    drafts = [zero_window(TWICE, x - 1 / 4, x + 1 / 4) for x in (-1, 1)]
    drafts += [zero_crossing(TWICE, x, 1 / 16, 6, window=i) for i, x in enumerate((-1, 1))]
    return certificate(TWICE, drafts, [branch(i) for i in range(4)])
