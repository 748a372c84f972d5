"""The nodes' half of a pass: its steps from `first` up to `last`."""

from typing import Any

from shocknet._arrays import Floats
from shocknet._compiled import inlined_in_place
from shocknet.solvers.burgers.engine.cells import load_steps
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
    PEAK_LOAD,
    RECORD,
    SHARE,
    Layout,
    State,
)
from shocknet.solvers.vectors import (
    LANES,
    add_product,
    load,
    maximum,
    minimum,
    store,
    subtract_product,
    transpose,
    zeros,
)


@inlined_in_place
def move_nodes(layout: Layout, state: State, first: int, last: int, peaks: bool) -> None:
    nodes, inflow = state.nodes, state.inflow
    for group in range(layout.first_storing_group):
        received = _take_inflow(inflow, group, last)
        _move_senders(nodes, group * RECORD, received, first, last, peaks)
    for group in range(layout.first_storing_group, layout.slot_count // LANES):
        received = _take_inflow(inflow, group, last)
        _move_storing_sinks(nodes, group * RECORD, received, first, last, peaks)


@inlined_in_place
def move_group(
    layout: Layout, state: State, group: int, first: int, last: int, peaks: bool
) -> None:
    """`move_nodes` for one group. Within a pass, groups do not depend on each other."""
    received = _take_inflow(state.inflow, group, last)
    if group < layout.first_storing_group:
        _move_senders(state.nodes, group * RECORD, received, first, last, peaks)
    else:
        _move_storing_sinks(state.nodes, group * RECORD, received, first, last, peaks)


@inlined_in_place
def _take_inflow(inflow: Floats, group: int, last: int) -> Any:
    """A vector for each step, from a quad for each node."""
    at = group * PASS_STEPS * LANES
    a, b, c, d = load_steps(inflow, at)
    if last == PASS_STEPS:
        for step in range(PASS_STEPS):
            store(inflow, at + step * LANES, zeros(inflow))
    return transpose(a, b, c, d)


@inlined_in_place
def _move_senders(
    nodes: Floats, record: int, received: Any, first: int, last: int, peaks: bool
) -> None:
    v, load_sum, flux_sum = load(nodes, record + LOAD), zeros(nodes), zeros(nodes)
    flux = load(nodes, record + NEXT_FLUX + (first - 1) % PASS_STEPS * LANES)
    kept = _split(nodes, record, v)[1]
    for step in range(PASS_STEPS):  # fixed bounds keep `received` in registers
        if first <= step < last:
            total = kept + received[step]
            v = subtract_product(total, load(nodes, record + LOSS), total)
            load_sum, flux_sum = load_sum + v, flux_sum + flux
            flux, kept = _split(nodes, record, v)
            store(nodes, record + NEXT_FLUX + step * LANES, flux)
            if peaks:
                _raise_peaks(nodes, record, v, received[step])
    store(nodes, record + LOAD, v)
    store(nodes, record + LOAD_SUM, load(nodes, record + LOAD_SUM) + load_sum)
    store(nodes, record + FLUX_SUM, load(nodes, record + FLUX_SUM) + flux_sum)


@inlined_in_place
def _split(nodes: Floats, record: int, v: Any) -> tuple[Any, Any]:
    """The limited flux into each branch, and the load that stays."""
    g = minimum(v, load(nodes, record + LIMIT))
    kg = load(nodes, record + BRANCHES) * g
    leaving = add_product(v - g, kg, g)
    flux = add_product(load(nodes, record + HELD_FLUX), load(nodes, record + SHARE), leaving)
    return flux, subtract_product(g, kg, g)


@inlined_in_place
def _move_storing_sinks(
    nodes: Floats, record: int, received: Any, first: int, last: int, peaks: bool
) -> None:
    """In float32 a full sink would swallow a small inflow or loss, so the change is kept apart."""
    before, change = load(nodes, record + LOAD), load(nodes, record + CARRY)
    v, load_sum, loss = before, zeros(nodes), load(nodes, record + LOSS)
    for step in range(PASS_STEPS):
        if first <= step < last:
            gained = change + received[step]
            change = subtract_product(gained, loss, before + gained)
            v = maximum(before + change, zeros(nodes))
            load_sum = load_sum + v
            if peaks:
                _raise_peaks(nodes, record, v, received[step])
    store(nodes, record + LOAD, v)
    store(nodes, record + CARRY, change - (v - before))
    store(nodes, record + LOAD_SUM, load(nodes, record + LOAD_SUM) + load_sum)


@inlined_in_place
def _raise_peaks(nodes: Floats, record: int, v: Any, received: Any) -> None:
    store(nodes, record + PEAK_LOAD, maximum(load(nodes, record + PEAK_LOAD), v))
    store(nodes, record + PEAK_INFLOW, maximum(load(nodes, record + PEAK_INFLOW), received))
