"""Summaries and pictures of the result files: `python -m benchmarks.report`. It solves nothing.

In docs/benchmarks.md, the text between `<!-- NAME -->` and `<!-- end -->` is replaced by the summary of
results/NAME.csv. A new benchmark adds its function to `SUMMARIES`, and those two marks to the page.
"""

import re
from collections import Counter

from benchmarks import pictures, report_joining, report_parts, report_plans, report_towns
from benchmarks.common import CAP, RESULTS, RIVALS, ROOT, figure, read_results
from benchmarks.report_tables import groups, mean_ratio, span, table

PAGE = ROOT / "docs" / "benchmarks.md"
_SUMMARY = re.compile(r"^<!-- (?!end )(\w+) -->\n.*?^<!-- end -->$", re.MULTILINE | re.DOTALL)


def fastest_rival(row):
    """In milliseconds, or `cap`."""
    return min((row[f"{rival}_ms"] for rival in RIVALS if row[f"{rival}_ms"] != "cap"), default="cap")


def capped(milliseconds):
    return 1000 * CAP if milliseconds == "cap" else milliseconds


def suite(rows):
    def line(size, group):
        unproved = sum(fastest_rival(row) == "cap" for row in group)
        least = min(row["times_faster"] for row in group)
        return size, span(group, "netdesign_ms"), f"{unproved} of {len(group)}", mean_ratio(group), least

    header = "rows", "netdesign (ms)", "no rival finished", "times faster, mean", "times faster, least"
    lines = [*table(header, [line(size, group) for (size,), group in groups(rows, "rows").items()]), ""]
    for (question,), group in groups([row for row in rows if row["rows"] <= 1000], "question").items():
        least = min(row["times_faster"] for row in group)
        lines.append(f"- A {question}, up to 1,000 rows: {mean_ratio(group)} times faster, and at least {least:,}.")
    margins = []
    for group in groups(rows, "family", "scale", "question").values():
        smaller, larger = (next(row for row in group if row["rows"] == size) for size in (1000, 10_000))
        margins.append(larger["times_faster"] * capped(fastest_rival(smaller)) / capped(fastest_rival(larger)))
    lines.append(f"- 10,000 rows: at least {figure(min(margins))} times as fast as the fastest rival is on 1,000.")
    answers = Counter(row[f"{rival}_answer"] for row in rows for rival in RIVALS)
    if "" not in answers:
        lines.append(f"- Answers: {'; '.join(f'{answer}, {count}' for answer, count in answers.most_common())}.")
    return lines


def bundles(rows):
    def rival(row):
        fastest = fastest_rival(row)
        is_wrong = any(row[f"{name}_ms"] == fastest != "cap" and row[f"{name}_answer"] != "same" for name in RIVALS)
        return f"{fastest:,} ✗" if is_wrong else fastest

    return table(
        ("bundles", "question", "netdesign (ms)", "fastest rival (ms)", "times faster"),
        [(row["bundles"], row["question"], row["netdesign_ms"], rival(row), row["times_faster"]) for row in rows],
    )


def knapsacks(rows):
    usual, hard = ([row for row in rows if row["hard"] == word] for word in ("no", "yes"))
    lines = []
    for name, is_small in (("Under 100 links", True), ("100 links or more", False)):
        group = [row for row in usual if (row["links"] < 100) == is_small]
        wins = sum(row["times_faster"] > 1 for row in group)
        lines.append(f"- {name}: {mean_ratio(group)} times OR-Tools' speed, and faster on {wins} of {len(group)}.")
    header = "links of the hard instance", "netdesign (ms)", "OR-Tools (ms)", "our answer"
    columns = "links", "netdesign_ms", "ortools_ms", "our_answer"
    return [*lines, "", *table(header, [[row[column] for column in columns] for row in hard])]


