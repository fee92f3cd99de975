"""Amounts at nodes, flow costs and failures, against HiGHS and SCIP: `python -m benchmarks.plans CASES [SET ...]`.

CASES is the folder that has plans.csv and the published instances. The sets, which write a result file each, are:

    plans    the listed problems that are not large, against the faster of the two rivals
    seeds    the listed meshes with other prices and demands, with no rival
    zoo      every Topology Zoo network with a demand at each node, against HiGHS, with a short cap
    rings    access networks of up to 100,000 links
"""

import csv
import json
import subprocess
import sys
import tempfile
from contextlib import contextmanager, nullcontext
from pathlib import Path

import netdesign as nd
from benchmarks import topologies
from benchmarks.common import CAP, milliseconds, run_sets, timed

ZOO_CAP = 2.0
_TOLERANCE = 1e-6
"""The rivals' costs are floats."""

_RINGS_RUN = """
import json, resource, sys, time, netdesign as nd
nd.warm_up()
network = nd.read(sys.argv[1] + "/links.csv", nodes=sys.argv[1] + "/nodes.csv")
times = []
for _ in range(3):
    start = time.perf_counter()
    design = nd.min_cost(network, epsilon=float(sys.argv[2]))
    times.append(time.perf_counter() - start)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps([sorted(times)[1], design.status, design.cost, design.bound, peak // 1024]))
"""


LARGE_GROUPS = {
    "fixed_charge": "fixed-charge, meshes",
    "modular": "modular",
    "irregular": "irregular",
    "wide_loads": "loads, treewidth 5 to 7",
}
"""The groups that `large_meshes.py` runs, by the names of its sets."""


def group_of(case):
    """The heading under which a listed problem is reported."""
    kind, width = case["kind"], int(case["treewidth"])
    if kind == "loads":
        return "loads, treewidth " + ("2" if width <= 2 else "3 and 4" if width <= 4 else "5 to 7")
    if kind == "fixed-charge":
        return "fixed-charge, " + ("series-parallel" if width <= 2 else "meshes")
    return kind


def listed(cases, group=None):
    """The problems of one group, or else of all that are not large."""
    with open(cases / "plans.csv", newline="", encoding="utf-8") as file:
        rows = [(group_of(case), case) for case in csv.DictReader(file)]
    return [case for own, case in rows if (own == group if group else own not in LARGE_GROUPS.values())]


def folder_of(cases, case):
    if case["seed"]:
        return generated(case["kind"], case["network"], int(case["seed"]))
    return nullcontext(cases / case["network"])


@contextmanager
def generated(kind, network, seed):
    with tempfile.TemporaryDirectory() as folder:
        topologies.write(*topologies.KINDS[kind](network, seed), folder)
        yield Path(folder)


def time_ours(folder, failures, cap=CAP):
    network = nd.read(folder / "links.csv", nodes=folder / "nodes.csv")
    seconds, design = timed(lambda: nd.min_cost(network, failures=failures, time_limit=cap), enough=0.2, fewest=1)
    return min(seconds, cap) if design.status == "optimal" else cap, design


def time_rival(solver, folder, failures, design, cap=CAP):
    """Returns the seconds that count, and the rival's report. A design that beats our bound stops the benchmark."""
    files = folder / "links.csv", folder / "nodes.csv"
    command = [sys.executable, Path(__file__).with_name("plan_rivals.py"), solver, *files, str(cap)]
    report = json.loads(subprocess.check_output(command + ["survive"] * failures).splitlines()[-1])
    if report["cost"] < design.bound * (1 - _TOLERANCE):
        raise SystemExit(f"{solver}'s cost of {report['cost']} beats our bound of {design.bound}")
    return min(report["seconds"], cap) if report["proved"] else cap, report


def gap_percent(cost, bound):
    return round(100.0 * max(0.0, 1 - bound / cost), 2)


def compare(case, folder, record):
    failures = int(case["kind"] == "survive")
    ours, design = time_ours(folder, failures)
    if design.bound > float(case["cost"]):
        raise SystemExit(f"our bound of {design.bound} is above the listed cost of {case['network']}")
    runs = {solver: time_rival(solver, folder, failures, design) for solver in ("highs", "scip")}
    rival_cost = min(report["cost"] for _, report in runs.values())
    record(
        group=group_of(case),
        network=case["network"],
        links=case["links"],
        treewidth=case["treewidth"],
        netdesign_ms=milliseconds(ours),
        **{f"{solver}_ms": milliseconds(seconds) for solver, (seconds, _) in runs.items()},
        times_faster=min(seconds for seconds, _ in runs.values()) / ours,
        cost=str(design.cost),
        gap_percent=gap_percent(design.cost, design.bound),
        rival_cost=f"{rival_cost:.10g}",
        rival_gap_percent=gap_percent(rival_cost, max(report["bound"] for _, report in runs.values())),
        listed_cost=case["cost"],
    )


def plans(cases, record):
    for case in listed(cases):
        with folder_of(cases, case) as folder:
            compare(case, folder, record)


def seeds(cases, record):
    for case in listed(cases):
        for seed in (2, 3) if case["seed"] and int(case["treewidth"]) in (3, 4) else ():
            with generated(case["kind"], case["network"], seed) as folder:
                ours, design = time_ours(folder, int(case["kind"] == "survive"))
            gap = gap_percent(design.cost, design.bound)
            record(
                kind=case["kind"], network=case["network"], seed=seed, netdesign_ms=milliseconds(ours), gap_percent=gap
            )


def zoo(cases, record):
    import topohub

    for path in sorted((Path(topohub.__file__).parent / "data" / "topozoo").glob("*.json")):
        with generated("loads", f"topozoo/{path.stem}", 4) as folder:
            ours, design = time_ours(folder, 0, ZOO_CAP)
            theirs, report = time_rival("highs", folder, 0, design, ZOO_CAP)
        record(
            network=path.stem,
            netdesign_ms=milliseconds(ours, ZOO_CAP),
            highs_ms=milliseconds(theirs, ZOO_CAP),
            times_faster=theirs / ours,
            cost=design.cost,
            gap_percent=gap_percent(design.cost, design.bound),
            highs_cost=f"{report['cost']:.10g}",
        )


def rings(cases, record):
    """Each in a process of its own, so that the peak memory is its own."""
    for links, epsilon in (10_000, 0), (10_000, 0.01), (100_000, 0.01):
        with generated("loads", f"rings/{links}", 1) as folder:
            report = subprocess.check_output([sys.executable, "-c", _RINGS_RUN, folder, str(epsilon)])
        seconds, status, cost, bound, peak = json.loads(report)
        record(
            links=links,
            epsilon=epsilon,
            seconds=seconds,
            status=status,
            gap_percent=gap_percent(cost, bound),
            peak_mb=peak,
        )


SETS = {each.__name__: each for each in (plans, seeds, zoo, rings)}


if __name__ == "__main__":
    run_sets(SETS, *sys.argv[1:])
