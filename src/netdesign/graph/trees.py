"""Rebuilds each piece as a tree that suits the engines: oriented, balanced, and with wide bundles kept whole.

Nested compositions of one kind are flattened and then split again, in time linear in the links.
"""

from netdesign.graph.decomposition import (
    BOTH_WAYS,
    BUNDLE,
    DOWN,
    FIRST,
    FROM,
    KIND,
    LINK,
    PARALLEL,
    SERIES,
    STOP,
    TO,
    UP,
    Decomposition,
)
from netdesign.graph.ladders import PART_FROM, PART_PIECE, PART_ROLE, PART_TO
from netdesign.graph.reduction import LEFT, LINKS, ONE_WAY, RIGHT
from netdesign.jit.kernel import kernel
from netdesign.model.arrays import Ints, Table

WIDE = 12
"""This many small pieces in parallel make a bundle."""

SMALL = 32
"""The most links in a small piece."""


@kernel
def _gather(pieces: Table, piece: int, members: Ints, first: int) -> int:
    """List from `first` on the pieces that nested compositions of one kind put together. Returns where they end."""
    kind, stop, i = pieces[piece >> 1, KIND], first + 1, first
    members[first] = piece
    while i < stop:
        row, backwards = members[i] >> 1, members[i] & 1
        if pieces[row, KIND] == kind:
            members[i], members[stop] = pieces[row, LEFT] ^ backwards, pieces[row, RIGHT] ^ backwards
            stop += 1
        else:
            i += 1
    return stop


@kernel
def _smaller_first(pieces: Table, members: Ints, first: int, stop: int, most_links: int) -> int:
    """Move the members of at most `most_links` links to the front. Returns where they end."""
    for i in range(first, stop):
        if pieces[members[i] >> 1, LINKS] <= most_links:
            members[first], members[i] = members[i], members[first]
            first += 1
    return first


@kernel
def _set(tree: Table, node: int, kind: int, first: int, stop: int) -> None:
    tree[node, KIND], tree[node, FIRST], tree[node, STOP] = kind, first, stop


@kernel
def _build_tree(pieces: Table, piece: int, members: Ints, tree: Table, root: int) -> int:
    """Write one piece's tree from `root` on, breadth first. A node that waits its turn holds a range of members."""
    members[0], listed = piece, 1
    _set(tree, root, LINK, 0, 1)
    node, size = root, root + 1
    while node < size:
        kind, first, stop = tree[node, KIND], tree[node, FIRST], tree[node, STOP]
        small = first
        if stop - first == 1:
            piece = members[first]
            kind = pieces[piece >> 1, KIND]
            if kind == LINK:
                _set(tree, node, LINK, piece >> 1, -1 if piece & 1 else 1)
                node += 1
                continue
            small = first = listed
            stop = listed = _gather(pieces, piece, members, first)
            if kind == PARALLEL:
                small = _smaller_first(pieces, members, first, stop, SMALL)
                _smaller_first(pieces, members, first, small, 1)
                if small == stop and stop - first >= WIDE:
                    kind = BUNDLE
        if kind == BUNDLE:
            _set(tree, node, BUNDLE, size, size + stop - first)
            for member in range(first, stop):
                _set(tree, size, LINK, member, member + 1)
                size += 1
        else:
            has_bundle = small - first >= WIDE
            middle = (first + stop) // 2
            if has_bundle:
                middle = small
            elif kind != SERIES and pieces[members[stop - 1] >> 1, KIND] == LINK:
                middle = stop - 1  # Single links are cheapest to add one at a time.
            _set(tree, node, kind, size, size + 2)
            _set(tree, size, BUNDLE if has_bundle else kind, first, middle)
            _set(tree, size + 1, kind, middle, stop)
            size += 2
        node += 1
    return size


@kernel
def build_trees(pieces: Table, parts: Table, members: Ints, out: Decomposition) -> tuple[int, int]:
    """Turn the parts that the blocks point at into spans. Returns the numbers of spans and of tree nodes.

    `members` is scratch space.
    """
    blocks, spans, tree = out
    span = size = 0
    for block in range(len(blocks)):
        first, stop = blocks[block, FIRST], blocks[block, STOP]
        blocks[block, FIRST] = span
        for part in range(first, stop):
            role, piece = parts[part, PART_ROLE], parts[part, PART_PIECE]
            a, b = parts[part, PART_FROM], parts[part, PART_TO]
            twice = role == BOTH_WAYS and pieces[piece >> 1, ONE_WAY] == 1
            for backwards in range(2 if twice else 1):
                root, size = size, _build_tree(pieces, piece ^ backwards, members, tree, size)
                _set(spans, span, (UP if backwards else DOWN) if twice else role, root, size)
                spans[span, FROM], spans[span, TO] = b if backwards else a, a if backwards else b
                span += 1
        blocks[block, STOP] = span
    return span, size
