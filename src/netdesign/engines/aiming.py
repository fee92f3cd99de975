"""Chooses the next demand to try in the search for the largest that a budget meets.

Cost rises with demand in steps, and a try returns the far end of the step that it lands on. So aim by the secant
method, a little short of where the line meets the budget, and fall back on bisection when that stalls.
"""

_STEPS_SHORT = 1.5
_MOST_STALLS = 5


class Aim:
    def __init__(self, budget: int, top: int) -> None:
        self._budget = budget + 0.5
        self._points = [(0, 0)]
        self._within = (0, 0)
        self._beyond: tuple[int, int] | None = None
        self._tread = 0.0
        """A running mean of how far designs carry past the demand asked for."""
        self._lost = True
        self._width, self._stalls, self._top = top, 0, top

    def note(self, demand: int, point: tuple[int, int] | None) -> None:
        """A try gave this (flow, cost), or None if all that is known is that it costs far too much."""
        self._lost = point is None
        if point is None:
            return
        flow, cost = point
        self._tread = (flow - demand + 1 + self._tread) / (2 if self._tread else 1)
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
        short = _STEPS_SHORT * self._tread
        guess = -1.0 if self._lost or len(self._points) < 2 else self._crossing(*self._points)
        if not self._lost and self._beyond and not low <= guess <= high + 1 + short:
            guess = self._crossing(self._within, self._beyond)
        if guess < 0 or self._stalls >= _MOST_STALLS or (guess > high + 1 + short and high < self._top):
            return low + (width + 1) // 2
        return min(max(int(min(guess, high + 1) - short) + 1, low + 1), high) if guess <= high + 1 + short else high

    def _crossing(self, one: tuple[int, int], other: tuple[int, int]) -> float:
        return one[0] + (other[0] - one[0]) * (self._budget - one[1]) / (other[1] - one[1])
