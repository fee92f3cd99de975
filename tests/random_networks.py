"""Seeded small networks in the oracle's form, as (links, source, sink)."""

import itertools
import math


def ladder_shape(rng, rungs):
    """Two rails from s to t. Some rungs share an end, which makes triangles."""
    fresh = itertools.count()
    a, b = next(fresh), next(fresh)
    edges = [("s", a), ("s", b), (a, b)]
    for _ in range(rungs - 1):
        move = rng.choice(["top", "bottom", "both"])
        if move != "bottom":
            edges.append((a, a := next(fresh)))
        if move != "top":
            edges.append((b, b := next(fresh)))
        edges.append((a, b))
    return [*edges, (a, "t"), (b, "t")]


def grow(rng, edges, size):
    """Add links without making a K4 minor: twins, subdivisions, pendants and self-loops."""
    edges = list(edges)
    while len(edges) < size:
        a, b = edges.pop(rng.randrange(len(edges)))
        new = f"n{len(edges)}"
        growths = [(a, b), (a, b)], [(a, new), (new, b)], [(a, b), (a, new)], [(a, b), (a, a)]
        edges += rng.choices(growths, [5, 4, 1, 0.3])[0]
    return edges


def price(rng, edges, *, largest=9, one_way=0.0, upgrades=0.15, infinite=0.0):
    def option():
        capacity = math.inf if rng.random() < infinite else rng.randint(rng.random() > 0.1, largest)
        return capacity, 0 if rng.random() < 0.1 else rng.randint(1, largest)

    links = []
    for a, b in edges:
        options = [option() for _ in range(rng.randint(2, 3) if rng.random() < upgrades else 1)]
        links.append((*((a, b) if rng.random() < 0.7 else (b, a)), options, rng.random() < one_way))
    rng.shuffle(links)
    return links


def series_parallel(rng, size=8, **pricing):
    """Half are true ladders between s and t. In the rest, the source and the sink are any two nodes."""
    if rng.random() < 0.5:
        return price(rng, grow(rng, ladder_shape(rng, rng.randint(1, 2)), size), **pricing), "s", "t"
    edges = grow(rng, ladder_shape(rng, 1) if rng.random() < 0.5 else [("s", "t")], size)
    source, sink = rng.sample(list(dict.fromkeys(node for edge in edges for node in edge)), 2)
    return price(rng, edges, **pricing), source, sink
