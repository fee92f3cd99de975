"""Meshes that are large or wide, against HiGHS and SCIP: `python -m benchmarks.large_meshes CASES OTHER [SET ...]`.

CASES is as for `plans.py`, and OTHER is a checkout of version 0.1.0. The sets, which write a result file each, are:

    fixed_charge   Ortega and Wolsey's instances that are not series-parallel
    modular        one flow between distant hubs, on links of four sizes
    irregular      likewise, with sizes of each link's own, and against version 0.1.0 too
    wide_loads     a demand at every node, at treewidth 5 to 7
    budgets        the most flow on the modular networks, with no rival
    others         other seeds and other topologies, with no rival
"""

import json
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import netdesign as nd
from benchmarks import plans
from benchmarks.common import CAP, milliseconds, result_file, timed
from benchmarks.plan_rivals import read

_OTHER_TOPOLOGIES = "sndlib/ta2", "sndlib/india35", "gabriel/200/1", "gabriel/400/0", "backbone/south_america"
_OTHERS = [
    *(("modular", network, 1) for network in _OTHER_TOPOLOGIES),
    *(("irregular", network, 1) for network in _OTHER_TOPOLOGIES),
    *(("irregular", network, 2) for network in ("backbone/africa", "gabriel/300/0", "backbone/europe")),
    *(("loads", network, 2) for network in ("topozoo/TataNld", "sndlib/germany50", "backbone/north_america_nosc")),
    *(("loads", network, 1) for network in ("topozoo/Uunet", "topozoo/BtNorthAmerica")),
]


def against_rivals(group, cases, other, record):
    for case in plans.listed(cases, group):
        with plans.folder_of(cases, case) as folder:
            more = older_version(other, folder) if group == "irregular" else {}
            plans.compare(case, folder, partial(record, **more))


def ends_and_demand(folder):
    (source, (demand, _)), (sink, _) = read(folder / "links.csv", folder / "nodes.csv")[1].items()
    return source, sink, int(demand)


def older_version(checkout, folder):
    source, sink, demand = ends_and_demand(folder)
    command = [sys.executable, "-m", "netdesign", "solve", folder / "links.csv", "--source", source, "--sink", sink]
    command += ["--demand", str(demand), "--time-limit", str(CAP), "--json"]
    environment = os.environ | {"PYTHONPATH": str(Path(checkout, "src"))}
    design = json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=False).stdout)
    return {"other_cost": design["cost"], "other_gap_percent": plans.gap_percent(design["cost"], design["bound"])}


def budgets(cases, other, record):
    for case in plans.listed(cases, "modular"):
        with plans.folder_of(cases, case) as folder:
            network, (source, sink, _) = nd.read(folder / "links.csv"), ends_and_demand(folder)
        for percent in 100, 80, 65, 50, 30:
            ask = partial(nd.max_flow, network, source, sink, int(case["cost"]) * percent // 100, time_limit=CAP)
            seconds, design = timed(ask, enough=0.2, fewest=1)
            record(
                network=case["network"],
                percent_of_cost=percent,
                netdesign_ms=milliseconds(seconds if design.status == "optimal" else CAP),
                flow=design.flow,
                bound=design.bound,
                gap_percent=plans.gap_percent(design.bound, design.flow),
            )


def others(cases, other, record):
    again = [("modular", case["network"], seed) for case in plans.listed(cases, "modular") for seed in (2, 3)]
    for kind, network, seed in again + _OTHERS:
        with plans.generated(kind, network, seed) as folder:
            seconds, design = plans.time_ours(folder, 0)
        gap = plans.gap_percent(design.cost, design.bound)
        record(kind=kind, network=network, seed=seed, netdesign_ms=milliseconds(seconds), gap_percent=gap)


SETS = {
    **{name: partial(against_rivals, group) for name, group in plans.LARGE_GROUPS.items()},
    "budgets": budgets,
    "others": others,
}


def main(cases, other, *names):
    nd.warm_up()
    for name in names or SETS:
        with result_file(name) as record:
            SETS[name](Path(cases), other, record)


if __name__ == "__main__":
    main(*sys.argv[1:])
