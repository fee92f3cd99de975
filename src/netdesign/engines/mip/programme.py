"""An integer programme whose coefficients are small whole numbers, so that no tolerance can blur them."""

import math
from collections.abc import Iterable

Terms = list[tuple[int, int]]
"""A linear expression, as (column, coefficient)."""

BASE = 1 << 12
"""A row with larger coefficients is written in digits of this base."""


class Programme:
    """Minimise `objective`, with each column and each row between its bounds."""

    def __init__(self) -> None:
        self.objective: Terms = []
        self.column_bounds: list[tuple[int, int]] = []
        self.whole: list[bool] = []
        self.row_bounds: list[tuple[float, float]] = []
        self.row_start = [0]
        self.entries: Terms = []

    def add_column(self, lower: int, upper: int, *, whole: bool) -> int:
        self.column_bounds.append((lower, upper))
        self.whole.append(whole)
        return len(self.whole) - 1

    def add_row(self, terms: Iterable[tuple[int, int]], lower: float = -math.inf, upper: float = math.inf) -> None:
        self.entries += [term for term in terms if term[1]]
        self.row_start.append(len(self.entries))
        self.row_bounds.append((lower, upper))

    def add_exact_row(self, terms: Terms, least: int) -> None:
        """Require `terms >= least` of binary columns exactly, however large the numbers are.

        With a = BASE * high + low, the row holds if and only if some whole carry satisfies both
        `low . x - BASE * carry >= low(least)` and `high . x + carry >= high(least)`.
        """
        divisor = math.gcd(*(weight for _, weight in terms)) or 1
        terms, least = [(column, weight // divisor) for column, weight in terms], -(-least // divisor)
        carried: Terms = []
        most_carried = 0
        while any(abs(weight) > BASE for _, weight in terms):
            digits = [(column, weight % BASE) for column, weight in terms]
            most_carried = (sum(digit for _, digit in digits) + most_carried) // BASE
            carry = self.add_column(-1, most_carried, whole=True)
            self.add_row([*digits, *carried, (carry, -BASE)], least % BASE)
            terms, least = [(column, weight // BASE) for column, weight in terms], least // BASE
            carried = [(carry, 1)]
        self.add_row([*terms, *carried], least)
