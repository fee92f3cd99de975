"""The trade-off between cost and flow."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, overload

from netdesign.model.design import Design, Status


@dataclass(frozen=True)
class FrontierPoint:
    """A flow and what it costs."""

    flow: float
    cost: float
    _find_design: Callable[[], Design] = field(repr=False, compare=False)

    def design(self) -> Design:
        """The links that carry this flow at this cost, found and checked on request."""
        return self._find_design()


@dataclass(frozen=True, eq=False, repr=False)
class Frontier(Sequence[FrontierPoint]):
    """Points that start at cost 0 and rise strictly in flow and cost.

    `status` is `optimal` for the whole exact curve, `approximate` for one thinned by `epsilon`,
    and `time_limit` for one that stops short of the largest flow.
    """

    points: list[FrontierPoint]
    status: Status
    method: str
    seconds: float

    def __len__(self) -> int:
        return len(self.points)

    @overload
    def __getitem__(self, index: int) -> FrontierPoint: ...
    @overload
    def __getitem__(self, index: slice) -> list[FrontierPoint]: ...
    def __getitem__(self, index: int | slice) -> FrontierPoint | list[FrontierPoint]:
        return self.points[index]

    def __repr__(self) -> str:
        last = self.points[-1]
        return f"<Frontier: {len(self):,} points up to flow {last.flow} at cost {last.cost}, {self.status}>"

    def to_records(self) -> list[dict[str, float]]:
        """One dict for each point, ready for `pandas.DataFrame`."""
        return [{"flow": point.flow, "cost": point.cost} for point in self.points]

    def to_dict(self) -> dict[str, Any]:
        """The curve with the keys of the command's JSON."""
        return {"status": self.status, "method": self.method, "seconds": self.seconds, "points": self.to_records()}
