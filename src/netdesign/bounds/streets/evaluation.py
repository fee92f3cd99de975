"""Each street's cheapest state at given prices, and the imbalance of the commodities that those states leave."""

from typing import NamedTuple

from netdesign.bounds.streets.districts import COLUMN, DISTRICT, HEAD_ROW, TAIL_ROW, Districts
from netdesign.bounds.streets.knapsack import AT_LOW, PER_UNIT, Carried, Items, best_through, fill_buckets, rank_buckets
from netdesign.bounds.streets.states import BACKWARDS, BOTH_ENDS, COST, FORWARDS, HIGH, LOW, RATE
from netdesign.bounds.streets.tolls import INTERVAL, Tolls, toll_at
from netdesign.functions.steps import INFINITE
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import FloatTable, Ints, Table
from netdesign.runtime.metering import spend

_WHOLE = 1 << 16
"""Shares of a commodity are counted in so many parts, as sums of integers take fewer instructions."""


class Town(NamedTuple):
    """Costs are in the units of the prices."""

    districts: Districts
    load: Ints
    states: Table
    first_state: Ints
    """Three entries for each street: where its states of each kind start."""
    items: Items
    own: Table
    """Scratch: the size of each of a street's commodities, and its prices at the tail and at the head."""
    charges: Table
    """Scratch, for the states of one street."""
    values: Ints
    """Output: for each state, no more than it comes to at the prices."""
    flows: Ints
    """Output: what enters each street at its tail, in its best state."""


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
def _charge(town: Town, tolls: Tolls, street: int, own: Table) -> None:
    """Output: `town.charges`, with the tolls. Where flow passes through, they cover the street's own load too."""
    first, place, offset = town.first_state[3 * street :], tolls.triples.place[street], tolls.triples.offset[street]
    for kind in range(3):
        sign, base = -1 if kind == BACKWARDS else 1, town.load[street] if kind == FORWARDS else 0
        paid = 0 if kind == BOTH_ENDS else _paid(own, base)
        for number in range(first[kind], first[kind + 1]):
            state, charge = town.states[number], town.charges[number - first[0]]
            flow, at_tail, at_head = base + sign * state[LOW], state[INTERVAL], state[INTERVAL + 1]
            toll = toll_at(tolls, place[0], at_tail, offset[0] + flow)
            charge[AT_LOW] = state[COST] + paid + toll + toll_at(tolls, place[1], at_head, offset[1] - flow)
            charge[PER_UNIT] = state[RATE] + sign * (tolls.slope[at_tail, place[0]] - tolls.slope[at_head, place[1]])


@kernel
def _best_state(town: Town, prices: Tariff, tolls: Tolls, street: int, bits: int, meter: Ints) -> Carried:
    """Its number is counted from the street's first."""
    first, own, charges = town.first_state[3 * street :], _list_own(town, prices, street), town.charges
    states, values = town.states[first[0] : first[3]], town.values[first[0] :]
    _charge(town, tolls, street, own)
    best, forwards, backwards = Carried(INFINITE, -1, 0, 0, 0, 0.0), first[1] - first[0], first[2] - first[0]
    for state in range(forwards):
        low, high, charge = states[state, LOW], states[state, HIGH], charges[state]
        at_low = charge[AT_LOW] + _paid(own, low)
        at_high = charge[AT_LOW] + charge[PER_UNIT] * (high - low) + _paid(own, high)
        values[state] = min(at_low, at_high)
        if values[state] < best.value:
            best = Carried(values[state], state, low if at_low <= at_high else high, 0, 0, 0.0)
    spend(meter, 450 + 18 * len(states))
    if forwards == len(states):
        return best
    count = _list_items(town, prices, street)
    nearest, furthest = fill_buckets(town.items, count, bits)
    spend(meter, 7 * count + 6 * max(furthest - nearest, 0))
    for sign, start, stop in (1, forwards, backwards), (-1, backwards, len(states)):
        rank_buckets(town.items, sign, nearest, furthest)
        found = best_through(town.items.ranking, states[start:stop], charges[start:], values[start:])
        if found.value < best.value:
            best = Carried(found.value, start + found.state, found.flow, sign, found.bucket, found.share)
    return best


@kernel
def _parts_carried(best: Carried, bucket: int) -> int:
    bucket *= best.sign
    return best.sign * (_WHOLE if bucket > best.bucket else int(best.share * _WHOLE) if bucket == best.bucket else 0)


@kernel
def _add_imbalance(town: Town, street: int, best: Carried, out: Imbalance) -> None:
    """The street's items must be the ones that are listed."""
    districts, bucket, size = town.districts, town.items.bucket, town.items.size
    tail, head = out.common[districts.ends[street, 0]], out.common[districts.ends[street, 1]]
    at_tail = max(town.flows[street], 0)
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
        flow = _parts_carried(best, bucket[district]) * size[district] / _WHOLE
        tail[district], head[district] = tail[district] + flow, head[district] - flow
    count = len(tail)
    for each in range(districts.first_near[street], districts.first_near[street + 1]):
        start, end = out.local[districts.near[each, TAIL_ROW]], out.local[districts.near[each, HEAD_ROW]]
        buckets, sizes, total, count = bucket[count:], size[count:], 0, count + len(start)
        for column in range(len(start)):
            parts = _parts_carried(best, buckets[column]) * sizes[column]
            start[column], end[column], total = (
                start[column] + parts / _WHOLE,
                end[column] - parts / _WHOLE,
                total + parts,
            )
        tail[districts.near[each, DISTRICT]] += total / _WHOLE
        head[districts.near[each, DISTRICT]] -= total / _WHOLE


@kernel
def evaluate(town: Town, prices: Tariff, tolls: Tolls, bits: int, chosen: Ints, out: Imbalance, meter: Ints) -> None:
    """Output: each street's state and flow, and the imbalance, which must start at 0."""
    for street in range(len(chosen)):
        best = _best_state(town, prices, tolls, street, bits, meter)
        chosen[street] = town.first_state[3 * street] + best.state
        town.flows[street] = -best.flow if best.sign < 0 else best.flow + best.sign * town.load[street]
        _add_imbalance(town, street, best, out)


@entry
def value_states(town: Town, prices: Tariff, tolls: Tolls, bits: int, meter: Ints) -> None:
    """Output: `town.values`."""
    for street in range(len(town.load)):
        _best_state(town, prices, tolls, street, bits, meter)
