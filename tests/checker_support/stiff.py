"""Segments with a tail in stages, in floats, straight from theory/stiff.md."""

import zlib
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import ceil

import numpy as np

from . import wide
from .builder import axis, fit, nodes, snap, table, widened
from .systems import System
from .wide import WideDraft, WideProblem, keeps

FAST = "(y*(1 - z) - x*z)/eps"
IMN = WideProblem(  # of Iida, Mimura and Ninomiya. The fast reaction enters two equations.
    {
        "x": f"d*lap(x) + (5 - 3*(x + y) - z)*x + {FAST}",
        "y": f"(d + 3)*lap(y) + (5 - 3*(x + y) - z)*y - {FAST}",
        "z": "d*lap(z) + (2 - (x + y) - 3*z)*z",
    },
    free="d",
    orders=(2, 2, 2),
)
GUESS = np.array([[1.367, -0.364, 0.055], [0.222, 0.05, -0.004], [0.146, 0.067, -0.003]])
MODES = 34


@dataclass(frozen=True)
class StagedDraft(WideDraft):
    ends: tuple = ()
    Ks: np.ndarray | None = None  # [degree, stage, field, field]

    def A(self, s, modes):
        A = super().A(s, modes)
        n = np.array(self.system.places(modes))[:, 1]
        for stage, (start, stop) in enumerate(pairwise((self.m, *self.ends))):
            rows = (start <= n) & (n < stop)
            if rows.any():
                A[rows] = WideDraft.A(replace(self, K=self.Ks[:, stage, ..., None]), s, modes)[rows]
        return A

    def encode(self):
        stages = {"ends": list(self.ends), "tail": table(self.Ks.reshape(len(self.Ks), -1))}
        return super().encode() | {"stages": stages}


def constant_parts(draft, s):
    """D, and B⁰ if all orders are 2: from the block of DF on a mode that nothing reflects."""
    system, n = draft.system, 2 * draft.curve.shape[-1]
    own = range(system.scalars, len(system.sets))
    U = draft.centre(s, n + 1)
    moved = np.repeat(U[:, None, :], len(own), axis=1).astype(complex)
    moved[own, range(len(own)), n] += 1e-30j
    block = system.F(moved, U, draft.tau(s, n + 1)).imag[system.scalars :, :, n] / 1e-30
    smooth = {name: "1" for name in system.problem.parameters if name == "eps"}
    slow = replace(system.problem, parameters=system.problem.parameters | smooth)
    moved = np.repeat(moved, 2, axis=1)
    moved[own, range(1, 2 * len(own), 2), n - 1 :] += [1e-30j, -1e-30j]
    both = replace(system, problem=slow).F(moved, U, draft.tau(s, n + 1)).imag[system.scalars :]
    D = (both[:, 1::2, n - 1] - both[:, ::2, n]) / 1e-30 / (2 * n - 1)
    return D, block + n * n * D


def staged(draft, ends, degree=0):
    """Each K_l inverts D − B⁰/κ in the middle of its stage, and K inverts D."""
    parts = [constant_parts(draft, s) for s in nodes(degree)]
    kappas = [start * (stop - 1) for start, stop in pairwise((draft.m, *ends))]
    Ks = fit([[np.linalg.inv(D - B / kappa) for kappa in kappas] for D, B in parts])
    K = fit([np.linalg.inv(D) for D, _ in parts])
    return with_stages(replace(draft, K=snap(K * allowed(draft))[..., None]), ends, Ks)


def allowed(draft):
    sets = draft.system.sets[draft.system.scalars :]
    return np.array([[keeps(0, source, target) for source in sets] for target in sets])


def with_stages(draft, ends, Ks):
    own = {x.name: getattr(draft, x.name) for x in fields(WideDraft)}
    return StagedDraft(**own, ends=tuple(ends), Ks=snap(Ks * allowed(draft)))


def geometric(m, last, growth=1.08):
    ends = [m + 1]
    while ends[-1] < last:
        ends.append(ceil(ends[-1] * growth))
    return ends


def imn(digits, **others):
    return replace(IMN, parameters={"eps": f"1/{10**digits}"} | others)


@cache
def imn_point(digits):
    """At d = 1/50 and eps = 10^−digits."""
    guess = widened(GUESS, MODES) if digits == 2 else imn_point(digits - 1)
    return System(imn(digits, d="1/50"), "state").solve(guess)


def settings(digits):
    R = Fraction(5, 10 ** (digits + 2))
    radii = str(R * 4 / 5), str(R)
    return {"form": "semilinear", "q": "13/10", "weights": ("1", "1/8", "1/100"), "radii": radii}


def completed(draft, digits, degree):
    ends = geometric(draft.m, 6 * 10 ** (digits / 2))
    return staged(draft.inverted(degree), ends, degree)


@cache
def imn_state(digits, m=12):
    system = System(imn(digits, d="1/50"), "state")
    return completed(WideDraft(system, imn_point(digits)[None], m, **settings(digits)), digits, 0)


@cache
def imn_segment(digits, m=12, length=2**-12, degree=6, inverse=3):
    """With d for the parameter of the arc."""
    system, u = System(imn(digits), "plain"), imn_point(digits)
    tau = axis((4, MODES), 0, 0)
    starts = [np.vstack([tau[:1] * (0.02 + length * (1 + s) / 2), u]) for s in nodes(degree)]
    points = [system.solve(x, tau) for x in starts]
    curve = np.array([points[0], points[-1], *fit(points)[2:]])
    own = settings(digits)
    own["weights"] = ("1/100", *own["weights"])
    draft = WideDraft(system, curve, m, np.array([tau[:, :m]] * 2), cut=24, **own)
    return completed(draft, digits, inverse)


def random_draft(problem, kind, random, ends, **settings):
    """Far from any solution. Each K_l is K with noise, and of a higher degree than K and J."""
    draft = wide.random_draft(problem, kind, random, form="semilinear", **settings)
    shape = (1 if kind == "state" else 4, len(ends), *draft.K.shape[1:3])
    Ks = random.normal(size=shape) * abs(draft.K).max() / 8
    Ks[0] += draft.K[0, ..., 0]
    return with_stages(draft, ends, Ks)


def repeated_tail(segment, ends):
    """The `stages` that all have the K of an encoded segment, to 48 binary places."""
    depth = max(x["rows"] for x in segment["tail"])
    entries = [
        widened(np.frombuffer(zlib.decompress(x["data"]), "<i8") * 2.0 ** x["exponent"], depth)
        for x in segment["tail"]
    ]
    return {"ends": ends, "tail": table(np.tile(np.array(entries).T, len(ends)))}
