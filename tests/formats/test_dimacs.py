import math

import pytest

import netdesign as nd
from tests.formats.samples import DIMACS, read_text
from tests.intake.contents import Link, amounts, contents


def test_a_minimum_cost_flow():
    network = read_text(DIMACS)
    assert network.nodes == ["1", "2", "3", "4"]
    assert contents(network)[1] == Link("2", "2", "3", [(9, 0)], directed=True)
    assert nd.min_cost(network).cost == 8.5


def test_a_maximum_flow_has_no_limit_at_its_ends():
    assert amounts(read_text("p max 2 1\nn 2 s\nn 1 t\na 2 1 7")) == {"1": (0, math.inf), "2": (math.inf, 0)}


@pytest.mark.parametrize(("old", "new", "message"), [("n 1 4", "n 1 6", "by 2"), ("4 3", "4 2", "all are read")])
def test_what_departs_from_the_format_is_said(old, new, message):
    with pytest.warns(nd.NetDesignWarning, match=message):
        read_text(DIMACS.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1 2 0 4", "1 2 1 4", "line 6: the lower bound is 1, but only 0"),
        ("0 1 1", "0 1 -1", "line 8: the flow cost is -1"),
        ("a 1 3", "a 1 5", "line 8: the node '5' is not a number from 1 to 4"),
        ("0 1 1", "0 1", "line 8: an arc is written a FROM TO LOWER CAPACITY COST"),
        ("n 3", "n 1", "line 4: the node 1 is described a second time"),
        ("4 3", "4 9", "announces 9 arcs, but there are 3"),
        ("4 3", "4000000000 3", "limit of 1,000,000"),
        ("4 3", "4 3000000000", "limit of 20,000,000"),
    ],
)
def test_unusable_files(old, new, message):
    with pytest.raises(nd.InputError, match=message):
        read_text(DIMACS.replace(old, new))
