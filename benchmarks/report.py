"""Writes the figures of README.md and docs/benchmarks.md from the result files: `python -m benchmarks.report`.

The text between `<!-- NAME -->` and `<!-- end -->` is replaced by the lines of `BLOCKS[NAME]`. Given another folder of
result files, such as build/smoke, it prints the pages and changes nothing.
"""

import re
import sys
from pathlib import Path
from statistics import geometric_mean

from benchmarks.common import RESULTS, ROOT, figure, table_rows

PAGES = ROOT / "README.md", ROOT / "docs" / "benchmarks.md"
_BLOCK = re.compile(r"^<!-- (?!end )(\w+) -->\n.*?^<!-- end -->$", re.MULTILINE | re.DOTALL)

_US, _RIVALS = ("netdesign",), ("highs", "scip", "cpsat", "ortools")
TITLES = {
    "districts": "Real districts of 144 to 200 buildings",
    "haag": "Haag, a real town of 1,738 buildings",
    "towns": "Invented towns of 300 to 25,000 buildings",
    "fibre": "Invented towns in which one size carries most streets",
    "choices": "Invented towns of 100 to 10,000 buildings, with prices at nodes",
    "depots": "Published depot locations",
    "steiner": "Published Steiner trees",
    "wind": "Published wind farms",
    "fixed-charge": "Published fixed-charge networks",
    "power": "Published power grid expansions",
    "loads": "Backbones with a demand at every node, treewidth up to 4",
    "wide loads": "Backbones with a demand at every node, treewidth 5 to 7",
    "survive": "Backbones that survive any one failure, treewidth up to 4",
    "wide survive": "Wider backbones that survive any one failure",
    "modular": "One flow on a mesh, in four sizes",
    "irregular": "One flow on a mesh, in irregular sizes",
    "100 rows": "Series-parallel networks of 100 rows",
    "1000 rows": "Series-parallel networks of 1,000 rows",
    "10000 rows": "Series-parallel networks of 10,000 rows",
    "bundles": "Wide bundles whose cost tracks capacity",
    "small knapsacks": "Knapsacks of under 100 items",
    "knapsacks": "Knapsacks of 100 to 10,000 items",
    "hard knapsacks": "Knapsacks built to be hard",
}
"""For each group of rows."""

_PUBLISHED = "depots", "steiner", "wind", "fixed-charge", "power"
_HEADLINES = (
    "districts",
    "haag",
    *_PUBLISHED,
    "towns",
    "choices",
    "loads",
    "survive",
    "modular",
    "irregular",
    "1000 rows",
)


def read_results(folder):
    """The rows of every result file, with the name of their `set`, and with numbers as numbers."""

    def parsed(column, text):
        is_number = column not in ("name", "version") and re.fullmatch(r"-?[\d.]+(e[+-]\d+)?", text)
        return float(text) if is_number else text

    return [
        {"set": path.stem} | {column: parsed(column, text) for column, text in row.items()}
        for path in sorted(folder.glob("*.csv"))
        for row in table_rows(path)
    ]


def _of(rows, *names, column="group"):
    return [row for name in names for row in rows if row.get(column) == name]


def _table(header, lines):
    def shown(cell):
        return figure(cell) if isinstance(cell, float) else str(cell)

    lines = list(lines)
    return (
        ["| " + " | ".join(map(shown, line)) + " |" for line in (header, ["---"] * len(header), *lines)]
        if lines
        else []
    )


def _percent(share):
    return f"{figure(float(f'{100 * share:.2g}'))}%"


def _time(seconds):
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(1000 * seconds)} ms"


def _rivals(row):
    return [solver for solver in _RIVALS if row.get(f"{solver}_s", "") != ""]


def _proves(row, solvers):
    return any(row[f"{solver}_s"] != "cap" for solver in solvers)


def _seconds(row, solvers):
    """To the first proof, or the limit."""
    return min(row["limit_s"] if row[f"{solver}_s"] == "cap" else row[f"{solver}_s"] for solver in solvers)


