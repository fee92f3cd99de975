"""The one place that decides unbounded flow. Engines take `unlimited` for a number like any other.

A design's flow is unbounded just if it has a path of links of infinite capacity and no flow cost. So the cheapest
such design is a shortest path (Dijkstra, 1959), and a budget that cannot pay for it buys a finite flow.
"""

import heapq
from collections import defaultdict

import numpy as np

from netdesign.model.arrays import Ints, Mask
from netdesign.model.instance import Instance
from netdesign.problem.engine import Engine, settle
from netdesign.problem.incumbent import Incumbent, Question
from netdesign.problem.problem import Problem
from netdesign.runtime.run import Run
from netdesign.solving.verification import Verified, verify


def cheapest_unbounded_design(problem: Problem, engine: Engine, run: Run) -> Verified | None:
    """None if every design's flow is finite. With failures one path is not enough, and the engine finds the design."""
    instance = problem.linked
    if problem.most_flow < instance.unlimited:
        return None
    is_free_to_use = instance.flow_cost == 0 if instance.has_flow_costs else True
    is_infinite = (instance.capacity >= instance.unlimited) & is_free_to_use
    choice = (
        _surviving_paths(instance, is_infinite, engine, run)
        if instance.has_failures
        else _shortest_path(instance, np.flatnonzero(is_infinite))
    )
    return None if choice is None else verify(problem, choice[: len(problem.largest)])


def _surviving_paths(instance: Instance, is_infinite: Mask, engine: Engine, run: Run) -> Ints | None:
    capacity, surviving = is_infinite.astype(np.int64), (is_infinite & (instance.surviving > 0)).astype(np.int64)
    paths = Problem(instance._replace(capacity=capacity, surviving=surviving, flow_cost=capacity[:0], unlimited=2))
    if not paths.most_flow:
        return None
    best = Incumbent(Question(1), paths)
    settle(engine, best, run)
    return best.choice


def _shortest_path(instance: Instance, options: Ints) -> Ints | None:
    links = instance.option_links()[options]
    columns = (
        links,
        options,
        instance.cost[options],
        instance.tail[links],
        instance.head[links],
        instance.directed[links],
    )
    leaving = defaultdict(list)
    for link, option, cost, tail, head, directed in zip(*(column.tolist() for column in columns), strict=True):
        leaving[tail].append((cost, head, link, option))
        if not directed:
            leaving[head].append((cost, tail, link, option))

    came_by: dict[int, tuple[int, int, int]] = {}
    queue = [(0, instance.source, (-1, -1, -1))]
    while instance.sink not in came_by:
        if not queue:
            return None
        distance, node, step = heapq.heappop(queue)
        if node not in came_by:
            came_by[node] = step
            for cost, other, link, option in leaving[node]:
                heapq.heappush(queue, (distance + cost, other, (node, link, option)))
    choice, node = instance.empty_choice(), instance.sink
    while node != instance.source:
        node, link, option = came_by[node]
        choice[link] = option
    return choice
