"""Sweeps in which any one link may fail, and resuming them."""

import pytest

import netdesign as nd
from netdesign.intake.network import links_of
from netdesign.sweep.fingerprint import network_digest
from tests.cli.running import run
from tests.sweep.lab import LINKS, column, demands
from tests.sweep.test_amounts import digest


def pair(reliable=False):
    net = nd.Network()
    net.add_link("a", "c", 10, 3, reliable=reliable)
    net.add_link("a", "c", 5, 4)
    return net


def test_the_command(lab):
    (scenarios := lab.folder / "scenarios.csv").write_text("source,sink,demand\na,c,100\na,c,101\n")
    run("sweep", "-", scenarios, "--output", lab.output, "--failures", 1, "--workers", 1, text=LINKS)
    assert column(lab.rows(), "cost") == ["6", ""]
    assert "is fatal" in lab.rows()[1]["message"]


@pytest.mark.parametrize(
    ("before", "after", "reliable", "cause"),
    [
        (0, 1, False, "csv: failures was not set;"),
        (1, 0, False, "csv: failures was 1;"),
        (1, 1, True, "the network has changed"),
        (1, 1, False, None),
        (0, 0, True, None),
    ],
)
def test_resuming_depends_on_what_may_fail(tmp_path, before, after, reliable, cause):
    options = {"output": tmp_path / "out.csv", "resume": True, "workers": 1}
    rows = nd.sweep(pair(), demands(5), failures=before, **options)
    assert column(rows, "cost") == [7 if before else 3]
    if cause:
        with pytest.raises(nd.InputError, match=cause):
            nd.sweep(pair(reliable), demands(5), failures=after, **options)
    else:
        assert nd.sweep(pair(reliable), demands(5), failures=after, **options) == rows


@pytest.mark.parametrize(("reliable", "line"), [(False, '["reliable"]'), (True, '["reliable","1"]')])
def test_the_digest_follows_the_documented_recipe(reliable, line):
    links = '["1","a","c",false,"1","0",[["10","3"]]]', '["2","a","c",false,"1","0",[["5","4"]]]'
    assert network_digest(links_of(pair(reliable)), failures=1) == digest('["a",null]', '["c",null]', *links, line)
