"""The time step, four at a time.

An edge has at least three cells, so what it delivers in the next four steps is already decided
by what it has been sent. A pass therefore first moves all cells four steps on, in registers,
and the nodes then catch up. The nodes can stop after any step, so an interval may have any
number of steps. The cells run ahead: after a pass that starts at time t, the first cell of a
chain is at t + 1, the second at t + 2 and the rest at t + 3.
"""

from typing import Any

import numpy as np

from shocknet._arrays import Floats
from shocknet._compiled import compiled_in_place, inlined_in_place
from shocknet.solvers.burgers.engine.cells import move_cells
from shocknet.solvers.burgers.engine.deliveries import deliver_late
from shocknet.solvers.burgers.engine.layout import (
    BRANCHES,
    CARRY,
    FLUX_SUM,
    HELD_FLUX,
    LIMIT,
    LOAD,
    LOAD_SUM,
    LOSS,
    NEXT_FLUX,
    PASS_STEPS,
    PEAK_INFLOW,
    RECORD,
    SHARE,
    Layout,
    State,
    inflow_of,
    record_of,
    set_branches,
)
from shocknet.solvers.burgers.engine.nodes import move_nodes
from shocknet.solvers.vectors import LANES, QUAD, convert, load, peek, store, zeros

STEPS_BETWEEN_FLUSHES = 512


@inlined_in_place
def advance(layout: Layout, state: State, steps: int, peaks: bool) -> bool:
    """Make some time steps with the same nodes held. False if a cell broke λρ ≤ 1."""
    ledger, count = state.ledger[0], len(layout.regions)
    while steps > 0:
        first = ledger.steps % PASS_STEPS
        last = min(PASS_STEPS, first + steps)
        # Region 0 sends to all others and receives from them: it starts first and ends last.
        for turn in range(count + 1):
            if first == 0 and turn < count and not move_cells(layout, state, layout.regions[turn]):
                return False
            if turn > 0:
                region = layout.regions[turn if turn < count else 0]
                if first == 0:
                    deliver_late(layout, state, region)
                absorb_at_held_nodes(state, region, first, last)
                groups = region.first_group, region.end_group
                move_nodes(state.nodes, state.inflow, region, groups, (first, last), peaks)
        book_held_nodes(state, first, last)
        ledger.steps += last - first
        steps -= last - first
        if ledger.steps % STEPS_BETWEEN_FLUSHES == 0:
            flush_sums(state.nodes, state.sums)
    return True


@inlined_in_place
def absorb_at_held_nodes(state: State, region: Any, first: int, last: int) -> None:
    """A held node stays at its level, so its inflow is set aside."""
    low, size = region.first_group * LANES, (region.end_group - region.first_group) * LANES
    for index in range(state.ledger[0].held_count):
        slot = peek(state.held, index)
        if np.uint64(slot - low) < np.uint64(size):  # one test for both bounds
            at = inflow_of(slot - region.inflow_shift)
            for step in range(first, last):
                state.absorbed[index * QUAD + step] = state.inflow[at + step]
                state.inflow[at + step] = 0


@inlined_in_place
def book_held_nodes(state: State, first: int, last: int) -> None:
    """Enter in the ledger what the held nodes have sent and absorbed."""
    nodes, ledger = state.nodes, state.ledger[0]
    for index in range(ledger.held_count):
        record = record_of(state.held[index])
        sent = np.float64(state.held_branches[index]) * nodes[record + HELD_FLUX]
        for step in range(first, last):
            absorbed = peek(state.absorbed, index * QUAD + step)
            nodes[record + PEAK_INFLOW] = max(nodes[record + PEAK_INFLOW], absorbed)
            ledger.injected += sent - absorbed
            ledger.held_load += nodes[record + LOAD]


@inlined_in_place
def hold(state: State, slot: int, level: float) -> None:
    """Keep a node that is not yet held at v = level, until `release`."""
    nodes, ledger, record = state.nodes, state.ledger[0], record_of(slot)
    state.held[ledger.held_count] = slot
    state.held_branches[ledger.held_count] = nodes[record + BRANCHES]
    ledger.held_count += 1
    ledger.injected -= np.float64(nodes[record + LOAD]) + nodes[record + CARRY]
    nodes[record + LOAD] = level
    ledger.injected += nodes[record + LOAD]
    nodes[record + HELD_FLUX] = level * level
    nodes[record + CARRY] = nodes[record + LOSS] = 0
    set_branches(nodes, record, 0.0)
    update_next_flux(state, record)


@inlined_in_place
def release(state: State) -> None:
    """Let go of every held node."""
    nodes, ledger = state.nodes, state.ledger[0]
    for index in range(ledger.held_count):
        record = record_of(state.held[index])
        nodes[record + HELD_FLUX] = 0
        nodes[record + LOSS] = ledger.step_loss
        set_branches(nodes, record, float(state.held_branches[index]))
        update_next_flux(state, record)
    ledger.held_count = 0


@inlined_in_place
def update_next_flux(state: State, record: int) -> None:
    """After a change to one node's load or branches."""
    nodes, step = state.nodes, (state.ledger[0].steps - 1) % PASS_STEPS
    v = nodes[record + LOAD]
    g = min(v, nodes[record + LIMIT])
    flux = nodes[record + SHARE] * (v - g + nodes[record + BRANCHES] * g * g)
    nodes[record + NEXT_FLUX + step * LANES] = flux + nodes[record + HELD_FLUX]


@compiled_in_place
def flush_sums(nodes: Floats, sums: Floats) -> None:
    """Move the running sums into float64."""
    for group in range(len(nodes) // RECORD):
        for row, field in enumerate((LOAD_SUM, FLUX_SUM)):
            at = row * sums.shape[1] + group * LANES
            store(sums, at, load(sums, at) + convert(load(nodes, group * RECORD + field), sums))
            store(nodes, group * RECORD + field, zeros(nodes))
