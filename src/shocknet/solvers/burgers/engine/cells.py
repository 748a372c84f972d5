"""The cells' half of a pass: four time steps of every chain, in registers."""

from typing import Any

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet._compiled import inlined_in_place
from shocknet.solvers.burgers.engine.layout import NEXT_FLUX, RECORD, Layout, State
from shocknet.solvers.vectors import (
    LANES,
    QUAD,
    add_product,
    first_quad,
    fourth_quad,
    load,
    load_quad,
    maximum,
    peek,
    quad,
    second_quad,
    store,
    subtract_product,
    third_quad,
    transpose,
    zeros,
)

LARGEST_CELL = 0.5 + 1e-6
"""λρ ≤ 1, with room for rounding where a pulse sits exactly on the limit."""


@inlined_in_place
def move_cells(layout: Layout, state: State) -> bool:
    """Also adds what the edges deliver to `State.inflow`. False if a cell broke λρ ≤ 1."""
    nodes, cells, inflow, trace = state.nodes, state.cells, state.inflow, state.trace
    first_cell, first_tap, taps = layout.first_cell, layout.first_tap, layout.taps
    plane = len(trace) // 3
    highest = zeros(cells)
    for group in range(len(first_cell) - 1):
        start = np.int64(first_cell[group])
        flux = load_steps(nodes, group * RECORD + NEXT_FLUX)
        # The first two cells pass on their next flux too, which puts the cell after them ahead.
        v, flux = _step_head(cells, start, flux)
        # The scheme is monotone, so no later cell breaks the limit first.
        highest = maximum(highest, maximum(maximum(v[0], v[1]), maximum(v[2], v[3])))
        v, flux = _step_head(cells, start + LANES, flux)
        for row in range(2 * LANES, np.int64(first_cell[group + 1]) - start, LANES):
            v, flux = _step_row(load(cells, start + row), flux)
            store(trace, row, v[0])
            store(trace, plane + row, v[1])
            store(trace, 2 * plane + row, v[2])
            store(cells, start + row, v[3])

        by_lane = transpose(flux[1], flux[2], flux[3], v[3] * v[3])
        for lane in range(QUAD):
            _deliver_ends(inflow, layout.end_inflow, group * LANES + lane, by_lane[lane])
        for tap in range(np.int64(first_tap[group]), np.int64(first_tap[group + 1])):
            cell, target = np.int64(peek(taps, 2 * tap)), peek(taps, 2 * tap + 1)
            end = _steps_of_cell(trace, plane, cells, start, cell)
            store(inflow, target, add_product(load_quad(inflow, target), end, end))
        if len(state.deliveries):
            _keep_deliveries(layout, state, group, plane, by_lane)
    store(trace, 0, highest)
    stable = True
    for lane in range(LANES):
        stable &= trace[lane] <= LARGEST_CELL
    return stable


@inlined_in_place
def _steps_of_cell(trace: Floats, plane: int, cells: Floats, start: Any, cell: Any) -> Any:
    """A quad: the loads of one of the latest group's cells after each step of the pass."""
    return quad(
        peek(trace, cell),
        peek(trace, plane + cell),
        peek(trace, 2 * plane + cell),
        peek(cells, start + cell),
    )


@inlined_in_place
def _keep_deliveries(layout: Layout, state: State, group: int, plane: int, by_lane: Any) -> None:
    """In a loop of its own, so that only a cascade pays for it."""
    for lane in range(QUAD):
        store(state.deliveries, (group * QUAD + lane) * LANES, by_lane[lane])
    start, chains = np.int64(layout.first_cell[group]), len(layout.end_inflow)
    for tap in range(np.int64(layout.first_tap[group]), np.int64(layout.first_tap[group + 1])):
        cell = np.int64(peek(layout.taps, 2 * tap))
        end = _steps_of_cell(state.trace, plane, state.cells, start, cell)
        store(state.deliveries, (chains + tap) * QUAD, end * end)


@inlined_in_place
def load_steps(array: Floats, at: int) -> tuple[Any, Any, Any, Any]:
    """Four vectors in a row."""
    return (
        load(array, at),
        load(array, at + LANES),
        load(array, at + 2 * LANES),
        load(array, at + 3 * LANES),
    )


@inlined_in_place
def _step_row(v0: Any, inflow: Any) -> tuple[Any, Any]:
    """The loads after each step of a pass, and the fluxes that left in each.

    The update is written in two ways in turn, which keeps both adders and multipliers busy.
    """
    v1 = (v0 + inflow[0]) - v0 * v0
    v2 = subtract_product(v1 + inflow[1], v1, v1)
    v3 = (v2 + inflow[2]) - v2 * v2
    v4 = subtract_product(v3 + inflow[3], v3, v3)
    return (v1, v2, v3, v4), (v0 * v0, v1 * v1, v2 * v2, v3 * v3)


@inlined_in_place
def _step_head(cells: Floats, at: Any, inflow: Any) -> tuple[Any, Any]:
    """`_step_row` in place, with the fluxes of one step later."""
    v, flux = _step_row(load(cells, at), inflow)
    store(cells, at, v[3])
    return v, (flux[1], flux[2], flux[3], v[3] * v[3])


@inlined_in_place
def _deliver_ends(inflow: Floats, end_inflow: Integers, slot: int, quads: Any) -> None:
    """Deliver the four steps' fluxes of a slot and of every fourth after it."""
    _deliver(inflow, peek(end_inflow, slot), first_quad(quads))
    _deliver(inflow, peek(end_inflow, slot + QUAD), second_quad(quads))
    _deliver(inflow, peek(end_inflow, slot + 2 * QUAD), third_quad(quads))
    _deliver(inflow, peek(end_inflow, slot + 3 * QUAD), fourth_quad(quads))


@inlined_in_place
def _deliver(inflow: Floats, target: int, fluxes: Any) -> None:
    store(inflow, target, load_quad(inflow, target) + fluxes)
