"""Each street's cheapest state at given prices, and the imbalance of the commodities that those states leave."""

from typing import NamedTuple

from netdesign.bounds.streets.districts import COLUMN, DISTRICT, HEAD_ROW, TAIL_ROW, Districts
from netdesign.bounds.streets.knapsack import Carried, Items, Way, best_through
from netdesign.bounds.streets.states import BACKWARDS, BOTH_ENDS, COST, FORWARDS, HIGH, LOW, RATE
from netdesign.functions.steps import INFINITE
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import FloatTable, Ints, Table
from netdesign.runtime.metering import spend


class Town(NamedTuple):
    """Costs are in the units of the prices."""

    districts: Districts
    states: Table
    first_state: Ints
    """Three entries for each street: where its states of each kind start."""
    items: Items
    own: Table
    """Scratch: the size of each of a street's commodities, and its prices at the tail and at the head."""
    values: Ints
    """Output: for each state, no more than it comes to at the prices."""


class Tariff(NamedTuple):
    common: Table
    local: Table


class Imbalance(NamedTuple):
    """What the streets take from each junction, less what they bring, laid out as the prices are."""

    common: FloatTable
    local: FloatTable


@kernel
def _list_own(town: Town, prices: Tariff, street: int) -> Table:
    districts, first = town.districts, town.districts.first_own[street]
    own = town.own[: districts.first_own[street + 1] - first]
    for each in range(len(own)):
        district, column = districts.own[first + each, DISTRICT], districts.own[first + each, COLUMN]
        own[each, 0] = districts.sizes[district, column]
        for end in range(2):
            local = prices.local[districts.own[first + each, TAIL_ROW + end], column]
            own[each, 1 + end] = prices.common[districts.ends[street, end], district] + local
    return own


@kernel
def _paid(own: Table, at_tail: int) -> int:
    """For a street's load, if it takes the first so much of it at the tail and the rest at the head."""
    paid = 0
    for each in range(len(own)):
        taken = min(at_tail, own[each, 0])
        paid, at_tail = paid + taken * own[each, 1] + (own[each, 0] - taken) * own[each, 2], at_tail - taken
    return paid


@kernel
def _list_items(town: Town, prices: Tariff, street: int) -> int:
    """Output: first the districts, with size 0 if they are near, and then their commodities. Returns how many."""
    districts, rise, size = town.districts, town.items.rise, town.items.size
    tail, head, count = prices.common[districts.ends[street, 0]], prices.common[districts.ends[street, 1]], 0
    for district in range(len(tail)):
        rise[district], size[district] = head[district] - tail[district], districts.totals[district]
    count = len(tail)
    for each in range(districts.first_near[street], districts.first_near[street + 1]):
        district = districts.near[each, DISTRICT]
        tail, head = prices.local[districts.near[each, TAIL_ROW]], prices.local[districts.near[each, HEAD_ROW]]
        common, own, rises, sizes = rise[district], districts.sizes[district], rise[count:], size[count:]
        for column in range(len(own)):
            rises[column], sizes[column] = common + head[column] - tail[column], own[column]
        for its in range(districts.first_own[street], districts.first_own[street + 1]):
            if districts.own[its, DISTRICT] == district:  # Nothing passes through its own street.
                sizes[districts.own[its, COLUMN]] = 0
        size[district], count = 0, count + len(own)
    return count


@kernel
def _best_state(town: Town, prices: Tariff, street: int, bits: int, values_all: bool) -> tuple[Carried, int]:
    """And the number of items looked at. Unless it `values_all`, it passes over states that seem too dear."""
    states, first, own = town.states, town.first_state[3 * street :], _list_own(town, prices, street)
    best = Carried(INFINITE, -1, 0, 0, 0, 0, 0.0)
    for state in range(first[BOTH_ENDS], first[BOTH_ENDS + 1]):
        low, high, cost = states[state, LOW], states[state, HIGH], states[state, COST]
        at_low, at_high = cost + _paid(own, low), cost + states[state, RATE] * (high - low) + _paid(own, high)
        town.values[state] = min(at_low, at_high)
        if town.values[state] < best.value:
            best = Carried(town.values[state], state, low if at_low <= at_high else high, 0, 0, 0, 0.0)
    if first[FORWARDS] == first[BACKWARDS + 1]:
        return best, 0
    count, forwards, net, rise, size = _list_items(town, prices, street), 0, 0, town.items.rise, town.items.size
    for item in range(count):
        earned = rise[item] * size[item]
        forwards, net = forwards + max(earned, 0), net + earned
    work = count
    for kind in (FORWARDS, BACKWARDS):
        sign, most = (1, forwards) if kind == FORWARDS else (-1, forwards - net)
        paid = _paid(own, INFINITE if kind == FORWARDS else 0)
        way = Way(sign, first[kind], first[kind + 1], paid, INFINITE if values_all else most)
        if way.first < way.stop and paid + states[way.first, COST] - way.most_earned < best.value:
            best, work = best_through(town.items, count, bits, states, way, best, town.values), work + 6 * count
    return best, work


@kernel
def _share(best: Carried, rise: int) -> float:
    earned = best.sign * rise
    return best.sign * (1.0 if earned > best.above else best.share if earned >= best.least else 0.0)


@kernel
def _add_imbalance(town: Town, street: int, best: Carried, out: Imbalance) -> None:
    """The street's items must be the ones that are listed."""
    districts, rise, size = town.districts, town.items.rise, town.items.size
    tail, head = out.common[districts.ends[street, 0]], out.common[districts.ends[street, 1]]
    at_tail = best.at_tail
    for each in range(districts.first_own[street], districts.first_own[street + 1]):
        district, column = districts.own[each, DISTRICT], districts.own[each, COLUMN]
        whole = districts.sizes[district, column]
        taken, at_tail = min(at_tail, whole), max(at_tail - whole, 0)
        tail[district] += taken
        head[district] += whole - taken
        out.local[districts.own[each, TAIL_ROW], column] += taken
        out.local[districts.own[each, HEAD_ROW], column] += whole - taken
    if best.sign == 0:
        return
    for district in range(len(tail)):
        flow = _share(best, rise[district]) * size[district]
        tail[district], head[district] = tail[district] + flow, head[district] - flow
    count = len(tail)
    for each in range(districts.first_near[street], districts.first_near[street + 1]):
        start, end = out.local[districts.near[each, TAIL_ROW]], out.local[districts.near[each, HEAD_ROW]]
        rises, sizes, total, count = rise[count:], size[count:], 0.0, count + len(start)
        for column in range(len(start)):
            flow = _share(best, rises[column]) * sizes[column]
            start[column], end[column], total = start[column] + flow, end[column] - flow, total + flow
        tail[districts.near[each, DISTRICT]] += total
        head[districts.near[each, DISTRICT]] -= total


@kernel
def evaluate(town: Town, prices: Tariff, bits: int, chosen: Ints, out: Imbalance, meter: Ints) -> None:
    """Output: each street's state, and the imbalance, which must start at 0."""
    for street in range(len(chosen)):
        best, work = _best_state(town, prices, street, bits, False)
        _add_imbalance(town, street, best, out)
        chosen[street] = best.state
        spend(meter, 800 + work)


@entry
def value_states(town: Town, prices: Tariff, bits: int, meter: Ints) -> None:
    """Output: `town.values`, in full. The least of each street's add up to the bound."""
    for street in range(len(town.districts.ends)):
        spend(meter, 2000 + _best_state(town, prices, street, bits, True)[1])
