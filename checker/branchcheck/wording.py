"""A verified verdict as a theorem in plain words. Labels are quoted, and so cannot forge a line."""

from collections.abc import Iterator
from typing import Any

Json = dict[str, Any]
GAPS = {
    "end": "branch {} has an open end at {}",
    "child": "the second curve through the bifurcation of branch {} at {} is not followed",
    "folds": "branch {} may have folds that are not listed, at {}",
}


def among(name: str, enclosure: list[str]) -> str:
    return f"{name} in [{', '.join(enclosure)}]"


def values(parameters: dict[str, str]) -> str:
    return ", ".join(f"{name} = {x}" for name, x in parameters.items()) or "no fixed parameter"


def traits(item: Json) -> str:
    words = ["constant in space"] * item.get("constant", 0)
    words += ["not constant"] * item.get("nonconstant", 0)
    words += [f"{', '.join(item['positive'])} > 0"] * bool(item["positive"])
    return "".join(f"; {word}" for word in words)


def diagram_lines(v: Json) -> Iterator[str]:
    name, (low, high) = v["diagram"]["parameter"], v["diagram"]["range"]
    yield f"\nWith {values(v['diagram']['parameters'])} and {name} free,"
    yield "each of these branches is an analytic curve of steady states:"
    for i, x in enumerate(v["branches"]):
        shape = f"{'closed' if x['closed'] else 'open'}, {x['pieces']} piece(s)"
        yield f"  branch {i}: {shape}, within {among(name, x['parameter'])}{traits(x)}"
        unique = f"; unique within R >= {x['R']} on its plain pieces" if x["R"] else ""
        yield f"    error at most {x['error']}{unique}"
    if len(v["branches"]) > 1 and v["diagram"]["connected"]:
        yield "Together they form one connected set."
    yield f"\nThe branches have exactly {len(v['bifurcations'])} bifurcation point(s). Near each, the"
    yield "steady states are exactly two curves that cross; near any other point, exactly one curve."
    for x in v["bifurcations"]:
        child = "a second curve" if x["child"] is None else f"branch {x['child']}"
        yield f"  {among(name, x['parameter'])}, {among(v['measure'], x['measure'])}:"
        turn = f", and turns at {among(name, x['turn'])}" if x["turn"] else ""
        yield f"    {child} crosses branch {x['parent']}{' (primary)' * x['primary']}{turn}"
    count = "at least" if any(x["kind"] == "folds" for x in v["uncovered"]) else "exactly"
    aside = ", apart from the turns above" * any(x["turn"] for x in v["bifurcations"])
    yield f"\nThey have {count} {len(v['folds'])} fold(s){aside}."
    for x in v["folds"]:
        where = f"{among(name, x['parameter'])}, {among(v['measure'], x['measure'])}"
        yield f"  {where}, on branch {x['branch']}"
    yield f"\nLeft uncovered for {name} in [{low}, {high}]:{'' if v['uncovered'] else ' nothing.'}"
    for x in v["uncovered"]:
        yield "  " + GAPS[x["kind"]].format(x["branch"], among(name, x["parameter"]))


def lines(v: Json) -> Iterator[str]:
    yield f"Theorem {v['title']!r}"
    yield f"On [0, {v['model']['length']}], with lap(u) = u'' and u' = 0 at both ends, consider"
    yield from (f"  {equation} = 0" for equation in v["model"]["equations"])
    yield f"for the functions {', '.join(v['model']['components'])}."
    if v["diagram"]:
        yield from diagram_lines(v)
    for x in v["states"]:
        yield f"\nWith {values(x['parameters'])} there is a steady state {x['name']!r}:"
        yield f"  {among(v['measure'], x['measure'])}{traits(x)}"
        yield f"  error at most {x['error']}; within r = {x['r']}, and unique within R = {x['R']}"
    for x in v["distances"]:
        terms = zip(x["combination"], v["model"]["components"])
        what = " + ".join(f"{b}*{u}".removeprefix("1*") for b, u in terms if b != "0") or "0"
        first, second = x["states"]
        yield f"Between {first!r} and {second!r}, {what} differs by at most {x['bound']} everywhere."
    if at := v.get("at"):
        counts = (
            f"{at['distinct']} distinct steady state(s), at least {at['nonconstant']} not constant"
        )
        yield f"\nAt {at['name']} = {at['parameter']} there are at least {counts}:"
        for measure, x in zip(at["measures"], at["states"]):
            source = f"branch {x['branch']}" if x["state"] is None else f"state {x['state']!r}"
            yield f"  {among(v['measure'], measure)}, {source}{traits(x)}"
    yield "\nAn error is a distance, in the sup norm, from the approximation in the certificate."
    yield "r and R are such distances in the segment's weighted norm; on a branch, uniqueness holds"
    yield "in the hyperplane across it at each point. Nothing is claimed about other solutions."


def statement(verdict: Json) -> str:
    """The theorem that a verified verdict stands for."""
    return "\n".join(lines(verdict))
