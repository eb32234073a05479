"""The strict reader: bytes to plain data of the shape in format.md, with exact rationals."""

import re
from collections.abc import Callable
from io import BytesIO
from itertools import count
from typing import Any

import msgpack
from flint import fmpq

from .failures import Malformed, expect, inside

MAX_BYTES = 2**28
NAME = "[A-Za-z_][A-Za-z0-9_]*"
Rule = Callable[[Any], Any]  # checks a value and returns what it stands for


def decode(data: bytes) -> Any:
    """One MessagePack value. Containers are walked here, so that limits act before memory goes."""
    expect(len(data) <= MAX_BYTES, "the file is larger than 256 MiB")
    stream, values = msgpack.Unpacker(BytesIO(data), max_buffer_size=MAX_BYTES), count(1)

    def value(depth: int) -> Any:
        expect(next(values) <= 2_000_000 and depth <= 16, "too many values, or nested too deeply")
        head = data[stream.tell()]
        if head >> 4 == 0x9 or head in (0xDC, 0xDD):
            return [value(depth + 1) for _ in range(stream.read_array_header())]
        if head >> 4 == 0x8 or head in (0xDE, 0xDF):
            pairs = [(value(depth + 1), value(depth + 1)) for _ in range(stream.read_map_header())]
            expect(all(type(key) is str for key, _ in pairs), "a key is not a string")
            expect(len(dict(pairs)) == len(pairs), "a key occurs twice")
            return dict(pairs)
        return stream.unpack()

    try:
        result = value(0)
    except (msgpack.UnpackException, ValueError, IndexError, OverflowError):
        raise Malformed("the file is not MessagePack, or is cut short") from None
    expect(stream.tell() == len(data), "bytes follow the first MessagePack value")
    return result


def typed(kind: type, what: str, test: Callable[[Any], object] = lambda _: True) -> Rule:
    def rule(value: Any) -> Any:
        expect(type(value) is kind and bool(test(value)), f"expected {what}")
        return value

    return rule


def integer(low: int, high: int) -> Rule:
    return typed(int, f"an integer from {low} to {high}", lambda x: low <= x <= high)


def text(what: str, most: int, test: Callable[[str], object] = lambda _: True) -> Rule:
    return typed(str, f"{what} of at most {most} characters", lambda x: len(x) <= most and test(x))


def rational(value: Any) -> fmpq:
    text("a rational", 100, re.compile("-?[0-9]+(/0*[1-9][0-9]*)?").fullmatch)(value)
    return fmpq(*map(int, value.split("/")))


def child(place: str, rule: Rule, value: Any) -> Any:
    with inside(place):
        return rule(value)


def array(rule: Rule, low: int, high: int) -> Rule:
    whole = typed(list, f"an array of {low} to {high} items", lambda x: low <= len(x) <= high)
    return lambda value: [child(f"[{i}]", rule, x) for i, x in enumerate(whole(value))]


def named(rule: Rule) -> Rule:
    whole = typed(dict, "a map of at most 200 names", lambda x: len(x) <= 200)
    return lambda value: {name(key): child(key, rule, x) for key, x in whole(value).items()}


def record(**rules: Rule) -> Rule:
    whole = typed(dict, f"exactly the keys {', '.join(rules)}", lambda x: x.keys() == rules.keys())
    return lambda value: {key: child(key, rules[key], x) for key, x in whole(value).items()}


def optional(rule: Rule) -> Rule:
    return lambda value: None if value is None else rule(value)


name = text("a name", 32, re.compile(f"(?!lap$){NAME}").fullmatch)
label = text("a printable label", 200, str.isprintable)
flag, blob = typed(bool, "a boolean"), typed(bytes, "a byte string")
index, mode_pair = integer(0, 19_999), array(integer(0, 2000), 2, 2)
table = record(
    rows=integer(1, 49), columns=integer(1, 2000), exponent=integer(-400, 400), data=blob
)


def segment(**kinds: dict[str, Rule]) -> Rule:
    """A segment of one of `kinds`, each given with its further keys."""
    whole = typed(dict, f"a segment of kind {'/'.join(kinds)}", lambda x: x.get("kind") in [*kinds])
    common = {
        "kind": name,
        "q": rational,
        "weights": array(rational, 1, 34),
        "radii": array(rational, 2, 2),
        "modes": integer(1, 2000),
        "curve": array(table, 1, 34),
        "inverse": record(
            degree=integer(0, 24), row_exponents=blob, column_exponents=blob, data=blob
        ),
        "tail": table,
        "cut": integer(0, 24),
    }
    return lambda value: record(**common, **kinds[whole(value)["kind"]])(value)


BIFURCATION = {"parent": array(optional(mode_pair), 1, 16), "pivot": mode_pair}
SEGMENT = segment(
    plain={"tangents": array(table, 2, 17)},
    window={**BIFURCATION, "forcing": mode_pair},
    crossing={**BIFURCATION, "window": index},
)
PIECE = record(segment=index, mirror=flag, reverse=flag)
DIAGRAM = record(
    parameter=name,
    range=array(rational, 2, 2),
    parameters=named(rational),
    segments=array(SEGMENT, 1, 20_000),
    branches=array(record(pieces=array(PIECE, 1, 40_000), closed=flag), 1, 40_000),
)
EQUATIONS = array(text("an equation", 4000), 1, 16)
CERTIFICATE = record(
    format=label,
    version=integer(1, 1),
    title=label,
    notes=named(text("a note", 100_000)),
    model=record(components=array(name, 1, 16), equations=EQUATIONS, length=rational, pi=flag),
    measure=array(record(component=integer(0, 15), coefficient=rational, position=rational), 1, 16),
    diagram=optional(DIAGRAM),
    states=array(record(name=label, parameters=named(rational), segment=segment(state={})), 0, 200),
    distances=array(record(states=array(index, 2, 2), combination=array(rational, 1, 16)), 0, 1000),
)


def read(data: bytes) -> Any:
    """The certificate, with every rule checked that needs no equation expanded or table inflated."""
    file = decode(data)
    expect(type(file) is dict and file.get("format") == "branchproof certificate", "unknown format")
    expect(file.get("version") == 1, "unknown version: this checker reads version 1")
    file = CERTIFICATE(file)
    model, states, diagram = file["model"], file["states"], file["diagram"]
    size = len(model["components"])
    expect(len(set(model["components"])) == size, "two components have one name")
    expect(len(model["equations"]) == size, "there is not one equation for each component")
    expect(model["length"] > 0, "the length is not positive")
    expect(bool(diagram or states), "there is neither a diagram nor a state")
    expect(len({state["name"] for state in states}) == len(states), "two states have one name")
    for term in file["measure"]:
        expect(term["component"] < size, "the measure names no component")
        expect(0 <= term["position"] <= 1, "the measure's position is outside [0, 1]")
    for distance in file["distances"]:
        expect(max(distance["states"]) < len(states), "a distance names no state")
        expect(len(distance["combination"]) == size, "a distance needs a number for each component")
    if diagram:
        expect(diagram["range"][0] < diagram["range"][1], "the range is not increasing")
        used = [(p["segment"], p["mirror"]) for b in diagram["branches"] for p in b["pieces"]]
        expect(len(set(used)) == len(used), "a piece occurs twice")
        segments = set(range(len(diagram["segments"])))
        expect({i for i, _ in used} == segments, "the pieces do not name exactly the segments")
    return file
