"""What delimited text and a workbook's sheet have in common: a header somewhere near the top, and rows below it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from netdesign.formats.limits import MOST_COLUMNS
from netdesign.intake.headers import loose
from netdesign.intake.notation import Point, is_number
from netdesign.model.cells import as_text, is_spreadsheet_error
from netdesign.model.errors import InputError, first_few, warn

HEADER_WITHIN = 200
"""Rows at the top of a table among which the header is sought."""

PERFECT = 2
"""The score of a row that is surely the header."""

_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")


class Heading(NamedTuple):
    """The header that a reader looks for."""

    score: Callable[[Sequence[str]], int]
    """From 0, for a row that is not the header, to `PERFECT`."""
    description: str
    advice: str = ""
    """What to add to the message that no row is the header."""
    sheet_names: tuple[str, ...] = ()
    """What such a table's sheet is usually called."""
    used: frozenset[str] = frozenset()
    """The columns that are read, loosely spelt."""
    may_be_one_column: bool = False


class Batch(NamedTuple):
    """Some rows, none of them empty and none shorter than the header, with the line on which each starts."""

    lines: Sequence[int]
    rows: list[list[Any]]


@dataclass(frozen=True)
class Sheet:
    header: list[str]
    batches: Callable[[], Iterator[Batch]]
    """Starts at the top each time."""
    point: Point
    line_word: str = "line"
    delimiter: str = ""


def tidy(text: str) -> str:
    """Text without invisible characters, and with its accents in one form, so that names that look alike are equal."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text).replace("\xa0", " "))


def header_text(row: Iterable[object]) -> list[str]:
    return [tidy(as_text(cell)) for cell in row]


def find_header(rows: Sequence[Sequence[object]], heading: Heading) -> tuple[int, int]:
    """The best score among the rows, and the first row that has it."""
    best, position = 0, 0
    for number, row in enumerate(rows):
        if len(row) > MOST_COLUMNS:
            raise InputError(f"there are more columns than the limit of {MOST_COLUMNS:,}")
        may_head = len(row) > 1 or (heading.may_be_one_column and _heads_one_column(rows, number, heading))
        if may_head and (score := heading.score(header_text(row))) > best:
            best, position = score, number
            if best == PERFECT:
                break
    return best, position


def _heads_one_column(rows: Sequence[Sequence[object]], number: int, heading: Heading) -> bool:
    """Not if the row is a title, above a header that another delimiter would split."""
    below = (re.split(r"[,;|\s]", cell) for row in rows[number + 1 :] for cell in header_text(row))
    return all(len(row) < 2 for row in rows) and not any(map(heading.score, below))


def warn_of_data_above(titles: Iterable[Sequence[object]]) -> None:
    """Sorting a file moves its header down, and the rows above would be lost as if they were titles."""
    for row in titles:
        filled = [cell for cell in header_text(row) if cell]
        if len(filled) >= 3 and not filled[0].startswith("#") and any(map(is_number, filled[2:])):
            warn(f"a row above the header looks like data, but is skipped as a title: {first_few(filled)}")
            return


def no_header(tables: Iterable[Sequence[Sequence[object]]], heading: Heading) -> InputError:
    """The error for a table with no header. Of the ways to read its first rows, the most regular shows its columns."""
    best: tuple[int, int] = 0, 0
    header: list[str] = []
    for table in tables:
        rows = [cells for row in table if any(cells := header_text(row))]
        widths = Counter(len(row) for row in rows if len(row) > 1) or Counter(map(len, rows))
        for width, count in widths.items():
            if (rank := (count * (width > 1), width)) > best:
                filled = [[cell for cell in row if cell] for row in rows if len(row) == width]
                most = max(map(len, filled))
                best, header = rank, next(row for row in filled if 2 * len(row) > most)
    found = f"the columns seem to be {first_few(header, 20)}" if header else "there are no rows at all"
    return InputError(f"no row names the columns {heading.description}; {found}{heading.advice}")


def is_filler(row: Sequence[object]) -> bool:
    """Whether the row is empty, or only a `#` comment."""
    if any(map(as_text, row[1:])):
        return False
    return not row or (tidy(as_text(row[0]))[:1] in ("", "#", "\x1a") and not is_spreadsheet_error(row[0]))


def overflow(row: Sequence[object], header: Sequence[str], shortest: int) -> str | None:
    """What is wrong if the row has more cells than the header. `shortest` is the least length among all rows.

    Extra cells that are empty are harmless if every row has them, or if the last column is never empty.
    Otherwise a split 1,250 may have pushed an empty last cell out.
    """
    if len(row) <= len(header):
        return None
    if not any(header_text(row[len(header) :])) and (len(row) == shortest or loose(header[-1]) in ("capacity", "cost")):
        return None
    return (
        f"there are {len(row)} cells under a header of {len(header)}; "
        "a name or a number that holds the separator needs quotes around it"
    )
