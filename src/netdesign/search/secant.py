"""A safeguarded secant search for the largest demand that a budget meets.

Cost rises with demand in steps, and a try returns the far end of the step that it lands on. So the next try is a little
short of where the line through the last two meets the budget. Bisection takes over whenever that stalls.
"""

import math

from netdesign.problem.tuning import BudgetTuning


class Secant:
    def __init__(self, budget: int, most_flow: int, tuning: BudgetTuning) -> None:
        self._budget, self._tuning = budget + 0.5, tuning
        self._points = [(0, 0)]
        self._within = (0, 0)
        self._beyond: tuple[int, int] | None = None
        self._step_width = 0.0
        """A running mean of how far designs carry past the demand asked for."""
        self._has_slope = False
        self._width, self._stalls, self._most_flow = most_flow, 0, most_flow

    def note(self, demand: int, point: tuple[int, int] | None) -> None:
        """A try gave this (flow, cost), or None if it did not come near the least cost."""
        self._has_slope = point is not None
        if point is None:
            return
        flow, cost = point
        self._step_width = (flow - demand + 1 + self._step_width) / (2 if self._step_width else 1)
        if cost != self._points[-1][1]:
            self._points = [self._points[-1], point]
        if cost < self._budget:
            self._within = point
        else:
            self._beyond = point

    def next(self, low: int, high: int) -> int:
        """A demand above `low`, which the budget meets, and at most `high`."""
        width = high - low
        self._width, self._stalls = (width, 0) if 2 * width <= self._width else (self._width, self._stalls + 1)
        short = self._tuning.steps_short * self._step_width
        guess = self._crossing(*self._points) if self._has_slope and len(self._points) == 2 else -1.0
        if self._has_slope and self._beyond and not low <= guess <= high + 1 + short:
            guess = self._crossing(self._within, self._beyond)
        is_out_of_range = guess < 0 or (guess > high + 1 + short and high < self._most_flow)
        if is_out_of_range or self._stalls >= self._tuning.most_stalls:
            return math.isqrt(low * high) + 1 if 0 < 4 * low < high else low + (width + 1) // 2
        return min(max(int(min(guess, high + 1) - short) + 1, low + 1), high) if guess <= high + 1 + short else high

    def _crossing(self, one: tuple[int, int], other: tuple[int, int]) -> float:
        return one[0] + (other[0] - one[0]) * (self._budget - one[1]) / (other[1] - one[1])
