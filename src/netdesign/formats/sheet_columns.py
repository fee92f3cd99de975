"""Gathers a sheet's rows into columns."""

import re
from array import array
from collections.abc import Sequence
from typing import Any

from netdesign.formats.limits import check_links
from netdesign.formats.sheet import Heading, Sheet, header_text, overflow, tidy
from netdesign.intake.grid import Grid
from netdesign.intake.headers import end_names, loose
from netdesign.intake.notation import is_number
from netdesign.model.errors import InputError, quoted, warn


class _Column:
    """Holds each batch of text as one string, at a tenth of the memory that its cells would take."""

    def __init__(self) -> None:
        self._parts: list[str | Sequence[Any]] = []

    def extend(self, cells: Sequence[Any]) -> None:
        try:
            self._parts.append("\0".join(cells))
        except TypeError:  # A workbook's numbers.
            self._parts.append(cells)

    def cells(self) -> list[Any]:
        cells: list[Any] = []
        for part in self._parts:
            cells += _split(part) if isinstance(part, str) else part
        return cells

    def text(self) -> list[str]:
        cells = []
        for part in self._parts:
            cells += _split(part) if isinstance(part, str) else header_text(part)
        return cells


def _split(part: str) -> list[str]:
    if part.isascii() and not any(space in part for space in " \t\n"):
        return part.split("\0")
    return list(map(str.strip, tidy(part).split("\0")))


def grid_of_sheet(sheet: Sheet, heading: Heading, things: str) -> Grid:
    """The sheet's columns. `things` is what its rows are, for messages."""
    width = len(sheet.header)
    columns = [_Column() for _ in range(width)]
    lines = array("q")
    lengths: set[int] = set()
    for batch in sheet.batches():
        lengths.update(map(len, batch.rows))
        for column, cells in zip(columns, zip(*batch.rows, strict=False), strict=False):
            column.extend(cells)
        lines.extend(batch.lines)
        check_links(len(lines))
    if not lines:
        raise InputError(f"there is a header, but no {things} below it")
    if max(lengths) > width:
        _check_overflow(sheet, heading, min(lengths))
    return Grid(
        header_text(sheet.header),
        lambda position: columns[position].cells(),
        lambda position: columns[position].text(),
        lambda row: f"{sheet.line_word} {lines[row]}",
        sheet.point,
    )


def _check_overflow(sheet: Sheet, heading: Heading, shortest: int) -> None:
    last = loose(sheet.header[-1])
    is_spare = last not in heading.used and last not in (end_names(sheet.header) or ())
    first = None
    for batch in sheet.batches():
        for line, row in zip(*batch, strict=True):
            if problem := overflow(row, sheet.header, shortest):
                if not is_spare or _may_be_shifted(row[: len(sheet.header)], sheet.delimiter):
                    raise InputError(f"{sheet.line_word} {line}: {problem}")
                first = first or line
    if first:
        warn(
            f"{sheet.line_word} {first}: the last column, {quoted(sheet.header[-1])}, runs on past the header; "
            "it is not used, so the extra cells are left out"
        )


def _may_be_shifted(cells: Sequence[str], delimiter: str) -> bool:
    """Whether a number that holds the delimiter could have been split, and have pushed the cells after it along."""
    if delimiter == ",":
        return not cells[-1].strip() or is_number(cells[-1]) or not is_number(cells[-2])
    return delimiter == " " and any(re.fullmatch(r"\d{3}([.,]\d+)?", cell) for cell in cells[3:])
