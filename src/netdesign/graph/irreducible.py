"""What is left of a whole network when no node needs sparing. It is series-parallel just if nothing is."""

from netdesign.graph.reduction import (
    ANY_SIZE,
    EDGES,
    END_A,
    END_B,
    GONE,
    PIECE,
    ReducedGraph,
    add_link,
    clear_graph,
    eliminate_nodes,
    empty_graph,
)
from netdesign.jit.kernel import entry
from netdesign.model.arrays import Ints, Table


def irreducible_links(nodes: int, tail: Ints, head: Ints) -> Table:
    """The ends of the links that survive the removal of nodes with at most two neighbours."""
    _reduce(nodes, tail, head, graph := empty_graph(len(tail), nodes))
    edges = graph.edges[: graph.counts[EDGES]]
    return edges[edges[:, PIECE] != GONE][:, [END_A, END_B]]


def irreducible_parts(nodes: int, tail: Ints, head: Ints) -> list[list[int]]:
    """The nodes of each connected part of those."""
    if not (left := irreducible_links(nodes, tail, head).tolist()):
        return []
    import networkx

    return [sorted(part) for part in networkx.connected_components(networkx.Graph(left))]


@entry
def _reduce(nodes: int, tail: Ints, head: Ints, out: ReducedGraph) -> None:
    clear_graph(out, nodes)
    for link in range(len(tail)):
        if tail[link] != head[link]:
            add_link(out, link, tail[link], head[link], 0, 0)
    eliminate_nodes(out, nodes, True, ANY_SIZE)
