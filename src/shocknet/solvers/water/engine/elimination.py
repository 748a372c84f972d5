"""Gaussian elimination on the sewer's own pattern: planned once, and run in every lane.

The matrix is diagonally dominant by columns, so it needs no pivoting.
"""

import heapq

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import depth_first_order

from shocknet._compiled import inlined_in_place
from shocknet.solvers.vectors import subtract_product
from shocknet.solvers.water.engine.records import Elimination, Records, get, put
from shocknet.solvers.water.hydraulics import Flags, Positions


def plan_elimination(
    known: Flags, source: Positions, target: Positions
) -> tuple[Positions, Elimination, Positions]:
    """Eliminate the node with fewest neighbours first, which on a tree makes no new entry.

    Returns the nodes in their new order with the `known` ones last, the plan, and for each link
    the entries in its source's row and its target's. A link to a known node has a spare entry.
    """
    neighbours: list[set[int]] = [set() for _ in known]
    inner = ~known[source] & ~known[target] & (source != target)
    for one, other in zip(source[inner].tolist(), target[inner].tolist(), strict=True):
        neighbours[one].add(other)
        neighbours[other].add(one)

    def cost(node: int) -> int:
        # Up to three neighbours make few new entries, so among such nodes the walk decides.
        return max(len(neighbours[node]), 3)

    # Ties go by a walk along the pipes, so that neighbours end up near each other in memory.
    turn = (-_walk(known, source, target)).tolist()
    waiting = [(cost(node), turn[node], node) for node in np.flatnonzero(~known).tolist()]
    heapq.heapify(waiting)
    position: dict[int, int] = {}
    while waiting:
        degree, _, node = heapq.heappop(waiting)
        if node in position or degree != cost(node):
            continue
        position[node] = len(position)
        for other in neighbours[node]:
            neighbours[other] |= neighbours[node]
            neighbours[other] -= {node, other}
            heapq.heappush(waiting, (cost(other), turn[other], other))

    later = {node: sorted(neighbours[node], key=position.__getitem__) for node in position}
    entry: dict[tuple[int, int], int] = {}
    for node, others in later.items():
        for other in others:
            entry[node, other], entry[other, node] = len(entry), len(entry) + 1
    plan = (
        np.cumsum([0, *map(len, later.values())]),
        [position[other] for others in later.values() for other in others],
        [entry[a, b] for others in later.values() for a in others for b in others if a != b],
    )
    ends = list(zip(source.tolist(), target.tolist(), strict=True))
    entries = [[entry.get(pair[::way], len(entry)) for pair in ends] for way in (1, -1)]
    return (
        np.array([*position, *np.flatnonzero(known)], dtype=np.intp),
        Elimination(*(np.array(part, dtype=np.uint32) for part in plan)),
        np.array(entries, dtype=np.intp),
    )


def _walk(known: Flags, source: Positions, target: Positions) -> Positions:
    """When a depth-first walk from the known nodes comes to each node, or else 0."""
    count, roots = len(known), np.flatnonzero(known)
    ones = np.concatenate([source, target, np.full(len(roots), count)])
    others = np.concatenate([target, source, roots])
    graph = coo_array((np.ones(len(ones)), (ones, others)), shape=(count + 1, count + 1))
    walk = depth_first_order(graph.tocsr(), count, return_predecessors=False)
    turn = np.zeros(count + 1, dtype=np.intp)
    turn[walk] = np.arange(len(walk))
    return turn[:count]


@inlined_in_place
def eliminate(plan: Elimination, trials: Records, entries: Records) -> None:
    """Turn each node's residual into its change of depth."""
    pivots, filled = len(plan.first) - 1, 0
    for pivot in range(pivots):
        trial, first, stop = trials[pivot], plan.first[pivot], plan.first[pivot + 1]
        inverse, residual = 1.0 / get(trial.diagonal), get(trial.change)
        put(trial.diagonal, inverse)
        for pair in range(first, stop):
            other = trials[plan.other[pair]]
            factor = get(entries[2 * pair + 1].value) * inverse
            put(other.change, subtract_product(get(other.change), factor, residual))
            for second in range(first, stop):
                field = other.diagonal
                if second != pair:
                    field = entries[plan.fill[filled]].value
                    filled += 1
                put(field, subtract_product(get(field), factor, get(entries[2 * second].value)))
    for pivot in range(pivots - 1, -1, -1):
        trial = trials[pivot]
        residual = get(trial.change)
        for pair in range(plan.first[pivot], plan.first[pivot + 1]):
            change = get(trials[plan.other[pair]].change)
            residual = subtract_product(residual, get(entries[2 * pair].value), change)
        put(trial.change, residual * get(trial.diagonal))
