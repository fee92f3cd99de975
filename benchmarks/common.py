"""What the benchmarks share."""

import csv
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import netdesign as nd
from benchmarks import families, peers

ROOT = Path(__file__).parents[1]
CAP = 20.0
"""Seconds that a rival gets. A run that proves nothing counts as this."""

_TIME_TO_BUILD = 120


def suite_rows():
    with open(ROOT / "benchmarks" / "suite.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def rows_of(case):
    return families.make(case["family"], int(case["rows"]), int(case["scale"]), int(case["seed"]))


def as_network(rows):
    names = "from", "to", "capacity", "cost", "link"
    return nd.Network.from_table(dict(zip(names, map(list, zip(*rows, strict=True)), strict=True)))


def save(rows, path):
    with open(path, "w", newline="", encoding="utf-8") as file:
        families.write(rows, file)


def timed(call, enough=0.5, fewest=5):
    """The median time of a call, repeated for `enough` seconds and at least `fewest` times, and its result."""
    times = []
    while len(times) < fewest or sum(times) < enough:
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
    return statistics.median(times), result


def time_rival(solver, rows, question, value):
    """Run a rival in a process of its own. Returns the seconds that count, and its report."""
    with tempfile.TemporaryDirectory() as folder:
        save(rows, path := Path(folder, "net.csv"))
        command = [sys.executable, peers.__file__, solver, path, question, str(value), str(CAP)]
        try:
            done = subprocess.run(command, capture_output=True, check=True, timeout=CAP + _TIME_TO_BUILD)
        except subprocess.TimeoutExpired:
            return CAP, {"proved": False, "valid": False}
    report = json.loads(done.stdout.splitlines()[-1])
    return (min(report["seconds"], CAP) if report["proved"] else CAP), report


def verdict(design, rival, question):
    """How the answers compare. A rival's design that beats our bound means that we are wrong."""
    if not rival["valid"]:
        return "rival's is invalid" if rival["proved"] else "rival has none"
    sign, name = (1, "cost") if question == "demand" else (-1, "flow")
    ours, theirs, bound = sign * getattr(design, name), sign * rival[name], sign * design.bound
    if theirs < bound:
        raise SystemExit(f"the rival's {name} of {rival[name]} beats our bound of {design.bound}")
    if ours == theirs:
        return "same"
    if ours > theirs:
        return "rival's is better"
    return "rival's proof is wrong" if rival["proved"] else "ours is better"


def figure(number):
    """Three significant digits, and never an exponent."""
    rounded = float(f"{number:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:f}".rstrip("0").rstrip(".")


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*names):
    print_row(*names)
    print("|---" * len(names) + "|")
