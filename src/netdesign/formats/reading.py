"""Picks the reader for a file. Each is imported only when it is needed."""

from netdesign.formats.detection import detect
from netdesign.formats.link_table import read_delimited, read_workbook
from netdesign.formats.source import File, Source
from netdesign.intake.assembly import assemble
from netdesign.intake.features import links_of_features
from netdesign.intake.graph import AttributedGraph, links_of_graph
from netdesign.intake.network import Network, network_of
from netdesign.intake.read_settings import ReadSettings, check_choice, option
from netdesign.model.errors import InputError, warn
from netdesign.model.links import Links
from netdesign.model.numbers import Number

FORMATS = ("csv", "tsv", "xlsx", "graphml", "gml", "json", "sndlib", "geojson", "matpower", "dimacs")


def read(
    path: File,
    *,
    capacity: str | Number | None = None,
    cost: str | Number | None = None,
    default_capacity: str | Number | None = None,
    default_cost: str | Number | None = None,
    directed: bool = False,
    modules: str = "one",
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    format: str | None = None,
    flow_cost: str | Number | None = None,
    nodes: object = None,
    node_supply: str | Number | None = None,
    node_demand: str | Number | None = None,
    ends: tuple[str, str] | None = None,
    catalog: object = None,
) -> Network:
    """The network in a CSV, TSV, xlsx, GraphML, GML, node-link JSON, SNDlib, GeoJSON, MATPOWER or DIMACS file.

    Args:
        path: A path, `-` for standard input, or an open file.
        capacity: The column or attribute that holds capacities, or a number for every link.
        cost: Likewise. Where no column has that name, `distance` is the length in whole kilometres, and `metres` in
            whole metres.
        default_capacity: For links that have none.
        default_cost: For links that have none.
        directed: Make every link one-way.
        modules: Whether an SNDlib link takes `one` module or `any` number of each.
        decimal: The decimal mark, `.` or `,`, where the numbers leave it in doubt.
        encoding: For text that is neither Unicode nor Windows-1252.
        sheet: A workbook's sheet, by name or counted from 1.
        format: `csv`, `tsv`, `xlsx`, `graphml`, `gml`, `json`, `sndlib`, `geojson`, `matpower` or `dimacs`, where the
            contents do not show it.
        flow_cost: The column or attribute that holds the cost of each unit carried, or a number for every link.
        nodes: A table of `node`, `supply`, `demand` and coordinates: a file, a DataFrame or a mapping of columns.
        node_supply: The nodes' column or attribute that holds supplies, or a number for every node.
        node_demand: Likewise. A negative demand is a supply.
        ends: The two columns or properties that hold a link's ends.
        catalog: A table of sizes, with `capacity`, `cost`, and optionally `flow_cost` and `name`. Each link with no
            capacity of its own gets these as options, with both costs multiplied by its own cost.

    >>> from io import StringIO
    >>> read(StringIO("From;To;Capacity (Gbit/s);Cost\\nOslo;Bergen;2,5;1.200"))
    <Network: 2 nodes, 1 links>

    Raises:
        InputError: the file cannot be read, is ambiguous or lacks something. The message names the place.
    """
    settings = ReadSettings(
        capacity,
        cost,
        default_capacity,
        default_cost,
        directed,
        decimal,
        encoding,
        flow_cost=flow_cost,
        nodes=nodes,
        ends=ends,
        catalog=catalog,
        node_supply=node_supply,
        node_demand=node_demand,
    )
    check_choice("modules", modules, ("one", "any"))
    check_choice("format", format, (None, *FORMATS))
    source = Source(path, encoding)
    with source.named_in_errors():
        format = format or detect(source)
        if modules != "one" and format != "sndlib":
            raise InputError(f"{option('modules')} is for SNDlib files; here, give a link the count inf")
        if sheet is not None and format != "xlsx":
            warn(f"{source.name} is not a workbook, so {option('sheet')} has no effect")
        if ends is not None and format not in ("csv", "tsv", "xlsx", "json", "geojson"):
            warn(f"{source.name} marks the ends of its links itself, so {option('ends')} have no effect")
        if catalog is not None and format == "sndlib":
            warn(f"SNDlib links have modules of their own, so {option('catalog')} has no effect")
        if format == "sndlib":
            return network_of(_sndlib(source, settings, modules))
        return network_of(_links(source, format, settings, sheet))


def _links(source: Source, format: str, settings: ReadSettings, sheet: str | int | None) -> Links:
    if format in ("csv", "tsv"):
        return read_delimited(source, settings)
    if format == "xlsx":
        return read_workbook(source, settings, sheet)
    if format == "matpower":
        from netdesign.formats.matpower import read_matpower

        return assemble(read_matpower(source), settings)
    if format == "dimacs":
        from netdesign.formats.dimacs import read_dimacs

        return assemble(read_dimacs(source), settings)
    if format == "geojson":
        from netdesign.formats.geojson import read_features

        if features := read_features(source):
            return links_of_features(features, settings, as_given=False)
    return links_of_graph(_graph(source, format, settings), settings)


def _graph(source: Source, format: str, settings: ReadSettings) -> AttributedGraph:
    if format == "graphml":
        from netdesign.formats.graphml import read_graphml

        return read_graphml(source)
    if format == "gml":
        from netdesign.formats.gml import read_gml

        return read_gml(source)
    from netdesign.formats.node_link import read_node_link

    return read_node_link(source, settings.ends)


def _sndlib(source: Source, settings: ReadSettings, modules: str) -> Links:
    from netdesign.formats.sndlib import links_of_plan
    from netdesign.formats.sndlib_native import read_native
    from netdesign.formats.sndlib_xml import read_xml

    is_xml = source.read(1 << 16).lstrip().startswith("<")
    return links_of_plan(read_xml(source) if is_xml else read_native(source), settings, modules)
