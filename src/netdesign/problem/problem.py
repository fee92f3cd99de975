"""An instance with its decomposition: what all the questions between one source and sink have in common."""

from copy import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdesign.graph.analysis import decompose_between_terminals
from netdesign.graph.decomposition import FIRST, FROM, KIND, MESH, STOP, TO
from netdesign.graph.failures import flows_after_failure
from netdesign.graph.flows import Throughput, measure, route
from netdesign.model.arrays import Ints
from netdesign.model.instance import Instance


class Problem:
    """Numbers too wide for int64 can be measured and routed. For an engine, `solving.rounding` narrows them first."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.decomposition, self.largest = decompose_between_terminals(instance)
        """`largest` has each link's option of most capacity, or `NOTHING` if it can carry nothing."""
        self.meshes: list[int] = (self.decomposition.blocks[:, KIND] == MESH).nonzero()[0].tolist()
        """The blocks that are not series-parallel."""
        self._measure_everything()
        self.memo: dict[str, Any] = {}
        """What an engine has worked out that would serve a later question too."""
        self.expects_many_questions = False

    def _measure_everything(self) -> None:
        self.full = self.measure(self.largest)
        """What can be carried with everything bought, while nothing fails."""
        self.most_flow = self.carried(self.largest) if self.instance.has_failures else self.full.flow
        """The most that any design carries."""

    @property
    def costless(self) -> Instance:
        """The instance for a kernel that reads no costs. It can then run compiled, however wide they are."""
        return self.instance.without_costs() if self.instance.is_wide else self.instance

    def with_numbers(self, instance: Instance) -> "Problem":
        """The same links, with capacities and costs that are rounded but keep their order."""
        other = copy(self)
        other.instance, other.memo, other.expects_many_questions = instance, {}, False
        if instance.capacity is not self.instance.capacity:
            other._measure_everything()
        return other

    def measure(self, choice: Ints) -> Throughput:
        return measure(self.costless, self.decomposition, self.meshes, choice)

    def carried(self, choice: Ints) -> int:
        """The most that a choice carries, after its worst failure if links may fail."""
        if not self.instance.has_failures:
            return self.measure(choice).flow
        return int(flows_after_failure(self.instance, choice, self.full.flow).min())

    def route(self, throughput: Throughput) -> NDArray[Any]:
        """Each link's share of a maximum flow, negative where it runs from head to tail."""
        return route(self.costless, self.decomposition, self.meshes, throughput)

    def free_choice(self) -> Ints:
        """Each link's largest free option."""
        instance = self.instance
        free = np.flatnonzero(instance.cost == 0)
        free = free[np.argsort(instance.capacity[free], kind="stable")[::-1]]
        links, first = np.unique(np.searchsorted(instance.start, free, "right") - 1, return_index=True)
        choice = instance.empty_choice()
        choice[links] = free[first]
        return choice

    def mesh_nodes(self, block: int) -> list[int]:
        """The nodes that reduction leaves in a block."""
        blocks, spans, _ = self.decomposition
        return sorted(set(spans[blocks[block, FIRST] : blocks[block, STOP], FROM : TO + 1].ravel().tolist()))
