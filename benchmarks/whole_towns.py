"""Whole towns, Steiner trees and wind farms, with no rival: `python -m benchmarks.whole_towns CASES [SET ...]`.

The sets, which write a result file each, are `towns`, `steiner` and `wind`. Each town is solved in a process of its
own, so that the peak memory is its own.
"""

import csv
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import netdesign as nd
from benchmarks.cases import every_case, town
from benchmarks.common import milliseconds, run_sets
from benchmarks.plans import gap_percent

TOWN_CAP, STEINER_CAP, WIND_CAP = 60.0, 10.0, 20.0


def solve_town(cases, buildings):
    """None stands for the real town of Haag."""
    nd.warm_up()
    if buildings:
        design = nd.min_cost(town(buildings, 1), time_limit=TOWN_CAP)
    else:
        (haag,) = (case for case in every_case(cases, ["streets"]) if case.name == "haag")
        design = haag.load()(time_limit=TOWN_CAP)
    return columns_of(design, TOWN_CAP) | {"peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024}


def columns_of(design, cap):
    return {
        "netdesign_ms": milliseconds(design.seconds if design.status == "optimal" else cap, cap),
        "cost": str(design.cost),
        "bound": str(design.bound),
        "gap_percent": gap_percent(design.cost, design.bound),
    }


def towns(cases, record):
    for buildings in None, 300, 1000, 3000, 10_000, 25_000:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            record(
                town=f"town/{buildings}/1" if buildings else "Haag",
                **process.submit(solve_town, cases, buildings).result(),
            )


def published(cases, family, folder, column, cap, record):
    with open(cases / folder / "optima.csv", newline="", encoding="utf-8") as file:
        costs = {row["instance"]: row[column] for row in csv.DictReader(file)}
    for case in every_case(cases, [family]):
        design = case.load()(time_limit=cap)
        if design.bound > float(costs[case.name]):
            raise SystemExit(f"our bound of {design.bound} is above the published cost of {case.name}")
        record(instance=case.name, **columns_of(design, cap), published=costs[case.name])


def steiner(cases, record):
    published(cases, "Steiner trees", "steiner", "cost", STEINER_CAP, record)


def wind(cases, record):
    published(cases, "wind farms", "wind", "published_best", WIND_CAP, record)


SETS = {each.__name__: each for each in (towns, steiner, wind)}


if __name__ == "__main__":
    run_sets(SETS, *sys.argv[1:])
