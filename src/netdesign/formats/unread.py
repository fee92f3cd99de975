"""Formats that are known but not read, each with a way to convert it."""

import re

from netdesign.model.errors import InputError

_GDAL = "convert it with: ogr2ogr -f GeoJSON links.geojson FILE"
_TABLE = "save its links as CSV, with the columns from, to, capacity and cost"


def _networkx(reader: str) -> str:
    return f"convert it with networkx: nx.write_graphml({reader}(FILE), 'links.graphml')"


_BINARY = (
    (rb"SQLite format 3\x00", "an SQLite database", _TABLE),
    (
        rb"PAR1\x15",
        "Parquet",
        "load it with pandas.read_parquet, and pass that to Network.from_table or save it as CSV",
    ),
    (rb"MATLAB \d\.\d MAT-file", "a MAT-file", "in MATPOWER, write it as text with savecase('case.m', loadcase(FILE))"),
    (rb"\x89HDF\r\n|CDF[\x01\x02]", "HDF5 or netCDF", "from PyPSA, use export_to_csv_folder and read lines.csv"),
    (rb"\x00\x00\x00.\x0a\x09OSMHeader", "OpenStreetMap PBF", _GDAL + " lines"),
    (rb"\x80[\x02-\x05][\x95c}\]]", "a Python pickle", "if you trust it, load it and use from_networkx or from_table"),
)
_XML = r"\A\s*(?:<[?!][^>]*>\s*)*+<(?:\w+:)?"
_TEXT = (
    (
        r"\A\s*(?:<[A-Z ]+>.*\n\s*)*?<NUMBER OF (?:ZONES|NODES|LINKS)>",
        "TNTP",
        "delete the lines above the one that starts with ~, and every ~ and ;. "
        "Then read it as a table with --directed, and note that flow may pass through the zones",
    ),
    (r"(?i)\A\s*(?:%.*\n\s*)*+(?:\*network\b.*\n\s*)?\*vertices[ \t]+\d+", "Pajek", _networkx("nx.read_pajek")),
    (r"\A\s*(?:strict\s+)?(?:di)?graph\s*(?:\w+|\"[^\"]*\")?\s*\{", "Graphviz DOT", _networkx("nx.nx_pydot.read_dot")),
    (_XML + r"gexf\b", "GEXF", _networkx("nx.read_gexf")),
    (_XML + r"kml\b", "KML", _GDAL),
    (_XML + r"FeatureCollection\b", "Geography Markup Language", _GDAL),
    (_XML + r"osm\b", "OpenStreetMap XML", "convert it with OSMnx: ox.save_graphml(ox.graph_from_xml(FILE), OUT)"),
    (_XML + r"network\b[^>]*gaslib", "GasLib", _TABLE),
    (r"<!DOCTYPE network [^>]*matsim", "a MATSim network", _TABLE),
    (_XML + r"net\b[^>]*(?:sumo|junctionCornerDetail)", "a SUMO network", _TABLE),
    (r'\A\s*\{\s*"type"\s*:\s*"Topology"', "TopoJSON", _GDAL),
    (r'\A\s*\{[^\[]*"geometryType"\s*:\s*"esriGeometry', "Esri JSON", _GDAL),
    (r'\A\x1e\s*\{|\A\{\s*"type"\s*:\s*"Feature".*\}\n\{', "a GeoJSON sequence", _GDAL),
    (r'\A\s*\{\s*"_module"\s*:\s*"pandapower', "pandapower JSON", "save its tables line and load as CSV"),
    (
        r"(?ms)\A\s*(?:;[^\n]*\n\s*)*+\[(?:TITLE|JUNCTIONS)\].*^\[(?:JUNCTIONS|PIPES|RESERVOIRS)\]",
        "EPANET or SWMM input",
        "save its pipes as CSV, with the columns node1, node2 and length, and give the sizes with --catalog",
    ),
    (
        r"(?i)\A(?:@!.*\n)? *[01] *, *[\d.]+ *, *\d\d *,.*/ *PSS.{0,3}E",
        "PSS/E RAW",
        "convert it in MATPOWER with psse2mpc(FILE, 'case.m')",
    ),
    (r"(?i)\A\s*33D32945 STP", "SteinLib STP", _TABLE),
    (r"\A%%MatrixMarket", "Matrix Market", _TABLE),
    (r"(?m)\A\s*NAME\s*:.*\n(?:.*\n){0,5}?DIMENSION\s*:", "TSPLIB", _TABLE),
    (r"\A\s*(?:c\b.*\n\s*)*+p[ \t]+(?:sp|edge|col|asn|cnf)[ \t]+\d+[ \t]+\d", "DIMACS, but not max or min", _TABLE),
)


def refuse_known_binary(start: bytes, members: list[str]) -> None:
    """`members` are those of an archive that is no workbook."""
    for sign, name, advice in _BINARY:
        if re.match(sign, start, re.DOTALL):
            raise _refusal(name, advice)
    if any(each.lower().endswith(".kml") for each in members):
        raise _refusal("KMZ", _GDAL)


def refuse_known_text(start: str) -> None:
    for sign, name, advice in _TEXT:
        if re.search(sign, start):
            raise _refusal(name, advice)


def _refusal(name: str, advice: str) -> InputError:
    return InputError(f"this is {name}, which netdesign does not read; {advice}")
