"""What each engine, bound and heuristic earns: `python -m benchmarks.leave_one_out CASES [PART ...]`.

Each case of `cases.py` is solved with everything on, and straight after that with each part switched off in turn, so
that a change in the machine's speed affects them alike. A part is left out only of the cases in which it ran. Each
question gets `CAP` seconds. Of those that are not proved in that time, a few in each family stand for the rest. It
writes build/leave_one_out.csv.
"""

import json
import os
import pkgutil
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections import Counter, defaultdict
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from unittest import mock

import netdesign as nd
from benchmarks import common, regression
from benchmarks.cases import every_case
from netdesign.problem.tuning import DEFAULT
from netdesign.solving.portfolio import auto
from netdesign.solving.selection import ENGINES

CAP = 0.5
_UNPROVED_PER_FAMILY = 3

SWITCHES = {
    "ladder": "engines.ladder.engine.Ladder.improve",
    "piecewise": "engines.piecewise.engine.Piecewise.improve",
    "many_copies": "presolve.copies._NearRelaxation.__init__",
    "branch_and_bound": "engines.branch_and_bound.engine._DepthFirst.__init__",
    "cut_profiles": "engines.cut_profiles.leaves.Leaves.__init__",
    "send_and_split": "engines.send_and_split._fill",
    "annealing": "engines.annealing.engine.first_chain",
    "greedy_drop": "engines.greedy_drop.GreedyDrop.improve",
    "links_in_use": "search.links_in_use.LinksInUse._promising",
    "lagrangian": "bounds.lagrangian.pricing.Pricing.__init__",
    "interior_point": "bounds.lagrangian.interior_point.InteriorPoint.__init__",
    "volume": "bounds.lagrangian.volume.Volume.__init__",
    "lagrangian_tree": "engines.lagrangian.branching.ArcBranching.__init__",
    "streets": "bounds.streets.bound.StreetBound.__init__",
    "steiner": "engines.steiner._SteinerSearch.__init__",
    "steiner_tree": "engines.steiner._SteinerSearch.split",
    "branch_and_cut": "engines.branch_and_cut.engine._CutSearch.__init__",
    "cuts": "bounds.cuts.cutting.CuttingPlanes.add_violated",
    "highs": "engines.milp.engine._CuttingLoop.__init__",
}
"""The names that `Tuning.without` takes, each with a function whose call shows that the part ran."""

EDITS = {
    "knapsack_core": ("graph/trees.py", "WIDE = 12", "WIDE = 1 << 40"),
    "cardinality_bound": ("engines/knapsack/core.py", "if work > 0 and ceiling != counted_at:", "if work < 0:"),
    "second_list": ("engines/knapsack/core.py", "_SECOND_LIST_FROM = 64", "_SECOND_LIST_FROM = 1 << 60"),
}
"""Parts deep in the kernels have no switch. They are taken out of a copy of the source, by these replacements."""
_WITH_BUNDLES = "series-parallel", "bundles", "knapsacks"


def measure(ask):
    """The seconds, with the cap for a question that is not proved, and the gap in per cent."""
    start, design = time.perf_counter(), ask(time_limit=CAP)
    seconds = time.perf_counter() - start
    if design.status == "optimal":
        return seconds if seconds > 0.02 else common.timed(ask, enough=0.02, fewest=2)[0], 0.0
    value = design.cost if ask.func is nd.min_cost else design.flow
    return CAP, 100 * abs(value - design.bound) / max(value, design.bound)


@contextmanager
def noting_parts():
    """Gives the set of the parts that run meanwhile."""
    ran = set()

    def noted(part, function):
        return lambda *arguments, **keywords: ran.add(part) or function(*arguments, **keywords)

    with ExitStack() as stack:
        for part, name in SWITCHES.items():
            stack.enter_context(mock.patch(f"netdesign.{name}", noted(part, pkgutil.resolve_name(f"netdesign.{name}"))))
        yield ran


def without_switch(part, ask):
    with mock.patch.dict(ENGINES, auto=auto(DEFAULT._replace(without={part}))):
        return measure(ask)


@contextmanager
def edited(part, cases):
    """Gives a function that measures a case, by its number, in a process that lacks the part."""
    file, old, new = EDITS[part]
    with tempfile.TemporaryDirectory() as folder:
        path = shutil.copytree(Path(nd.__file__).parent, Path(folder, "netdesign")) / file
        if old not in (text := path.read_text(encoding="utf-8")):
            raise SystemExit(f"{file} no longer has {old!r}")
        path.write_text(text.replace(old, new), encoding="utf-8")
        command = [sys.executable, "-c", "from benchmarks.leave_one_out import serve; serve()", cases]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, env=os.environ | {"PYTHONPATH": folder}, **pipes) as worker:
            yield partial(regression.ask, worker)


def serve():
    """Measure the case whose number is on each line of input."""
    nd.warm_up()
    cases = every_case(Path(sys.argv[1]))
    for number in map(int, sys.stdin):
        print(json.dumps(measure(cases[number].load())), flush=True)


def measure_all(cases, parts, workers):
    """For each part and family: the seconds and the gap of each case with the part, and without."""
    results, unproved = {part: defaultdict(list) for part in parts}, Counter()
    for number, case in enumerate(every_case(Path(cases))):
        with noting_parts() as ran:
            is_proved = (ask := case.load())(time_limit=CAP).status == "optimal"
        unproved[case.family] += not is_proved
        if is_proved or unproved[case.family] <= _UNPROVED_PER_FAMILY:
            with_all = measure(ask)
            for part in parts:
                if part in ran or (part in EDITS and case.family in _WITH_BUNDLES):
                    without = workers[part](number) if part in EDITS else without_switch(part, ask)
                    results[part][case.family].append((*with_all, *without))
    return results


def compare(part, by_family, record):
    for family, rows in by_family.items():
        seconds, gaps, seconds_without, gaps_without = zip(*rows, strict=True)
        ratios = [without / with_it for with_it, without in zip(seconds, seconds_without, strict=True)]
        record(
            part=part,
            family=family,
            cases=len(rows),
            proved=sum(each < CAP for each in seconds),
            proved_without=sum(each < CAP for each in seconds_without),
            times_as_long=statistics.geometric_mean(ratios),
            times_as_long_at_most=max(ratios),
            gap_percent=float(statistics.mean(gaps)),
            gap_percent_without=float(statistics.mean(gaps_without)),
        )


def main(cases, *parts):
    warnings.simplefilter("ignore", nd.NetDesignWarning)
    nd.warm_up()
    chosen = parts or (*SWITCHES, *EDITS)
    with ExitStack() as stack:
        workers = {part: stack.enter_context(edited(part, cases)) for part in chosen if part in EDITS}
        for worker in workers.values():  # Nothing is timed while one compiles.
            worker(0)
        results = measure_all(cases, chosen, workers)
    with common.result_file(common.DRAFTS / "leave_one_out.csv") as record:
        for part, by_family in results.items():
            compare(part, by_family, record)


if __name__ == "__main__":
    main(*sys.argv[1:])
