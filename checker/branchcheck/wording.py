"""Numbers and verdicts as text. Labels are quoted, and so cannot forge a line."""

from collections.abc import Iterable, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from flint import arb, fmpq

from .reader import Json

GAPS = {
    "end": "  branch {} has an open end at {}",
    "child": "  the second curve through the bifurcation of branch {} at {} is not followed",
    "folds": "  branch {} may have folds that are not listed, at {}",
}
CLOSING = """
An error is a distance, in the sup norm, from the approximation in the certificate.
r and R are such distances in the segment's weighted norm; on a branch, uniqueness holds
in the hyperplane across it at each point. Nothing is claimed about other solutions."""


def enclosure(*values: arb | fmpq, digits: int = 16) -> list[str]:
    """An interval that holds all the values, in decimals rounded outward."""
    balls = [end.fmpq() for x in values if isinstance(x, arb) for end in (x.lower(), x.upper())]
    ends = balls + [x for x in values if isinstance(x, fmpq)]
    sides = (min(ends), ROUND_FLOOR), (max(ends), ROUND_CEILING)
    return [f"{Context(digits, way).divide(int(x.p), int(x.q)):g}" for x, way in sides]


def combination(terms: Iterable[tuple[object, str]]) -> str:
    return " + ".join(f"{b}*{x}".removeprefix("1*") for b, x in terms if str(b) != "0") or "0"


def problem(file: Json) -> Json:
    """The title, the model and the measure."""
    model, terms = file["model"], file["measure"]
    places = [model["length"] * x for x in [1, *(term["position"] for term in terms)]]
    length, *texts = (combination([(x, "pi")]) if model["pi"] else str(x) for x in places)
    values = (f"{model['components'][term['component']]}({x})" for term, x in zip(terms, texts))
    measure = combination(zip((term["coefficient"] for term in terms), values))
    text = {"components": model["components"], "equations": model["equations"], "length": length}
    return {"title": file["title"], "model": text, "measure": measure}


def facts(v: Json, x: Json) -> str:
    """The enclosures of an item of the verdict v, and what is proved of its shape."""
    names = {"parameter": v["diagram"] and v["diagram"]["parameter"], "measure": v["measure"]}
    words = [f"{name} in [{', '.join(x[key])}]" for key, name in names.items() if key in x]
    words += [key for key in ("closed", "constant", "nonconstant", "primary") if x.get(key)]
    return "; ".join(words + [f"{', '.join(x['positive'])} > 0" for _ in x.get("positive", [])[:1]])


def lines(v: Json) -> Iterator[str]:
    yield f"Theorem {v['title']!r}\nFor functions {', '.join(v['model']['components'])}"
    yield f"on [0, {v['model']['length']}] with zero slope at both ends, and lap(u) = u'', let"
    yield from (f"  {equation} = 0" for equation in v["model"]["equations"])
    if diagram := v["diagram"]:
        fixed = "".join(f"{name} = {x}, " for name, x in diagram["parameters"].items())
        yield f"\nWith {fixed}{diagram['parameter']} free, there are analytic curves of solutions:"
        for i, x in enumerate(v["branches"]):
            unique = f"; unique within R = {x['R']} on its plain pieces" if x["R"] else ""
            yield f"  branch {i}: {facts(v, x)}\n    error at most {x['error']}{unique}"
        yield from ["Together they form one connected set."] * diagram["connected"]
        yield f"\nThey have exactly {len(v['bifurcations'])} bifurcation point(s). Near each, the"
        yield "solutions are exactly two curves that cross; near any other point, exactly one."
        for x in v["bifurcations"]:
            child = "a second curve" if x["child"] is None else f"branch {x['child']}"
            turn = f", and turns at {facts(v, {'parameter': x['turn']})}" if x["turn"] else ""
            yield f"  {facts(v, x)}\n    {child} crosses branch {x['parent']}{turn}"
        count = "at least" if any(x["kind"] == "folds" for x in v["uncovered"]) else "exactly"
        yield f"\nApart from any turns above, they have {count} {len(v['folds'])} fold(s)."
        yield from (f"  {facts(v, x)}; on branch {x['branch']}" for x in v["folds"])
        yield f"\nUncovered in [{', '.join(diagram['range'])}]: {len(v['uncovered']) or 'nothing'}"
        yield from (GAPS[x["kind"]].format(x["branch"], facts(v, x)) for x in v["uncovered"])
    for x in v["states"]:
        fixed = "".join(f", with {name} = {c}" for name, c in x["parameters"].items())
        yield f"\nThere is a steady state {x['name']!r}{fixed}:\n  {facts(v, x)}"
        yield f"  error at most {x['error']}; within r = {x['r']}, and unique within R = {x['R']}"
    for x in v["distances"]:
        what, (a, b) = combination(zip(x["combination"], v["model"]["components"])), x["states"]
        yield f"Between {a!r} and {b!r}, {what} differs by at most {x['bound']} everywhere."
    if at := v.get("at"):
        counts = f"{at['distinct']} distinct steady state(s), {at['nonconstant']} not constant"
        yield f"\nAt {at['name']} = {at['parameter']} there are at least {counts}:"
        for x in at["states"]:
            source = f"branch {x['branch']}" if x["state"] is None else f"state {x['state']!r}"
            yield f"  {facts(v, x)}; {source}"


def statement(verdict: Json) -> str:
    """The theorem that a verified verdict stands for, in plain words."""
    return "\n".join([*lines(verdict), CLOSING])
