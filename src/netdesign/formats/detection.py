"""Tells the formats apart."""

import os
import re

from netdesign.formats.source import Source
from netdesign.formats.unread import refuse_known_binary, refuse_known_text
from netdesign.model.errors import InputError, first_few, option, quoted

LAYER_FORMATS = {"shapefile": ".shp", "gpkg": ".gpkg", "fgb": ".fgb"}
_LAYER_SIGNS = (rb"\x00\x00\x27\x0a", rb"(?s)SQLite format 3\x00.{52}GP", rb"fgb\x03")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PACKED = (b"\x1f\x8b", b"BZh91AY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")
_EXTENSIONS = {".graphml": "graphml", ".gml": "gml", ".json": "json", ".geojson": "geojson"}
_ROOTS = {"graphml": "graphml", "network": "sndlib"}
_SIGNS = (
    ("sndlib", r"\A\s*\?SNDlib|^NODES\s*\([ \t]*$"),
    ("geojson", r'\A\s*\{[\s\S]*?(?:"features"\s*:\s*\[|"type"\s*:\s*"Feature(?:Collection)?")'),
    ("json", r'\A\s*(?:\{\s*"|\[\s*\{)'),
    ("gml", r"(?:\A\s*|^[ \t]*)graph\s*\[\s*(?:#|\w+\s+[-\w\"]|\w+\s*\[)"),
    ("dimacs", r"\A\s*(?:c.*\n\s*)*+p[ \t]+(?:max|min)[ \t]+\d"),
    ("matpower", r"^[ \t]*(?:\w+\.(?:baseMVA|version)[ \t]*=|(?:\w+\.)?bus[ \t]*=[ \t]*\[|function mpc\b)"),
)
_XML_ROOT = r"\s*(?:<\?[^>]*>\s*|<!--(?:(?!-->).)*-->\s*|<!DOCTYPE[^>\[]*(?:\[[^\]]*\]\s*)?>\s*)*<(?:\w+:)?(\w+)"


def is_workbook(source: Source) -> bool:
    with source.binary() as stream:
        start = stream.read(8)
    if start.startswith(_PACKED):
        raise InputError("the file is compressed; unpack it first")
    return start.startswith(_WORKBOOKS)


def layer_format(start: bytes) -> str | None:
    return next((name for name, sign in zip(LAYER_FORMATS, _LAYER_SIGNS, strict=True) if re.match(sign, start)), None)


def zipped_layers(members: list[str]) -> list[str]:
    """Without the shadows that macOS adds to an archive."""
    endings = tuple(LAYER_FORMATS.values())
    return [name for name in members if name.lower().endswith(endings) and not os.path.basename(name).startswith("._")]


def _members(source: Source) -> list[str]:
    import zipfile

    try:
        with source.binary() as stream:
            members = zipfile.ZipFile(stream).namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        if source.name.lower().endswith(".zip"):
            raise InputError("the archive is damaged or cut short") from None
        return []  # The workbook's reader says so.
    return [] if "xl/workbook.xml" in members else members


def detect(source: Source) -> str:
    """The format that the contents show or, failing that, the extension. What is left is delimited text."""
    with source.binary() as stream:
        first = stream.read(128)
    members = _members(source) if first.startswith(_WORKBOOKS[0]) else []
    if format := layer_format(first) or ("shapefile" if zipped_layers(members) else None):
        return format
    if source.layer is not None:
        raise InputError(f"this file has no layers, so {quoted(source.layer)} names none")
    refuse_known_binary(first, members)
    if members and source.name.lower().endswith(".zip"):
        raise InputError(f"the archive has no Shapefile, GeoPackage or FlatGeobuf, but {first_few(members)}; unpack it")
    if is_workbook(source):
        return "xlsx"
    start = source.read(1 << 16)
    if not start.strip():
        raise InputError("the file is empty")
    refuse_known_text(start)
    extension = os.path.splitext(source.name)[1].lower()
    if (root := re.match(_XML_ROOT, start, re.DOTALL)) and (root[1] in _ROOTS or extension not in (".csv", ".tsv")):
        if root[1] not in _ROOTS:
            raise InputError(
                f"this is XML with the root {quoted(root[1])}, and neither GraphML nor SNDlib; "
                f"if it is not XML, say what it is with {option('format')}"
            )
        return _ROOTS[root[1]]
    shown = next((name for name, sign in _SIGNS if re.search(sign, start, re.MULTILINE)), None)
    return shown or _EXTENSIONS.get(extension, "csv")
