"""What the summaries are made of."""

from statistics import geometric_mean

from benchmarks.common import figure


def table(header, rows):
    def shown(cell):
        return f"{cell:,}" if isinstance(cell, int | float) else cell

    return ["| " + " | ".join(map(shown, row)) + " |" for row in (header, ["---"] * len(header), *rows)]


def groups(rows, *columns):
    """The rows by their values in these columns, in the order of first appearance."""
    found = {}
    for row in rows:
        found.setdefault(tuple(row[column] for column in columns), []).append(row)
    return found


def span(rows, column):
    values = [row[column] for row in rows]
    return " to ".join(f"{value:,}" for value in sorted({min(values), max(values)}))


def mean_ratio(rows):
    return figure(geometric_mean(row["times_faster"] for row in rows))
