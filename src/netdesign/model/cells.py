"""Single cells of a table, or attribute values of a graph, that are not amounts."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

Cells = Sequence[Any] | NDArray[Any]
"""A column. An array always holds integers or floats."""

_NO_VALUE = frozenset({"na", "n/a", "nan", "<na>", "null", "none"})
_TRUE = "true t yes y 1 1.0 wahr vrai verdadero verdadeiro vero waar ja oui sí sì si sim"
_FALSE = "false f no n 0 0.0 falsch faux falso onwaar nein non não nee"
_TRUTH = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)
"""Spreadsheets save TRUE and FALSE in their own language."""

_SPREADSHEET_ERROR = re.compile(
    r"#(?:N/A|NV|N/D|(?:NAME|NOM|¿NOMBRE)\?|(?:¡?(?:REF|DIV/0|NUM|VALOR)|VALUE|NULL|SPILL|CALC|BEZUG|WERT|ZAHL|VALEUR"
    r"|UNCALCULATED)!)|#\S+ in cell [A-Z]+\d+"
)
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")


def is_spreadsheet_error(cell: object) -> bool:
    """Whether the cell holds what a failed formula leaves, such as #REF!."""
    return isinstance(cell, str) and cell.startswith("#") and _SPREADSHEET_ERROR.fullmatch(cell) is not None


def spreadsheet_errors(names: Collection[Any]) -> list[str]:
    """Those of the names that failed formulas left."""
    try:
        if "#" not in "".join(names):
            return []
    except TypeError:
        pass
    return list(filter(is_spreadsheet_error, names))


def listed(cells: Cells) -> Sequence[Any]:
    """The column as Python's own objects."""
    return cells.tolist() if isinstance(cells, np.ndarray) else cells


def is_blank(cell: object) -> bool:
    """Whether the cell is empty: None, spaces, NaN, or what pandas puts for a gap."""
    if isinstance(cell, str):
        return not cell.strip()
    if isinstance(cell, float | np.floating):
        return bool(cell != cell)
    if isinstance(cell, Decimal):
        return cell.is_nan()
    return cell is None or type(cell).__name__ in ("NAType", "NaTType")


def has_no_value(cell: object) -> bool:
    """Whether the cell is blank or says NA or the like. Not for names: NA is a fine one."""
    return is_blank(cell) or (isinstance(cell, str) and cell.strip().casefold() in _NO_VALUE)


def as_text(cell: object) -> str:
    """The cell as a spreadsheet shows it, where the number 7 is stored as 7.0."""
    if is_blank(cell):
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).strip()


def tidy(text: str) -> str:
    """Text without invisible characters, and with its accents in one form, so that names that look alike are equal."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text).replace("\xa0", " "))


def truth(cell: object) -> bool | None:
    """What the cell says, or None if it says neither yes nor no."""
    return _TRUTH.get(str(cell).strip().casefold())
