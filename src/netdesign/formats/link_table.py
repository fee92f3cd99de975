"""Reads links from delimited text or a workbook."""

from dataclasses import replace
from functools import partial

from netdesign.formats.delimited import open_delimited
from netdesign.formats.headings import link_heading, side_heading
from netdesign.formats.sheet_columns import grid_of_sheet
from netdesign.formats.side_tables import grid_on_sheet
from netdesign.formats.source import Source
from netdesign.intake.grid import Kind, Unasked
from netdesign.intake.read_settings import ReadSettings
from netdesign.intake.table import links_of_grid
from netdesign.model.links import Links


def read_delimited(source: Source, settings: ReadSettings) -> Links:
    heading = link_heading(settings)
    return links_of_grid(grid_of_sheet(open_delimited(source, heading), heading, "links"), settings)


def read_workbook(source: Source, settings: ReadSettings, sheet: str | int | None) -> Links:
    """The links on one sheet, with the nodes and the catalog of other sheets unless the user gave their own."""
    from netdesign.formats.workbook import Workbook

    book, heading = Workbook(source), link_heading(settings)
    name = book.choose(heading, sheet)
    grid = grid_of_sheet(book.table(name, heading), heading, "links")

    def beside(given: object, kind: Kind) -> object:
        other = side_heading(kind, settings)
        if given is None and (found := book.beside(name, other)):
            return Unasked(partial(grid_on_sheet, source, book, found, other))
        return given

    nodes, catalog = beside(settings.nodes, "node table"), beside(settings.catalog, "catalog")
    return links_of_grid(grid, replace(settings, nodes=nodes, catalog=catalog))
