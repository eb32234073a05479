"""The reader and the certificate's schema agree, and every verdict fits its schema."""

import base64
import json
import re
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator
from referencing import Registry

from branchcheck import Malformed, cli, verify
from branchcheck.reading import reader
from branchcheck.reading.values import Value
from checker_support import boundary_cases, second, tiny
from checker_support.builder import pack
from checker_support.mutations import fields
from checker_support.spectra import sample
from checker_support.tiny import GONE, edited, outcome

INTEGERS = [
    -401,
    -400,
    -1,
    0,
    1,
    15,
    16,
    24,
    25,
    49,
    50,
    199,
    200,
    400,
    401,
    2000,
    2001,
    19_999,
    20_000,
]
TEXTS = ["", "lap", "1/0", "-1/01", "1\n", "u\n", "\x7f", "é", "٢"]
TEXTS += [c * (n + k) for c, n in [("a", 32), ("1", 100), ("a", 200), ("a", 4000)] for k in (0, 1)]
PARTS = 16


@cache
def validator(name):
    schema = json.loads((Path(__file__).parents[2] / f"schemas/{name}.schema.json").read_text())
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema, registry=Registry())


def fits(file, version=1):
    text = json.dumps(file, default=lambda data: base64.b64encode(data).decode())
    return validator(f"certificate-{version}").is_valid(json.loads(text))


def has_shape(file, version=1):
    try:
        reader.certificate(Value(file, version=version))
    except Malformed:
        return False
    return True


def replacements(value):
    """JSON cannot tell bytes from text, nor 1.0 from 1, so those are not tried."""
    yield from (GONE, None, True, 0.5)
    if isinstance(value, dict):
        yield from ([], value | {"extra": "1"}, value | {"no name": "1"})
    elif isinstance(value, list):
        yield from ({}, *(value[:1] * n for n in (0, 1, 2, 3, 16, 17, 18, 34, 35)))
    elif isinstance(value, str):
        yield from (0, *TEXTS)
    elif isinstance(value, int):
        yield from ("0", *INTEGERS)


@cache
def samples():
    """One small file and one path for each field of the format."""
    state = edited(
        tiny.root(), {"notes.a": "b", "distances": [{"states": [0, 0], "combination": ["1"]}]}
    )
    files = {"state": state}
    for raw in tiny.cross()["diagram"]["segments"][:3]:
        files[raw["kind"]] = edited(tiny.line(), {"diagram.segments": [raw]})
    found = {}
    for kind, file in files.items():
        for path, value in fields(file):
            general = re.sub(r"\.[0-9]+", "", path), type(value)
            own = kind if "segments.0" in path and path.count(".") < 5 else ""
            found.setdefault((own, general), (file, path, value))
    return list(found.values())


@pytest.mark.parametrize("part", range(PARTS))
def test_the_reader_and_the_schema_agree(part):
    """The schema allows only what has the reader's shape, and forbids only what is malformed."""
    for file, path, value in samples()[part::PARTS]:
        assert fits(file) and has_shape(file)
        for other in replacements(value):
            changed = edited(file, {path: other})
            allowed, shaped = fits(changed), has_shape(changed)
            if allowed != shaped:
                assert shaped and outcome(changed)[0] == 2, (path, other)
                assert re.fullmatch(r"format|version|.*(components?|states\.[01])", path), path


@pytest.mark.parametrize("part", range(4))
def test_the_reader_and_the_schema_of_version_2_agree(part):
    """On all that version 2 adds or changes."""
    new = "model|measure|limits|form$|tail|curve"
    found = {}
    for file in [second.every_key(), *(second.converted(x) for x, _, _ in samples())]:
        for path, value in fields(file):
            general = re.sub(r"\.[0-9]+", "", path), path.count("."), type(value)
            kind = file["diagram"] and "segments" in path and file["diagram"]["segments"][0]["kind"]
            if re.search(new, path) and not re.search(r"base\.|rows|columns|exponent|data", path):
                found.setdefault((kind, general), (file, path, value))
    for file, path, value in list(found.values())[part::4]:
        assert fits(file, 2) and has_shape(file, 2) and not fits(file, 1)
        lengths = (4, 5, 20, 21, 64, 65) if isinstance(value, list) else ()
        for other in [*replacements(value), *(value[:1] * n for n in lengths)]:
            changed = edited(file, {path: other})
            allowed, shaped = fits(changed, 2), has_shape(changed, 2)
            if allowed != shaped:
                assert shaped and outcome(changed)[0] == 2, (path, other)
                assert re.fullmatch(r".*(components?|equation|state)", path), path


