"""Holding a certificate against the JSON Schema of its version. This proves nothing."""

import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import msgpack

if TYPE_CHECKING:  # It is slow to load, and most processes of a run do not need it.
    from jsonschema import ValidationError

Json = dict[str, Any]


def folder() -> Path:
    """Where the schemas are: in the installed package, or at the top of a checkout."""
    package = Path(__file__).resolve().parent
    return shipped if (shipped := package / "schemas").is_dir() else package.parents[1] / "schemas"


def outline(data: bytes) -> bytes:
    """A much smaller file that has the same `first_fault`."""
    small: bytes = msgpack.packb(msgpack.unpackb(data, object_hook=_without_bytes))
    return small


def first_fault(data: bytes) -> str | None:
    """Where and how a file, which must unpack and have a known version, departs from its schema."""
    from jsonschema.exceptions import best_match

    content = msgpack.unpackb(data, object_hook=_without_bytes)
    try:
        error = next(_validator(content["version"]).iter_errors(content), None)
    except RecursionError:
        return "it is nested too deeply"
    if error is None:
        return None
    error = best_match([error])
    steps = (f"[{x}]" if isinstance(x, int) else f".{x}" for x in error.absolute_path)
    return f"{_brief(''.join(steps).removeprefix('.')) or 'the top level'}: {_brief(error.message)}"


def _brief(text: str) -> str:
    """Text that quotes the file, on one short line."""
    text = text if len(text) <= 160 else f"{text[:60]} ... {text[-95:]}"
    return text if text.isprintable() else ascii(text)


def _without_bytes(record: Json) -> Json:
    """Byte strings are nearly all of a file, and the schemas say nothing of their contents."""
    return {key: b"" if isinstance(value, bytes) else value for key, value in record.items()}


@cache
def _validator(version: int) -> Any:
    from jsonschema import Draft202012Validator, validators

    schema = json.loads((folder() / f"certificate-{version:d}.schema.json").read_bytes())
    del schema["$schema"]  # it would bring back the standard validator
    types = Draft202012Validator.TYPE_CHECKER.redefine_many(
        {"integer": lambda _, x: type(x) is int, "bytes": lambda _, x: type(x) is bytes}
    )
    extend: Any = validators.extend
    kind = extend(Draft202012Validator, {"items": _items, "oneOf": _one_of}, type_checker=types)
    return kind(_for_msgpack(schema, schema.pop("$defs")))


def _for_msgpack(schema: Any, definitions: Json) -> Any:
    """The schema with bytes in place of base64 text, and with each reference written out."""
    if isinstance(schema, list):
        return [_for_msgpack(x, definitions) for x in schema]
    if not isinstance(schema, dict):
        return schema
    if schema.get("contentEncoding") == "base64":
        return {"type": "bytes"}
    rest = {key: _for_msgpack(x, definitions) for key, x in schema.items() if key != "$ref"}
    if "$ref" not in schema:
        return rest
    target = _for_msgpack(definitions[schema["$ref"].removeprefix("#/$defs/")], definitions)
    return {"allOf": [target, rest]} if rest else target


def _items(validator: Any, each: Any, value: Any, schema: Json) -> Iterator["ValidationError"]:
    """The keyword `items`, which here looks only once at equal items."""
    if not isinstance(value, list):
        return
    seen = set()
    for index in range(len(schema.get("prefixItems", ())), len(value)):
        if (key := repr(value[index])) not in seen:
            seen.add(key)
            yield from validator.descend(value[index], each, path=index)


def _one_of(validator: Any, options: Any, value: Any, schema: Json) -> Iterator["ValidationError"]:
    """The keyword `oneOf`, which here skips the options that are for another `kind`."""
    if isinstance(value, dict) and "kind" in value:
        kind = value["kind"]
        kinds = (x.get("properties", {}).get("kind", {}).get("const", kind) for x in options)
        options = [x for x, wanted in zip(options, kinds) if wanted == kind] or options
    elif value is not None:
        options = [x for x in options if x != {"type": "null"}]
    if len(options) == 1:
        yield from validator.descend(value, options[0])
    else:
        from jsonschema import Draft202012Validator

        yield from Draft202012Validator.VALIDATORS["oneOf"](validator, options, value, schema)
