"""Finished tasks on disk, so that an interrupted run can be resumed."""

import dataclasses
import hashlib
import shutil
from pathlib import Path
from typing import Any

import msgpack
import numpy as np

from ..execution.files import write_atomically
from ..numerics.newton import Wave
from ..proving.joints import End
from ..proving.junctions import Junction
from ..proving.limits import LimitProof
from ..proving.march import Position, Step
from ..proving.states import StateProof
from ..stability.cover import Cover
from ..tracing.continuation import Trace
from ..tracing.vertices import Vertex
from .shelf import Shelf

#: All that an entry can hold besides plain data and arrays. Reading one never runs code.
_TRACED = (Trace, Vertex, Wave)
_PROVED = (Cover, End, Junction, LimitProof, Position, Step, StateProof)
_CLASSES: dict[str, Any] = {cls.__name__: cls for cls in (*_TRACED, *_PROVED)}
_ARRAY, _OBJECT, _TUPLE = 1, 2, 3


def _pack(value: Any) -> bytes:
    data: bytes = msgpack.packb(value, default=_encode, strict_types=True)
    return data


def _encode(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray):
        return msgpack.ExtType(_ARRAY, _pack([value.shape, value.astype("<f8").tobytes()]))
    if isinstance(value, tuple):
        return msgpack.ExtType(_TUPLE, _pack([None, list(value)]))
    fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    return msgpack.ExtType(_OBJECT, _pack([type(value).__name__, fields]))


def _decode(code: int, data: bytes) -> Any:
    head, body = msgpack.unpackb(data, ext_hook=_decode)
    if code == _ARRAY:
        return np.frombuffer(body, "<f8").reshape(head).copy()
    return tuple(body) if code == _TUPLE else _CLASSES[head](**body)


def _source_digest() -> bytes:
    """Tells this version of the producer from any other."""
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).digest()


class Journal:
    """One file for each task. With no folder, nothing is kept.

    An entry's name depends on the producer's source, on all that was passed to `bind`, and on the
    task, so work is never taken from another problem. A damaged entry is ignored.
    """

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self.context = _source_digest() if folder else b""
        self.reused = 0
        #: Beside the output, as the system's temporary files may be held in memory.
        self.shelf = Shelf(folder and folder.parent)

    def bind(self, data: bytes) -> None:
        """Make all later entries depend on these bytes."""
        self.context = hashlib.sha256(self.context + data).digest()

    def _name(self, task: str) -> str:
        return hashlib.sha256(self.context + task.encode()).hexdigest()

    def _seal(self, task: str, body: bytes) -> bytes:
        return hashlib.sha256(self._name(task).encode() + body).digest()

    def load(self, task: str) -> Any:
        """The saved result of a task, or None."""
        try:
            data = (self.folder / self._name(task)).read_bytes() if self.folder else b""
        except OSError:
            return None
        if data[:32] != self._seal(task, data[32:]):
            return None
        self.reused += 1
        return msgpack.unpackb(data[32:], ext_hook=_decode)

    def save(self, task: str, result: Any) -> None:
        """Keep the result of a task."""
        if self.folder:
            self.folder.mkdir(exist_ok=True)
            body = _pack(result)
            # The seal shows an entry that a power cut has damaged, so the disk is not waited for.
            write_atomically(
                self.folder / self._name(task), self._seal(task, body) + body, sync=False
            )

    def discard(self) -> None:
        """Remove the journal, once its work is safely in a certificate."""
        if self.folder:
            shutil.rmtree(self.folder, ignore_errors=True)
