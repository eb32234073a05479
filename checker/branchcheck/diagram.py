"""Branches, bifurcations and folds: items 5 to 8 of format.md's "What a checker verifies"."""

from collections.abc import Iterator
from typing import Any

from flint import fmpq

from .decimals import above, below, enclosure
from .estimates import sup_factor
from .failures import inside, require
from .joints import require_glued, require_meeting
from .pieces import Piece, primary
from .points import Point, hull

Json = dict[str, Any]
Found = list[tuple[Point, Json]]
ENDS = [(fmpq(s), fmpq(s)) for s in (-1, 1)]


def positive(file: Json, pieces: list[Piece]) -> list[str]:
    names = file["model"]["components"]
    return [name for i, name in enumerate(names) if all(piece.positive[i] for piece in pieces)]


def error(pieces: list[Piece]) -> str:
    """A bound of the distance from the centre, in λ and in each component's sup norm (Lemma 1)."""
    return above(max((sup_factor(p.raw["q"]) * max(p.errors)).upper().fmpq() for p in pieces))


def listed(file: Json, found: Found, what: str) -> list[Json]:
    """The points by ascending λ, once they are proved pairwise different (Lemma 24)."""
    found = sorted(found, key=lambda item: item[0].parameter.lower().fmpq())
    for i, (point, _) in enumerate(found):
        for other, _ in found[i + 1 :]:
            if other.parameter > point.parameter:
                break
            require(point.differs(other), f"two {what} are not proved different (Lemma 24)")
    return [
        {"parameter": enclosure(p.parameter), "measure": enclosure(p.measure(file["measure"])), **x}
        for p, x in found
    ]


def chain(branch: Json, segments: list[Piece]) -> list[Piece]:
    """The pieces of a branch, oriented and glued. A joint's place is the piece after it."""
    pieces = [segments[p["segment"]].oriented(p["mirror"], p["reverse"]) for p in branch["pieces"]]
    for i in range(0 if branch["closed"] else 1, len(pieces)):
        with inside(f"pieces[{i}]"):
            require_glued(pieces[i - 1], pieces[i])
    return pieces


def describe(file: Json, pieces: list[Piece], closed: bool) -> Json:
    """λ is monotone between the ends and the runs where it may turn, so its extremes lie there."""
    extremes = [p.parameter(run) for p in pieces for run in ENDS + p.turns + p.undecided]
    radii = [p.raw["radii"][1] for p in pieces if p.raw["kind"] == "plain"]
    return {
        "pieces": len(pieces),
        "closed": closed,
        "parameter": enclosure(*extremes),
        "error": error(pieces),
        "R": below(min(radii)) if radii else None,
        "positive": positive(file, pieces),
        "constant": all(piece.constant for piece in pieces),
    }


def connected(count: int, bifurcations: list[Json]) -> bool:
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for x in bifurcations:
        if x["child"] is not None:
            neighbours[x["parent"]].append(x["child"])
            neighbours[x["child"]].append(x["parent"])
    reached, front = {0}, {0}
    while front := {j for i in front for j in neighbours[i]} - reached:
        reached |= front
    return len(reached) == count


def assemble(file: Json, segments: list[Piece]) -> tuple[Json, list[list[Piece]]]:
    """The diagram's part of the verdict, and its branches."""
    diagram, branches, uncovered = file["diagram"], [], []
    (low, high), uses = diagram["range"], []
    for b, branch in enumerate(diagram["branches"]):
        with inside(f"branches[{b}]"):
            branches.append(pieces := chain(branch, segments))
        uses += [(b, use["segment"], use["mirror"], p) for use, p in zip(branch["pieces"], pieces)]
        ends = (
            [] if branch["closed"] else [pieces[0].end(-1).parameter, pieces[-1].end(1).parameter]
        )
        uncovered += [("end", b, enclosure(x)) for x in ends if not (x < low or x > high)]
    windows: dict[tuple[int, bool], tuple[Point, Json]] = {}
    for b, i, mirror, piece in uses:
        for run in piece.bifurcation:
            facts = {"parent": b, "child": None, "primary": primary(piece.raw), "turn": None}
            windows[i, mirror] = piece.point(run), facts
    folds: Found = []
    for b, i, mirror, piece in uses:
        turns = piece.turns
        if piece.raw["kind"] == "crossing":
            with inside(f"segments[{i}]"):
                key = piece.raw["window"], mirror
                require(key in windows, "the crossing's window is not a piece with the same mirror")
                facts = windows[key][1]
                require(facts["child"] is None, "two crossings claim one window")
                require_meeting(piece, segments[key[0]])
            facts["child"], turns = b, [run for run in turns if not run[0] <= 0 <= run[1]]
            for run in set(piece.turns) - set(turns):
                facts["turn"] = enclosure(piece.parameter(run))
        folds += [(piece.point(run), {"branch": b}) for run in turns]
        if piece.undecided:
            uncovered.append(("folds", b, enclosure(*map(piece.parameter, piece.undecided))))
    points = listed(file, list(windows.values()), "bifurcations")
    uncovered += [("child", x["parent"], x["parameter"]) for x in points if x["child"] is None]
    return {
        "diagram": {
            "parameter": diagram["parameter"],
            "range": [str(low), str(high)],
            "parameters": {name: str(x) for name, x in diagram["parameters"].items()},
            "connected": connected(len(branches), points),
        },
        "branches": [describe(file, p, x["closed"]) for p, x in zip(branches, diagram["branches"])],
        "bifurcations": points,
        "folds": listed(file, folds, "folds"),
        "uncovered": [dict(zip(("kind", "branch", "parameter"), x)) for x in uncovered],
    }, branches


def level_points(pieces: list[Piece], closed: bool) -> Iterator[tuple[Point, list[Piece]]]:
    """States at λ₀ on a branch, each with the pieces that it may lie on (Lemma 23)."""
    marks = [(piece, run, sign) for piece in pieces for run, sign in piece.levels]
    decided = [i for i, (_, _, sign) in enumerate(marks) if sign]
    if closed and decided:  # go on round the loop, to the first decided mark
        marks, decided = marks * 2, [*decided, len(marks) + decided[0]]
    for i, j in zip(decided, decided[1:]):
        if marks[i][2] != marks[j][2]:
            between = marks[i + 1 : j]
            yield hull([p.point(run) for p, run, _ in between]), [p for p, _, _ in between]
