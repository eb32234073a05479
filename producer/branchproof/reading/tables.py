"""Tables of numbers as MATLAB, AUTO and spreadsheets write them."""

import csv
import math
import re
from dataclasses import dataclass

from branchproof.errors import InputError
from branchproof.reading.messages import shown
from branchproof.reading.notation import MINUS_SIGNS

_SEPARATORS = (";", "\t", ",", "|", " ")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*|,[0-9]+)?|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?")
_COMMENT = ("#", "%", "!", "//")
_COMMON_FACTOR = re.compile(r"([0-9]\.[0-9]+e[-+][0-9]{2,3}) +\*")


@dataclass(frozen=True)
class Table:
    """Rows of equal length, and the lines above them, split in the same way, nearest first."""

    rows: list[list[float]]
    headings: list[list[str]]


def parse_table(text: str) -> Table:
    """Find the separator and the block of numbers. No row of that block is ever skipped."""
    text = re.sub(f"[{MINUS_SIGNS}]", "-", re.sub(r"[^\S\n\t]", " ", text))
    lines = text.replace("\u200b", "").split("\n")
    separator = max(_SEPARATORS, key=lambda s: sum(_numeric(_split(line, s)) for line in lines))
    cells = [_split(line, separator) for line in lines]
    data = [index for index, row in enumerate(cells) if _numeric(row)]
    if not data:
        raise InputError("found no rows of numbers; expected the position, then each component")
    first, last, width = data[0], data[-1], len(cells[data[0]])
    margin = min(_leading_blanks(cells[index]) for index in data)

    rows = []
    for index, row in enumerate(cells):
        if not row or lines[index].lstrip().startswith(_COMMENT):
            continue
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in row)
        if index < first and not _damaged(row[margin:], width - margin):
            continue
        if not numbers and (index > last or row in cells[:first]):
            continue
        if len(row) != width:
            raise InputError(
                f"line {index + 1} has {len(row)} columns, but line {first + 1} has {width}"
            )
        rows.append([_number(cell, index + 1) for cell in row[margin:]])
    _check_decimal_mark({index + 1: cells[index] for index in data})

    above = [line.strip() for line in reversed(lines[:first]) if line.strip()]
    if above and (factor := _COMMON_FACTOR.fullmatch(above[0])):  # MATLAB's "1.0e+03 *"
        rows = [[float(factor[1]) * value for value in row] for row in rows]
    headings = (_split(line.lstrip("#%!/"), separator) for line in reversed(lines[:first]))
    return Table(rows, [heading[margin:] for heading in headings if heading])


def _split(line: str, separator: str) -> list[str]:
    """The cells of a line, without the empty ones at its end."""
    if separator == " ":
        # A unit in brackets belongs to the heading before it.
        cells = re.findall(r"""(?:"[^"]*"|\S+)(?: [(\[][^)\]]*[)\]])?""", line)
    else:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:
            cells = [line]
    cells = [cell.strip().strip("\"'").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _leading_blanks(row: list[str]) -> int:
    return next(index for index, cell in enumerate(row) if cell)


def _numeric(row: list[str]) -> bool:
    filled = row[_leading_blanks(row) :] if row else []
    return len(filled) >= 2 and all(map(_NUMBER.fullmatch, filled))


def _damaged(row: list[str], width: int) -> bool:
    """Whether a line above the first row of numbers is a faulty row rather than a title."""
    if not row or len(row) > width:
        return False
    unset = r"|[-+]?(nan|inf)|#?n/?a|-"
    if all(_NUMBER.fullmatch(cell) or re.fullmatch(unset, cell.lower()) for cell in row):
        return len(row) > 1
    return len(row) == width and bool(_NUMBER.fullmatch(row[0]))


def _number(cell: str, line: int) -> float:
    if _NUMBER.fullmatch(cell):
        value = float(cell.lower().replace(",", ".").replace("d", "e"))
        if math.isfinite(value):
            return value
    found = shown(cell) if cell else "an empty cell"
    raise InputError(f"line {line}: expected a finite number, found {found}")


def _check_decimal_mark(rows: dict[int, list[str]]) -> None:
    """Beside decimal points, 1,234 may be a thousand and more, so refuse a table with both."""
    seen: dict[str, str] = {}
    for line, row in rows.items():
        for cell in row:
            for mark in ".,":
                if mark in cell:
                    seen.setdefault(mark, f"{cell!r} on line {line}")
    if len(seen) == 2:
        raise InputError(
            f"{seen['.']} and {seen[',']} use different decimal marks; "
            "use one, and no thousands separators"
        )
