"""Sharing a diagram among several certificates, when one cannot hold it (docs/format.md)."""

from dataclasses import dataclass, field

from ..proving.assembly import curves, records
from ..proving.diagram import DiagramWork
from ..tracing.gaps import Key
from .shelf import size_of

#: What one certificate may hold of MessagePack values, less room for its model; and of bytes, half
#: of what the format allows, as making and checking it takes five times as much memory.
MAX_VALUES, MAX_BYTES = 490_000, 2**27
#: The values that a segment's pieces and their branches take, at most.
PIECE_VALUES = 26


@dataclass
class _Part:
    values: int = 0
    length: int = 0
    keys: set[Key] = field(default_factory=set)


def split(work: DiagramWork, taken: tuple[int, int]) -> list[set[Key]]:
    """The segments of each certificate. `taken` is the size of what else the first one holds.

    A curve is cut only if it is too large by itself. A crossing brings its window along.
    """
    sizes = {key: size_of(record) for key, record in records(work).items()}
    parts, placed = [_Part(*taken)], set[Key]()

    def grown(part: _Part, keys: list[Key]) -> _Part | None:
        new = {k for key in keys for k in (key, key if key[0] else (0, key[1], False))} - part.keys
        values = part.values + sum(sizes[key][0] + PIECE_VALUES for key in new)
        length = part.length + sum(sizes[key][1] + 9 * PIECE_VALUES for key in new)
        fits = values <= MAX_VALUES and length <= MAX_BYTES
        return _Part(values, length, part.keys | new) if fits else None

    for pieces, _ in curves(work):
        keys = [piece.key for piece in pieces if piece.key in sizes and piece.key not in placed]
        placed.update(keys)
        for group in [keys] if grown(_Part(), keys) else [[key] for key in keys]:
            if part := grown(parts[-1], group):
                parts[-1] = part
            elif part := grown(_Part(), group):
                parts.append(part)
    return [part.keys for part in parts]
