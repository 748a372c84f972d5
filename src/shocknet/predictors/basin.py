"""Basin size: 1, plus 1/out-degree of every other node that can reach a node.

Each node adds its weight to all that it reaches. A search from every node would be quadratic on
a long river or round a hub. But a node reaches all that its successor does, so it hands its
weight to one successor, its *heir*, and searches only for what the heir does not reach. With the
successor that reaches most as heir, any tree takes O(N log N) steps and a braided river O(N).
"""

from typing import NamedTuple

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet._compiled import compiled
from shocknet.model.mesh import Mesh
from shocknet.model.orientation import Orientation, orient
from shocknet.model.streams import realization_key
from shocknet.predictors._memo import once_per_mesh
from shocknet.predictors.routes import Routes, find_routes

# Work is counted in steps along an edge, each of a few nanoseconds, never in seconds.
MOST_STEPS = 500_000_000
"""An orientation that needs more is left out of an ensemble."""
STEPS_PER_REALIZATION = 2_000_000
"""What an ensemble spends on average. Where one orientation needs more, it takes a sample."""


class _Trial(NamedTuple):
    steps: int
    fixed_sizes: Floats | None
    """The sizes, if all realizations have the same orientation."""


def basin_sizes(node_count: int, orientation: Orientation) -> Floats:
    """The exact basin size of each node, whatever it costs."""
    return _measure(node_count, orientation, np.iinfo(np.int64).max)[0]


def basin_sum(mesh: Mesh, ensemble_key: np.uint64, start: int, stop: int) -> tuple[Floats, int]:
    """The sum of basin sizes over the affordable realizations in a range, and their number."""
    total, count = np.zeros(mesh.node_count), 0
    steps, fixed_sizes = _trial(mesh)
    if steps > MOST_STEPS:
        return total, 0
    if fixed_sizes is not None:
        return fixed_sizes * (stop - start), stop - start
    stride = -(-steps // STEPS_PER_REALIZATION)
    for index in range(start + -start % stride, stop, stride):
        orientation = orient(mesh, realization_key(ensemble_key, index))
        sizes, steps = _measure(mesh.node_count, orientation, MOST_STEPS)
        if steps <= MOST_STEPS:
            total += sizes
            count += 1
    return total, count


@once_per_mesh
def _trial(mesh: Mesh) -> _Trial:
    sizes, steps = _measure(mesh.node_count, orient(mesh, np.uint64(0)), MOST_STEPS)
    fixed = mesh.one_way
    if len(mesh.potential) and not mesh.model.jitter:
        fixed = fixed | (mesh.potential[mesh.source] != mesh.potential[mesh.target])
    return _Trial(steps, sizes if fixed.all() else None)


def _measure(node_count: int, orientation: Orientation, most_steps: int) -> tuple[Floats, int]:
    """The sizes and the steps they took. Past `most_steps` the sizes are unfinished."""
    routes = find_routes(node_count, orientation)
    sizes, weight = np.empty(node_count), np.empty(node_count + 1)
    heir, turn, last_turn = np.empty((3, node_count + 1), dtype=np.uint32)
    _choose_heirs(routes, heir)
    _take_turns(routes, heir, weight, turn, last_turn)
    return sizes, _spread_weights(routes, weight, turn, last_turn, sizes, most_steps)


@compiled
def _choose_heirs(routes: Routes, heir: Integers) -> None:
    """Choose by the number of paths from a node, which on a tree is the number it reaches.

    A sink's heir is the extra node N. In a loop each node's heir is the next, and the last one
    chooses among the successors of them all.
    """
    first, _, downstream, order, end, _, scratch = routes
    nobody, paths = len(end), scratch[0]
    for node in range(nobody):
        paths[node] = 0
    stop = nobody
    while stop:
        start = stop - 1
        while start and end[start - 1] == stop:
            start -= 1
        best, total = nobody, stop - start
        for place in range(start, stop):
            node = order[place]
            heir[node] = order[place + 1]
            for slot in range(first[node], first[node + 1]):
                count = np.int64(paths[downstream[slot]])
                total += count
                # One number holds the count and the node, so that no branch is needed.
                best = max(best, count << 32 | np.int64(downstream[slot]))
        heir[order[stop - 1]] = best & 0xFFFFFFFF
        for place in range(start, stop):
            # Braids double the paths. Past N, count only the distance to keep the order.
            paths[order[place]] = min(total, max(nobody, (best >> 32) + 1))
        stop = start


@compiled
def _take_turns(
    routes: Routes, heir: Integers, weight: Floats, turn: Integers, last_turn: Integers
) -> None:
    """Pass the weights on, and number the forest of heirs depth first, from turn 1.

    The turns after a node's own, up to its `last_turn`, belong to the nodes it inherits from.
    """
    first, _, _, order, end, _, scratch = routes
    nobody, family = len(end), scratch[0]
    for node in range(nobody):
        out_degree = first[node + 1] - first[node]
        weight[node], last_turn[node] = (out_degree > 0) / max(out_degree, 1), 1
    weight[nobody], last_turn[nobody] = 0, 0
    for place in range(nobody):
        node = order[place]
        family[node] = last_turn[node]
        weight[heir[node]] += weight[node]
        last_turn[heir[node]] += family[node]
    last_turn[nobody] = 0
    for place in range(nobody - 1, -1, -1):
        node = order[place]
        last_turn[node] = last_turn[heir[node]] + 1
        turn[last_turn[node]] = node
        last_turn[heir[node]] += family[node]


@compiled
def _spread_weights(
    routes: Routes,
    weight: Floats,
    turn: Integers,
    last_turn: Integers,
    sizes: Floats,
    most_steps: int,
) -> int:
    first, _, downstream, queue, _, _, scratch = routes
    reached_until = scratch[0]
    for node in range(len(sizes)):
        out_degree = first[node + 1] - first[node]
        sizes[node], reached_until[node] = -(out_degree > 0) / max(out_degree, 1), 0
    steps = 0
    for now in range(1, len(turn)):
        origin = turn[now]
        if reached_until[origin] >= now:
            continue
        until, share = last_turn[origin], weight[origin]
        queue[0], reached_until[origin] = origin, until
        taken, queued = 0, 1
        while taken < queued:
            node = queue[taken]
            taken += 1
            sizes[node] += share
            for slot in range(first[node], first[node + 1]):
                fed = downstream[slot]
                queue[queued] = fed
                queued += reached_until[fed] < now
                reached_until[fed] = max(reached_until[fed], until)
            steps += 1 + first[node + 1] - first[node]
        if steps > most_steps:
            break
    for node in range(len(sizes)):
        sizes[node] += 1
    return steps