def _best(row, solvers, column):
    """The best `value` or `bound` that any of them has, or None."""
    pick = min if (row["question"] == "demand") == (column == "value") else max
    return pick((each for solver in solvers if (each := row[f"{solver}_{column}"]) != ""), default=None)


def _gap(row, solvers):
    """It is 1 with no design, and None with no bound."""
    value, bound = _best(row, solvers, "value"), _best(row, solvers, "bound")
    return 1 if value is None else None if bound is None else abs(value - bound) / max(value, bound, 1e-9)


def _excess(row, other):
    """The share by which our design is worse than one of this value."""
    ours = _best(row, _US, "value")
    return 0 if ours is None or not other else (ours / other - 1) * (1 if row["question"] == "demand" else -1)


def _outcome(row, solvers):
    if _proves(row, solvers):
        return f"proved in {_time(_seconds(row, solvers))}"
    return "no design" if _best(row, solvers, "value") is None else f"gap {_percent(_gap(row, solvers))}"


def _tally(rows, solvers_of):
    """How many are proved, and how far the rest are from that."""
    if len(rows) == 1:
        return _outcome(rows[0], solvers_of(rows[0]))
    left = [row for row in rows if not _proves(row, solvers_of(row))]
    gaps = [_gap(row, solvers_of(row)) for row in left if _best(row, solvers_of(row), "value") is not None]
    parts = [f"{len(rows) - len(left)} of {len(rows)} proved"]
    parts += [f"gaps up to {_percent(max(gaps))}"] if gaps and None not in gaps else []
    parts += [f"{len(left) - len(gaps)} with no design"] if len(gaps) < len(left) else []
    return ", ".join(parts)


def _times_faster(rows, solvers_of=_rivals):
    if not any(_proves(row, (*_US, *solvers_of(row))) for row in rows):
        return ""
    return geometric_mean(_seconds(row, solvers_of(row)) / _seconds(row, _US) for row in rows)


def _summary(*groups, has_times=True):
    """A block with a line for each group."""

    def line(group, rows):
        shared, times = list(filter(_rivals, rows)), [row["netdesign_s"] for row in rows if _proves(row, _US)]
        span = [" to ".join(map(_time, sorted({min(times), max(times)}))) if times else ""] * has_times
        theirs = _tally(shared, _rivals) if shared else "not run"
        if len(shared) == 1 < len(rows):
            theirs += f" on {shared[0]['name']}"
        return TITLES[group], rows[0]["limit_s"], _tally(rows, lambda _: _US), *span, theirs, _times_faster(shared)

    header = "problems", "limit (s)", "netdesign", *["its proofs take"] * has_times, "rivals", "times faster"
    return lambda rows: _table(header, (line(group, _of(rows, group)) for group in groups if _of(rows, group)))


def _amount(value):
    return "" if value == "" else f"{value:,.0f}"


def _signed(amount):
    return f"{_amount(abs(amount))} {'more' if amount > 0 else 'less'}"


def _one_by_one(*groups):
    """A block with a line for each case."""

    def rival(row, solver):
        if solver not in _rivals(row):
            return "not run"
        value, ours = row[f"{solver}_value"], row["netdesign_value"]
        share = value / ours - 1 if value and ours else 0
        return _outcome(row, [solver]) + f", {_percent(abs(share))} {'dearer' if share > 0 else 'cheaper'}" * (
            abs(share) > 1e-6
        )

    def line(row):
        times = (row[column] and _time(row[column]) for column in ("first_design_s", "within_5_percent_s", "ran_s"))
        ours = _amount(row["netdesign_value"]), _outcome(row, _US), *times, _amount(row["peak_mb"])
        return row["name"], *ours, rival(row, "highs"), rival(row, "scip")

    header = "case", "our cost", "netdesign", "first design", "gap of 5%", "ends", "memory (MB)", "HiGHS", "SCIP"
    return lambda rows: _table(header, map(line, _of(rows, *groups)))


