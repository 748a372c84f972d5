"""The cells' half of a pass: four time steps of every chain, in registers."""

from typing import Any

import numpy as np

from shocknet._arrays import Floats
from shocknet._compiled import called_in_place, inlined_in_place
from shocknet.solvers.burgers.engine.deliveries import (
    deliver_ends,
    deliver_tap,
    deliver_taps,
    keep_deliveries,
    park,
)
from shocknet.solvers.burgers.engine.fetching import fetch_ahead, outgrows_cache
from shocknet.solvers.burgers.engine.layout import (
    NEXT_FLUX,
    RECORD,
    TAP,
    TRACED_STEPS,
    Layout,
    State,
)
from shocknet.solvers.vectors import (
    LANES,
    all_lanes,
    convert,
    load,
    maximum,
    never_inline,
    opaque,
    peek,
    store,
    subtract_product,
    transpose,
    zeros,
)

LARGEST_CELL = 0.5 + 1e-6
"""λρ ≤ 1, with room for rounding where a pulse sits exactly on the limit."""


@called_in_place
def move_cells(layout: Layout, state: State, region: Any) -> bool:
    """Also adds what the ends and taps deliver to `State.inflow`. False if a cell broke λρ ≤ 1.

    Rows keep the CPU's arithmetic busy, and deliveries its loads and stores. So each group's
    deliveries are made between the rows of the next group, where the two overlap.
    """
    never_inline()
    first, end = region.first_group, region.first_sink_group
    if first == end:
        return True
    cells, trace = state.cells, state.trace
    highest = nothing = zeros(cells)
    ends = (nothing, nothing, nothing, nothing)
    tap, row = peek(layout.first_tap, first), peek(layout.first_cell, first)
    slot = first * LANES
    for group in range(first, end):
        if outgrows_cache(state):
            fetch_ahead(layout, state, group)
        flux = load_steps(state.nodes, group * RECORD + NEXT_FLUX)
        # The first two cells pass on their next flux too, which puts the cell after them ahead.
        deliver_ends(layout, state, slot, ends[0])
        v, flux = _step_head(cells, row, flux)
        deliver_ends(layout, state, slot + 1, ends[1])
        # The scheme is monotone, so no later cell breaks the limit first.
        highest = maximum(highest, maximum(maximum(v[0], v[1]), maximum(v[2], v[3])))
        deliver_ends(layout, state, slot + 2, ends[2])
        v, flux = _step_head(cells, row + LANES, flux)
        deliver_ends(layout, state, slot + 3, ends[3])

        last, row, traced = v[3], row + 2 * LANES, group % 2 * (len(trace) // 2)
        end_row, end_tap = peek(layout.first_cell, group + 1), peek(layout.first_tap, group)
        end_of_pairs = min(end_row, row + (end_tap - tap) // (2 * TAP) * LANES)
        while row < end_of_pairs:
            last, flux = _step_traced(state, row, traced, flux)
            deliver_tap(layout, state, tap)
            deliver_tap(layout, state, tap + TAP)
            row, traced = opaque(row + LANES), opaque(traced + TRACED_STEPS * LANES)
            tap = opaque(tap + 2 * TAP)
        while row < end_row:
            last, flux = _step_traced(state, row, traced, flux)
            row, traced = opaque(row + LANES), opaque(traced + TRACED_STEPS * LANES)
        tap = deliver_taps(layout, state, tap, end_tap)

        ends, slot = transpose(flux[1], flux[2], flux[3], last * last), group * LANES
        if len(state.parked):
            park(layout, state, group)
        if len(state.deliveries):
            keep_deliveries(layout, state, group, ends)

    for lane, quads in enumerate(ends):
        deliver_ends(layout, state, slot + lane, quads)
    deliver_taps(layout, state, tap, peek(layout.first_tap, end))
    return all_lanes(convert(highest, np.float64) <= LARGEST_CELL)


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
def _step_traced(state: State, row: int, traced: int, inflow: Any) -> tuple[Any, Any]:
    """`_step_row` in place, with its earlier steps in the trace. Gives the last step's loads."""
    v, flux = _step_row(load(state.cells, row), inflow)
    store(state.trace, traced, v[0])
    store(state.trace, traced + LANES, v[1])
    store(state.trace, traced + 2 * LANES, v[2])
    store(state.cells, row, v[3])
    return v[3], flux
