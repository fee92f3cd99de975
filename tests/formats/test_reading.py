import gzip
import io
import subprocess
import sys

import pytest

from netdesign import InputError, NetDesignWarning
from netdesign.formats import limits, read
from tests.formats.samples import CSV, GML, GRAPHML, JSON, NATIVE, SNDLIB_XML, read_text, saved, workbook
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


@pytest.mark.parametrize(
    ("text", "keywords", "message"),
    [
        ("c only a comment\n", {"format": "dimacs"}, "there is no line 'p max NODES ARCS'"),
        ("p max 2 0\n", {}, "there are no arcs"),
        ("graph [ directed 7 node [ id 1 ] ]", {}, "'directed' is 7"),
        ('Creator "x"', {"format": "gml"}, "there is no 'graph"),
        ("graph [ ]", {"format": "gml"}, "no nodes and no links"),
        (GRAPHML.replace('directed="true"', 'directed="?"'), {}, r"line 10: directed is '\?'"),
        (GRAPHML.replace('"undirected"', '"mixed"'), {}, "line 6: edgedefault is 'mixed'"),
        (GRAPHML.replace('"k">4', '"c">4'), {}, "line 10: the <edge> has a second 'capacity'"),
        ('{"edges": [7]}', {}, "link 1 is 7"),
        ('{"edges": [{"a": 1}]}', {}, "link 1 needs one 'source' and one 'target'; the keys are 'a'"),
        ('{"edges": {}}', {}, "'edges' is {}, but it must be a list"),
        ('{"edges": [], "directed": "?"}', {}, r"'directed' is '\?'"),
        ('{"type": "FeatureCollection"}', {}, "a list of 'features' is needed"),
        ('{"features": [{"geometry": 7}]}', {}, "feature 1: 'geometry' is 7"),
        (NATIVE, {"flow_cost": "toll"}, "SNDlib links have only 'routing'"),
        (CSV, {"flow_cost": "toll"}, "to come from 'toll', but the columns are 'from'"),
        (CSV, {"ends": ("to", "to")}, "they need a column each"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_refusal_names_its_cause(text, keywords, message):
    with pytest.raises(InputError, match=message):
        read_text(text, **keywords)


def test_a_table_beside_the_links_is_no_graph():
    with pytest.raises(InputError, match="a node table is CSV, xlsx or a GIS layer, but this is gml"):
        read_text(CSV, nodes=io.StringIO(GML))


def test_a_workbook_in_which_no_sheet_has_the_links():
    with pytest.raises(InputError, match=r"no row names the columns .* seem to be 'item', 'price'"):
        read(saved(workbook(prices=[["item", "price"], ["pipe", 3]], notes=[["none"]])))


def test_a_key_that_gml_repeats_makes_one_list():
    with pytest.warns(NetDesignWarning, match=r"the list \[4, 3, 2\]; its least is taken"):
        read_text("graph [ edge [ source 1 target 2 cost 1 capacity 4 capacity 3 capacity 2 ] ]")
