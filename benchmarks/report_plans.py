"""The summaries of `plans.py` and `large_meshes.py`."""

from benchmarks.report_tables import groups, mean_ratio, span, table

_UNPROVED = {
    "network": "not proved in 20 s",
    "links": "links",
    "cost": "our cost",
    "gap_percent": "our gap (%)",
    "rival_cost": "rivals' best cost",
    "rival_gap_percent": "rivals' gap (%)",
}


def _is_proved(row, columns=("netdesign_ms",)):
    return any(row[column] != "cap" for column in columns)


def _count(rows, columns=("netdesign_ms",)):
    return f"{sum(_is_proved(row, columns) for row in rows)} of {len(rows)}"


def _times(rows):
    proved = list(filter(_is_proved, rows))
    return span(proved, "netdesign_ms") if proved else "none"


def _against_rivals(rows, more=None):
    header = "problems", "netdesign (ms)", "we prove", "a rival proves", "times faster, mean", "times faster, least"
    lines = [
        (
            name,
            _times(group),
            _count(group),
            _count(group, ("highs_ms", "scip_ms")),
            mean_ratio(group),
            min(row["times_faster"] for row in group),
        )
        for (name,), group in groups(rows, "group").items()
    ]
    columns = _UNPROVED | (more or {})
    unproved = [[row[column] for column in columns] for row in rows if not _is_proved(row)]
    return [*table(header, lines), *(["", *table(columns.values(), unproved)] if unproved else [])]


def plans(rows):
    return _against_rivals(rows)


def fixed_charge(rows):
    return _against_rivals(rows, {"listed_cost": "published cost"})


def modular(rows):
    by_size = [row | {"group": f"{'up to' if row['links'] <= 1300 else 'over'} 1,300 links"} for row in rows]
    return _against_rivals(by_size)


def irregular(rows):
    return _against_rivals(rows, {"other_gap_percent": "gap of 0.1.0 (%)"})


def wide_loads(rows):
    return _against_rivals(rows)


def _alone(rows, column, heading):
    lines = [
        (name, _count(group), _times(group), max(row["gap_percent"] for row in group))
        for (name,), group in groups(rows, column).items()
    ]
    return table((heading, "we prove", "netdesign (ms)", "largest gap left (%)"), lines)


def budgets(rows):
    return _alone(rows, "percent_of_cost", "budget (% of the listed cost)")


def others(rows):
    return _alone(rows, "kind", "problems")


def seeds(rows):
    proved = list(filter(_is_proved, rows))
    rest = f" The largest gap left is {max(row['gap_percent'] for row in rows)}%." * (len(proved) < len(rows))
    return [f"We prove {_count(rows)}, in {_times(rows)} ms.{rest}"]


def zoo(rows):
    ours, theirs = (sum(row[column] != "cap" for row in rows) for column in ("netdesign_ms", "highs_ms"))
    losses = sum(row["times_faster"] < 1 for row in rows)
    return [
        f"Of {len(rows)} networks, we prove {ours} and HiGHS proves {theirs}. "
        f"We are {mean_ratio(rows)} times faster in the mean, and slower on {losses or 'none'}."
    ]


def rings(rows):
    columns = "links", "epsilon", "seconds", "gap_percent", "peak_mb"
    return table(("links", "epsilon", "seconds", "gap (%)", "memory (MB)"), [[row[c] for c in columns] for row in rows])


SUMMARIES = plans, fixed_charge, modular, irregular, wide_loads, budgets, others, seeds, zoo, rings
