"""Our own times against another checkout's: `python -m benchmarks.regression CASES OTHER [FAMILY ...]`.

Both answer every family of `cases.py`, turn by turn, so that a change in the machine's speed affects them alike. The
quickest turn of each counts. A question that is not proved in `CAP` seconds counts as that, and the variable
REGRESSION_CAP sets it. The benchmark stops if one's design beats the other's bound, so proved costs are the same.
It writes build/regression.csv.

If OTHER is `numba`, it times Numba's public path against the quick loader, both on this checkout.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
from functools import partial
from itertools import groupby
from pathlib import Path

import netdesign as nd
from benchmarks import common
from benchmarks.cases import every_case

CAP = float(os.environ.get("REGRESSION_CAP", 2))
_MOST_TURNS, _ENOUGH = 5, 0.3
"""A question gets no more turns once they have taken so many seconds."""


def serve():
    """Time the case whose number is on each line of input."""
    nd.warm_up()
    cases, loaded = every_case(Path(sys.argv[1]), sys.argv[2:]), None
    for number in map(int, sys.stdin):
        if number != loaded:
            ask, loaded = cases[number].load(), number
        seconds, design = common.timed(partial(ask, time_limit=CAP), enough=0.01, fewest=1)
        # As a problem of minimising, whichever it is.
        value, bound = (design.cost, design.bound) if ask.func is nd.min_cost else (-design.flow, -design.bound)
        is_proved = design.status == "optimal"
        print(json.dumps([seconds if is_proved else CAP, value, bound, design.cost if is_proved else None]), flush=True)


def start(checkout, arguments, **variables):
    environment = os.environ | {"PYTHONPATH": str(Path(checkout, "src")), **variables}
    command = [sys.executable, "-c", "from benchmarks.regression import serve; serve()", *arguments]
    return subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def ask(worker, number):
    print(number, file=worker.stdin, flush=True)
    return json.loads(worker.stdout.readline())


def compare(case, number, workers):
    """Each one's seconds and gap in per cent."""
    turns = []
    while len(turns) < _MOST_TURNS and sum(ours[0] for ours, _ in turns) < _ENOUGH:
        turns.append([ask(worker, number) for worker in workers])
    (_, *ours), (_, *theirs) = both = [
        min(reports, key=lambda report: report[0]) for reports in zip(*turns, strict=True)
    ]
    if min(ours[0], theirs[0]) < max(ours[1], theirs[1]) or len({ours[2], theirs[2]} - {None}) > 1:
        raise SystemExit(f"{case.name}: the value, bound and cost are {ours} here and {theirs} there")
    return [(seconds, 100 * (value - bound) / max(abs(value), abs(bound), 1)) for seconds, value, bound, _ in both]


def sum_up(family, results):
    """The results are by the name of their case."""
    both = zip(*results.values(), strict=True)
    (seconds, gaps), (other_seconds, other_gaps) = (zip(*side, strict=True) for side in both)
    ratios = [ours / theirs for ours, theirs in zip(seconds, other_seconds, strict=True) if min(ours, theirs) < CAP]
    return {
        "family": family,
        "cases": len(results),
        "proved": sum(each < CAP for each in seconds),
        "other_proved": sum(each < CAP for each in other_seconds),
        "compared": len(ratios),
        "times_as_long": statistics.geometric_mean(ratios or [1]),
        "least": float(min(ratios, default=1)),
        "most": float(max(ratios, default=1)),
        "gap_percent": float(statistics.mean(gaps)),
        "other_gap_percent": float(statistics.mean(other_gaps)),
        "only_other_proved": "; ".join(name for name, (ours, other) in results.items() if other[0] < CAP <= ours[0]),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases")
    parser.add_argument("other", help="a checkout of another commit, or `numba`")
    parser.add_argument("families", nargs="*")
    given = parser.parse_args()
    arguments, is_public_path = [given.cases, *given.families], given.other == "numba"
    with (
        start(common.ROOT, arguments) as this,
        start(common.ROOT, arguments, NETDESIGN_JIT="numba")
        if is_public_path
        else start(given.other, arguments) as other,
        common.result_file(common.DRAFTS / "regression.csv") as record,
    ):
        for worker in this, other:  # Neither is timed while the other compiles.
            ask(worker, 0)
        workers = (other, this) if is_public_path else (this, other)
        for family, members in groupby(
            enumerate(every_case(Path(given.cases), given.families)), lambda each: each[1].family
        ):
            record(**sum_up(family, {case.name: compare(case, number, workers) for number, case in members}))


if __name__ == "__main__":
    main()
