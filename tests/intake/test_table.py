import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from netdesign import InputError, NetDesignWarning, Network
from netdesign.intake.network import links_of
from netdesign.model.links import ANY_NUMBER
from tests.intake.contents import Link, capacities, contents, costs

COLUMNS = {"from": ["a", "b"], "to": ["b", "c"], "capacity": [10, 0.5], "cost": [3, 4]}
FRAME = pd.DataFrame(COLUMNS)
EXPECTED = [Link("1", "a", "b", [(10, 3)]), Link("2", "b", "c", [(Fraction(1, 2), 4)])]


@pytest.mark.parametrize(
    "table",
    [
        COLUMNS,
        FRAME,
        FRAME.convert_dtypes(),
        FRAME.astype("category"),
        FRAME.astype(str),
        FRAME.set_axis([7, 3]),
        FRAME.reindex([0, 9, 1]),
        FRAME.to_dict(),
        FRAME.to_dict("records"),
        FRAME.to_records(),
        FRAME.set_axis([" Source", "TARGET", "Capacity (Gbit/s)", "Cost [€]"], axis=1),
    ],
)
def test_kinds_of_table(table):
    assert contents(Network.from_table(table)) == EXPECTED


def test_nodes_stay_as_given():
    net = Network.from_table({"u": np.array([1, 2]), "v": [(0, 1), "NA"]}, capacity=1, cost=1)
    assert [repr(node) for node in net.nodes] == ["1", "(0, 1)", "2", "'NA'"]


def test_rows_that_share_a_link_are_its_options_wherever_they_stand():
    table = {
        "from": list("abbab"),
        "to": list("bcabc"),
        "capacity": [1, 2, 3, 4, math.inf],
        "cost": [6, 7, 8, 9, 10],
        "link": [7.0, None, 7.0, math.nan, 8.0],
        "directed": [None, "Yes", False, 0, True],
        "count": [2, None, 2, 0, math.inf],
    }
    assert contents(Network.from_table(table)) == [
        Link("7", "a", "b", [(1, 6), (3, 8)], copies=2),
        Link("2", "b", "c", [(2, 7)], directed=True),
        Link("3", "a", "b", [(4, 9)], copies=0),
        Link("8", "b", "c", [(math.inf, 10)], True, ANY_NUMBER),
    ]


@pytest.mark.parametrize(
    ("change", "subject"),
    [
        ({"to": ["b", "c"]}, "its ends"),
        ({"directed": [True, False]}, "whether it is directed"),
        ({"from": ["a", "b"], "to": ["b", "a"], "directed": [True, True]}, "which way it runs"),
        ({"count": [1, 2]}, "its count"),
    ],
)
def test_options_must_agree(change, subject):
    table = {"from": ["a", "a"], "to": ["b", "b"], "link": ["x", "x"], **change}
    with pytest.raises(InputError, match=f"row 1 .* and row 2 .* 'x', but differ on {subject}"):
        Network.from_table(table, capacity=1, cost=1)


def test_a_column_or_a_number_for_every_link():
    table = {**COLUMNS, "10": [5, 6], "Distance (km)": [7, 8]}
    assert capacities(Network.from_table(table, capacity="10")) == [5, 6]
    assert capacities(Network.from_table(table, capacity=10)) == [10, 10]
    assert capacities(Network.from_table(table, capacity="1.0")) == [1, 1]
    assert capacities(Network.from_table(table, capacity="inf")) == [math.inf] * 2
    assert costs(Network.from_table(table, cost=0)) == [0, 0]
    assert costs(Network.from_table(table, cost="distance")) == [7, 8]


def test_gaps_are_counted_or_filled():
    table = {**COLUMNS, "cost": pd.array([None, 2**60 + 1], "Int64")}
    with pytest.raises(InputError, match=r"cost is missing for 1 of 2 links: row 1 .*'capacity'.*--default-cost"):
        Network.from_table(table)
    assert costs(Network.from_table(table, default_cost=0.5)) == [Fraction(1, 2), 2**60 + 1]


def test_a_masked_value_is_a_gap():
    assert costs(Network.from_table({**COLUMNS, "cost": np.ma.array([3, 4], mask=[0, 1])}, default_cost=9)) == [3, 9]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("links.csv", "a table is a DataFrame"),
        (np.zeros((2, 4)), "a table is a DataFrame"),
        ({"a": [1]}, "'from' and 'to'.*the columns are 'a'"),
        ({**COLUMNS, "cost": [1]}, "differ in length"),
        ({**COLUMNS, "cost": 1}, "sequence of cells"),
        ({**COLUMNS, "to": ["b", None]}, "row 2 .*'to' node is missing"),
        ({**COLUMNS, "to": ["b", math.nan]}, "row 2 .*'to' node is missing"),
        ({**COLUMNS, "to": ["b", ["c"]]}, "row 2 .*hashable"),
        ({**COLUMNS, "cost": np.array([1, -2])}, "row 2 .*cost is -2, but it cannot be negative"),
        ({**COLUMNS, "cost": [1, math.inf]}, "row 2 .*finite"),
        ({**COLUMNS, "cost": [True, False]}, "row 1 .*not a number"),
        ({**COLUMNS, "cost": ["$1", "€2"]}, "one currency"),
        ({**COLUMNS, "count": [1, 2.5]}, "row 2 .*2.5.*whole"),
        ({**COLUMNS, "count": [1, 10**15]}, "row 2 .*limit"),
        ({**COLUMNS, "directed": ["no", "maybe"]}, "row 2 .*'maybe'"),
        (FRAME.assign(x=1).set_axis([*COLUMNS, "cost"], axis=1), "could be any of"),
    ],
)
def test_unusable_tables(table, message):
    with pytest.raises(InputError, match=message):
        Network.from_table(table)


@pytest.mark.parametrize(
    "change",
    [
        {"from": [1, 2], "to": ["2", "t"]},
        {"to": [" b", "c"]},
        {"from": ["Oslo", "oslo"]},
        {"link": ["trunk", "TRUNK."]},
    ],
)
def test_names_that_look_alike_get_a_warning(change):
    with pytest.warns(NetDesignWarning, match="look alike"):
        Network.from_table({**COLUMNS, **change})


def test_single_letters_may_differ_in_case():
    assert Network.from_table({**COLUMNS, "to": ["A", "B"]}).nodes == ["a", "A", "b", "B"]


@pytest.mark.parametrize("names", [["x", "y"], ["x", "x"]])
def test_arrays_are_ready_for_the_kernels_and_are_our_own(names):
    numbers = np.array([[1, 1, 3, 5, 2], [1, 1, 4, 7, 2]])
    numbers.flags.writeable = False
    table = dict(zip(["from", "to", "capacity", "cost", "count"], numbers.T, strict=True), link=names)
    links = links_of(Network.from_table(table))
    arrays = links.tail, links.head, links.directed, links.start, links.count, links.capacity.units, links.cost.units
    for array in arrays:
        assert (array.dtype, array.flags.c_contiguous, array.flags.writeable) == (np.int64, True, True)
        assert not np.shares_memory(array, numbers)


def test_an_empty_table_is_an_empty_network():
    assert len(Network.from_table(FRAME.iloc[:0])) == 0
