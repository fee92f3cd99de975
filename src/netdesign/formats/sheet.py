"""What delimited text and a workbook's sheet have in common: a header somewhere near the top, and rows below it."""

import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from netdesign.formats.limits import MOST_COLUMNS
from netdesign.model.cells import as_text
from netdesign.model.errors import InputError, first_few
from netdesign.model.notation import Point

HEADER_WITHIN = 200
"""Rows at the top of a table among which the header is sought."""

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))


class Heading(NamedTuple):
    """The header that a reader looks for."""

    score: Callable[[Sequence[str]], int]
    """0 for a row that is not it, and higher for a better match."""
    description: str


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


def tidy(text: str) -> str:
    """Text without invisible characters, and with its accents in one form, so that names that look alike are equal."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).translate(_INVISIBLE)


def header_text(row: Iterable[object]) -> list[str]:
    return [tidy(as_text(cell)) for cell in row]


def find_header(rows: Sequence[Sequence[object]], heading: Heading) -> tuple[int, int]:
    """The best score among the rows, and the first row that has it."""
    scores = [heading.score(header_text(row)) if len(row) > 1 else 0 for row in rows] or [0]
    best = max(scores)
    if best and len(rows[scores.index(best)]) > MOST_COLUMNS:
        raise InputError(f"there are more columns than the limit of {MOST_COLUMNS:,}")
    return best, scores.index(best)


def no_header(rows: Iterable[Sequence[object]], heading: Heading) -> InputError:
    """The error for a table with no header, which shows the row most like one."""
    widest = max(([cell for cell in header_text(row) if cell] for row in rows), key=len, default=[])
    found = f"the nearest thing to a header is {first_few(widest, 12)}" if widest else "there are no rows at all"
    return InputError(f"no row names the columns {heading.description}; {found}")


def is_filler(row: Sequence[object]) -> bool:
    """Whether the row is empty, or only a `#` comment."""
    texts = header_text(row)
    return not any(texts[1:]) and (not texts or texts[0][:1] in ("", "#", "\x1a"))


def overflow(row: Sequence[object], width: int) -> str | None:
    """What is wrong if the row has values beyond the header's last column."""
    if not any(header_text(row[width:])):
        return None
    return (
        f"there are {len(row)} cells under a header of {width}; "
        "a name or a number that holds the separator needs quotes around it"
    )
