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
from shocknet._compiled import compiled, inlined
from shocknet.engine.layout import (
    BRANCHES,
    CARRY,
    FLUX_SUM,
    HELD_FLUX,
    LIMIT,
    LOAD,
    LOAD_SUM,
    LOSS,
    PASS_STEPS,
    PEAK_INFLOW,
    PEAK_LOAD,
    RECORD,
    SENT,
    SHARE,
    Layout,
    State,
    inflow_of,
    record_of,
    set_branches,
)
from shocknet.engine.vectors import (
    LANES,
    add_product,
    load,
    load_quad,
    lower_pairs,
    lower_singles,
    maximum,
    minimum,
    peek,
    quad,
    store,
    subtract_product,
    upper_pairs,
    upper_singles,
    zeros,
)

LARGEST_CELL = 0.5 + 1e-6
"""λρ ≤ 1, with room for rounding where a pulse sits exactly on the limit."""
STEPS_BETWEEN_FLUSHES = 128


@inlined
def advance(layout: Layout, state: State, steps: int, peaks: bool) -> bool:
    """Make some time steps with the same nodes held. False if a cell broke λρ ≤ 1."""
    ledger = state.ledger[0]
    while steps > 0:
        first = ledger.steps % PASS_STEPS
        last = min(PASS_STEPS, first + steps)
        if first == 0 and not _move_cells(layout, state):
            return False
        _absorb_at_held_nodes(state, first, last)
        _move_nodes(state.nodes, state.inflow, state.trace, first, last, peaks)
        ledger.steps += last - first
        steps -= last - first
        if ledger.steps % STEPS_BETWEEN_FLUSHES == 0:
            flush_sums(state.nodes, state.sums)
    return True


@inlined
def _node_flux(nodes: Floats, record: int, v: Any) -> tuple[Any, Any]:
    """The limited flux into each branch, and the load that stays."""
    g = minimum(v, load(nodes, record + LIMIT))
    kg = load(nodes, record + BRANCHES) * g
    leaving = add_product(v - g, kg, g)
    flux = add_product(load(nodes, record + HELD_FLUX), load(nodes, record + SHARE), leaving)
    return flux, subtract_product(g, kg, g)


@inlined
def _step_cell(v: Any, inflow: Any) -> tuple[Any, Any]:
    """The next load, and the flux that left. Two additions have less latency than two FMAs."""
    flux = v * v
    return (v + inflow) - flux, flux


@inlined
def _step_row(v0: Any, inflow: Any) -> tuple[Any, Any]:
    """The loads after each step of a pass, and the fluxes that left in each."""
    v1, flux0 = _step_cell(v0, inflow[0])
    v2, flux1 = _step_cell(v1, inflow[1])
    v3, flux2 = _step_cell(v2, inflow[2])
    v4, flux3 = _step_cell(v3, inflow[3])
    return (v1, v2, v3, v4), (flux0, flux1, flux2, flux3)


@inlined
def _move_cells(layout: Layout, state: State) -> bool:
    nodes, cells, inflow, trace = state.nodes, state.cells, state.inflow, state.trace
    first_cell, first_tap = layout.first_cell, layout.first_tap
    tap_cell, tap_inflow = layout.tap_cell, layout.tap_inflow
    plane = len(trace) // 3
    highest = zeros(cells)
    for group in range(len(first_cell) - 1):
        record, start = group * RECORD, np.int64(first_cell[group])
        # The node's last three fluxes, and the one that it is about to send.
        flux = (
            load(nodes, record + SENT + LANES),
            load(nodes, record + SENT + 2 * LANES),
            load(nodes, record + SENT + 3 * LANES),
            _node_flux(nodes, record, load(nodes, record + LOAD))[0],
        )
        # The first two cells pass on their next flux too, which puts the cell after them ahead.
        for row in (0, LANES):
            v, flux = _step_row(load(cells, start + row), flux)
            store(cells, start + row, v[3])
            flux = (flux[1], flux[2], flux[3], v[3] * v[3])
            if row == 0:  # the scheme is monotone, so no later cell breaks the limit first
                highest = maximum(highest, maximum(maximum(v[0], v[1]), maximum(v[2], v[3])))
        for row in range(2 * LANES, np.int64(first_cell[group + 1]) - start, LANES):
            v, flux = _step_row(load(cells, start + row), flux)
            store(trace, row, v[0])
            store(trace, plane + row, v[1])
            store(trace, 2 * plane + row, v[2])
            store(cells, start + row, v[3])

        for tap in range(first_tap[group], first_tap[group + 1]):
            cell, target = np.int64(tap_cell[tap]), tap_inflow[tap]
            end = quad(
                peek(trace, cell),
                peek(trace, plane + cell),
                peek(trace, 2 * plane + cell),
                peek(cells, start + cell),
            )
            store(inflow, target, add_product(load_quad(inflow, target), end, end))
    store(trace, 0, highest)
    stable = True
    for lane in range(LANES):
        stable &= trace[lane] <= LARGEST_CELL
    return stable


