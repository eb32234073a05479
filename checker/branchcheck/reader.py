"""The strict reader: bytes to plain data of the shape in format.md, with exact rationals."""

import io
import itertools
import re
from typing import Any

import msgpack
from flint import fmpq

from .failures import Malformed, expect, inside

Json = dict[str, Any]
MAX_BYTES = 2**28
NAME = ("a name", 32, re.compile("(?!lap$|pi$)[A-Za-z_][A-Za-z0-9_]*").fullmatch)
RATIONAL = ("a rational", 100, re.compile("-?[0-9]+(/0*[1-9][0-9]*)?").fullmatch)
LABEL, NAMES = ("a printable label", 200, str.isprintable), [NAME, 1, 16]
TEXT, NOTE = ("an equation", 4000, lambda _: True), ("a note", 100_000, lambda _: True)
INDEX, PAIR, DEGREE, COUNT = range(20_000), [range(2001), 2, 2], range(25), range(1, 2001)
TABLE = {"rows": range(1, 50), "columns": COUNT, "exponent": range(-400, 401), "data": bytes}
INVERSE = {"degree": DEGREE, "row_exponents": bytes, "column_exponents": bytes, "data": bytes}
STATE: Json = {"kind": NAME, "q": RATIONAL, "weights": [RATIONAL, 1, 34], "radii": [RATIONAL, 2, 2]}
STATE |= {"modes": COUNT, "curve": [TABLE, 1, 34], "inverse": INVERSE, "tail": TABLE, "cut": DEGREE}
SPLIT = {**STATE, "parent": [lambda x: None if x is None else parse(x, PAIR), 1, 16], "pivot": PAIR}
KINDS = {"plain": {**STATE, "tangents": [TABLE, 2, 17]}, "window": {**SPLIT, "forcing": PAIR}}
KINDS |= {"crossing": {**SPLIT, "window": INDEX}}
PIECES = [{"segment": INDEX, "mirror": bool, "reverse": bool}, 1, 40_000]
VALUES: Json = {"parameters": lambda x: named(x, RATIONAL)}
DIAGRAM = VALUES | {"parameter": NAME, "segments": [lambda x: segment(x, **KINDS), 1, 20_000]}
DIAGRAM |= {"range": [RATIONAL, 2, 2], "branches": [{"pieces": PIECES, "closed": bool}, 1, 40_000]}
CERTIFICATE = {
    **{"format": LABEL, "version": int, "title": LABEL, "notes": lambda x: named(x, NOTE)},
    "model": {"components": NAMES, "equations": [TEXT, 1, 16], "length": RATIONAL, "pi": bool},
    "measure": [{"component": INDEX, "coefficient": RATIONAL, "position": RATIONAL}, 1, 16],
    "diagram": lambda x: None if x is None else parse(x, DIAGRAM),
    "states": [{"name": LABEL, **VALUES, "segment": lambda x: segment(x, state=STATE)}, 0, 200],
    "distances": [{"states": [INDEX, 2, 2], "combination": [RATIONAL, 1, 16]}, 0, 1000],
}


def parse(x: Any, shape: Any, place: str = "") -> Any:
    """Check x against a shape: {key: shape}, [shape, fewest, most], (what, longest, test) for a
    string, a range, a type, or a function that does the checking."""
    try:
        if isinstance(shape, dict):
            expect(parse(x, dict).keys() == shape.keys(), f"expected the keys {', '.join(shape)}")
            return {key: parse(x[key], shape[key], key) for key in shape}
        if isinstance(shape, list):
            item, low, high = shape
            expect(low <= len(parse(x, list)) <= high, f"expected {low} to {high} items")
            return [parse(value, item, f"[{i}]") for i, value in enumerate(x)]
        if isinstance(shape, tuple):
            what, most, test = shape
            expect(len(parse(x, str)) <= most and test(x), f"expected {what}, up to {most} long")
        elif isinstance(shape, range):
            expect(parse(x, int) in shape, f"expected an integer from {shape[0]} to {shape[-1]}")
        elif isinstance(shape, type):
            expect(type(x) is shape, f"expected a value of type {shape.__name__}")
        else:
            return shape(x)
        return fmpq(*map(int, x.split("/"))) if shape is RATIONAL else x
    except Malformed:
        with inside(place):  # only now, as entering it for every value would double the time
            raise


def named(x: Any, shape: Any) -> Any:
    return parse(x, dict.fromkeys(parse(list(parse(x, dict)), [NAME, 0, 200]), shape))


def segment(x: Any, **kinds: Json) -> Any:
    expect(parse(x, dict).get("kind") in list(kinds), f"expected the kind {' or '.join(kinds)}")
    return parse(x, kinds[x["kind"]])


def decode(data: bytes) -> Any:
    """One MessagePack value. Containers are walked here, so that limits act before memory goes."""
    expect(len(data) <= MAX_BYTES, "the file is larger than 256 MiB")
    stream, count = msgpack.Unpacker(io.BytesIO(data), max_buffer_size=MAX_BYTES), itertools.count()

    def value(depth: int) -> Any:
        expect(next(count) < 500_000 and depth <= 16, "too many values, or nested too deeply")
        head = data[start := stream.tell()]
        if head >> 4 == 0x9 or head in (0xDC, 0xDD):
            return [value(depth + 1) for _ in range(stream.read_array_header())]
        if head >> 4 == 0x8 or head in (0xDE, 0xDF):
            pairs = [(value(depth + 1), value(depth + 1)) for _ in range(stream.read_map_header())]
            result = {key: x for key, x in pairs if type(key) is str}
            expect(len(result) == len(pairs), "a key occurs twice, or is not a string")
            return result
        if head in (0xC9, 0xDB):  # an extension or a string, with four bytes of length
            expect(int.from_bytes(data[start + 1 : start + 5]) <= 400_000, "a string is too long")
        return stream.unpack()

    try:
        result = value(0)
    except (msgpack.UnpackException, ValueError, IndexError, OverflowError):
        raise Malformed("the file is not MessagePack, or is cut short") from None
    expect(stream.tell() == len(data), "bytes follow the first MessagePack value")
    return result


def read(data: bytes) -> Any:
    """The certificate, checked as far as it can be with no equation expanded or table inflated."""
    file = decode(data)
    expect(type(file) is dict and file.get("format") == "branchproof certificate", "unknown format")
    expect(file.get("version") == 1, "unknown version: this checker reads version 1")
    file = parse(file, CERTIFICATE)
    model, states, size = file["model"], file["states"], len(file["model"]["components"])
    expect(len(model["equations"]) == size, "there is not one equation for each component")
    expect(model["length"] > 0, "the length is not positive")
    expect(bool(file["diagram"] or states), "there is neither a diagram nor a state")
    expect(len({state["name"] for state in states}) == len(states), "two states have one name")
    for term in file["measure"]:
        expect(term["component"] < size, "the measure names no component")
        expect(0 <= term["position"] <= 1, "the measure's position is outside [0, 1]")
    for distance in file["distances"]:
        expect(max(distance["states"]) < len(states), "a distance names no state")
        expect(len(distance["combination"]) == size, "a distance needs a number for each component")
    if diagram := file["diagram"]:
        expect(diagram["range"][0] < diagram["range"][1], "the range is not increasing")
        used = [(p["segment"], p["mirror"]) for b in diagram["branches"] for p in b["pieces"]]
        expect(len(set(used)) == len(used), "a piece occurs twice")
        indices = set(range(len(diagram["segments"])))
        expect({i for i, _ in used} == indices, "the pieces do not name exactly the segments")
    return file