def _against_published(rows):
    lines = []
    if depots := _of(rows, "depots"):
        ratio = geometric_mean(_seconds(row, ["highs"]) / _seconds(row, _US) for row in depots)
        lines.append(f"- On the depots we are {figure(ratio)} times as fast as HiGHS alone.")
    if trees := _of(rows, "steiner"):
        short = _percent(max(1 - (row["netdesign_bound"] or 0) / row["listed"] for row in trees))
        dear = _percent(max(_excess(row, row["listed"]) for row in trees))
        lines.append(f"- No Steiner tree's bound is over {short} below its optimum, and no design over {dear} above.")
    if farms := _of(rows, "wind"):
        shares = ", ".join(f"{_signed(row['netdesign_value'] - row['listed'])} on {row['name']}" for row in farms)
        lines.append(f"- Against the published designs, our wind farms cost {shares}.")
    return lines


def _losses(rows):
    def count(shares, shown):
        return f"{len(shares)}, by up to {shown(max(shares))}" if shares else ""

    def line(group):
        own = _of(rows, group)
        gaps = [_gap(row, _US) for row in own if not _proves(row, _US)]
        slower = [_seconds(row, _US) / _seconds(row, _rivals(row)) for row in own if _rivals(row)]
        worse = [max(_excess(row, row["listed"]), _excess(row, _best(row, _rivals(row), "value"))) for row in own]
        return (
            TITLES[group],
            f"{len(gaps)} of {len(own)}, gaps up to {_percent(max(gaps))}" if gaps else "",
            count([ratio for ratio in slower if ratio > 1], lambda ratio: f"{figure(ratio)} times"),
            count([share for share in worse if share > 1e-6], _percent),
        )

    header = "problems", "not proved", "a rival proves sooner", "a better design is known"
    lines = _table(header, (each for each in map(line, TITLES) if any(each[1:])))
    return lines + [f"\n**On {row['name']}, {row['conflict']}.**" for row in rows if row.get("conflict")]


def _listing(name, header, line):
    return lambda rows: _table(header, map(line, _of(rows, name, column="set")))


def _beside_library(name, heading):
    def line(row):
        ours, theirs = row["netdesign_s"], row["library_s"]
        return row["name"], _time(ours), f"{_time(theirs)} with {row['library']}", ours / theirs

    return _listing(name, (heading, "netdesign", "the library", "times as long"), line)


def _files(rows):
    sets = ", ".join(f"[{name}](../benchmarks/results/{name}.csv)" for name in sorted({row["set"] for row in rows}))
    versions = " and ".join(sorted({row["version"] for row in rows}))
    return [f"The rows are those of version {versions}: {sets}."] if rows else []


BLOCKS = {
    "headlines": _summary(*_HEADLINES, has_times=False),
    "towns": _one_by_one("districts", "haag", "towns", "fibre"),
    "choices": _one_by_one("choices"),
    "published": _summary(*_PUBLISHED),
    "against_published": _against_published,
    "backbones": _summary("loads", "wide loads", "survive", "wide survive", "modular", "irregular"),
    "series_parallel": _summary("100 rows", "1000 rows", "10000 rows", "bundles"),
    "knapsacks": _summary("small knapsacks", "knapsacks", "hard knapsacks"),
    "losses": _losses,
    "max_flow": _beside_library("max_flow", "network"),
    "reading": _beside_library("reading", "file"),
    "million_rows": _listing(
        "million_rows",
        ("network", "a demand", "a budget", "memory (MB)"),
        lambda row: (row["name"], _time(row["demand_s"]), _time(row["budget_s"]), _amount(row["peak_mb"])),
    ),
    "start_up": _listing(
        "start_up",
        ("command", "with an empty cache", "with a full one"),
        lambda row: (row["name"], _time(row["empty_cache_s"]), _time(row["full_cache_s"])),
    ),
    "files": _files,
}


def with_figures(page, rows):
    def block(found):
        return "\n".join([f"<!-- {found[1]} -->", *(BLOCKS[found[1]](rows) or ["Not measured yet."]), "<!-- end -->"])

    return _BLOCK.sub(block, page)


def main(folder=None):
    rows = read_results(Path(folder or RESULTS))
    for path in PAGES:
        page = with_figures(path.read_text(encoding="utf-8"), rows)
        if folder:
            print(page)
        else:
            path.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
