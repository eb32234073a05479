"""The task for one segment: Theorem 13, and the piece of a branch that follows from it."""

from dataclasses import dataclass
from operator import mul

from flint import arb, fmpq

from .bounds import degree, row_bounds
from .equations import Equations
from .estimates import decay, prepare, sup_factor
from .failures import Rejected, inside, require
from .points import Point, exceeds
from .reader import Json
from .segments import Segment, unpack
from .series import ONE, ZERO, Series, constant, dot
from .signs import WHOLE, Mark, Run, Scalar, enclose


@dataclass(frozen=True)
class Piece:
    """A proved piece (theory.md, section 5), or a state. It is exact throughout, and so pickles."""

    raw: Json  # the segment as in the file, without J
    unknowns: list[Series]  # the centre Ū of the segment, as in the file
    centre: list[Series]  # C: λ (0 for a state), then the components
    errors: list[fmpq]  # ε
    tangent: list[Series]  # τ
    positive: list[bool]  # for each component, whether it is proved positive
    constant: bool  # whether every point is proved to be a constant function
    bifurcation: list[Run]  # on a window, the run that holds s*
    turns: list[Run]  # each holds one turning point of λ
    undecided: list[Run]  # the only other places where λ could turn
    levels: list[Mark]  # the signs of λ − λ₀, in the order of travel
    direction: int = 1  # s travels from −direction to direction

    def point(self, run: Run, count: int | None = None) -> Point:
        return Point([enclose(x, run) for x in self.centre[:count]], self.errors, self.raw["q"])

    def end(self, side: int, count: int | None = None) -> Point:
        """The first point for side −1, and the last for side 1, in the first `count` unknowns."""
        return self.point((fmpq(side * self.direction),) * 2, count)


def primary(raw: Json) -> bool:
    return raw["kind"] == "window" and all(modes in (None, [0, 0]) for modes in raw["parent"])


def contraction(model: Json, seg: Segment) -> fmpq:
    """Test the inequalities of Theorem 13, and return the η of Lemma 14."""
    rows, load = row_bounds(model, seg), arb(1) / 2  # the load is 1/θ
    for k, name in enumerate("rR"):
        for (i, n), (Y, Z1, *Z2) in rows.items():
            if not (ratio := Y / seg.raw["radii"][k] + Z1 + Z2[k]) < 1:
                sizes = ", ".join(x.str(3, radius=False) for x in (Y, Z1, Z2[k]))
                where = f"unknown {i}, mode {n}, where Y, Z1, Z2 = {sizes}"
                raise Rejected(f"no contraction at radius {name} (Theorem 13) in {where}")
            load = load.max(ratio.upper()) if name == "r" else load
    inverse: int = max(seg.raw["inverse"]["degree"], seg.raw["tail"]["rows"] - 1)
    degrees = [len(x.rows) - 1 for x in seg.known]
    eta = -load.upper().log() / (inverse + max(1, *(degree(p, degrees) for p in seg.g + seg.h)))
    require(eta.lower() > 0, "the contraction leaves no margin (Lemma 14)")
    return eta.lower().fmpq()


def prove(model: Json, equations: Equations, raw: Json, level: fmpq | None, place: str) -> Piece:
    """Prove one segment, and find all that depends on it alone. `level` is λ₀."""
    prepare()
    with inside(place):
        seg, kind, size, m = unpack(equations, raw), raw["kind"], len(equations), raw["modes"]
        eta, U = contraction(model, seg), seg.known[:-1]
        e, zeros = [raw["radii"][0] * w for w in raw["weights"]], list[Run]()
        centre, errors, tangent = [ZERO, *U], [fmpq(0), *e], [ONE]
        if kind == "plain":  # Lemma 15. τ·U is mode 0 of U ∗ τ, once τ's other modes are halved.
            centre, errors, tangent = U, e, seg.constraints[0]
            halved = (x.scaled([2] + [1] * m, fmpq(1, 2)) for x in tangent)
            speed = dot(zip(map(Series.derivative, U), halved)).mode(0)
            turning = (sum(map(mul, x.derivative().bounds(), decay(raw["q"], m))) for x in tangent)
            marks = Scalar(speed, sum(map(mul, turning, e), arb(0)).upper().fmpq(), eta).marks()
            require(marks == [(WHOLE, 1)], "the curve does not follow its tangent (Lemma 15)")
        if kind == "window":  # Lemma 16
            affine = U[0].at(-1) < U[0].at(1) and not U[0].derivative().derivative().support
            require(affine, "the window's parameter is not affine and increasing")
            zeros, rest = Scalar(U[1], e[1], eta).zeros()
            require(len(zeros) == 1 and not rest, "mu has not exactly one simple zero (Lemma 16)")
            centre, errors = [U[0], *U[2:-size]], [e[0], *e[2:-size]]
        if kind == "crossing":  # Lemma 17
            slope, affine = U[1].at(1)[0], not U[1].derivative().derivative().support
            require(slope > 0 and affine and U[1].at(0) == [0], "the amplitude is not a1 s, a1 > 0")
            centre = [U[0], *(dot([(ONE, u), (U[1], v)]) for u, v in zip(U[2:], U[-size:]))]
            errors = [e[0], *(u + slope * v for u, v in zip(e[2:], e[-size:]))]
            tangent = [ZERO, *seg.constraints[1][-size:]]
    rate = Scalar(centre[0].derivative(), errors[0], eta, order=1)
    turns = rate.zeros() if kind in ("plain", "crossing") else ([], [])
    gap = Scalar(dot([(ONE, centre[0]), (ONE, constant(-(level or 0)))]), errors[0], eta)
    signs = [exceeds(x, sup_factor(raw["q"]) * error) for x, error in zip(centre[1:], errors[1:])]
    flat = seg.step == 0 or primary(raw)
    found = signs, flat, zeros, *turns, [] if level is None else gap.marks()  # Lemmas 23, 25 and 27
    return Piece(raw | {"inverse": None}, U, centre, errors, tangent, *found)
