"""Public networks with known optima, read in place from beside the checkout."""

import csv
from pathlib import Path

import pytest

CASES = Path(__file__).resolve().parents[2] / "shared" / "cases"
needs_cases = pytest.mark.skipif(not CASES.is_dir(), reason="../shared/cases is absent")


def expected_rows(*shapes):
    """The rows of expected.csv with one of these shapes, or none if the folder is absent."""
    if not CASES.is_dir():
        return []
    with open(CASES / "expected.csv", newline="", encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if row["shape"] in shapes]
