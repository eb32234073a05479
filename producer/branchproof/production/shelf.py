"""Keeping the bulk of a large diagram on disk, until a certificate or a task needs it."""

import signal
import tempfile
import threading
import weakref
from collections import UserDict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import msgpack

from ..execution.signals import uninterrupted

#: A shelf moves from memory to a file once it has so many bytes.
IN_MEMORY = 2**25
#: The keys that hold nearly all of a segment's record, or of a cell's.
BULKY = ("curve", "inverse", "tail", "stages", "tangents", "lines", "pair")


def packed(value: Any) -> bytes:
    """In MessagePack. What is on a shelf is fetched one record at a time."""
    data: bytes = msgpack.packb(value, default=dict)
    return data


def size_of(value: Any) -> tuple[int, int]:
    """The number of MessagePack values in a record, and a bound on its bytes."""
    values, length, level = 0, 0, [value]
    while level:
        below: list[Any] = []
        for item in level:
            if type(item) is _Entry:
                values, length = values + item.size[0], length + item.size[1]
                continue
            values, length = values + 1, length + 9
            if isinstance(item, (bytes, str)):
                length += len(item)
            elif isinstance(item, (list, tuple)):
                below += item
            elif isinstance(item, dict) or type(item) is Record:
                table = getattr(item, "data", item)
                below += (*table, *table.values())
        level = below
    return values, length


class Shelf:
    """A file with no name, in `folder` or else among the system's temporary files.

    It goes with the last thing that is on it, or with the process.
    """

    def __init__(self, folder: Path | None = None) -> None:
        where = None if folder is None else str(folder)
        self._file = tempfile.SpooledTemporaryFile(IN_MEMORY, dir=where)  # noqa: SIM115
        # An executor's own thread reads the file, as it sends a task.
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def put(self, data: bytes) -> "Shelved":
        """Keep these bytes."""
        # What is proved is written after Ctrl-C, so that must not cut the move to a file short.
        with uninterrupted(signal.SIGINT), self._lock:
            if len(data) > IN_MEMORY:
                self._file.rollover()
            start = self._file.seek(0, 2)
            self._file.write(data)
            self._file.flush()
        return Shelved(self, start, len(data))

    def read(self, start: int, length: int) -> bytes:
        """Bytes that were kept."""
        with self._lock:
            self._file.seek(start)
            return self._file.read(length)

    def lightened(self, result: Any) -> Any:
        """A task's result, with the bulk of its `record` or its `cells` moved here."""
        if record := getattr(result, "record", None):
            return replace(result, record=self._record(record))
        if cells := getattr(result, "cells", None):
            return replace(result, cells=[*map(self._record, cells)])
        return result

    def _record(self, record: dict[str, Any]) -> "Record":
        bulk = (key for key in BULKY if key in record)
        return Record(
            record
            | {key: _Entry(self.put(packed(record[key])), size_of(record[key])) for key in bulk}
        )


@dataclass(frozen=True, slots=True)
class Shelved:
    """Stands for the bytes that `bytes` gives of it."""

    shelf: Shelf
    start: int
    length: int

    def __bytes__(self) -> bytes:
        return self.shelf.read(self.start, self.length)


@dataclass(frozen=True, slots=True)
class _Entry:
    """A value on a shelf, with its `size_of`. A pickle of it holds the value itself."""

    place: Shelved
    size: tuple[int, int]

    def __reduce__(self) -> tuple[Any, ...]:
        return msgpack.unpackb, (bytes(self.place),)


class Record(UserDict[str, Any]):
    """A record that reads as a dictionary. Each look at a bulky value gives a new copy of it."""

    def __getitem__(self, key: str) -> Any:
        value = self.data[key]
        return msgpack.unpackb(bytes(value.place)) if isinstance(value, _Entry) else value

    def copy(self) -> "Record":
        """A shallow copy, which fetches nothing."""
        return Record(self.data)
