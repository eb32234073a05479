"""Certificates that must verify. Each call returns a fresh map, which a test may change."""

from copy import deepcopy
from dataclasses import replace
from functools import cache, wraps

import numpy as np

from .builder import axis, branch, certificate, crossing, plain, state, vertex, widened, window
from .systems import Problem

ALLEN_CAHN = Problem({"u": "lap(u) + lam*(u - u^3)"})
CIRCLE = Problem({"u": "lap(u) + 1 - lam^2 - (u - 2)^2"}, degree=2)


def fresh(build):
    cached = cache(build)
    return wraps(build)(lambda: deepcopy(cached()))


def point(lam, *modes, count=20):
    return np.vstack([widened(np.array(x, float), count) for x in ([lam], modes)])


def allen_cahn_state(lam, sign=1):
    """The state with one sign change, or u = 0 for sign 0."""
    problem = replace(ALLEN_CAHN, parameters={"lam": str(lam)})
    return state(problem, point(0, 0, 0.35 * sign, count=32)[1:])


@fresh
def states():
    drafts = {"up": allen_cahn_state(14), "down": allen_cahn_state(14, -1)}
    drafts |= {"zero": allen_cahn_state(14, 0), "later": allen_cahn_state(20)}
    return certificate(ALLEN_CAHN, states=drafts, distances=[((0, 1), ["1"])])


@fresh
def pitchfork():
    """Allen-Cahn for 8 ≤ lam ≤ 14. Segments 0 to 2 are u = 0, with the window in the middle;
    3 is the crossing; 4 and 5 go on from it, and are used twice."""
    along, up = axis((2, 20), 0, 0), axis((2, 20), 1, 1)
    zero = {lam: (point(lam), along) for lam in (7, 9, 11, 15)}
    split = {"u": point(0)[1:], "v": point(0, 0, 1)[1:], "parent": (None,), "pivot": (0, 1)}
    start, middle = (vertex(ALLEN_CAHN, point(11, 0, a), up) for a in (1 / 8, 1 / 4))
    end = vertex(ALLEN_CAHN, point(15, 0, 0.35), along)
    weights = ("16", "1")
    segments = [
        plain(ALLEN_CAHN, zero[7], zero[9], degree=1, weights=weights),
        window(ALLEN_CAHN, 9, 11, forcing=(0, 1), degree=1, **split),
        plain(ALLEN_CAHN, zero[11], zero[15], degree=1, weights=weights),
        crossing(ALLEN_CAHN, 10, 1 / 8, window=1, **split),
        plain(ALLEN_CAHN, start, middle, weights=weights),
        plain(ALLEN_CAHN, (middle[0], up), (end[0], along / 32), 20, 6, weights=weights),
    ]
    child = branch((5, True, True), (4, True, True), 3, 4, 5)
    return certificate(ALLEN_CAHN, segments, [branch(0, 1, 2), child], (8, 14))


@fresh
def circle():
    """A closed branch of constant states, with folds at lam = ±1 and joints at lam = 0."""
    angles = np.pi * (0.5 + np.arange(6) / 3)
    ends = [
        (point(np.cos(t), 2 + np.sin(t), count=4), point(-np.sin(t), np.cos(t), count=4))
        for t in angles
    ]
    segments = [plain(CIRCLE, a, b, degree=14) for a, b in zip(ends, ends[1:] + ends[:1])]
    return certificate(CIRCLE, segments, [branch(*range(6), closed=True)], (-2, 2))
