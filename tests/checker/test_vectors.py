"""The files in tests/vectors get the status and the reason that their manifest gives."""

import hashlib
import json
from pathlib import Path

import pytest

from checker_support.tiny import outcome

FOLDER = Path(__file__).parents[1] / "vectors"
MANIFEST = json.loads((FOLDER / "manifest.json").read_text())


@pytest.mark.parametrize("entry", MANIFEST, ids=lambda entry: entry["file"])
def test_vector(entry):
    data = (FOLDER / entry["file"]).read_bytes()
    assert hashlib.sha256(data).hexdigest() == entry["sha256"]
    status, message = outcome(data)
    assert status == entry["status"] and (entry["reason"] or "") in message, message


def test_the_manifest_lists_every_file():
    files = [path.relative_to(FOLDER).as_posix() for path in FOLDER.rglob("*.bcert")]
    assert sorted(files) == sorted(entry["file"] for entry in MANIFEST)
    assert {entry["status"] for entry in MANIFEST} == {0, 1, 2}
