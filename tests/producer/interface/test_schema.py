"""Certificates are held against their schema as they are written and inspected."""

import base64
import json
import random

import msgpack
import pytest
from jsonschema import Draft202012Validator

from branchproof import schema
from branchproof.production.stages import Draft
from reference import ROOT


@pytest.fixture(params=[1, 2])
def content(request, proof):
    """The small certificate, cut down to a segment of each kind, in each version's structure."""
    content = msgpack.unpackb(proof.certificate)
    diagram = content["diagram"]
    diagram["segments"] = list({x["kind"]: x for x in diagram["segments"]}.values())
    if request.param == 2:
        content["version"] = 2
        del content["model"]["pi"]
        content["measure"][0]["kind"] = "value"
        for x in [*diagram["segments"], content["states"][0]["segment"]]:
            x |= {"form": "semilinear", "tail": [x["tail"]], "curve": [[y] for y in x["curve"]]}
    return content


def test_the_archive_fits():
    paths = list((ROOT / "certificates").glob("*.bcert"))
    assert paths and not any(schema.first_fault(path.read_bytes()) for path in paths)


def test_the_short_cuts_agree_with_the_standard_validator(content):
    path = ROOT / f"schemas/certificate-{content['version']}.schema.json"
    standard = Draft202012Validator(json.loads(path.read_bytes()))
    data, chance, outcomes = msgpack.packb(content), random.Random(0), set()
    assert schema.first_fault(data) is None
    for _ in range(100):
        node = damaged = msgpack.unpackb(data)
        while True:
            key = chance.choice(list(node) if isinstance(node, dict) else range(len(node)))
            if not (isinstance(node[key], dict | list) and node[key]) or chance.random() < 0.1:
                break
            node = node[key]
        if key == "version" or isinstance(node[key], bytes):
            continue
        node[key] = chance.choice([None, True, -1, 1, 0.5, "1", "plain", [], [[]], {}, {"a": 1}])
        text = json.dumps(damaged, default=lambda x: base64.b64encode(x).decode())
        fits = schema.first_fault(msgpack.packb(damaged)) is None
        assert fits == standard.is_valid(json.loads(text)), (key, node[key])
        outcomes.add(fits)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("key", "value", "fault"),
    [
        ("rows", 0, "rows: 0 is less than the minimum of 1"),
        ("rows", 2.0, "rows: 2.0 is not of type 'integer'"),
        ("data", "AAAA", "data: 'AAAA' is not of type 'bytes'"),
        ("rows", "\x1b" * 10**5, "rows: '\\x1b"),
    ],
    ids=["range", "float", "text", "long"],
)
def test_inspect_names_the_place(key, value, fault, command, altered):
    result = command(
        "inspect", altered(lambda x: x["diagram"]["segments"][1]["tail"].update({key: value}))
    )
    assert result.status == 0 and result.out.startswith("NOT VERIFIED")
    assert f"schema: diagram.segments[1].tail.{fault}" in result.err and len(result.err) < 500


def test_inspect_is_quiet_about_a_file_that_fits(command, certificate):
    assert command("inspect", certificate).err == ""


def test_a_certificate_that_does_not_fit_is_not_written(command, problem, proof, monkeypatch):
    data = msgpack.packb(msgpack.unpackb(proof.certificate) | {"title": b"bytes"})
    assert schema.first_fault(schema.outline(data)) == schema.first_fault(data)
    monkeypatch.setattr(Draft, "certificate", lambda *_: (data, [], []))
    monkeypatch.setattr("branchcheck.check", lambda *_, **__: proof._accepted.checked)
    result = command("prove", problem)
    assert result.status == 3 and "does not fit its schema: title: " in result.err
    assert not problem.with_suffix(".bcert").exists()