def meshes(rows):
    return table(
        ("spans", "netdesign (ms)", "times faster, mean", "times faster, range", "same answer"),
        [
            (
                spans,
                span(group, "netdesign_ms"),
                mean_ratio(group),
                span(group, "times_faster"),
                f"{sum(row['highs_answer'] == 'same' for row in group)} of {len(group)}",
            )
            for (spans,), group in groups(rows, "spans").items()
        ],
    )


def scale(rows):
    return [
        f"- The command takes {span(rows, 'command_s')} s and {span(rows, 'peak_mb')} MB.",
        f"- That is {span(rows, 'over_reading')} times as long as `peers.read`, which only parses the file.",
        f"- It is {span(rows, 'over_100000_rows')} times as long as the command takes on 100,000 rows.",
        f"- The solve alone takes {span(rows, 'one_thread_s')} s on one thread. "
        f"Two are {span(rows, 'two_threads_speed_up')} times as fast, and give the same design.",
    ]


def first_run(rows):
    def line(row):
        other = f" That is {row['over_other']} of version 0.1.0's {row['other_s']} s." if row["other_s"] else ""
        return (
            f"- A {row['family']} of {row['rows']:,} rows takes {row['empty_cache_s']} s with an empty cache, or "
            f"{row['over_import_numpy']} times `import numpy`.{other} "
            f"With a full cache it takes {row['full_cache_s']} s."
        )

    return [*map(line, rows), f"- `netdesign warm-up` takes {rows[0]['warm_up_s']} s."]


def readers(rows):
    columns = "file", "mb", "read_ms", "json_load_ms", "over_json_load"
    header = "file", "MB", "`read` (ms)", "`json.load` (ms)", "times as long"
    return table(header, [[row[column] for column in columns] for row in rows])


def sweeps(rows):
    one, two, *many = rows
    return [
        f"- {one['scenarios']:,} scenarios on a {one['family']} of {one['rows']:,} rows take {one['seconds']} s with "
        f"one worker and {two['seconds']} s with two, which is {two['speed_up']} times as fast.",
        f"- {span(many, 'scenarios')} scenarios on {many[0]['rows']:,} rows take {span(many, 'seconds')} s with two "
        f"workers. The command needs {span(many, 'command_mb')} MB, and a worker at most "
        f"{max(row['largest_worker_mb'] for row in many)} MB.",
    ]


def lattice(rows):
    ratios = [row[f"{question}_over_first"] for row in rows for question in ("demand", "budget")]
    return [
        f"A demand takes {span(rows, 'demand_ms')} ms and a budget {span(rows, 'budget_ms')} ms, "
        f"which is {min(ratios)} to {max(ratios)} times the time with the smallest basis."
    ]


def circulation(rows):
    return [
        f"For demands of {span(rows, 'demand')}, the circulation programme takes {span(rows, 'circulation_ms')} ms and "
        f"the ladder engine {span(rows, 'ladder_ms')} ms, which is {span(rows, 'times_faster')} times faster."
    ]


_PUBLIC = *report_plans.SUMMARIES, knapsacks
_SYNTHETIC = suite, bundles, meshes, scale, first_run, readers, report_joining.joining, sweeps, lattice, circulation
SUMMARIES = {each.__name__: each for each in _PUBLIC + _SYNTHETIC + report_parts.SUMMARIES + report_towns.SUMMARIES}


def summary(name):
    rows = read_results(name)
    versions = " and ".join(sorted({row["version"] for row in rows}))
    source = f"Rows: [{name}.csv](../benchmarks/results/{name}.csv), measured with version {versions}."
    return "\n".join([f"<!-- {name} -->", *SUMMARIES[name](rows), "", source, "<!-- end -->"])


def with_summaries(page):
    """A benchmark that has no result file yet keeps its text."""
    return _SUMMARY.sub(lambda found: summary(found[1]) if (RESULTS / f"{found[1]}.csv").exists() else found[0], page)


def main():
    PAGE.write_text(with_summaries(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
    for name, draw in pictures.PICTURES.items():
        draw(read_results(name)).savefig(PAGE.parent / "images" / f"{name}.png", dpi=130)


if __name__ == "__main__":
    main()
