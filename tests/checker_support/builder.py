"""Drafts of segments in floats, and their encoding. Tests change a draft, or the encoded map."""

import zlib
from dataclasses import dataclass, replace
from fractions import Fraction
from math import gcd

import msgpack
import numpy as np
from numpy.polynomial import chebyshev

from .systems import System

BITS = 48  # every table has this one scale, so that equal floats give equal endpoints


def snap(x):
    return np.round(np.asarray(x, float) * 2.0**BITS) / 2.0**BITS


def integers(values):
    assert np.max(np.abs(values)) < 2**63, "the draft does not fit the builder's one scale"
    return zlib.compress(np.asarray(values).astype("<i8").tobytes())


def table(x):
    x = np.round(np.atleast_2d(x) * 2.0**BITS)
    return {"rows": len(x), "columns": x.shape[1], "exponent": -BITS, "data": integers(x)}


def nodes(degree):
    return -np.cos(np.pi * np.arange(degree + 1) / degree) if degree else np.zeros(1)


def fit(values):
    """The Chebyshev coefficients of the polynomial with these values at the nodes."""
    values, degree = np.array(values), len(values) - 1
    flat = chebyshev.chebfit(nodes(degree), values.reshape(degree + 1, -1), degree)
    return flat.reshape(values.shape)


def widened(x, modes):
    return np.pad(x, [(0, 0)] * (x.ndim - 1) + [(0, max(0, modes - x.shape[-1]))])[..., :modes]


@dataclass(frozen=True)
class Draft:
    system: System
    curve: np.ndarray  # [x₋, x₊, c₂, ...; unknown; mode], or one row for a state
    m: int
    tangents: np.ndarray | None = None  # [end, unknown, mode]
    J: np.ndarray | None = None  # [degree, coordinate, coordinate]
    K: np.ndarray | None = None  # [degree, field, field]
    q: str = "3/2"
    weights: tuple = ()  # all 1 if empty
    radii: tuple = ("1/100000000", "1/100000")
    cut: int = 8
    window: int = 0

    def centre(self, s, modes):
        x = widened(snap(self.curve), modes)
        if len(x) == 1:
            return x[0]
        T = chebyshev.chebvander(s, len(x))[0]
        bumps = sum(x[k] * (T[k] - T[k % 2]) for k in range(2, len(x)))
        return x[0] * (1 - s) / 2 + x[1] * (1 + s) / 2 + bumps

    def tau(self, s, modes):
        if self.tangents is None:
            return None
        return (
            widened(snap(self.tangents[0]) * (1 - s) + snap(self.tangents[1]) * (1 + s), modes) / 2
        )

    def classes(self):
        """The class of each coordinate (Lemma 12)."""
        tables = [self.curve] + ([] if self.tangents is None else [self.tangents])
        modes = [int(n) for x in tables for n in np.nonzero(snap(x))[-1]]
        k = gcd(*modes, *self.system.forcing[1:])
        return np.array([min(n % k, -n % k) if k else n for _, n in self.system.places(self.m)])

    def inverted(self, degree):
        """With J and K interpolated at the nodes."""
        system, Js, Ks = self.system, [], []
        wide = max(self.m, self.curve.shape[-1])
        low = [i for i, (_, n) in enumerate(system.places(wide)) if n < self.m]
        for s in nodes(degree):
            U = self.centre(s, wide)
            Js.append(np.linalg.inv(system.DF(U, self.tau(s, wide))[np.ix_(low, low)]))
            K = np.linalg.inv(system.problem.diffusion(U[0, 0]))
            Ks.append(np.kron(np.eye(2 if system.parent else 1), K))
        classes, sets = self.classes(), system.sets[system.scalars :]
        same = np.array([[a == b for a in sets] for b in sets])
        return replace(
            self, J=snap(fit(Js) * (classes == classes[:, None])), K=snap(fit(Ks) * same)
        )

    def encode(self):
        system, classes = self.system, self.classes()
        unknowns = range(self.curve.shape[1])

        def tables(x):
            return [table(x[:, i, : 1 if i < system.scalars else None]) for i in unknowns]

        blocks = [self.J[:, classes == c][:, :, classes == c].ravel() for c in sorted(set(classes))]
        segment = {
            "kind": system.kind,
            "q": self.q,
            "weights": list(self.weights or ["1"] * len(unknowns)),
            "radii": list(self.radii),
            "modes": self.m,
            "curve": tables(self.curve),
            "inverse": {
                "degree": len(self.J) - 1,
                "row_exponents": integers([-BITS] * len(classes)),
                "column_exponents": integers([0] * len(classes)),
                "data": integers(np.round(np.concatenate(blocks) * 2.0**BITS)),
            },
            "tail": table(self.K.reshape(len(self.K), -1)),
            "cut": self.cut,
        }
        if system.kind == "plain":
            segment["tangents"] = tables(self.tangents)
        if system.parent:
            segment |= {
                "parent": [x and list(x) for x in system.parent],
                "pivot": list(system.pivot),
            }
        if system.kind == "window":
            segment["forcing"] = list(system.forcing)
        if system.kind == "crossing":
            segment["window"] = self.window
        return segment


