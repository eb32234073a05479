"""That two pieces share a point: at a joint (Lemma 21), or at a bifurcation (Lemma 19)."""

from dataclasses import dataclass
from operator import mul

from flint import arb, fmpq

from ..arithmetic import ZERO
from ..enclosures import Interval, ball, enclose, hull
from ..failures import require
from ..theorem import CrossingSolution, Unknown, WindowSolution
from .containment import Ball
from .orientation import FIRST, LAST, End, OrientedPiece
from .pieces import Piece, PlainPiece

Place = tuple[int, int]  # 0 for λ or 1 + a component, and a mode


@dataclass(frozen=True)
class Face:
    """The hyperplane τ·U = τ·C at an end, with τ divided by the sum of its absolute values."""

    functional: dict[Place, fmpq]  # its coefficients other than 0
    level: fmpq


def face(end: End) -> Face:
    tau: dict[Place, fmpq] = {}
    level = fmpq(0)
    for i, (tangent, centre) in enumerate(zip(end.tangent, end.centre, strict=True)):
        tau |= {(i, n): c for n, c in enumerate(tangent) if c}
        level += sum(map(mul, tangent, centre), fmpq(0))
    size = sum(map(abs, tau.values()), fmpq(0))  # not 0, as τ·U' > 0
    return Face({place: c / size for place, c in tau.items()}, level / size)


def require_glued(first: OrientedPiece, second: OrientedPiece) -> None:
    """Lemma 21, from the last end of one piece to the first end of the next."""
    require(first.piece.lifts == second.piece.lifts, "the pieces at the joint differ in form")
    last = first.end(LAST)
    start = second.end(FIRST)
    before = face(last)
    after = face(start)
    parallel = before.functional == after.functional
    require(parallel, "the functionals at the joint are not positive multiples (Lemma 21)")
    same_level = before.level == after.level
    require(same_level, "the centres at the joint are on different levels (Lemma 21)")
    require(
        captures(first.piece, last, second.piece, start)
        or captures(second.piece, start, first.piece, last),
        "neither end of the joint is within R of a plain piece's (Lemma 21)",
    )


def captures(piece: Piece, end: End, other: Piece, other_end: End) -> bool:
    """Whether the piece is plain, and the other's solution is within its R, at these ends."""
    if not isinstance(piece, PlainPiece):
        return False
    if piece.confined and not shares_sets(other, piece):
        return False
    for i, strand in enumerate(other.strands):
        solution = Ball(list(map(arb, other_end.centre[i])), strand.error, other.norms[i])
        unique_in = Ball(list(map(arb, end.centre[i])), piece.radii[i], piece.norms[i])
        if not solution.is_within(unique_in):
            return False
    return True


def shares_sets(other: Piece, piece: Piece) -> bool:
    """Lemma 69: the R of a confined piece says something only of solutions in its sets."""
    if other.sets is None or piece.sets is None:
        return False
    return all(x.is_within(y) for x, y in zip(other.sets, piece.sets, strict=True))


def require_meeting(crossing: CrossingSolution, window: WindowSolution) -> None:
    """Lemma 19, for the segments as they are in the file."""
    same = crossing.parent == window.parent and crossing.pivot == window.pivot
    require(same, "the crossing and its window differ in parent sets or pivot")
    s0 = place_in_window(crossing, window)
    inside = s0.low >= -1 and s0.high <= 1
    require(inside, "the crossing is outside its window (Lemma 19)")
    require(crossing.lifts == window.lifts, "the crossing and its window differ in form")
    own = [Unknown(ZERO, fmpq(0), fmpq(0)), *crossing.u, *crossing.v]  # its μ is 0
    lifts = [0, *window.lifts, *window.lifts]
    for x, unknown, lift in zip(own, [window.mu, *window.u, *window.v], lifts, strict=True):
        own_norm = crossing.basis.norm(crossing.q, lift, crossing.knee)
        window_norm = window.basis.norm(window.q, lift, window.knee)
        solution = Ball(x.centre.at(arb(0)), x.error, own_norm)
        unique_in = Ball(enclose(unknown.centre, s0), unknown.radius, window_norm)
        near = solution.is_within(unique_in)
        require(near, "the crossing is not within R of its window's centre (Lemma 19)")


def place_in_window(crossing: CrossingSolution, window: WindowSolution) -> Interval:
    """The s₀ at which the window's λ̄, which is affine and increasing, is the crossing's λ*."""
    lambda_star = ball(crossing.parameter.centre.at(arb(0))[0], crossing.parameter.error)
    low = window.parameter.centre.at(-1)[0]
    high = window.parameter.centre.at(1)[0]
    return hull([(2 * lambda_star - (high + low)) / (high - low)])
