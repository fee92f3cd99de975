"""A mixed-integer linear programme with named columns and rows, and whole numbers for coefficients."""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

Terms = list[tuple[int, int]]
"""A linear expression, as (column, coefficient)."""

Name = tuple[str | int, ...]
"""What a column or a row is, and then which: ("buy", link, step)."""

Unit = Literal["count", "flow", "cost"]
"""What a column, a row or the objective measures. Columns that count are integers, and the others are continuous."""

BASE = 1 << 12
"""An exact row with larger coefficients is written in digits of this base."""


class Variable(NamedTuple):
    name: Name
    unit: Unit
    lower: int
    upper: int


class Constraint(NamedTuple):
    name: Name
    unit: Unit
    terms: Terms
    lower: float
    upper: float


class LinearModel:
    """Minimise `objective`, with each column and each row between its bounds."""

    def __init__(self) -> None:
        self.objective: Terms = []
        self.objective_unit: Unit = "cost"
        self.columns: list[Variable] = []
        self.rows: list[Constraint] = []

    def add_column(self, name: Name, unit: Unit, lower: int, upper: int) -> int:
        self.columns.append(Variable(name, unit, lower, upper))
        return len(self.columns) - 1

    def add_row(
        self,
        name: Name,
        unit: Unit,
        terms: Iterable[tuple[int, int]],
        lower: float = -math.inf,
        upper: float = math.inf,
    ) -> None:
        self.rows.append(Constraint(name, unit, [term for term in terms if term[1]], lower, upper))

    def add_exact_row(self, name: Name, terms: Terms, least: int) -> None:
        """Require `terms >= least` of binary columns exactly, in coefficients too small for a tolerance to matter.

        With a = BASE * high + low, the row holds if and only if some whole carry satisfies both
        `low . x - BASE * carry >= low(least)` and `high . x + carry >= high(least)`.
        """
        divisor = math.gcd(*(weight for _, weight in terms)) or 1
        terms, least = [(column, weight // divisor) for column, weight in terms], -(-least // divisor)
        carried: Terms = []
        most_carried = place = 0
        while any(abs(weight) > BASE for _, weight in terms):
            digits = [(column, weight % BASE) for column, weight in terms]
            most_carried = (sum(digit for _, digit in digits) + most_carried) // BASE
            carry = self.add_column(("carry", *name, place), "count", -1, most_carried)
            self.add_row((*name, place), "count", [*digits, *carried, (carry, -BASE)], least % BASE)
            terms, least = [(column, weight // BASE) for column, weight in terms], least // BASE
            carried, place = [(carry, 1)], place + 1
        self.add_row((*name, place), "count", [*terms, *carried], least)
