"""Basin size: 1, plus 1/out-degree of every other node that can reach a node.

Each node adds its weight to all that it reaches. A search from every node would be quadratic on
a long river or round a hub. But a node reaches all that its successor does, so it hands its
weight to one successor, its *heir*, and searches only for what the heir does not reach. With the
successor that reaches most as heir, any tree takes O(N log N) steps and a braided river O(N).
"""

from typing import NamedTuple

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet._compiled import compiled_in_place
from shocknet.predictors._memo import once_per_mesh
from shocknet.predictors.flow_order import FlowOrder, component_start, find_flow_order
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.orientation import Orientation, orient
from shocknet.solvers.streams import realization_key

# Work is counted in steps along an edge, never in seconds, so that results can be repeated.
MOST_STEPS = 500_000_000
"""Where a probe orientation needs more, basin size is left out."""
STEPS_TO_START, STEPS_PER_REALIZATION = 100_000_000, 200_000
"""What an ensemble may spend. Where that is too little, it takes a sample."""


class _Probe(NamedTuple):
    steps: int
    fixed_sizes: Floats | None
    """The sizes, if all realizations have the same orientation."""


def basin_sizes(node_count: int, orientation: Orientation) -> Floats:
    """The exact basin size of each node, whatever it costs."""
    return _measure(node_count, orientation, np.iinfo(np.int64).max)[0]


def basin_sum(
    mesh: Mesh, ensemble_key: np.uint64, start: int, stop: int, *, sample: bool = True
) -> tuple[Floats, int]:
    """The sum of basin sizes over the affordable realizations in a range, and their number.

    Next to a simulation the cost is small, and there is no need to `sample`.
    """
    total, count = np.zeros(mesh.node_count), 0
    typical_steps, fixed_sizes = _probe(mesh)
    if typical_steps > MOST_STEPS:
        return total, 0
    if fixed_sizes is not None:
        return fixed_sizes * (stop - start), stop - start
    for index in range(start, stop):
        if sample and _affordable(index + 1, typical_steps) == _affordable(index, typical_steps):
            continue
        orientation = orient(mesh, realization_key(ensemble_key, index))
        total += basin_sizes(mesh.node_count, orientation)
        count += 1
    return total, count


def _affordable(realizations: int, steps: int) -> int:
    """How many of the first realizations are measured."""
    return min(realizations, -(-(STEPS_TO_START + realizations * STEPS_PER_REALIZATION) // steps))


@once_per_mesh
def _probe(mesh: Mesh) -> _Probe:
    sizes, steps = _measure(mesh.node_count, orient(mesh, np.uint64(0)), MOST_STEPS)
    return _Probe(steps, sizes if has_one_orientation(mesh) else None)


def has_one_orientation(mesh: Mesh) -> bool:
    fixed = mesh.one_way
    if len(mesh.potential) and not mesh.model.jitter:
        fixed = fixed | (mesh.potential[mesh.source] != mesh.potential[mesh.target])
    return bool(fixed.all())


def _measure(node_count: int, orientation: Orientation, most_steps: int) -> tuple[Floats, int]:
    """The sizes and the steps they took. Past `most_steps` the sizes are unfinished."""
    order = find_flow_order(node_count, orientation)
    out_degree = np.diff(order.first)
    own = (out_degree > 0) / np.maximum(out_degree, 1)
    # The kernels know a node by its place. The extra one, N, is the heir of the sinks.
    weight, gathered, sizes = np.append(own, 0), -own, np.empty(node_count)
    heir, turn, last_turn = np.empty((3, node_count + 1), dtype=np.uint32)
    _choose_heirs(order, heir)
    _take_turns(order, heir, weight, turn, last_turn)
    steps = _spread_weights(order, weight, turn, last_turn, gathered, most_steps)
    sizes[order.node[:node_count]] = gathered + 1
    return sizes, steps


@compiled_in_place
def _choose_heirs(order: FlowOrder, heir: Integers) -> None:
    """Choose by the number of paths from a node, which on a tree is the number it reaches.

    In a loop each node's heir is the next, and the last chooses among the successors of them all.
    """
    first, downstream, paths = order.first, order.downstream, order.node_scratch[0]
    stop = nobody = len(order.end)
    while stop:
        start = component_start(order, stop)
        best, total = nobody, stop - start
        for slot in range(first[start], first[stop]):
            if downstream[slot] >= stop:
                count = paths[downstream[slot]] + 0  # now of 64 bits
                total += count
                # One number holds the count and the node, so that no branch is needed.
                best = max(best, count << 32 | downstream[slot])
        for place in range(start, stop):
            heir[place] = place + 1
            # Braids double the paths. Past N, count only the distance to keep the order.
            paths[place] = min(total, max(nobody, (best >> 32) + 1))
        heir[stop - 1] = best & 0xFFFFFFFF
        stop = start


@compiled_in_place
def _take_turns(
    order: FlowOrder, heir: Integers, weight: Floats, turn: Integers, last_turn: Integers
) -> None:
    """Pass the weights on, and number the forest of heirs depth first, from turn 1.

    The turns after a node's own, up to its `last_turn`, belong to the nodes it inherits from.
    """
    nobody, family = len(order.end), order.node_scratch[0]
    for place in range(nobody + 1):
        family[place] = 1
    for place in range(nobody):
        weight[heir[place]] += weight[place]
        family[heir[place]] += family[place]
    last_turn[nobody] = 0
    for place in range(nobody - 1, -1, -1):
        last_turn[place] = last_turn[heir[place]] + 1
        turn[last_turn[place]] = place
        last_turn[heir[place]] += family[place]


@compiled_in_place
def _spread_weights(
    order: FlowOrder,
    weight: Floats,
    turn: Integers,
    last_turn: Integers,
    gathered: Floats,
    most_steps: int,
) -> int:
    """Add each node's weight to what it reaches and its heir does not. Returns the steps."""
    first, downstream = order.first, order.downstream
    reached_until, queue = order.node_scratch[0], order.node_scratch[1]
    for place in range(len(gathered)):
        reached_until[place] = 0
    steps = 0
    for now in range(1, len(turn)):
        origin = turn[now]
        if reached_until[origin] >= now:
            continue
        until, share = last_turn[origin], weight[origin]
        queue[0], reached_until[origin] = origin, until
        taken, queued = 0, 1
        while taken < queued:
            place = queue[taken]
            taken += 1
            gathered[place] += share
            for slot in range(first[place], first[place + 1]):
                fed = downstream[slot]
                queue[queued] = fed
                queued += reached_until[fed] < now
                reached_until[fed] = max(reached_until[fed], until)
            steps += 1 + first[place + 1] - first[place]
        if steps > most_steps:
            break
    return steps
