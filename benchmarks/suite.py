"""The networks of suite.csv against HiGHS, SCIP and CP-SAT: `make bench`, or `make bench-quick` for 100 rows only.

Prints a Markdown table and a summary, and draws build/suite.png.
"""

import argparse
import statistics
from collections import Counter
from functools import partial
from typing import NamedTuple

import netdesign as nd
from benchmarks import common
from benchmarks.common import CAP, figure

RIVALS = {"highs": "HiGHS", "scip": "SCIP", "cpsat": "CP-SAT"}


class Result(NamedTuple):
    family: str
    rows: int
    scale: int
    question: str
    ours: float
    fastest_rival: float
    verdicts: dict

    @property
    def ratio(self):
        return self.fastest_rival / self.ours


def compare(case):
    rows = common.rows_of(case)
    network, value = common.as_network(rows), int(case["demand"])
    for question, ask in (("demand", nd.min_cost), ("budget", nd.max_flow)):
        ours, design = common.timed(partial(ask, network, "s", "t", value))
        if design.status != "optimal" or (question == "demand" and case["cost"] not in ("", str(design.cost))):
            raise SystemExit(f"{case}: the {question} gave {design.status}, at cost {design.cost}")
        runs = {name: common.time_rival(solver, rows, question, value) for solver, name in RIVALS.items()}
        verdicts = {name: common.verdict(design, report, question) for name, (_, report) in runs.items()}
        size = int(case["rows"]), int(case["scale"])
        result = Result(case["family"], *size, question, ours, min(seconds for seconds, _ in runs.values()), verdicts)
        theirs = [shown(seconds, verdicts[name]) for name, (seconds, _) in runs.items()]
        common.print_row(
            case["family"], *(f"{n:,}" for n in size), question, figure(1000 * ours), *theirs, figure(result.ratio)
        )
        yield result
        value = design.cost * 4 // 5


def shown(seconds, verdict):
    if seconds == CAP:
        return "cap"
    return figure(1000 * seconds) + ("" if verdict == "same" else " ✗")


def summarise(results):
    for question in ("demand", "budget"):
        ratios = [result.ratio for result in results if result.question == question and result.rows <= 1000]
        mean, least = figure(statistics.geometric_mean(ratios)), figure(min(ratios))
        print(
            f"- {question}, up to 1,000 rows: {mean} times the fastest rival in geometric mean, and at least {least}."
        )
    by_case = {(result.family, result.rows, result.scale, result.question): result for result in results}
    margins = [
        by_case[family, 1000, scale, question].fastest_rival / result.ours
        for (family, rows, scale, question), result in by_case.items()
        if rows == 10_000
    ]
    if margins:
        print(f"- 10,000 rows: at least {figure(min(margins))} times as fast as the fastest rival is on 1,000.")
    tally = Counter(verdict for result in results for verdict in result.verdicts.values())
    print("- Answers:", "; ".join(f"{verdict}, {count}" for verdict, count in tally.most_common()) + ".")


def draw(results, path):
    from matplotlib.figure import Figure

    picture = Figure(figsize=(7.5, 5), layout="constrained")
    ax = picture.subplots()
    for colour, family in enumerate(dict.fromkeys(result.family for result in results)):
        for question, marker in (("demand", "o"), ("budget", "^")):
            chosen = [result for result in results if (result.family, result.question) == (family, question)]
            times = [result.ours for result in chosen], [result.fastest_rival for result in chosen]
            ax.scatter(*times, marker=marker, color=f"C{colour}", alpha=0.8, label=f"{family}, {question}")
    for factor in (1, 100, 10_000):
        ax.axline((1e-3, factor * 1e-3), (1e-2, factor * 1e-2), color="0.7", linewidth=0.8, zorder=0)
        ax.annotate(f"{factor:,}× ", (min(2 / factor, 0.5), min(2, 0.5 * factor)), color="0.4", ha="right")
    ax.set(xscale="log", yscale="log", xlim=(5e-5, 2), ylim=(2e-3, 40), title="Time to a proved optimum")
    ax.set(xlabel="netdesign (s)", ylabel=f"fastest of HiGHS, SCIP and CP-SAT (s, capped at {CAP:.0f})")
    picture.legend(loc="outside right upper", frameon=False)
    path.parent.mkdir(exist_ok=True)
    picture.savefig(path, dpi=130)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only the 100-row networks")
    quick = parser.parse_args().quick
    cases = sorted(common.suite_rows(), key=lambda case: int(case["rows"]))
    nd.warm_up()
    common.print_header("family", "rows", "scale", "question", "netdesign (ms)", *RIVALS.values(), "times faster")
    results = [result for case in cases if not quick or case["rows"] == "100" for result in compare(case)]
    print()
    summarise(results)
    draw(results, common.ROOT / "build" / "suite.png")


if __name__ == "__main__":
    main()
