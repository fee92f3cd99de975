import math
from fractions import Fraction

import pytest

from netdesign import InputError, NetDesignWarning
from netdesign.intake.network import links_of
from tests.formats.samples import MATPOWER, read_text
from tests.intake.contents import Link, amounts, capacities, contents

pytestmark = pytest.mark.filterwarnings("ignore:this is the transport model")


def test_a_case():
    with pytest.warns(NetDesignWarning, match="power-flow physics") as caught:
        network = read_text(MATPOWER)
    assert len(caught) == 1
    assert contents(network) == [
        Link("branch 1", "10", "20", [(70, 0)]),
        Link("branch 3", "20", "30", [(math.inf, 0)]),
        Link("dcline 1", "10", "30", [(20, 0)]),
        Link("dcline 2", "10", "30", [(20, 0)], directed=True),
        Link("dcline 2 (reverse)", "30", "10", [(5, 0)], directed=True),
        Link("ne_branch 1", "10", "20", [(70, 11)]),
    ]
    assert amounts(network) == {"10": (215, 0), "20": (0, 130.5), "30": (5, 0)}
    assert list(links_of(network).labels.values()) == ["Elm 100%", "Oak's }", "Ash", "Yew"]


def test_another_rating_and_other_demands():
    network = read_text(MATPOWER, capacity="rate_b", nodes={"bus": ["Ash"], "demand": [3]})
    assert (capacities(network)[:2], amounts(network)) == ([80, math.inf], {"10": (215, 0), "30": (0, 3)})


def test_the_first_version_has_plain_variables():
    assert contents(read_text(MATPOWER.replace("mpc.", ""))) == contents(read_text(MATPOWER))


def test_statements_are_not_run():
    harmless = "mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / 2;\n"
    to_megawatts = "mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;\n"
    assert amounts(read_text(MATPOWER + harmless + to_megawatts))["20"] == (0, Fraction("0.1305"))
    for statement in ("mpc.branch(:, RATE_A) = 5;", "mpc.branch = [mpc.branch; 10 30];", "mpc.branch(2, :) = [];"):
        with pytest.warns(NetDesignWarning) as caught:
            assert capacities(read_text(MATPOWER + statement))[0] == 70
        assert "line 33 changes 'branch', but is not run" in str(caught[1].message)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("30 40 0 0.1", "30 50 0 0.1", r"line 23 \(branch 4\): there is no bus 50"),
        ("40  4  99", "20  4  99", r"line 11 \(bus 4\): a second bus has the number 20"),
        ("130.5", "261/2", r"line 8 \(bus 2\): Pd is '261/2', which is not a plain number"),
        ("130.5", "131 - 0.5", "line 8 .* 6 numbers, but 4 in the first row"),
        ("[11 10", "[-11 10", "line 31 .* the cost is -11.0, but it cannot be negative"),
        ("construction_cost", "price", "lack 'construction_cost'"),
        ("40 0];", "40 0] * 2;", "line 31: .* not run"),
        ("40 0];", "40 0", "line 31: .* never closed"),
        ("mpc.gen", "mpc.other", r"no 'mpc.gen = \["),
    ],
)
def test_unusable_cases(old, new, message):
    with pytest.raises(InputError, match=message):
        read_text(MATPOWER.replace(old, new))