def test_the_reader_and_the_schema_agree_on_boundaries_and_frames():
    file = edited(boundary_cases.confined(), {"diagram.frame": boundary_cases.frame("0")})
    assert fits(file, 2) and has_shape(file, 2)
    for path, value in fields(file):
        if re.search("model.position|boundary|frame|parent$", path):
            lengths = (48, 49) if isinstance(value, list) else ()
            for other in [*replacements(value), *(value[:1] * n for n in lengths)]:
                changed = edited(file, {path: other})
                if fits(changed, 2) != has_shape(changed, 2):
                    assert path.endswith("component") and outcome(changed)[0] == 2, (path, other)


def test_the_reader_and_the_schema_agree_on_stages():
    stages = {"ends": [3, 9], "tail": tiny.column(1)}
    for file in (second.converted(tiny.root()), second.converted(tiny.cross())):
        for segment in file["diagram"]["segments"] if file["diagram"] else ():
            segment["stages"] = stages
        for state in file["states"]:
            state["segment"]["stages"] = stages
        assert fits(file, 2) and has_shape(file, 2)
    file = edited(second.converted(tiny.root()), {tiny.STATE + "stages": stages})
    for path, value in fields(file):
        if "stages" in path and not path.endswith("data"):
            edges = [2, 2**16, 2**16 + 1, 2**24, 2**24 + 1, [3] * 512, [3] * 513]
            for other in [*replacements(value), *edges]:
                changed = edited(file, {path: other})
                assert fits(changed, 2) == has_shape(changed, 2), (path, other)


@pytest.mark.parametrize("name", ["hopf", "elliptic"])
def test_stability_fits_both_schemas(name):
    file = sample(name)
    assert fits(file, 2)
    assert not fits(edited(file, {"diagram.segments.0.stability.0.lines.0.cut": 49}), 2)
    level = file["diagram"]["parameter"], Fraction(file["diagram"]["range"][1])
    partly = edited(file, {"diagram.segments.0.stability": GONE})
    validator("verdict").validate(verify(pack(partly), at=level))


def test_the_reader_is_stricter_about_labels():
    file = edited(tiny.root(), {"title": "\u202e"})
    assert fits(file) and not has_shape(file)


@pytest.mark.parametrize(
    ("build", "options", "status"),
    [
        (tiny.roots, ["--at=c=4"], 0),
        (tiny.cross, ["--at=lam=1/3"], 0),
        (tiny.fold, ["--at=lam=-1"], 0),
        (tiny.pair, [], 0),
        (boundary_cases.beam, [], 0),
        (boundary_cases.sloped, ["--at=lam=1/512"], 0),
        (boundary_cases.confined_fold, [], 0),
        (lambda: edited(tiny.root(), {"measure.0.coefficient": "9" * 100}), [], 0),
        (lambda: edited(tiny.root(), {"model.equations.0": "u"}), [], 1),
        (dict, [], 2),
        (None, [], 2),
    ],
)
def test_verdicts_fit(build, options, status, tmp_path, capsys):
    if build:
        (tmp_path / "a.bcert").write_bytes(pack(build()))
    assert cli.main(["--json", *options, str(tmp_path)]) == status
    verdict = json.loads(capsys.readouterr().out)
    validator("verdict").validate(verdict)
    other = "rejected" if status == 0 else "verified"
    assert not validator("verdict").is_valid(verdict | {"verdict": other})
