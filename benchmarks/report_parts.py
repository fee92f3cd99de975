"""Summaries of the benchmarks that set netdesign against itself."""

import math

from benchmarks.common import figure
from benchmarks.report_tables import groups, mean_ratio, table

_NOTABLE = 1.15
"""Smaller ratios are within the noise."""


def _matters(row):
    has_other_gap = abs(row["gap_percent_without"] - row["gap_percent"]) > 0.2 * max(row["gap_percent"], 1)
    return (
        row["proved"] != row["proved_without"]
        or has_other_gap
        or abs(math.log(row["times_as_long"])) > math.log(_NOTABLE)
    )


def leave_one_out(rows):
    def effect(row):
        lost = row["proved"] - row["proved_without"]
        notes = [f"{abs(lost)} {'fewer' if lost > 0 else 'more'} proved"] * (lost != 0)
        if not lost and row["gap_percent"]:
            notes.append(f"gap {figure(row['gap_percent'])}% → {figure(row['gap_percent_without'])}%")
        return f"{row['family']} {figure(row['times_as_long'])}×" + "".join(f" ({note})" for note in notes)

    def line(part, group):
        notable = sorted(filter(_matters, group), key=lambda row: -row["times_as_long"])
        most = max(row["times_as_long_at_most"] for row in group)
        return f"`{part}`", sum(row["cases"] for row in group), most, "; ".join(map(effect, notable)) or "none"

    header = "without", "cases it ran in", "times as long, at most", "families that change"
    return table(header, [line(*key, group) for key, group in groups(rows, "part").items()])


def _overall(rows):
    count = sum(row["compared"] for row in rows)
    return figure(math.exp(sum(row["compared"] * math.log(row["times_as_long"]) for row in rows) / count)), count


def regression(rows):
    columns = "family", "cases", "proved", "other_proved", "times_as_long", "most", "gap_percent", "other_gap_percent"
    header = (
        "family",
        "cases",
        "we prove",
        "0.3.1 proves",
        "times as long, mean",
        "at most",
        "our mean gap (%)",
        "its mean gap (%)",
    )
    lines = table(header, [[row[column] for column in columns] for row in rows])
    return [
        *lines,
        "",
        "That is {} times as long in the mean, over the {} questions that either proves.".format(*_overall(rows)),
    ]


def public_path(rows):
    slowest = max(rows, key=lambda row: row["times_as_long"])
    return [
        "The public path takes {} times as long as the quick loader in the mean, over {} questions. ".format(
            *_overall(rows)
        )
        + f"Its slowest family is {slowest['family']}, at {figure(slowest['times_as_long'])}."
    ]


def simplex(rows):
    per_solve = [{"times_faster": row["highspy_us_per_solve"] / row["ours_us_per_solve"]} for row in rows]
    proved = [row for row in rows if row["ours_ms"] != "cap" or row["highspy_ms"] != "cap"]
    return [
        f"Ours solves each programme {mean_ratio(per_solve)} times as fast in the mean, and at least "
        f"{figure(min(row['times_faster'] for row in per_solve))} times. The {len(proved)} searches that end are "
        f"{mean_ratio(proved)} times as fast in all, and {sum(row['times_faster'] > 1 for row in proved)} are faster."
    ]


SUMMARIES = leave_one_out, regression, public_path, simplex
