"""Published knapsack instances against OR-Tools' knapsack solver: `python -m benchmarks.knapsacks FOLDER`.

FOLDER holds expected.csv and the instances as parallel links. The rival's time is the best of its branch and bound,
its divide and conquer and its dynamic programme, each for the solve alone and in a process of its own.
"""

import csv
import json
import statistics
import subprocess
import sys
from functools import partial
from pathlib import Path

import netdesign as nd
from benchmarks import common
from benchmarks.common import figure

CAP = 5.0
SOLVERS = "MULTIDIMENSION_BRANCH_AND_BOUND", "DIVIDE_AND_CONQUER", "DYNAMIC_PROGRAMMING"
_LARGEST_TABLE = 10**8

RIVAL = """
import json, statistics, sys, time
from ortools.algorithms.python import knapsack_solver as k
name, profits, weights, room, cap = json.load(sys.stdin)
times = []
while sum(times) < 0.1:
    solver = k.KnapsackSolver(getattr(k.SolverType, f"KNAPSACK_{name}_SOLVER"), "rival")
    solver.set_time_limit(cap)
    start = time.perf_counter()
    solver.init(profits, [weights], [room])
    best = solver.solve()
    times.append(time.perf_counter() - start)
print(json.dumps([statistics.median(times), best, solver.is_solution_optimal()]))
"""


def time_rival(path, budget, optimum):
    """The best time in which one of the rival's solvers proves the optimum, or the cap."""
    with open(path, newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    scale = 10 ** max(len(row[name].partition(".")[2]) for row in rows for name in ("capacity", "cost"))
    profits, weights = ([round(float(row[name]) * scale) for row in rows] for name in ("capacity", "cost"))
    best = CAP
    for name in SOLVERS if budget * scale <= _LARGEST_TABLE else SOLVERS[:1]:
        problem = json.dumps([name, profits, weights, budget * scale, CAP])
        try:
            done = subprocess.run(
                [sys.executable, "-c", RIVAL],
                input=problem,
                capture_output=True,
                text=True,
                timeout=CAP + 1,
                check=True,
            )
        except subprocess.TimeoutExpired:
            continue
        seconds, found, proved = json.loads(done.stdout)
        if proved and found == round(optimum * scale):
            best = min(best, seconds)
    return best


def main(folder):
    with open(folder / "expected.csv", newline="", encoding="utf-8") as file:
        cases = [row for row in csv.DictReader(file) if row["shape"].endswith("bundle")]
    nd.warm_up()
    common.print_header("instance", "links", "netdesign (ms)", "OR-Tools (ms)", "times faster", "our answer")
    ratios = {"under 100 links": [], "100 links or more": []}
    for case in cases:
        network, budget, optimum = nd.read(folder / case["file"]), int(case["value"]), float(case["optimum"])
        is_hard = case["shape"] == "hard bundle"
        ask = partial(nd.max_flow, network, "s", "t", budget, time_limit=CAP)
        ours, design = common.timed(ask, enough=0.1, fewest=1 if is_hard else 5)
        if not design.flow <= optimum <= design.bound or not (is_hard or design.status == "optimal"):
            raise SystemExit(f"{case['file']}: {design.flow} with bound {design.bound}, but the optimum is {optimum}")
        theirs, proved = time_rival(folder / case["file"], budget, optimum), design.status == "optimal"
        answer = (
            "optimal"
            if proved
            else f"{1 - design.flow / optimum:.4%} short, bound {design.bound / optimum - 1:.4%} over"
        )
        times = (figure(1000 * seconds) if seconds < CAP else "cap" for seconds in (ours, theirs))
        common.print_row(Path(case["file"]).stem, f"{len(network):,}", *times, figure(theirs / min(ours, CAP)), answer)
        if not is_hard:
            ratios["under 100 links" if len(network) < 100 else "100 links or more"].append(theirs / ours)
    print()
    for name, found in ratios.items():
        mean, wins = figure(statistics.geometric_mean(found)), sum(ratio > 1 for ratio in found)
        print(f"- {name}: {mean} times in geometric mean, faster on {wins} of {len(found)}.")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    main(Path(sys.argv[1]))
