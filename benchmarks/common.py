"""What the benchmarks share.

Importing this does not import netdesign, so that a benchmark which measures the memory of its children stays small.
"""

import csv
import json
import re
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from benchmarks import families

ROOT = Path(__file__).parents[1]
RESULTS = ROOT / "benchmarks" / "results"
DRAFTS = ROOT / "build"
RIVALS = "highs", "scip", "cpsat"
CAP = 20.0
"""Seconds that a rival gets. A run that proves nothing counts as this."""

_TIME_TO_BUILD = 120


def suite_rows():
    with open(ROOT / "benchmarks" / "suite.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def rows_of(case):
    return families.make(case["family"], int(case["rows"]), int(case["scale"]), int(case["seed"]))


def as_network(rows):
    import netdesign as nd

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
        command = [sys.executable, Path(__file__).with_name("peers.py"), solver, path, question, str(value), str(CAP)]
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


def against_rivals(ours, design, rows, question, value):
    """Run every rival. Returns the columns that set their times and answers beside `ours`, in seconds."""
    runs = {solver: time_rival(solver, rows, question, value) for solver in RIVALS}
    return {
        "netdesign_ms": milliseconds(ours),
        **{f"{solver}_ms": milliseconds(seconds) for solver, (seconds, _) in runs.items()},
        "times_faster": min(seconds for seconds, _ in runs.values()) / ours,
        **{f"{solver}_answer": verdict(design, report, question) for solver, (_, report) in runs.items()},
    }


def milliseconds(seconds, cap=CAP):
    """A time as a result file has it."""
    return "cap" if seconds >= cap else 1000.0 * seconds


@contextmanager
def result_file(name, keep=True):
    """Gives a function that takes a row's columns as keywords, and adds it to benchmarks/results/NAME.csv.

    Floats get three significant digits, and every row gets netdesign's version. Rows are printed and go to
    build/NAME.csv as they come. That file replaces the recorded one only if the block ends well and `keep` is true,
    so a failed or partial run costs no results.
    """
    version = subprocess.check_output([sys.executable, "-m", "netdesign", "--version"], text=True).split()[-1]
    DRAFTS.mkdir(exist_ok=True)
    draft, header = DRAFTS / f"{name}.csv", []
    with open(draft, "w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")

        def record(**columns):
            columns["version"] = version
            if not header:
                header.extend(columns)
                writer.writerow(header)
                print_header(*header)
            if list(columns) != header:
                raise ValueError(f"{name}.csv has the columns {header}, not {list(columns)}")
            row = [figure(each).replace(",", "") if isinstance(each, float) else each for each in columns.values()]
            writer.writerow(row)
            file.flush()
            print_row(*row)

        yield record
    written = draft.replace(RESULTS / draft.name) if keep and header else draft
    print(f"\nWrote {written}.\n")


def read_results(name):
    """The rows of benchmarks/results/NAME.csv as dicts, with numbers as numbers."""

    def parsed(text):
        if not re.fullmatch(r"-?\d+(\.\d+)?", text):
            return text
        return float(text) if "." in text else int(text)

    with open(RESULTS / f"{name}.csv", newline="", encoding="utf-8") as file:
        return [
            {column: text if column == "version" else parsed(text) for column, text in row.items()}
            for row in csv.DictReader(file)
        ]


def figure(number):
    """Three significant digits, and never an exponent."""
    rounded = float(f"{number:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:f}".rstrip("0").rstrip(".")


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*names):
    print_row(*names)
    print("|---" * len(names) + "|")


def run_sets(sets, cases, *names):
    """Measure the named sets, or all of them, into a result file each."""
    import netdesign as nd

    nd.warm_up()
    for name in names or sets:
        with result_file(name) as record:
            sets[name](Path(cases), record)
