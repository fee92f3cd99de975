"""Excel's xlsx workbooks."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from netdesign.formats import limits
from netdesign.formats.headings import HEADER_WITHIN, PERFECT, Heading, find_header, no_header, warn_of_data_above
from netdesign.formats.sheet import Batch, Sheet, is_filler
from netdesign.formats.source import Source
from netdesign.formats.worksheet_xml import sheet_members, survey
from netdesign.intake.headers import loose
from netdesign.model.cells import as_text
from netdesign.model.errors import InputError, first_few, option, quoted


class _Worksheet(NamedTuple):
    """A sheet's rows, from its first."""

    rows: list[list[Any]]
    merged: list[tuple[tuple[int, int], tuple[int, int]]]


class Workbook:
    """Each sheet is read when it is first needed."""

    def __init__(self, source: Source) -> None:
        with source.binary() as stream:
            data = stream.read()
        with _library_errors():
            # The library opens older kinds too, but nothing here could keep those from exhausting memory.
            stream = io.BytesIO(data)
            if (
                not zipfile.is_zipfile(stream)
                or "xl/workbook.xml" not in (zipped := zipfile.ZipFile(stream)).namelist()
            ):
                raise InputError("this is not a whole xlsx workbook; save it as xlsx or CSV, with no password")
            limits.check_bytes(sum(member.file_size for member in zipped.infolist()))
            self._archive, self._members = zipped, sheet_members(zipped)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self._names = [sheet.name for sheet in sheets]
        self._visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        self._read: dict[str, _Worksheet] = {}

    def choose(self, heading: Heading, wanted: str | int | None, advice: str = "") -> str:
        """The name of the sheet that was asked for, or else of the one that has the header."""
        if wanted is not None:
            return self._named(wanted)
        scores = {name: self._header(name, heading)[0] for name in self._visible}
        best = max(scores.values(), default=0)
        if not best:
            raise no_header([self._cells(name).rows[:20] for name in self._visible], heading)
        names = [name for name, score in scores.items() if score == best]
        names = [name for name in names if loose(name) in heading.sheet_names] or names
        if len(names) > 1:
            advice = advice or f"choose one with {option('sheet')}"
            raise InputError(f"the sheets {first_few(names)} all fit; {advice}")
        return names[0]

    def beside(self, taken: str, heading: Heading) -> str | None:
        """Another sheet that has the usual name for this table, or else the only one that surely has its header."""
        others = [name for name in self._visible if name != taken]
        names = [name for name in others if loose(name) in heading.sheet_names]
        try:
            names = names or [name for name in others if self._header(name, heading)[0] == PERFECT]
        except InputError:  # Nobody asked for these sheets.
            return None
        return names[0] if len(names) == 1 else None

    def table(self, name: str, heading: Heading) -> Sheet:
        """The table on a sheet."""
        score, header_row = self._header(name, heading)
        cells = self._cells(name)
        if not score:
            raise no_header([cells.rows[:20]], heading)
        warn_of_data_above(cells.rows[:header_row])
        return _table(cells, heading, header_row)

    def _named(self, wanted: str | int) -> str:
        by_name = [name for name in self._names if name.strip().casefold() == str(wanted).strip().casefold()]
        by_number = [name for number, name in enumerate(self._names, 1) if str(number) == str(wanted)]
        if not by_name and not by_number:
            raise InputError(
                f"there is no sheet {quoted(wanted)}; counting from 1, the sheets are {first_few(self._names, 20)}"
            )
        return (by_name or by_number)[0]

    def _header(self, name: str, heading: Heading) -> tuple[int, int]:
        rows = self._cells(name).rows
        top = next((number for number, row in enumerate(rows) if any(cell != "" for cell in row)), 0)
        score, position = find_header(rows[top : top + HEADER_WITHIN], heading)
        return score, top + position

    def _cells(self, name: str) -> _Worksheet:
        if name not in self._read:
            with _library_errors():
                errors = survey(self._archive, self._members[name])
                sheet = self._book.get_sheet_by_name(name)
                rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
            # The library gives an error as an empty cell. As text, it is refused wherever it would be used.
            width = max((len(rows[0]) if rows else 0, *(column + 1 for _, column in errors)))
            if errors:
                rows += [[] for _ in range(len(rows), max(errors)[0] + 1)]
                rows = [row + [""] * (width - len(row)) for row in rows]
            for (row, column), error in errors.items():
                rows[row][column] = error
            self._read[name] = _Worksheet(rows, sheet.merged_cell_ranges or [])
        return self._read[name]


@contextmanager
def _library_errors() -> Iterator[None]:
    """A damaged file raises errors of many kinds, among them Rust's panic, which is not an Exception."""
    try:
        yield
    except InputError as error:
        if str(error).startswith("line "):  # Of some XML inside, which the user never sees.
            raise InputError(f"the workbook is damaged ({error})") from None
        raise
    except (MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InputError(f"the workbook is damaged ({error})") from None


def _table(cells: _Worksheet, heading: Heading, header_row: int) -> Sheet:
    left = next((at for at in range(len(cells.rows[0])) if any(row[at] != "" for row in cells.rows)), 0)
    rows = [list(map(_shown, row[left:])) for row in cells.rows]
    # A cell merged down several rows belongs to each, as a link's name does to its options.
    for (first, column), (last, _) in cells.merged:
        if header_row < first < len(rows) and 0 <= column - left < len(rows[0]):
            for row in rows[first + 1 : last + 1]:
                row[column - left] = rows[first][column - left]
    kept = [number for number in range(header_row + 1, len(rows)) if not is_filler(rows[number])]
    batch = Batch([number + 1 for number in kept], [rows[number] for number in kept])
    return Sheet(heading, [as_text(cell) for cell in rows[header_row]], lambda: iter([batch]), "likely", "row")


def _shown(cell: object) -> object:
    """A spreadsheet shows 15 digits, which hides the binary noise in a formula such as =0.1+0.7."""
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() and abs(cell) < 1e16 else float(f"{cell:.15g}")
    return cell
