"""How the flux out of an edge's last cell reaches its node: four steps at a time, as a quad.

An end adds the flux that its row has already rounded. A tap squares its cell's load and adds it
in one rounding. A late edge does whichever of the two it would do in a single region.
"""

from typing import Any

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet._compiled import inlined_in_place
from shocknet.solvers.burgers.engine.layout import (
    TAP,
    TAP_CELL,
    TAP_TARGET,
    TAP_TRACE,
    Layout,
    State,
)
from shocknet.solvers.vectors import (
    LANES,
    QUAD,
    add_product,
    first_quad,
    fourth_quad,
    full,
    load_quad,
    opaque,
    peek,
    quad,
    second_quad,
    select,
    store,
    third_quad,
)


@inlined_in_place
def deliver_ends(layout: Layout, state: State, slot: int, quads: Any) -> None:
    """Deliver the fluxes of a slot and of every fourth after it in its group."""
    inflow, targets = state.inflow, layout.end_inflow
    _add(inflow, peek(targets, slot), first_quad(quads))
    _add(inflow, peek(targets, slot + QUAD), second_quad(quads))
    _add(inflow, peek(targets, slot + 2 * QUAD), third_quad(quads))
    _add(inflow, peek(targets, slot + 3 * QUAD), fourth_quad(quads))


@inlined_in_place
def deliver_tap(layout: Layout, state: State, tap: int) -> None:
    v, target = _loads(state, layout.taps, tap), peek(layout.taps, tap + TAP_TARGET)
    store(state.inflow, target, add_product(load_quad(state.inflow, target), v, v))


@inlined_in_place
def deliver_taps(layout: Layout, state: State, tap: int, end: int) -> int:
    while tap < end:
        deliver_tap(layout, state, tap)
        tap = opaque(tap + TAP)
    return tap


@inlined_in_place
def park(layout: Layout, state: State, group: int) -> None:
    """Keep the loads of a group's late edges until `deliver_late`."""
    tap, end = peek(layout.first_parked, group), peek(layout.first_parked, group + 1)
    while tap < end:
        store(
            state.parked, peek(layout.parked, tap + TAP_TARGET), _loads(state, layout.parked, tap)
        )
        tap = opaque(tap + TAP)


@inlined_in_place
def deliver_late(layout: Layout, state: State, region: Any) -> None:
    """Call once all ends and taps have delivered to the region."""
    for edge in range(region.first_late, region.end_late):
        code, v = np.int64(peek(layout.late, edge)), load_quad(state.parked, edge * QUAD)
        before, as_end = load_quad(state.inflow, code & ~1), full(v, code & 1) > 0
        store(state.inflow, code & ~1, select(as_end, before + v * v, add_product(before, v, v)))


@inlined_in_place
def keep_deliveries(layout: Layout, state: State, group: int, ends: Any) -> None:
    """Fill in a group's part of `State.deliveries`, which only a cascade needs."""
    for lane, quads in enumerate(ends):
        store(state.deliveries, (group * QUAD + lane) * LANES, quads)
    tap, end = peek(layout.first_tap, group), peek(layout.first_tap, group + 1)
    at = (len(layout.end_inflow) + tap // TAP) * QUAD
    while tap < end:
        v = _loads(state, layout.taps, tap)
        store(state.deliveries, at, v * v)
        tap, at = opaque(tap + TAP), at + QUAD


@inlined_in_place
def _loads(state: State, taps: Integers, tap: int) -> Any:
    """A quad: the load of a tap's cell after each step of the pass."""
    traced = np.int64(peek(taps, tap + TAP_TRACE))
    return quad(
        peek(state.trace, traced),
        peek(state.trace, traced + LANES),
        peek(state.trace, traced + 2 * LANES),
        peek(state.cells, peek(taps, tap + TAP_CELL)),
    )


@inlined_in_place
def _add(inflow: Floats, target: int, fluxes: Any) -> None:
    store(inflow, target, load_quad(inflow, target) + fluxes)
