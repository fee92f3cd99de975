"""Times the paper's methods: `python -m benchmarks.paper` prints two Markdown tables.

The first shows that the lattice method does not care how large its basis is. The second sets the ladder engine
against the circulation programme as the flow grows. Every answer is compared with the ladder engine's.
"""

import math
import random
import time
from itertools import count, pairwise

import netdesign as nd

BASIS_DIGITS = (3, 6, 9, 12)
DEMANDS = (100, 300, 1_000, 3_000, 10_000, 30_000)
ROUNDS = 7
PATIENCE = 2.0
"""Seconds after which a measurement is not repeated."""


def ladder_of_bundles(rungs, width, capacities):
    """Two rails from s to t joined by rungs, with `width` parallel links on each span, as `add_link` arguments."""
    rng = random.Random(0)
    top, bottom = (["s", *(f"{side}{i}" for i in range(rungs)), "t"] for side in "ab")
    spans = [*pairwise(top), *pairwise(bottom), *zip(top[1:-1], bottom[1:-1], strict=True)]
    return [(a, b, capacities[int(rng.random() * len(capacities))], rng.randint(10, 99)) for a, b in spans * width]


def solve_afresh(links, keywords):
    """The seconds taken and the design. The network is new, so nothing is left over from an earlier run."""
    net = nd.Network()
    for link in links:
        net.add_link(*link)
    solve = nd.min_cost if "demand" in keywords else nd.max_flow
    started = time.perf_counter()
    design = solve(net, "s", "t", **keywords)
    return time.perf_counter() - started, design


def milliseconds(jobs):
    """The least time for each (links, keywords). The jobs take turns, so that a busy moment does not single one out."""
    times = [[] for _ in jobs]
    for _ in range(ROUNDS):
        for (links, keywords), taken in zip(jobs, times, strict=True):
            if sum(taken) < PATIENCE:
                seconds, design = solve_afresh(links, keywords)
                taken.append(seconds)
                _, expected = solve_afresh(links, keywords | {"method": "ladder", "basis": None})
                if (design.status, design.cost, design.bound) != ("optimal", expected.cost, expected.bound):
                    raise SystemExit(f"{keywords} gave {design}, but the ladder engine found {expected}")
    return [1000 * min(taken) for taken in times]


def coprime_pair(digits):
    """Always in about the same ratio, so that only the size of the numbers changes."""
    p = 10**digits + 9
    return [p, next(q for q in count(p * 1618 // 1000) if math.gcd(p, q) == 1)]


def lattice_table():
    bases = [coprime_pair(digits) for digits in BASIS_DIGITS]
    jobs = [
        (ladder_of_bundles(3, 3, basis), {"method": "lattice", "basis": basis, **question})
        for basis in bases
        for question in ({"demand": 9 * basis[0] // 2}, {"budget": 700})
    ]
    times = milliseconds(jobs)
    print("The lattice method, on a ladder of 33 links with two capacities\n")
    print("| basis | demand (ms) | against the first | budget (ms) | against the first |")
    print("|---|--:|--:|--:|--:|")
    for (p, q), demand, budget in zip(bases, times[::2], times[1::2], strict=True):
        print(
            f"| {p:,} and {q:,} | {demand:.1f} | {demand / times[0]:.2f}× | {budget:.1f} | {budget / times[1]:.2f}× |"
        )


def circulation_table():
    jobs = [
        (ladder_of_bundles(4, 4, range(1, demand // 2)), {"method": method, "demand": demand})
        for demand in DEMANDS
        for method in ("circulation", "ladder")
    ]
    times = milliseconds(jobs)
    print("The ladder engine against the circulation programme, on a ladder of 56 links\n")
    print("| demand | circulation (ms) | ladder (ms) | speed-up |")
    print("|--:|--:|--:|--:|")
    for demand, slow, fast in zip(DEMANDS, times[::2], times[1::2], strict=True):
        print(f"| {demand:,} | {slow:,.1f} | {fast:,.2f} | {slow / fast:,.0f}× |")


if __name__ == "__main__":
    nd.warm_up()
    lattice_table()
    print()
    circulation_table()
