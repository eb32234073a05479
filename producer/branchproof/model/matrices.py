"""Exact linear algebra on small matrices, which are lists of rows."""

from collections.abc import Sequence
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_poly

Rows = list[list[fmpq]]


def _matrix(rows: Sequence[Sequence[Any]], width: int) -> fmpq_mat:
    entries = [fmpq(c.numerator, c.denominator) for row in rows for c in row]
    return fmpq_mat(len(rows), width, entries)


def echelon(rows: Sequence[Sequence[Any]], width: int) -> tuple[Rows, tuple[int, ...]]:
    """The reduced echelon form without its zero rows, and the first column of each row."""
    reduced, rank = _matrix(rows, width).rref()
    kept = [[reduced[i, j] for j in range(width)] for i in range(rank)]
    return kept, tuple(next(j for j, c in enumerate(row) if c) for row in kept)


def kernel(rows: Sequence[Sequence[Any]], width: int) -> Rows:
    """A basis: for each column that depends on those before it, the vector that ends there in 1."""
    reduced, pivots = echelon(rows, width)
    own = dict(zip(pivots, reduced, strict=True))
    return [
        [-own[j][free] if j in own else fmpq(int(j == free)) for j in range(width)]
        for free in range(width)
        if free not in own
    ]


def inverse(rows: Sequence[Sequence[Any]]) -> Rows:
    """Of a matrix that has one."""
    out: Rows = _matrix(rows, len(rows)).inv().tolist()
    return out


def determinant(matrix: Sequence[Sequence[fmpq_poly]]) -> fmpq_poly:
    """Of polynomials in one variable, by Bareiss's elimination, in which each division is exact."""
    rows, before, sign = list(map(list, matrix)), fmpq_poly([1]), 1
    while rows:
        place = next((i for i, row in enumerate(rows) if not row[0].is_zero()), None)
        if place is None:
            return fmpq_poly([])
        pivot, *top = rows.pop(place)
        rows = [[(pivot * x - row[0] * y) // before for x, y in zip(row[1:], top)] for row in rows]
        before, sign = pivot, sign * (-1) ** place
    return before * sign
