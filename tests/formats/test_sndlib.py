from fractions import Fraction

import pytest

from netdesign import InputError, NetDesignWarning
from netdesign.intake.network import links_of
from netdesign.model.links import ANY_NUMBER
from tests.formats.samples import NATIVE, SNDLIB_XML, read_text
from tests.intake.contents import Link, capacities, contents, costs

both_forms = pytest.mark.parametrize("text", [NATIVE, SNDLIB_XML], ids=["native", "xml"])


@both_forms
def test_one_module_adds_to_what_is_installed(text):
    net = read_text(text)
    assert contents(net) == [
        Link("old", "Ash", "2.elm", [(100, 0), (500, Fraction("75.125")), (260, 41)]),
        Link("new", "2.elm", "3", [(10, 6)]),
        Link("fixed", "Ash", "3", [(50, 0)]),
    ]
    assert links_of(net).coordinates == {0: (0, 0), 1: (1, 0)}


@both_forms
def test_any_number_of_modules(text):
    net = read_text(text, modules="any")
    assert contents(net) == [
        Link("old (installed)", "Ash", "2.elm", [(100, 0)]),
        Link("old", "Ash", "2.elm", [(400, Fraction("75.125")), (160, 41)], copies=ANY_NUMBER),
        Link("new", "2.elm", "3", [(10, 1)], copies=ANY_NUMBER),
        Link("fixed", "Ash", "3", [(50, 0)]),
    ]
    assert links_of(net).setup.values() == [0, 0, 5, 0]


def test_a_capacity_or_a_cost_for_every_module():
    assert capacities(read_text(NATIVE, capacity="7")) == [100, 107, 107, 7, 50]
    assert costs(read_text(NATIVE, cost=1)) == [0, 1, 1, 1, 0]
    assert costs(read_text(NATIVE, cost="distance", default_cost=9)) == [0, 111, 111, 9, 0]
    with pytest.raises(InputError, match=r"'new', 'fixed'.*--default-cost"):
        read_text(NATIVE, cost="distance")
    with pytest.raises(InputError, match="modules, not attributes"):
        read_text(NATIVE, cost="price")


def test_routing_costs_are_left_out_aloud():
    with pytest.warns(NetDesignWarning, match="routing costs.*'old'"):
        assert costs(read_text(NATIVE.replace("9.00 0.00", "9.00 2.00"))) == costs(read_text(NATIVE))


def test_links_listed_in_both_directions():
    text = "NODES (\na b )\nLINKS ( x ( a b ) 1 0 0 0 ( ) y ( b a ) 1 0 0 0 ( ) )"
    with pytest.warns(NetDesignWarning, match="--directed"):
        assert [link.directed for link in contents(read_text(text))] == [False, False]
    assert [link.directed for link in contents(read_text(text, directed=True))] == [True, True]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NATIVE.replace("(10 1)", "(10)"), "line 12: a module's cost should come here"),
        (NATIVE.replace("(10 1)", "(10 -1)"), "line 12.*negative"),
        (NATIVE.replace("( 2.elm 3 )", "( 2.elm 4 )"), "line 12.*unknown node '4'"),
        (NATIVE.replace("fixed", "new"), "line 13: a second link"),
        (NATIVE.replace("( 1 0 )", "( 1 )"), "line 7.*two coordinates"),
        (NATIVE[: NATIVE.index("fixed")], "line 12: the file ends"),
        (SNDLIB_XML.replace("<cost>1</cost>", ""), "line 18: the <addModule> needs exactly one <cost>"),
    ],
    ids=lambda value: value[:20],
)
def test_unusable_files(text, message):
    with pytest.raises(InputError, match=message):
        read_text(text)