@inlined
def _move_nodes(
    nodes: Floats, inflow: Floats, by_step: Floats, first: int, last: int, peaks: bool
) -> None:
    zero = zeros(nodes)
    for group in range(len(nodes) // RECORD):
        record = group * RECORD
        _take_inflow(inflow, group * PASS_STEPS * LANES, by_step, last == PASS_STEPS)
        v, carry = load(nodes, record + LOAD), load(nodes, record + CARRY)
        load_sum, flux_sum = load(nodes, record + LOAD_SUM), load(nodes, record + FLUX_SUM)
        for step in range(first, last):
            flux, kept = _node_flux(nodes, record, v)
            store(nodes, record + SENT + step * LANES, flux)
            received, loss = load(by_step, step * LANES), load(nodes, record + LOSS)
            # Kahan summation: in float32 a full sink would swallow a small inflow or loss.
            change = subtract_product(
                subtract_product(received, loss, received) + carry, loss, kept
            )
            v = maximum(kept + change, zero)
            carry = change - (v - kept)
            load_sum, flux_sum = load_sum + v, flux_sum + flux
            if peaks:
                _raise_peak(nodes, record + PEAK_LOAD, v)
                _raise_peak(nodes, record + PEAK_INFLOW, received)
        store(nodes, record + LOAD, v)
        store(nodes, record + CARRY, carry)
        store(nodes, record + LOAD_SUM, load_sum)
        store(nodes, record + FLUX_SUM, flux_sum)


@inlined
def _take_inflow(inflow: Floats, at: int, by_step: Floats, clear: bool) -> None:
    """Transpose a group's inflow from a quad for each node to a vector for each step."""
    a, b = load(inflow, at), load(inflow, at + LANES)
    c, d = load(inflow, at + 2 * LANES), load(inflow, at + 3 * LANES)
    early_ab, early_cd = lower_singles(a, b), lower_singles(c, d)
    late_ab, late_cd = upper_singles(a, b), upper_singles(c, d)
    store(by_step, 0, lower_pairs(early_ab, early_cd))
    store(by_step, LANES, upper_pairs(early_ab, early_cd))
    store(by_step, 2 * LANES, lower_pairs(late_ab, late_cd))
    store(by_step, 3 * LANES, upper_pairs(late_ab, late_cd))
    if clear:
        for step in range(PASS_STEPS):
            store(inflow, at + step * LANES, zeros(inflow))


@inlined
def _raise_peak(nodes: Floats, at: int, value: Any) -> None:
    store(nodes, at, maximum(load(nodes, at), value))


@inlined
def _absorb_at_held_nodes(state: State, first: int, last: int) -> None:
    """A held node stays at its level: book what it sends and receives, and drop the inflow."""
    nodes, inflow, ledger = state.nodes, state.inflow, state.ledger[0]
    for index in range(ledger.held_count):
        record, at = record_of(state.held[index]), inflow_of(state.held[index])
        sent = np.float64(state.held_branches[index]) * nodes[record + HELD_FLUX]
        for step in range(at + first, at + last):
            nodes[record + PEAK_INFLOW] = max(nodes[record + PEAK_INFLOW], inflow[step])
            ledger.injected += sent - inflow[step]
            ledger.held_load += nodes[record + LOAD]
            inflow[step] = 0


@inlined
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


@inlined
def release(state: State) -> None:
    """Let go of every held node."""
    nodes, ledger = state.nodes, state.ledger[0]
    for index in range(ledger.held_count):
        record = record_of(state.held[index])
        nodes[record + HELD_FLUX] = 0
        nodes[record + LOSS] = ledger.step_loss
        set_branches(nodes, record, float(state.held_branches[index]))
    ledger.held_count = 0


@compiled
def flush_sums(nodes: Floats, sums: Floats) -> None:
    """Move the running sums into float64."""
    for group in range(len(nodes) // RECORD):
        for row, field in enumerate((LOAD_SUM, FLUX_SUM)):
            for lane in range(LANES):
                sums[row, group * LANES + lane] += peek(nodes, group * RECORD + field + lane)
            store(nodes, group * RECORD + field, zeros(nodes))
