"""Turns a column of cells into exact amounts, without making a Fraction of each."""

import math
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdesign.intake.notation import Notation, currencies
from netdesign.model.arrays import Ints
from netdesign.model.cells import Cells, has_no_value
from netdesign.model.errors import InputError
from netdesign.model.numbers import CEILING, Amounts, Exact, common_unit

# No two decimals of at most 15 digits share a float, so one that gives the float back is its shortest form.
_SAFE_DIGITS = 15
_PLAIN = {
    None: re.compile(r"[0-9]{1,30}"),
    ".": re.compile(r"[0-9]{1,30}(?:\.[0-9]{1,30})?"),
    ",": re.compile(r"[0-9]{1,30}(?:,[0-9]{1,30})?"),
}


def packed(cells: Cells) -> Cells:
    """The column as an array if that loses nothing, and otherwise as it is."""
    if isinstance(cells, np.ndarray):
        return cells
    kinds = set(map(type, cells))
    try:
        if kinds == {str}:
            digits = "".join(cells)
            if digits.isascii() and digits.encode().isdigit():
                return np.fromiter(map(int, cells), np.int64, len(cells))
        elif kinds <= {int, np.int64}:
            return np.array(cells, np.int64)
        elif kinds <= {int, float, np.float64}:
            floats = np.array(cells, np.float64)
            if int not in kinds or not (np.isfinite(floats) & (floats >= 2**53)).any():
                return floats
    except (ValueError, OverflowError):  # An empty cell or a huge number.
        pass
    return cells


def selected(amounts: Amounts, rows: NDArray[Any]) -> Amounts:
    """The entries that an array of positions or a mask picks."""
    units = amounts.units[rows]
    return Amounts.scaled(np.where(units > amounts.total, -1, units), amounts.unit)


