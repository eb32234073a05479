"""The entry point: from the bytes of a certificate to its verdict (format.md, "Verdict")."""

from collections.abc import Callable
from concurrent.futures import Executor
from fractions import Fraction
from functools import partial
from hashlib import sha256

from flint import fmpq

from .decimals import above, below, enclosure
from .diagram import Json, assemble, error, level_points, positive
from .equations import Expander
from .estimates import prepare
from .failures import expect, inside
from .pieces import Piece, prove
from .points import Point
from .reader import read

Progress = Callable[[int, int], None]


def run(
    tasks: list[partial[Piece]], executor: Executor | None, tell: Progress | None
) -> list[Piece]:
    """All the results in order, or the first exception in that order."""
    futures, pieces = [executor.submit(task) for task in tasks] if executor else [], []
    try:
        for i, task in enumerate(tasks):
            pieces.append(futures[i].result() if executor else task())
            if tell:
                tell(i + 1, len(tasks))
    finally:
        for future in futures[len(pieces) :]:
            future.cancel()
    return pieces


def shape(file: Json, point: Point, pieces: list[Piece]) -> Json:
    profile = {}
    for i, name in enumerate(file["model"]["components"], start=1):
        cosines = [enclosure(2 * c if n else c) for n, c in enumerate(point.balls[i])]
        profile[name] = {"cosines": cosines, "remainder": above(point.remainder(i))}
    signs = positive(file, pieces)
    return {"positive": signs, "nonconstant": point.nonconstant(), "profile": profile}


def describe(file: Json, state: Json, piece: Piece) -> Json:
    return {
        "name": state["name"],
        "parameters": {name: str(x) for name, x in state["parameters"].items()},
        "measure": enclosure(piece.end(1).measure(file["measure"])),
        "error": error([piece]),
        "r": above(piece.raw["radii"][0], 6),
        "R": below(piece.raw["radii"][1], 6),
        **shape(file, piece.end(1), [piece]),
    }


def census(
    file: Json, name: str, value: fmpq, branches: list[list[Piece]], states: list[Piece]
) -> Json:
    """The states of one system at name = value that are proved pairwise different (Lemma 24)."""
    diagram, found = file["diagram"], []
    for b, pieces in enumerate(branches):
        for point, on in level_points(pieces, diagram["branches"][b]["closed"]):
            found.append((point, on, {"branch": b, "state": None}))
    systems = [x["parameters"] for x in file["states"] if x["parameters"].get(name) == value]
    system = {**diagram["parameters"], name: value} if diagram else next(iter(systems), None)
    for state, piece in zip(file["states"], states):
        if state["parameters"] == system:
            found.append((piece.end(1), [piece], {"branch": None, "state": state["name"]}))
    kept: list[tuple[Point, list[Piece], Json]] = []
    for item in found:
        if all(item[0].differs(point) for point, _, _ in kept):
            kept.append(item)
    kept.sort(key=lambda item: item[0].measure(file["measure"]).mid().fmpq())
    return {
        "name": name,
        "parameter": str(value),
        "distinct": len(kept),
        "nonconstant": sum(point.nonconstant() for point, _, _ in kept),
        "measures": [enclosure(point.measure(file["measure"])) for point, _, _ in kept],
        "states": [source | shape(file, point, on) for point, on, source in kept],
    }


def problem(file: Json) -> Json:
    """The model and the measure, as text."""
    model, terms = file["model"], []
    length = f"{model['length']}{'*pi' * model['pi']}".removeprefix("1*")
    for term in file["measure"]:
        position = term["position"] * model["length"]
        where = f"{position}{'*pi' * (model['pi'] and position != 0)}".removeprefix("1*")
        name = model["components"][term["component"]]
        terms.append(f"{term['coefficient']}*{name}({where})".removeprefix("1*"))
    text = {"components": model["components"], "equations": model["equations"], "length": length}
    return {"title": file["title"], "model": text, "measure": " + ".join(terms)}


def verify(
    data: bytes,
    *,
    at: tuple[str, Fraction] | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Json:
    """The verdict on a certificate whose proof holds. Raises Rejected or Malformed for any other.

    `at` asks for the states at one value of a parameter. Each segment is one task for `executor`,
    and `progress` is told how many are done, and how many there are."""
    prepare()
    file = read(data)
    diagram, expander, tasks = file["diagram"], Expander(file["model"]), []
    level = fmpq(*at[1].as_integer_ratio()) if at else None
    free = (
        [diagram["parameter"]] if diagram else [n for x in file["states"] for n in x["parameters"]]
    )
    with inside("at"):
        expect(not at or at[0] in free, "this is not a parameter that the certificate varies")
    if diagram:
        with inside("diagram"):
            model = expander.expand(diagram["parameters"], free)
        for i, raw in enumerate(diagram["segments"]):
            tasks.append(partial(prove, model, raw, level, f"diagram.segments[{i}]"))
    first_state = len(tasks)
    for i, state in enumerate(file["states"]):
        with inside(f"states[{i}]"):
            model = expander.expand(state["parameters"], [])
        tasks.append(partial(prove, model, state["segment"], None, f"states[{i}]"))
    pieces = run(tasks, executor, progress)
    states, branches = pieces[first_state:], list[list[Piece]]()
    verdict: Json = {"sha256": sha256(data).hexdigest(), "verdict": "verified", "reason": None}
    verdict |= problem(file) | {"segments": len(pieces), "diagram": None}
    verdict |= {key: [] for key in ("branches", "bifurcations", "folds", "uncovered", "distances")}
    if diagram:
        with inside("diagram"):
            results, branches = assemble(file, pieces[:first_state])
        verdict |= results
    verdict["states"] = [describe(file, *pair) for pair in zip(file["states"], states, strict=True)]
    for distance in file["distances"]:
        (i, j), factors = distance["states"], distance["combination"]
        bound = above(states[i].end(1).distance(states[j].end(1), factors), 13)
        names, texts = [file["states"][k]["name"] for k in (i, j)], list(map(str, factors))
        verdict["distances"].append({"states": names, "combination": texts, "bound": bound})
    if at and level is not None:
        verdict["at"] = census(file, at[0], level, branches, states)
    return verdict
