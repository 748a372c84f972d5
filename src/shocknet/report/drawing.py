"""A drawing of a graph in which distances resemble those along its edges.

This is the sparse stress model (Ortmann, Klimenta and Brandes 2016), minimised one term at a time
(Zheng, Pawar and Goodman 2019), on SciPy's shortest paths. Each node keeps its distance from its
neighbours and from a few pivots only, so the cost is linear in the size of the graph.
"""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from shocknet._arrays import Floats, Integers
from shocknet._compiled import compiled

FEWEST_PIVOTS, MOST_PIVOTS, PIVOT_DISTANCES = 12, 200, 2_000_000
ROUNDS, LAST_STEP = 30, 0.05
GAP = 1.5
"""Between packed components, in edge lengths."""
ASPECT = 1.5


def adjacency(node_count: int, source: Integers, target: Integers) -> csr_array:
    """Symmetric, with a 1 for each pair of neighbours."""
    ends = np.array([np.r_[source, target], np.r_[target, source]], dtype=np.int32)
    graph = csr_array((np.ones(ends.shape[1]), tuple(ends)), shape=(node_count, node_count))
    graph.data[:] = 1
    return graph


def lay_out(graph: csr_array) -> Floats:
    """Rows of x and y, with the components side by side."""
    _, component = connected_components(graph, directed=False)
    sizes = np.bincount(component)
    rng = np.random.default_rng(0)
    pivots, hops = _choose_pivots(graph, component, sizes)
    points: Floats = rng.normal(scale=0.3, size=(len(component), 2))
    if len(pivots.T) >= 4:
        points += (hops[:, [1, 3]] - hops[:, [2, 0]]) / 2
    for step in np.geomspace(max(float(hops.max()), 1) ** 2, LAST_STEP, ROUNDS):
        _relax(
            points,
            graph.indptr.astype(np.int64),
            graph.indices.astype(np.int64),
            component.astype(np.int64),
            pivots,
            hops,
            sizes / len(pivots.T),
            rng.permutation(len(pivots.T)),
            rng.integers(2**30, size=len(component)),
            step,
        )
    points, largest = _widest_across(points, component, sizes), component == sizes.argmax()
    points[largest] = _open_core(points[largest])
    return _pack(points, component, sizes)


def _choose_pivots(
    graph: csr_array, component: Integers, sizes: Integers
) -> tuple[Integers, Floats]:
    """Choose a few landmark nodes, the pivots, spread over each component.

    Returns them, a row for each component, and each node's distance in edges to its component's
    pivots.
    """
    wanted = np.clip(PIVOT_DISTANCES // len(component), FEWEST_PIVOTS, MOST_PIVOTS)
    rounds = int(min(wanted, sizes.max()))
    pivots = np.empty((len(sizes), rounds), dtype=np.int64)
    hops = np.empty((len(component), rounds), dtype=np.float32)
    rng = np.random.default_rng(0)
    nearest = np.full(len(component), float(len(component)))
    for column in range(rounds):
        # The farthest nodes alone would all be tips, and leave the core shapeless.
        score = (nearest + 1e-9) * (1 if 0 < column < 4 else rng.random(len(component)))
        best = np.zeros(len(sizes))
        np.maximum.at(best, component, score)
        chosen = np.flatnonzero(score == best[component])
        pivots[component[chosen], column] = chosen
        hops[:, column] = dijkstra(graph, indices=pivots[:, column], min_only=True)
        nearest = np.minimum(nearest, hops[:, column])
    return pivots, hops


@compiled
def _relax(
    points: Floats,
    first: Integers,
    neighbours: Integers,
    component: Integers,
    pivots: Integers,
    hops: Floats,
    nodes_per_pivot: Floats,
    columns: Integers,
    draws: Integers,
    step: float,
) -> None:
    """Move each node towards its proper distance from its pivots and its neighbours."""
    for node in range(len(points)):
        x, y, piece = points[node, 0], points[node, 1], component[node]
        degree = first[node + 1] - first[node]
        for term in range(len(columns) + 2 * degree):
            slot = term - len(columns)
            if slot < 0:
                column = columns[(term + draws[node]) % len(columns)]
                other, wanted = pivots[piece, column], float(hops[node, column])
                # A distant pivot stands for all the nodes around it.
                weight = max(min(nodes_per_pivot[piece], wanted**2 / 4), 1) / max(wanted, 1) ** 2
            else:
                # At full weight a hub would follow whichever neighbours came last.
                other, wanted = neighbours[first[node] + slot // 2], 1.0
                weight = min(4 / degree, 1.0)
                if slot % 2 == 0:
                    # Twins have the same hops to every pivot, and would lie on each other.
                    choices = first[other + 1] - first[other]
                    other = neighbours[first[other] + draws[node] % choices]
                    wanted, weight = 1.5, weight / 2
            across, up = points[other, 0] - x, points[other, 1] - y
            distance = math.sqrt(across * across + up * up)
            if other != node and distance > 0:
                share = min(weight * step, 1) * (1 - wanted / distance)
                x, y = x + share * across, y + share * up
        points[node, 0], points[node, 1] = x, y


def _widest_across(points: Floats, component: Integers, sizes: Integers) -> Floats:
    """Each component centred, and turned so that its long axis is level."""
    plane = points[:, 0] + 1j * points[:, 1]

    def total(values: np.ndarray) -> np.ndarray:
        return np.bincount(component, values.real) + 1j * np.bincount(component, values.imag)

    plane -= (total(plane) / sizes)[component]
    plane *= np.exp(-0.5j * np.angle(total(plane**2)))[component]
    return np.column_stack([plane.real, plane.imag])


def _open_core(points: Floats) -> Floats:
    """Hubs pull most nodes into a knot at the centre. Spread such a knot towards an even disc."""
    radius = np.maximum(np.hypot(*points.T), 1e-9)
    even = radius.max() * np.sqrt((radius.argsort().argsort() + 1) / len(radius))
    crowding = np.clip(2.25 - 4.5 * np.median(radius) / radius.max(), 0, 0.7)
    return points * ((even / radius) ** crowding)[:, None]


def _pack(points: Floats, component: Integers, sizes: Integers) -> Floats:
    """The largest component on the left, and the others on shelves beside it."""
    low, high = np.full((len(sizes), 2), np.inf), np.full((len(sizes), 2), -np.inf)
    np.minimum.at(low, component, points)
    np.maximum.at(high, component, points)
    boxes, largest = high - low + GAP, sizes.argmax()
    # Room goes by the number of nodes, and the smallest components get less than their share.
    room = boxes.prod(axis=1) / sizes / (sizes / sizes[largest]) ** 0.15
    shrink = np.sqrt(np.minimum(room[largest] / room, 1))[:, None]
    boxes *= shrink
    areas = boxes.prod(axis=1)
    height = max(boxes[largest, 1], math.sqrt(areas.sum() / ASPECT))
    width = (areas.sum() - areas[largest]) / height

    corners = np.empty((len(sizes), 2))
    left = top = shelf = 0.0
    for piece in np.argsort(-boxes[:, 1], kind="stable"):
        if piece != largest:
            if left > width:
                left, top, shelf = 0.0, top - shelf, 0.0
            corners[piece] = left, top - boxes[piece, 1]
            left, shelf = left + boxes[piece, 0], max(shelf, boxes[piece, 1])
    corners[largest] = -boxes[largest, 0], (top - shelf - boxes[largest, 1]) / 2
    return (points - low[component] + GAP / 2) * shrink[component] + corners[component]
