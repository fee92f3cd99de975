"""Works out an instance's layout: blocks, then reduction, then ladders and trees. All of it takes linear time."""

from typing import NamedTuple

import numpy as np

from netdesign.model.arrays import Ints, Table
from netdesign.model.instance import NOTHING, Instance
from netdesign.runtime.kernel import entry
from netdesign.structure.blocks import NODE_COLUMNS, find_blocks
from netdesign.structure.layout import FIRST, FROM, KIND, MESH, STOP, TO, Layout
from netdesign.structure.peeling import arrange
from netdesign.structure.reduction import EDGE_COLUMNS, PIECE_COLUMNS, VERTEX_COLUMNS, Graph, reduce_blocks
from netdesign.structure.routing import Load, measure
from netdesign.structure.trees import plant


class Shape(NamedTuple):
    """An instance's layout, and what it carries with everything bought."""

    layout: Layout
    meshes: list[int]
    """The stages that are not series-parallel."""
    largest: Ints
    """Each link's option of most capacity, or `NOTHING` if it can carry nothing."""
    full: Load

    def measured_for(self, instance: Instance) -> "Shape":
        """The same shape for the same links with other capacities."""
        return self._replace(full=measure(instance, self.layout, self.meshes, self.largest))

    def mesh_nodes(self, stage: int) -> list[int]:
        """The nodes that reduction leaves in a stage."""
        stages, spans, _ = self.layout
        return sorted(set(spans[stages[stage, FIRST] : stages[stage, STOP], FROM : TO + 1].ravel().tolist()))


def analyse(instance: Instance) -> Shape:
    links, nodes = len(instance.tail), instance.nodes
    most_blocks = min(links, nodes)
    largest = np.empty(links, np.int64)
    graph = Graph(
        _table(2 * links, PIECE_COLUMNS),
        _table(links + nodes, EDGE_COLUMNS),
        _table(3 * nodes, VERTEX_COLUMNS),
        np.empty(2 << min(links + nodes, nodes * nodes).bit_length(), np.int64),
    )
    # These sizes are worst cases. Pages that are never written take no memory.
    layout = Layout(_table(most_blocks, 5), _table(2 * links, 5), _table(4 * links, 3))
    scratch = (
        _table(nodes, NODE_COLUMNS),
        _table(most_blocks, 2),
        _table(2 * links, 5),
        np.empty(3 * links + 1, np.int64),
    )
    stage_count, span_count, tree_size, mesh_count = _lay_out(instance, largest, graph, layout, *scratch)
    layout = Layout(layout.stages[:stage_count], layout.spans[:span_count], layout.tree[:tree_size])
    meshes = np.flatnonzero(layout.stages[:, KIND] == MESH).tolist() if mesh_count else []
    return Shape(layout, meshes, largest, measure(instance, layout, meshes, largest))


def _table(rows: int, columns: int) -> Table:
    return np.empty((rows, columns), np.int64)


@entry
def _lay_out(
    instance: Instance,
    largest: Ints,
    graph: Graph,
    layout: Layout,
    node: Table,
    blocks: Table,
    parts: Table,
    spare: Ints,
) -> tuple[int, int, int, int]:
    links, capacity, cost = len(largest), instance.capacity, instance.cost
    for link in range(links):
        best, best_capacity, best_cost = NOTHING, 0, 0
        if instance.tail[link] != instance.head[link]:
            for option in range(instance.start[link], instance.start[link + 1]):
                if capacity[option] > best_capacity or (capacity[option] == best_capacity and cost[option] < best_cost):
                    best, best_capacity, best_cost = option, capacity[option], cost[option]
        largest[link] = best
    block_of = spare[:links]
    count = find_blocks(instance, largest, node, spare[links:], block_of, blocks)
    if count == 0:
        return 0, 0, 0, 0
    stages = layout.stages[:count]
    edge_count = reduce_blocks(instance, block_of, blocks[:count], graph)
    arrange(graph, edge_count, instance.nodes, blocks[:count], stages, parts[:links], parts[links:])
    span_count, tree_size = plant(graph.pieces, parts, spare, Layout(stages, layout.spans, layout.tree))
    mesh_count = 0
    for stage in range(count):
        mesh_count += 1 if stages[stage, KIND] == MESH else 0
    return count, span_count, tree_size, mesh_count
