"""Asking for memory ahead of its use, on a network that is too large for the processor's cache.

The kernels read too many arrays by turns for the processor to foresee what comes next.
"""

from shocknet._arrays import Floats, Integers
from shocknet._compiled import inlined_in_place
from shocknet.solvers.burgers.engine.layout import LOAD, RECORD, TAP, TAP_TARGET, Layout, State
from shocknet.solvers.vectors import CACHE_LINE, LANES, opaque, peek, prefetch, prefetch_far

CACHE_BYTES = 4_000_000
"""Below this, asking costs more than it saves."""
# Each is about as much work as outlasts a read from memory.
ROWS_AHEAD, RECORDS_AHEAD, TAPS_AHEAD, TARGET_GROUPS_AHEAD = 128, 8, 170, 3


@inlined_in_place
def outgrows_cache(state: State) -> bool:
    return (len(state.nodes) + len(state.cells)) * state.cells.itemsize > CACHE_BYTES


@inlined_in_place
def fetch_ahead(layout: Layout, state: State, group: int) -> None:
    """Ask for as much as this group reads, further on in each array."""
    _fetch_run(state.cells, layout.first_cell, group, ROWS_AHEAD * LANES)
    _fetch_run(layout.taps, layout.first_tap, group, TAPS_AHEAD * TAP)
    record = (group + RECORDS_AHEAD) * RECORD
    _fetch(state.nodes, record + LOAD, record + RECORD)
    prefetch_far(layout.end_inflow, (group + RECORDS_AHEAD) * LANES)

    coming = min(group + TARGET_GROUPS_AHEAD, len(layout.first_cell) - 2)
    for slot in range(LANES):
        prefetch(state.inflow, peek(layout.end_inflow, coming * LANES + slot))
    _fetch_targets(state.inflow, layout.taps, layout.first_tap, coming)
    _fetch_targets(state.parked, layout.parked, layout.first_parked, coming)


@inlined_in_place
def _fetch_targets(array: Floats, taps: Integers, first_tap: Integers, group: int) -> None:
    tap, end = peek(first_tap, group), peek(first_tap, group + 1)
    while tap < end:
        prefetch(array, peek(taps, tap + TAP_TARGET))
        tap = opaque(tap + TAP)


@inlined_in_place
def _fetch_run(array: Floats | Integers, first: Integers, group: int, ahead: int) -> None:
    _fetch(array, peek(first, group) + ahead, peek(first, group + 1) + ahead)


@inlined_in_place
def _fetch(array: Floats | Integers, start: int, end: int) -> None:
    while start < end:
        prefetch_far(array, start)
        start = opaque(start + CACHE_LINE // array.itemsize)
