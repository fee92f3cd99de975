"""What the benchmarks share."""

import csv
from pathlib import Path

import netdesign as nd
from benchmarks import families

ROOT = Path(__file__).parents[1]


def suite_rows():
    with open(ROOT / "benchmarks" / "suite.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def rows_of(case):
    return families.make(case["family"], int(case["rows"]), int(case["scale"]), int(case["seed"]))


def as_network(rows):
    names = "from", "to", "capacity", "cost", "link"
    return nd.Network.from_table(dict(zip(names, map(list, zip(*rows, strict=True)), strict=True)))
