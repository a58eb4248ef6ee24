"""The order in which the solver eliminates nodes, and the blocks that this fills in."""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Pattern:
    """The blocks of a factorised matrix. Nodes are counted in the order of elimination."""

    #: The nodes as they were given, in the order of elimination.
    order: list[int]
    #: The first row of the block at each (node, same or later node).
    blocks: dict[tuple[int, int], int]
    #: As in `solver.Matrix`.
    starts: np.ndarray
    columns: np.ndarray
    targets: np.ndarray


def eliminate(nodes: Iterable[int], cliques: Iterable[set[int]]) -> Pattern:
    """Return the pattern for nodes of which each clique is coupled, as by a member.

    The node with the fewest neighbours goes first (minimum degree; Tinney and Walker 1967). On a
    regular frame that needs about half the arithmetic of a band numbered floor by floor.
    """
    neighbours: dict[int, set[int]] = {node: set() for node in nodes}
    for clique in cliques:
        for node in clique:
            neighbours[node] |= clique - {node}
    queue = sorted((len(others), node) for node, others in neighbours.items())
    later: dict[int, set[int]] = {}
    while queue:
        degree, node = heapq.heappop(queue)
        if node in later or degree != len(neighbours[node]):
            continue
        later[node] = neighbours[node]
        for other in later[node]:
            neighbours[other] = (neighbours[other] | later[node]) - {node, other}
            heapq.heappush(queue, (len(neighbours[other]), other))
    return _pattern(later)


def _pattern(later: dict[int, set[int]]) -> Pattern:
    position = {node: index for index, node in enumerate(later)}
    rows = [sorted(position[other] for other in others) for others in later.values()]
    pairs = [(node, other) for node, others in enumerate(rows) for other in (node, *others)]
    blocks = {pair: 3 * index for index, pair in enumerate(pairs)}
    targets = [
        blocks[others[index], other]
        for others in rows
        for index in reversed(range(len(others)))
        for other in others[index:]
    ]
    starts = [blocks[node, node] for node in range(len(rows))] + [3 * len(pairs)]
    return Pattern(
        order=list(later),
        blocks=blocks,
        starts=np.array(starts, np.uint32),
        columns=np.repeat([other for _, other in pairs], 3).astype(np.uint32),
        targets=np.array(targets, np.uint32),
    )
