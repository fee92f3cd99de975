"""Tells the formats apart."""

import os
import re

from netdesign.formats.source import Source
from netdesign.formats.unread import refuse_known_binary, refuse_known_text
from netdesign.model.errors import InputError, option, quoted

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


def detect(source: Source) -> str:
    """The format that the contents show or, failing that, the extension. What is left is delimited text."""
    refuse_known_binary(source)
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
