"""The compiled loop over intervals: choose the nodes to hold, then step."""

from typing import NamedTuple

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet._compiled import compiled_in_place, inlined_in_place
from shocknet.solvers.burgers.engine.kernels import advance, hold, release
from shocknet.solvers.burgers.engine.layout import LOAD, Layout, State, record_of
from shocknet.solvers.streams import subkey, uniform
from shocknet.solvers.vectors import FLUSH_DENORMALS, swap_float_mode

NOBODY = -1
"""In a schedule: an interval in which no node is held."""
TRIES_BEFORE_SCAN = 32


class Perturbations(NamedTuple):
    """Which nodes are held in each interval, at the stored load `level`.

    They are those of `schedule`. If that is empty, `concurrent` nodes are drawn at random.
    """

    level: float
    hold_steps: int
    schedule: Integers
    key: np.uint64
    concurrent: int
    candidates: Integers
    """The nodes that can be drawn."""
    weight: Floats
    """By candidate: how often it is drawn, relative to the one drawn most."""
    cumulative_weight: Floats


@compiled_in_place
def run_intervals(
    layout: Layout,
    state: State,
    perturbations: Perturbations,
    count: int,
    peaks: bool,
    spacing: int,
    moments: Floats,
) -> bool:
    """Run `count` more intervals. False if a cell broke λρ ≤ 1.

    After every `spacing` intervals the next row of `moments`, while there is one, gets the
    sums over nodes of v and of v².
    """
    mode = swap_float_mode(FLUSH_DENORMALS)
    done = state.ledger[0].steps // perturbations.hold_steps
    stable = True
    for interval in range(done, done + count):
        perturb(layout.slot, state, perturbations, interval)
        stable = advance(layout, state, perturbations.hold_steps, peaks)
        release(state)
        if not stable:
            break
        if (interval + 1) % spacing == 0 and (interval + 1) // spacing < len(moments):
            row = (interval + 1) // spacing
            for slot in layout.summing_order:
                v = np.float64(state.nodes[record_of(slot) + LOAD])
                moments[row, 0] += v
                moments[row, 1] += v * v
    swap_float_mode(mode)
    return stable


@inlined_in_place
def perturb(slot: Integers, state: State, perturbations: Perturbations, interval: int) -> None:
    """Hold the nodes of one interval."""
    scheduled = len(perturbations.schedule) > 0
    for turn in range(1 if scheduled else perturbations.concurrent):
        if scheduled:
            node = perturbations.schedule[interval]
        else:
            key = subkey(subkey(perturbations.key, interval), turn)
            node = _draw(slot, state.nodes, perturbations, key)
        if node == NOBODY:
            return
        hold(state, np.int64(slot[node]), perturbations.level)  # type: ignore[arg-type]


@inlined_in_place
def _draw(slot: Integers, nodes: Floats, perturbations: Perturbations, key: np.uint64) -> int:
    """Draw, by weight, a node whose load is below 1. A held node is at 1, so none comes twice."""
    candidates, cumulative = perturbations.candidates, perturbations.cumulative_weight
    for attempt in range(TRIES_BEFORE_SCAN):
        node = candidates[_first_above(cumulative, uniform(key, attempt) * cumulative[-1])]
        if nodes[record_of(slot[node]) + LOAD] < perturbations.level:
            return node

    # Nearly every candidate is full, so go through them all. One that is not full replaces the
    # choice with the probability of its share in the weight seen so far, which draws by weight.
    chosen, total = NOBODY, 0.0
    for index in range(len(candidates)):
        if nodes[record_of(slot[candidates[index]]) + LOAD] < perturbations.level:
            total += perturbations.weight[index]
            if uniform(key, TRIES_BEFORE_SCAN + index) * total <= perturbations.weight[index]:
                chosen = candidates[index]
    return chosen


@inlined_in_place
def _first_above(cumulative: Floats, value: float) -> int:
    if cumulative[-1] == len(cumulative):  # every weight is 1
        return min(int(value), len(cumulative) - 1)
    low, high = 0, len(cumulative) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if cumulative[middle] > value else (middle + 1, high)
    return low
