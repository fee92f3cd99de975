"""Opens the tables of a network: its links, and the node table and the catalog that come beside them."""

import io
import os
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from netdesign.formats.delimited import open_delimited
from netdesign.formats.detection import LAYER_FORMATS, detect
from netdesign.formats.headings import Heading, link_heading, side_heading
from netdesign.formats.sheet import grid_of_sheet
from netdesign.formats.source import File, Source
from netdesign.intake.grid import Grid, Kind, Unasked, side_table
from netdesign.intake.read_settings import ReadSettings
from netdesign.intake.table import links_of_grid
from netdesign.model.errors import InputError, named_in_errors, quoted
from netdesign.model.links import Links

if TYPE_CHECKING:
    from netdesign.formats.workbook import Workbook


def read_delimited(source: Source, settings: ReadSettings) -> Links:
    return links_of_grid(grid_of_sheet(open_delimited(source, link_heading(settings))), settings)


def read_workbook(source: Source, settings: ReadSettings) -> Links:
    """The links on one sheet, with the nodes and the catalog of other sheets unless the user gave their own."""
    from netdesign.formats.workbook import Workbook

    book, heading = Workbook(source), link_heading(settings, is_alone=False)
    name = book.choose(heading, settings.sheet)
    grid = grid_of_sheet(book.table(name, heading))

    def beside(given: object, kind: Kind) -> object:
        other = side_heading(kind, settings)
        if given is None and (found := book.beside(name, other)):
            return Unasked(partial(_side_sheet, source, book, found, other))
        return given

    nodes, catalog = beside(settings.nodes, "node table"), beside(settings.catalog, "catalog")
    return links_of_grid(grid, replace(settings, nodes=nodes, catalog=catalog))


def _side_file(file: File, kind: Kind, settings: ReadSettings) -> Grid:
    """The table in delimited text, a workbook or a layer."""
    source, heading = Source(file, settings.encoding), side_heading(kind, settings)
    with source.named_in_errors():
        format = detect(source)
        if format == "xlsx":
            from netdesign.formats.workbook import Workbook

            book = Workbook(source)
            sheet = book.choose(heading, None, f"call one {heading.sheet_names[0]!r}")
            return _side_sheet(source, book, sheet, heading)
        if format == "geojson":
            from netdesign.formats.geojson import read_node_features

            return replace(read_node_features(source), name=source.name)
        if format in LAYER_FORMATS:
            from netdesign.formats.layers import read_layer

            geometry = "no geometry" if kind == "catalog" else "points or polygons"
            return replace(read_layer(source, geometry, settings.encoding), name=source.name)
        if format != "csv":
            raise InputError(f"a {kind} is CSV, xlsx or a GIS layer, but this is {format}")
        return grid_of_sheet(open_delimited(source, heading), source.name)


def _side_sheet(source: Source, book: "Workbook", sheet: str, heading: Heading) -> Grid:
    name = f"{source.name}, sheet {quoted(sheet)}"
    with named_in_errors(name):
        return grid_of_sheet(book.table(sheet, heading), name)


for _file_type in (str, os.PathLike, io.IOBase):
    side_table.register(_file_type, _side_file)
