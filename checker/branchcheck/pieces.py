"""The task for one segment: Theorem 13, and the piece of a branch that follows from it."""

from dataclasses import dataclass, replace
from typing import Any

from flint import arb, fmpq

from .bounds import degree, row_bounds
from .equations import Model
from .estimates import decay, prepare, sup_factor
from .failures import Rejected, inside, require
from .points import Point
from .positivity import positive
from .segments import Segment, unpack
from .series import ONE, ZERO, Series, constant, dot
from .signs import Mark, Run, Scalar, enclose


@dataclass(frozen=True)
class Piece:
    """A proved piece (theory.md, section 5), or a state. It is exact throughout, and so pickles."""

    raw: dict[str, Any]  # the segment as in the file, without its tables
    unknowns: list[Series]  # the centre Ū of the segment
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

    def point(self, run: Run) -> Point:
        return Point([enclose(x, run) for x in self.centre], self.errors, self.raw["q"])

    def end(self, side: int) -> Point:
        """The first point for side −1, and the last for side 1."""
        return self.point((fmpq(side * self.direction),) * 2)

    def parameter(self, run: Run) -> arb:
        return Point([enclose(self.centre[0], run)], self.errors, self.raw["q"]).parameter

    def oriented(self, mirror: bool, reverse: bool) -> "Piece":
        """Lemma 20. `unknowns` stays as in the file."""
        signs = [-1 if mirror and n % 2 else 1 for n in range(2001)]
        direction = -1 if reverse else 1
        centre = [x.scaled(signs) for x in self.centre]
        tangent = [x.scaled(signs, direction) for x in self.tangent]
        levels = self.levels[::direction]
        return replace(self, centre=centre, tangent=tangent, levels=levels, direction=direction)


def contraction(model: Model, seg: Segment) -> fmpq:
    """Test the inequalities of Theorem 13, and return the η of Lemma 14."""
    rows, load = row_bounds(model, seg), arb(1) / 2
    for k, name in enumerate("rR"):
        for row in rows:
            ratio = row.Y / seg.radii[k] + row.Z1 + row.Z2[k]
            if not ratio < 1:
                Y, Z1, Z2 = (x.str(3, radius=False) for x in (row.Y, row.Z1, row.Z2[k]))
                where = (
                    f"unknown {row.place[0]}, mode {row.place[1]}: Y = {Y}, Z1 = {Z1}, Z2 = {Z2}"
                )
                raise Rejected(f"no contraction at radius {name} (Theorem 13) in {where}")
            load = load.max(ratio.upper()) if name == "r" else load
    inverse = max(len(seg.J[0].layers), *(len(x.rows) for row in seg.K for x in row)) - 1
    degrees = [len(x.rows) - 1 for x in seg.known]
    eta = -load.upper().log() / (inverse + max(1, *(degree(p, degrees) for p in seg.g + seg.h)))
    require(eta.lower() > 0, "the contraction leaves no margin (Lemma 14)")
    return eta.lower().fmpq()


def require_transversal(seg: Segment, eta: fmpq) -> None:
    """The hypothesis of Lemma 15. τ·U is mode 0 of U ∗ τ, once τ's other modes are halved."""
    tau, drift = seg.constraints[0], arb(0)
    halved = (x.scaled([2] + [1] * seg.m, fmpq(1, 2)) for x in tau)
    speed = dot((u.derivative, x) for u, x in zip(seg.known, halved)).mode(0)
    for x, w in zip(tau, seg.weights):
        drift += sum(b * fall for b, fall in zip(x.derivative.bounds(), decay(seg.q, seg.m))) * w
    margin = Scalar(speed, (drift * seg.radii[0]).upper().fmpq(), eta)
    require(margin.sign() == 1, "the curve does not advance along its tangent (Lemma 15)")


def prove(model: Model, raw: dict[str, Any], level: fmpq | None, place: str) -> Piece:
    """Prove one segment, and find all that depends on it alone. `level` is λ₀."""
    prepare()
    with inside(place):
        seg, kind, size = unpack(model, raw), raw["kind"], len(model.g)
        eta, U, e = contraction(model, seg), seg.known[:-1], [seg.radii[0] * w for w in seg.weights]
        centre, errors, tangent, zeros = [ZERO, *U], [fmpq(0), *e], [], []
        if kind == "plain":
            require_transversal(seg, eta)
            centre, errors, tangent = U, e, seg.constraints[0]
        if kind == "window":  # Lemma 16
            low, high = U[0].at(-1)[0], U[0].at(1)[0]
            affine = low < high and U[0].equals((high + low) / 2, (high - low) / 2)
            require(affine, "the window's parameter is not affine and increasing")
            zeros, undecided = Scalar(U[1], e[1], eta).zeros()
            require(
                len(zeros) == 1 and not undecided, "mu has not exactly one simple zero (Lemma 16)"
            )
            centre, errors, tangent = [U[0], *U[2:-size]], [e[0], *e[2:-size]], [ONE]
        if kind == "crossing":  # Lemma 17
            slope = U[1].at(1)[0]
            require(slope > 0 and U[1].equals(0, slope), "the amplitude is not a1 s with a1 > 0")
            centre = [U[0], *(dot([(ONE, u), (U[1], v)]) for u, v in zip(U[2:], U[-size:]))]
            errors = [e[0], *(u + slope * v for u, v in zip(e[2:], e[-size:]))]
            tangent = [ZERO, *seg.constraints[1][-size:]]
    moving = kind in ("plain", "crossing")
    turns = Scalar(centre[0], errors[0], eta).derivative().zeros() if moving else ([], [])
    levels = []
    if level is not None:
        levels = Scalar(dot([(ONE, centre[0]), (ONE, constant(-level))]), errors[0], eta).marks()
    signs = [positive(x, sup_factor(seg.q) * error) for x, error in zip(centre[1:], errors[1:])]
    flat = seg.step == 0 or (kind == "window" and primary(raw))  # Lemma 27
    small = {
        key: x for key, x in raw.items() if key not in ("curve", "inverse", "tail", "tangents")
    }
    return Piece(small, U, centre, errors, tangent, signs, flat, zeros, *turns, levels)


def primary(raw: dict[str, Any]) -> bool:
    """Whether the parent sets hold constant functions only."""
    return all(modes in (None, [0, 0]) for modes in raw["parent"])
