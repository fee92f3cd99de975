"""Measures what docs/benchmarks.md shows: `python -m benchmarks.run CASES [SET ...]`.

Each row is measured in a process of its own, so that its memory is its own and its failure stops nothing else. Rows
go to build/NAME.csv as they come. A set replaces benchmarks/results/NAME.csv once it has them all.
"""

import argparse
import multiprocessing
import shutil
import sys
import time
import traceback
from pathlib import Path

import netdesign as nd
from benchmarks import commands, common, contests, libraries

MINUTES = {
    contests.places: 3.2,
    contests.towns: 14,
    contests.choices: 5.4,
    contests.depots: 0.2,
    contests.steiner: 5.8,
    contests.wind: 2.3,
    commands.start_up: 2.5,
    libraries.max_flow: 0.4,
    contests.fixed_charge: 3.8,
    contests.power: 0.1,
    contests.one_flow: 2.9,
    contests.series_parallel: 3.6,
    contests.loads: 2.2,
    contests.survive: 1.2,
    commands.million_rows: 1.3,
    contests.knapsacks: 1.3,
    libraries.reading: 0.7,
}
"""The sets in the order in which they run, with about how long each takes on two cores."""

SETS = {each.__name__: each for each in MINUTES}
_MOST_SECONDS_FOR_A_ROW = 400


def _apart(measure):
    """The columns that a function returns in another process, or None if it fails or hangs."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=lambda: sender.send(measure()))
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(_MOST_SECONDS_FOR_A_ROW) else None
    except EOFError:
        return None
    finally:
        process.kill()
        process.join()


def run_set(name, setting, resume=False):
    """Returns what went wrong. With `resume`, the rows of an earlier run are kept, and only the rest are measured."""
    draft = (common.DRAFTS / "smoke" if setting.is_smoke_test else common.DRAFTS) / f"{name}.csv"
    earlier = {row["name"]: row for row in common.table_rows(draft)} if resume and draft.exists() else {}
    rows = list(SETS[name](setting))
    failures, conflicts = [] if rows else [f"{name} has no cases in {setting.cases}"], []
    with common.result_file(draft) as record:
        for case, measure in rows:
            if not (columns := earlier.get(case) or _apart(measure)):
                failures.append(f"{name}: {case} failed, so the set is not recorded")
                continue
            record(**{"name": case} | columns | {"version": nd.__version__})
            if columns.get("conflict"):
                conflicts.append(f"{name}: on {case}, {columns['conflict']}")
    if not (failures or setting.is_smoke_test):
        common.RESULTS.mkdir(exist_ok=True)
        shutil.copy(draft, common.RESULTS)
    return failures + conflicts


def main(arguments=None):
    listed = ", ".join(f"{name} {MINUTES[each]}" for name, each in SETS.items())
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"The sets, with their minutes: {listed}.")
    parser.add_argument("cases", type=Path, help="the folder of public data")
    parser.add_argument("sets", nargs="*", help="by default, all")
    parser.add_argument("--smoke", action="store_true", help="use tiny limits, and write only to build/smoke")
    parser.add_argument("--resume", action="store_true", help="keep the rows that are in build/ already")
    given = parser.parse_intermixed_args(arguments)
    if unknown := set(given.sets) - set(SETS):
        parser.error(f"there is no set {unknown.pop()!r}; there are {', '.join(SETS)}")
    nd.warm_up()
    problems, start = [], time.perf_counter()
    for name in given.sets or SETS:
        print(f"\n{name}, from minute {(time.perf_counter() - start) / 60:.1f}", flush=True)
        try:
            problems += run_set(name, common.Setting(given.cases.resolve(), given.smoke), given.resume)
        except Exception as error:
            traceback.print_exc()
            problems.append(f"{name} failed: {error}")
    print(f"\nThat took {(time.perf_counter() - start) / 60:.1f} minutes.", *problems, sep="\n")
    return int(bool(problems))


if __name__ == "__main__":
    sys.exit(main())
