"""Records whose bulk is on disk."""

import pickle
import tracemalloc

import msgpack

from branchproof.production import shelf
from branchproof.production.shelf import Shelf, packed, size_of
from branchproof.proving.states import StateProof


def record(k, length=10):
    return {"kind": "plain", "curve": [[{"rows": k}]], "inverse": {"data": bytes([k]) * length}}


def test_a_shelved_record_stands_for_the_whole_one():
    whole = record(7)
    light = Shelf().lightened(StateProof(whole)).record
    assert dict(light) == whole == dict(pickle.loads(pickle.dumps(light)))
    assert packed([light | {"window": 1}]) == msgpack.packb([whole | {"window": 1}])
    assert size_of(light) == size_of(whole) and size_of(whole)[0] == 13
    assert size_of(whole)[1] >= len(packed(whole))


def test_the_bulk_leaves_the_memory(monkeypatch, tmp_path):
    monkeypatch.setattr(shelf, "IN_MEMORY", 10**6)
    store = Shelf(tmp_path)
    tracemalloc.start()
    try:
        records = [store.lightened(StateProof(record(k, 10**5))).record for k in range(200)]
        copies = [(x | {"window": 0}).copy() for x in records]
        assert size_of(copies)[1] > 2 * 10**7 > 5 * tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert all(dict(x) == record(k, 10**5) for k, x in enumerate(records))
    assert not list(tmp_path.iterdir())
