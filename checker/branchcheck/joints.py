"""How pieces meet: end to end (Lemma 21), and a crossing with its window (Lemma 19)."""

from dataclasses import replace

from flint import arb, fmpq

from .failures import require
from .pieces import Piece
from .points import Point
from .signs import enclose, widen


def face(piece: Piece, side: int) -> tuple[dict[tuple[int, int], fmpq], fmpq]:
    """At an end: τ, divided by the sum of its absolute values, and its value on the centre."""
    s = side * piece.direction
    tau = {(i, n): c for i, x in enumerate(piece.tangent) for n, c in enumerate(x.at(s)) if c != 0}
    centre = {(i, n): c for i, x in enumerate(piece.centre) for n, c in enumerate(x.at(s))}
    total = sum(map(abs, tau.values()))
    tau = {place: c / total for place, c in tau.items()}
    return tau, sum((c * centre.get(place, 0) for place, c in tau.items()), fmpq(0))


def radii(piece: Piece, which: int) -> list[fmpq]:
    """r w (for 0) or R w (for 1), for each unknown of the segment."""
    return [piece.raw["radii"][which] * w for w in piece.raw["weights"]]


def require_glued(first: Piece, second: Piece) -> None:
    """The hypotheses of Lemma 21."""
    (tau, level), (other_tau, other_level) = face(first, 1), face(second, -1)
    require(tau == other_tau, "the functionals at the joint are not positive multiples (Lemma 21)")
    require(level == other_level, "the centres at the joint are on different levels (Lemma 21)")
    last, start = first.end(1), second.end(-1)
    nested = any(
        piece.raw["kind"] == "plain" and other.within(replace(own, errors=radii(piece, 1)))
        for piece, own, other in ((first, last, start), (second, start, last))
    )
    require(nested, "neither end of the joint is within R of a plain piece's end (Lemma 21)")


def require_meeting(crossing: Piece, window: Piece) -> None:
    """The hypotheses of Lemma 19, for the segments as they are in the file."""
    same = all(crossing.raw[key] == window.raw[key] for key in ("parent", "pivot"))
    require(same, "the crossing and its window differ in parent sets or pivot")
    balls, errors = [x.at(arb(0)) for x in crossing.unknowns], radii(crossing, 0)
    low, high = window.unknowns[0].at(-1)[0], window.unknowns[0].at(1)[0]
    s = (2 * widen(balls[0][0], errors[0]) - (high + low)) / (high - low)
    require(s.lower() >= -1 and s.upper() <= 1, "the crossing is outside its window (Lemma 19)")
    centre = [enclose(x, (s.lower().fmpq(), s.upper().fmpq())) for x in window.unknowns[1:]]
    point = Point([[arb(0)], *balls[2:]], [fmpq(0), *errors[2:]], crossing.raw["q"])  # μ, u, v
    near = point.within(Point(centre, radii(window, 1)[1:], window.raw["q"]))
    require(near, "the crossing is not within R of its window's centre (Lemma 19)")
