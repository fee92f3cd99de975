"""Summaries of whole towns, Steiner trees and wind farms."""

from benchmarks.common import figure
from benchmarks.report_tables import table


def _outcome(row):
    return (
        f"{row['gap_percent']}%"
        if row["netdesign_ms"] == "cap"
        else f"proved in {figure(row['netdesign_ms'] / 1000)} s"
    )


def _above_published(row, column):
    return round(100 * (row[column] / row["published"] - 1), 2) + 0.0


def towns(rows):
    return table(
        ("town", "cost", "gap", "memory (MB)"),
        [(row["town"], row["cost"], _outcome(row), row["peak_mb"]) for row in rows],
    )


def steiner(rows):
    proved = sum(row["netdesign_ms"] != "cap" for row in rows)
    short, dear = (
        max(-_above_published(row, "bound") for row in rows),
        max(_above_published(row, "cost") for row in rows),
    )
    return [
        f"We prove {proved} of {len(rows)}. "
        f"No bound is more than {short}% below the optimum, and no design more than {dear}% above it."
    ]


def wind(rows):
    lines = [(f"{row['instance']:02}", row["cost"], _above_published(row, "cost"), _outcome(row)) for row in rows]
    return table(("farm", "cost", "above the published design (%)", "gap"), lines)


SUMMARIES = towns, steiner, wind
