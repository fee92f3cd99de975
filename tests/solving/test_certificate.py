"""The final check refuses every kind of wrong answer."""

import numpy as np
import pytest

import netdesign as nd
from netdesign.solving import answering
from netdesign.solving.certificate import certify
from tests import oracle

LINKS = [("s", "a", [(3, 1)], False), ("t", "a", [(2, 1), (5, 4)], False), ("t", "s", [(1, 1)], True)]


def check(choice, flow):
    return certify(oracle.as_instance(LINKS, "s", "t"), np.array(choice), np.array(flow), idle_links=True)


def test_a_true_flow_passes(both_forms):
    certificate = check([0, 1, 3], [2, -2, 0])
    assert (certificate.value, certificate.cut.tolist()) == (2, [1])


@pytest.mark.parametrize(
    ("choice", "flow", "fault"),
    [
        ([0, 3, -1], [1, -1, 0], "not its own"),
        ([0, -1, -1], [1, -1, 0], "not its own"),
        ([0, 1, -1], [3, -3, 0], "more than its capacity"),
        ([0, 1, 3], [2, -2, -1], "more than its capacity"),
        ([0, 1, -1], [3, -2, 0], "not conserved"),
        ([0, 2, -1], [2, -2, 0], "not a maximum flow"),
    ],
)
def test_a_false_flow_fails(choice, flow, fault, both_forms):
    with pytest.raises(nd.NetDesignError, match=fault):
        check(choice, flow)


@pytest.mark.parametrize(
    ("ask", "amount", "choice", "bound", "fault"),
    [
        (nd.min_cost, 3, [0, 1, -1], 2, "does not carry"),
        (nd.min_cost, 2, [0, 1, -1], 3, "beats its own bound"),
        (nd.min_cost, 2, [0, 2, -1], 2, "too far from its bound"),
        (nd.max_flow, 4, [0, 2, -1], 3, "more than the budget"),
    ],
)
def test_a_faulty_engine_is_caught(ask, amount, choice, bound, fault, monkeypatch):
    def claim(engine, best, run):
        best.choice, best.bound = np.array(choice), bound

    monkeypatch.setattr(answering, "settle", claim)
    with pytest.raises(nd.NetDesignError, match=fault):
        ask(oracle.as_network(LINKS), "s", "t", amount)