def summed(parts: Sequence[tuple[Ints, Amounts]], length: int) -> Amounts:
    """A column of this length, into which each part's amounts are added at its positions. These may repeat."""
    unit = common_unit([amounts.unit for _, amounts in parts if amounts.total])
    bound = sum(amounts.total * (amounts.unit // unit) for _, amounts in parts)
    sums, unlimited = np.zeros(length, np.int64 if bound < CEILING else object), np.zeros(length, bool)
    for positions, amounts in parts:
        infinite = amounts.units > amounts.total
        unlimited[positions[infinite]] = True
        if amounts.total:
            np.add.at(sums, positions, np.where(infinite, 0, amounts.units).astype(sums.dtype) * (amounts.unit // unit))
    return Amounts.scaled(np.where(unlimited, -1, sums), unit)


def gaps_as_zero(cells: Cells) -> Cells:
    """For a column in which most cells may be empty, so that they do not each get a closer look."""
    if isinstance(cells, np.ndarray):
        return np.where(cells != cells, 0, cells).astype(cells.dtype)
    return packed(["0" if type(cell) is str and not cell else 0 if cell is None else cell for cell in cells])


def amounts_of(
    cells: Cells, notation: Notation, what: Callable[[int], str], fill: Callable[[list[int]], Exact], *, infinite: bool
) -> Amounts:
    """The column's values.

    `what` names a row's cell in errors. `fill` gets the rows that have no value, and gives them one or raises.
    """
    if isinstance(cells, np.ndarray):
        if amounts := _of_array(cells, infinite):
            return amounts
        # Widening a float32 would turn 0.1 into 0.10000000149.
        narrow = cells.dtype.kind == "f" and cells.dtype != np.float64
        cells = [Decimal(str(cell)) for cell in cells] if narrow else cells.tolist()
    assert not isinstance(cells, np.ndarray)

    mark = notation.plain_mark
    if mark and (amounts := _of_short_decimals(cells, mark)):
        return amounts
    texts = [cell if type(cell) is str else _written(cell, mark or ".") for cell in cells]
    odd_rows = [row for row, match in enumerate(map(_PLAIN[mark].fullmatch, texts)) if match is None]
    odd_values = _one_by_one(cells, odd_rows, notation, what, fill, infinite)
    for row in odd_rows:
        texts[row] = "0"

    units, denominator = _of_plain_texts(texts, mark or ".")
    common = math.lcm(denominator, *{value.denominator for value in odd_values if isinstance(value, Fraction)})
    if common != denominator:
        factor = common // denominator
        units = [unit * factor for unit in units]
    for row, value in zip(odd_rows, odd_values, strict=True):
        units[row] = -1 if isinstance(value, float) else value.numerator * (common // value.denominator)
    return Amounts.scaled(np.array(units, np.int64 if max(units, default=0) < CEILING else object), Fraction(1, common))


def _of_array(numbers: NDArray[Any], infinite: bool) -> Amounts | None:
    """None if any entry needs a closer look."""
    if not (numbers >= 0).all():
        return None
    if numbers.dtype.kind != "f":
        return Amounts.scaled(numbers.astype(np.int64)) if int(numbers.max(initial=0)) < CEILING else None
    endless = np.isinf(numbers)
    if numbers.dtype != np.float64 or (endless.any() and not infinite):
        return None
    finite = np.where(endless, 0.0, numbers)
    largest = float(finite.max(initial=0))
    for places in range(_SAFE_DIGITS + 1):
        scale = 10**places
        if largest * scale >= 10**_SAFE_DIGITS:
            break
        units = np.rint(finite * scale)
        if np.array_equal(units / scale, finite):
            return Amounts.scaled(np.where(endless, -1, units.astype(np.int64)), Fraction(1, scale))
    return None


def _of_short_decimals(cells: Sequence[Any], mark: str) -> Amounts | None:
    """None unless every cell is text such as 12.50, short enough to pass through a float unharmed."""
    try:
        digits = "".join(cells).replace(mark, "")
        if not digits.encode("ascii").isdigit() or max(map(len, cells)) > _SAFE_DIGITS:
            return None
        texts = cells if mark == "." else (cell.replace(mark, ".") for cell in cells)
        return _of_array(np.fromiter(map(float, texts), np.float64, len(cells)), infinite=False)
    except (TypeError, ValueError):
        return None


def _written(cell: object, mark: str) -> str:
    """A number as the table would write it, or nothing for a cell that needs a closer look."""
    if isinstance(cell, float | Decimal) or (type(cell) is int and 0 <= cell < CEILING):
        return str(cell).replace(".", mark)
    return ""


def _of_plain_texts(texts: list[str], mark: str) -> tuple[list[int], int]:
    """The numerators, and the power of ten below them."""
    places = [len(text.partition(mark)[2]) for text in texts]
    most = max(places, default=0)
    factors = [10 ** (most - count) for count in range(most + 1)]
    return [int(text.replace(mark, "")) * factors[count] for text, count in zip(texts, places, strict=True)], 10**most


def _one_by_one(
    cells: Sequence[Any],
    rows: list[int],
    notation: Notation,
    what: Callable[[int], str],
    fill: Callable[[list[int]], Exact],
    infinite: bool,
) -> list[Exact]:
    known: dict[str, Exact] = {}
    values: list[Exact | None] = []
    for row in rows:
        cell = cells[row]
        if isinstance(cell, str) and cell in known:
            values.append(known[cell])
        elif has_no_value(cell):
            values.append(None)
        else:
            values.append(value := notation.exact(cell, what(row), infinite=infinite))
            if isinstance(cell, str):
                known[cell] = value
    if len(signs := currencies(known)) > 1:
        first, second = (next(row for row in rows if sign in str(cells[row])) for sign in signs[:2])
        raise InputError(f"{what(first)} is in {signs[0]}, but {what(second)} is in {signs[1]}; use one currency")
    gaps = [row for row, value in zip(rows, values, strict=True) if value is None]
    filler = fill(gaps) if gaps else 0
    return [filler if value is None else value for value in values]
