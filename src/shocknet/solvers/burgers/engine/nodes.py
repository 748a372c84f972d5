"""The nodes' half of a pass: its steps from `first` up to `last`."""

from typing import Any

from shocknet._arrays import Floats
from shocknet._compiled import called_in_place, inlined_in_place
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
)
from shocknet.solvers.vectors import (
    LANES,
    add_product,
    load,
    maximum,
    minimum,
    never_inline,
    store,
    subtract_product,
    transpose,
    zeros,
)


@called_in_place
def move_nodes(
    nodes: Floats,
    inflow: Floats,
    region: Any,
    groups: tuple[int, int],
    steps: tuple[int, int],
    peaks: bool,
) -> None:
    """Move a range of a region's groups. Within a pass, groups do not depend on each other."""
    never_inline()
    (first, last), shift = steps, region.inflow_shift // LANES
    first_storing = min(max(region.first_storing_group, groups[0]), groups[1])
    for group in range(groups[0], first_storing):
        received = _take_inflow(inflow, group - shift, last)
        _move_senders(nodes, group * RECORD, received, first, last, peaks)
    for group in range(first_storing, groups[1]):
        received = _take_inflow(inflow, group - shift, last)
        _move_storing_sinks(nodes, group * RECORD, received, first, last, peaks)


@inlined_in_place
def _take_inflow(inflow: Floats, group: int, last: int) -> Any:
    """A group's inflow as a vector for each step. The last step of a pass clears it."""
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
    """The change of the load is summed by itself, and what rounding drops of it is carried on.

    In float32 a small inflow or loss would otherwise vanish beside a full sink's load.
    """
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