def through(system, first, last, tangents, degree, inverse, settings):
    """The segment whose curve solves the system near the chord from `first` to `last`."""
    m = settings.pop("m", first.shape[1])
    chord = Draft(system, np.array([first, last]), m, tangents, **settings)
    modes = first.shape[1]
    points = [system.solve(chord.centre(s, modes), chord.tau(s, modes)) for s in nodes(degree)]
    curve = np.array([points[0], points[-1], *fit(points)[2:]])
    if system.kind == "plain":
        curve[:2] = first, last
    else:  # what the constraints fix is exact
        i, n = system.pivot
        for place in [(int(system.kind == "crossing"), 0), (i - len(system.parent), n)]:
            curve[:, *place] = [first[place], last[place]] + [0] * (degree - 1)
    return replace(chord, curve=np.where(abs(curve) < 1e-13, 0, curve)).inverted(inverse)


def state(problem, guess, **settings):
    """`guess` is [component, mode]. The problem's parameters include the free one."""
    system = System(problem, "state")
    U = system.solve(np.array(guess, float))
    return Draft(system, U[None], settings.pop("m", U.shape[1]), **settings).inverted(0)


def plain(problem, first, last, degree=10, inverse=4, **settings):
    """`first` and `last` are each a solution and a tangent, as [λ and the components, mode]."""
    tangents = widened(np.array([first[1], last[1]]), settings.get("m", first[0].shape[1]))
    return through(System(problem, "plain"), first[0], last[0], tangents, degree, inverse, settings)


def special(system, ends, u, v, degree, inverse, settings):
    points = [np.vstack([widened(np.array(x, float)[:, None], len(v[0])), u, v]) for x in ends]
    return through(system, *points, None, degree, inverse, settings)


def window(problem, low, high, u, v, parent, pivot, forcing, degree=8, inverse=4, **settings):
    """u and v are guesses, as [component, mode], and v is 1 at the pivot."""
    system = System(problem, "window", parent, pivot, forcing)
    return special(system, [(low, 0), (high, 0)], u, v, degree, inverse, settings)


def crossing(problem, lam, amplitude, u, v, parent, pivot, degree=12, inverse=4, **settings):
    system = System(problem, "crossing", parent, pivot)
    return special(system, [(lam, -amplitude), (lam, amplitude)], u, v, degree, inverse, settings)


def axis(shape, i, n):
    """The functional that picks one coordinate."""
    tau = np.zeros(shape)
    tau[i, n] = 1
    return tau


def vertex(problem, guess, tau):
    """A solution with the guess's value of τ·U, and τ."""
    return System(problem, "plain").solve(snap(guess), tau), tau


def branch(*pieces, closed=False):
    """Each piece is an index, or (index, mirror, reverse)."""
    pieces = [(x, False, False) if isinstance(x, int) else x for x in pieces]
    keys = ("segment", "mirror", "reverse")
    return {"pieces": [dict(zip(keys, x)) for x in pieces], "closed": closed}


def certificate(problem, segments=(), branches=(), span=(0, 1), states=None, distances=()):
    """The map that `pack` turns into a file. `states` maps names to drafts."""
    diagram = {
        "parameter": problem.free,
        "range": [str(Fraction(x)) for x in span],
        "parameters": dict(problem.parameters),
        "segments": [draft.encode() for draft in segments],
        "branches": list(branches),
    }
    return {
        "format": "branchproof certificate",
        "version": 1,
        "title": "A test",
        "notes": {},
        "model": {
            "components": list(problem.equations),
            "equations": list(problem.equations.values()),
            "length": problem.length,
            "pi": problem.pi,
        },
        "measure": [{"component": 0, "coefficient": "1", "position": "0"}],
        "diagram": diagram if segments else None,
        "states": [
            {"name": name, "parameters": dict(x.system.problem.parameters), "segment": x.encode()}
            for name, x in (states or {}).items()
        ],
        "distances": [{"states": list(x), "combination": list(b)} for x, b in distances],
    }


def pack(file):
    return msgpack.packb(file)
