"""What each engine, bound and heuristic earns: `python -m benchmarks.leave_one_out CASES [PART ...]`.

Every family of `cases.py` is solved with everything on, and then with each part switched off in turn. A part is left
out only of the cases in which it ran, as it cannot matter to the others. Each question gets `CAP` seconds. Of those
that are not proved in that time, a few in each family stand for the rest. With no PART named, it writes
results/leave_one_out.csv.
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
from collections import defaultdict
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from unittest import mock

import netdesign as nd
from benchmarks import common
from benchmarks.cases import every_case
from netdesign.problem.tuning import DEFAULT
from netdesign.solving.portfolio import auto
from netdesign.solving.selection import ENGINES

CAP = 1.0
_UNPROVED_PER_FAMILY = 2

SWITCHES = {
    "ladder": "engines.ladder.engine.Ladder.improve",
    "piecewise": "engines.piecewise.engine.Piecewise.improve",
    "many_copies": "presolve.copies._NearRelaxation.__init__",
    "branch_and_bound": "engines.branch_and_bound.engine.BranchAndBound.improve",
    "cut_profiles": "engines.cut_profiles.engine.CutProfiles.improve",
    "send_and_split": "engines.send_and_split._fill",
    "annealing": "engines.annealing.engine.Annealing.improve",
    "greedy_drop": "engines.greedy_drop.GreedyDrop.improve",
    "links_in_use": "search.links_in_use.LinksInUse.search",
    "lagrangian": "bounds.lagrangian.pricing.Pricing.__init__",
    "interior_point": "bounds.lagrangian.interior_point.InteriorPoint.__init__",
    "volume": "bounds.lagrangian.volume.Volume.__init__",
    "lagrangian_tree": "engines.lagrangian.branching.ArcBranching.__init__",
    "branch_and_cut": "engines.branch_and_cut.engine.BranchAndCut.improve",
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


def baseline(cases):
    """For each case that is kept: its family, its question, the parts that ran, and its seconds and gap."""
    unproved = defaultdict(int)
    for case in every_case(cases):
        with noting_parts() as ran:
            result = measure(ask := case.load())
        unproved[case.family] += result[0] == CAP
        if result[0] < CAP or unproved[case.family] <= _UNPROVED_PER_FAMILY:
            yield case, ask, ran, result


def without_switch(part, kept):
    with mock.patch.dict(ENGINES, auto=auto(DEFAULT._replace(without={part}))):
        return {case[:2]: measure(ask) for case, ask, ran, _ in kept if part in ran}


def without_edit(part, cases, kept):
    file, old, new = EDITS[part]
    names = [case[:2] for case, *_ in kept if case.family in _WITH_BUNDLES]
    with tempfile.TemporaryDirectory() as folder:
        path = shutil.copytree(Path(nd.__file__).parent, Path(folder, "netdesign")) / file
        path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
        command = [sys.executable, "-c", "from benchmarks.leave_one_out import serve; serve()", cases]
        output = subprocess.check_output(
            command, input=json.dumps(names).encode(), env=os.environ | {"PYTHONPATH": folder}
        )
    return dict(zip(names, json.loads(output), strict=True))


def serve():
    """Measure the cases that standard input names."""
    nd.warm_up()
    found = {case[:2]: case for case in every_case(Path(sys.argv[1]), _WITH_BUNDLES)}
    print(json.dumps([measure(found[tuple(name)].load()) for name in json.load(sys.stdin)]))


def compare(part, results, kept, record):
    by_family = defaultdict(list)
    for case, _, _, with_it in kept:
        if case[:2] in results:
            by_family[case.family].append((*with_it, *results[case[:2]]))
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
    kept = list(baseline(Path(cases)))
    with common.result_file("leave_one_out", keep=not parts) as record:
        for part in parts or (*SWITCHES, *EDITS):
            leave_out = partial(without_edit, part, cases) if part in EDITS else partial(without_switch, part)
            compare(part, leave_out(kept), kept, record)


if __name__ == "__main__":
    main(*sys.argv[1:])
