import gzip
import io
import subprocess
import sys

import pytest

from netdesign import InputError, NetDesignWarning
from netdesign.formats import limits, read
from tests.formats.samples import CSV, GML, GRAPHML, JSON, NATIVE, SNDLIB_XML, read_text
from tests.intake.contents import contents

every_sample = pytest.mark.parametrize(
    ("text", "format"),
    [(CSV, "csv"), (GRAPHML, "graphml"), (GML, "gml"), (JSON, "json"), (NATIVE, "sndlib"), (SNDLIB_XML, "sndlib")],
    ids=lambda value: value[:7],
)


@every_sample
@pytest.mark.parametrize("name", ["net", "net.txt", "net.gml"])
def test_the_contents_tell_the_format(tmp_path, text, format, name):
    path = tmp_path / ("net.csv" if (format, name) == ("csv", "net.gml") else name)
    path.write_text(text, encoding="utf-16")
    assert contents(read(path)) == contents(read_text(text, format=format))


@every_sample
def test_directed_makes_every_link_one_way(text, format):
    assert all(link.directed for link in contents(read_text(text, format=format, directed=True)))


@every_sample
def test_limits(monkeypatch, tmp_path, text, format):
    path = tmp_path / "net"
    path.write_text(text, encoding="utf-8")
    monkeypatch.setattr(limits, "MOST_LINKS", 1)
    with pytest.raises(InputError, match="more links than the limit"):
        read(path, format=format)
    monkeypatch.setattr(limits, "MOST_BYTES", 10)
    for file in (path, io.StringIO(text)):
        with pytest.raises(InputError, match="limit of 10 bytes"):
            read(file)


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CSV.encode("utf-16"))))
    assert contents(read("-")) == contents(read_text(CSV))


def test_an_open_file_stays_open():
    file = io.StringIO("\ufeff" + CSV)
    assert (len(read(file)), file.closed) == (2, False)


def test_errors_name_the_file(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: cannot be read: No such file"):
        read(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="cannot be read"):
        read(tmp_path)


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (io.BytesIO(b" \n"), "empty"),
        (io.BytesIO(gzip.compress(CSV.encode())), "compressed"),
        (io.BytesIO(b"<!DOCTYPE html><html></html>"), "root 'html'"),
        (io.BytesIO(b"\x89PNG\r\n\x1a\n" + bytes(range(256))), "text"),
        (CSV, "not a path"),
        (None, "a path or an open file"),
    ],
)
def test_what_is_no_network(file, message):
    with pytest.raises(InputError, match=message):
        read(file)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"format": "dot"}, "format is 'dot'"),
        ({"format": "xlsx"}, "not a whole xlsx"),
        ({"format": "graphml"}, "XML is broken"),
        ({"modules": "all"}, "'one' or 'any'"),
        ({"modules": "any"}, "for SNDlib"),
        ({"decimal": ";"}, "decimal is ';'"),
        ({"encoding": "klingon"}, "unknown"),
        ({"encoding": "base64"}, "unknown"),
        ({"encoding": "ascii"}, "line 2 is not ascii"),
        ({"capacity": "speed"}, r"capacity \('speed'\) is missing.*the columns are 'from'"),
        ({"cost": "-1"}, "negative"),
        ({"cost": "distance"}, "no node has coordinates"),
        ({"default_cost": "much"}, "default cost is 'much'"),
    ],
)
def test_unusable_options(keywords, message):
    with pytest.raises(InputError, match=message):
        read(io.BytesIO(CSV.encode()), **keywords)


def test_a_sheet_outside_a_workbook():
    with pytest.warns(NetDesignWarning, match="no effect"):
        read_text(CSV, sheet="Links")


def test_a_csv_loads_no_heavy_library():
    code = (
        "import sys, netdesign.formats as f; f.read('-');"
        "print(*{'networkx', 'pandas', 'python_calamine', 'pyexpat', 'numba'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", code], input=CSV.encode(), capture_output=True, check=True)
    assert done.stdout.strip() == b""
