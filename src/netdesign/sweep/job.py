"""What passes between a sweep and its workers."""

import pickle
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import NamedTuple

from netdesign.intake.network import links_in
from netdesign.model.errors import quoted
from netdesign.model.links import Links
from netdesign.model.numbers import Exact
from netdesign.runtime.supervision import Limits
from netdesign.solving.questions import choose_failures, choose_limits
from netdesign.solving.selection import Method, choose_method
from netdesign.sweep.ends import Ends


class Job(NamedTuple):
    """What all the scenarios have in common. Each worker gets it once."""

    links: Links
    method: Method
    limits: Limits
    failures: int

    def for_worker(self, memory: int) -> "Job":
        """A worker has one thread and, unless the user set a limit, this share of the memory."""
        limit = self.limits.memory_limit
        return self._replace(limits=self.limits._replace(threads=1, memory_limit=memory if limit is None else limit))

    def packed(self) -> bytes:
        """The job as a pickle that opens without any of the caller's own classes."""
        index = {_portable(node, position): position for node, position in self.links.index.items()}
        links = replace(self.links, index=index, coordinates={}, lines=None, option_lines=None)
        links = replace(links, link_columns=None, node_columns=())
        return pickle.dumps(self._replace(links=links))


def choose_job(
    network: object, method: str, epsilon: object, time_limit: object, memory_limit: object, failures: object = 0
) -> Job:
    """Validate the arguments that apply to every scenario."""
    limits = choose_limits(time_limit, memory_limit)
    return Job(links_in(network), choose_method(method, epsilon), limits, choose_failures(failures))


class Task(NamedTuple):
    """One sound scenario. Rows are counted from 0."""

    row: int
    ends: Ends
    is_demand: bool
    amount: Exact | None
    """None asks for every node's demand."""


class Result(NamedTuple):
    """The columns that a sweep adds to a scenario."""

    status: str
    cost: float | None = None
    flow: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    message: str = ""


class RowResult(NamedTuple):
    row: int
    result: Result


@dataclass(frozen=True, repr=False)
class _StandIn:
    """Takes a node's place, and looks like it in messages."""

    position: int
    shown: str

    def __repr__(self) -> str:
        return self.shown


def _portable(node: Hashable, position: int) -> Hashable:
    return node if type(node) in (str, int) else _StandIn(position, quoted(node))
