"""The certificate's encodings of numbers and arrays (docs/format.md)."""

import zlib
from fractions import Fraction
from typing import Any

import numpy as np

from ..numerics.arrays import Array, support

FORMAT = "branchproof certificate"
VERSIONS = (1, 2)
MAX_INVERSE_DEGREE = 24


def rational(number: float) -> str:
    """The shortest decimal that reads back as this float, as a rational."""
    return str(Fraction(repr(float(number))))


def integers(array: Array) -> bytes:
    """Whole numbers, deflated."""
    return _runs([array])


def _runs(arrays: list[Array]) -> bytes:
    """Only runs of one byte are sought, which is about as short here, and much quicker."""
    stream = zlib.compressobj(strategy=zlib.Z_RLE)
    return b"".join([*(stream.compress(x.astype("<i8").tobytes()) for x in arrays), stream.flush()])


def table(array: Array) -> dict[str, Any]:
    """A matrix of floats, exactly. Its bits must span no more than 62 places."""
    exponent = int(np.frexp(np.abs(array).max())[1]) - 62
    scaled = np.ldexp(array, -exponent)
    whole = scaled.astype(np.int64)
    if (whole != scaled).any():
        raise ValueError("a table was not rounded to a common unit")
    bits = int(np.bitwise_or.reduce(whole, axis=None))
    spare = (bits & -bits).bit_length() - 1 if bits else -exponent
    data = integers(whole >> spare)
    return {
        "rows": len(array),
        "columns": array.shape[1],
        "exponent": exponent + spare,
        "data": data,
    }


def read_table(record: dict[str, Any]) -> Array:
    """The inverse of `table`, to the precision of a double."""
    whole = np.frombuffer(zlib.decompress(record["data"]), "<i8").astype(float)
    out: Array = np.ldexp(whole, record["exponent"]).reshape(record["rows"], record["columns"])
    return out


def curve(rows: Array) -> dict[str, Any]:
    """One unknown of a curve or of its tangents, without trailing zero rows and columns."""
    return table(rows[: max(2, support(rows.T)), : support(rows)])


def limbs(rows: Array) -> list[dict[str, Any]]:
    """One unknown of a curve, exactly, as the sum of as few tables as can hold its bits."""
    tables: list[dict[str, Any]] = []
    while not tables or rows.any():
        unit = np.ldexp(1.0, int(np.frexp(np.abs(rows).max())[1]) - 62)
        head = np.trunc(rows / unit) * unit
        tables.append(curve(head))
        rows = rows - head
    return tables


def matrix(series: Array) -> list[dict[str, Any]]:
    """A table for each entry of a matrix of series, given as [degree, row, column, mode]."""
    entries = series.reshape(len(series), -1, series.shape[-1]).swapaxes(0, 1)
    return [table(x[: support(x.T), : support(x)]) for x in entries]


def inverse(rows: Array, columns: Array, blocks: list[Array]) -> dict[str, Any]:
    """J, from its exponents and its blocks of integer coefficients."""
    return {
        "degree": len(blocks[0]) - 1,
        "row_exponents": integers(rows),
        "column_exponents": integers(columns),
        "data": _runs(blocks),
    }


def inverse_fits(sizes: list[int], degree: int) -> bool:
    """Whether a J with these blocks is within the format's limits."""
    return sum(sizes) <= 4000 and (degree + 1) * sum(n * n for n in sizes) <= 2**24
