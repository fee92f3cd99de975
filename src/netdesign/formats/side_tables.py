"""Opens the files that come beside the links: a node table and a catalog."""

import io
import os
from dataclasses import replace
from typing import TYPE_CHECKING

from netdesign.formats.delimited import open_delimited
from netdesign.formats.detection import detect
from netdesign.formats.headings import side_heading
from netdesign.formats.sheet import Heading
from netdesign.formats.sheet_columns import grid_of_sheet
from netdesign.formats.source import File, Source
from netdesign.intake.grid import Grid, Kind, named_in_errors, side_table
from netdesign.intake.read_settings import ReadSettings
from netdesign.model.errors import InputError, quoted

if TYPE_CHECKING:
    from netdesign.formats.workbook import Workbook


def open_side_table(file: File, kind: Kind, settings: ReadSettings) -> Grid:
    """The table in delimited text, a workbook or GeoJSON."""
    source, heading = Source(file, settings.encoding), side_heading(kind, settings)
    with source.named_in_errors():
        format = detect(source)
        if format == "xlsx":
            from netdesign.formats.workbook import Workbook

            book = Workbook(source)
            return grid_on_sheet(
                source, book, book.choose(heading, None, f"call one {heading.sheet_names[0]!r}"), heading
            )
        if format == "geojson":
            from netdesign.formats.geojson import read_node_features

            return replace(read_node_features(source), name=source.name)
        if format != "csv":
            raise InputError(f"a {kind} is CSV, xlsx or GeoJSON, but this is {format}")
        return replace(grid_of_sheet(open_delimited(source, heading), heading, "rows"), name=source.name)


def grid_on_sheet(source: Source, book: "Workbook", sheet: str, heading: Heading) -> Grid:
    name = f"{source.name}, sheet {quoted(sheet)}"
    with named_in_errors(name):
        return replace(grid_of_sheet(book.table(sheet, heading), heading, "rows"), name=name)


for _file_type in (str, os.PathLike, io.IOBase):
    side_table.register(_file_type, open_side_table)
