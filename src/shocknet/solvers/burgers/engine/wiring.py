"""A layout's edges, listed so that one can be measured and cut in the middle of a pass."""

from typing import NamedTuple

import numpy as np

from shocknet._arrays import Integers
from shocknet._compiled import inlined_in_place
from shocknet.solvers.burgers.engine.layout import (
    NEXT_FLUX,
    PASS_STEPS,
    TAP,
    TAP_CELL,
    TAP_TARGET,
    Layout,
    State,
    inflow_of,
    quad_of,
    record_of,
)
from shocknet.solvers.vectors import LANES, QUAD


class Wiring(NamedTuple):
    """The fields up to `target_index` are by edge, in the layout's order and not the network's."""

    upstream: Integers
    """A slot, as is `downstream`."""
    downstream: Integers
    cell_counts: Integers
    delivery: Integers
    """Where its quad lies in `State.deliveries`."""
    target_index: Integers
    """Where in `targets` it says to which node it delivers."""
    targets: Integers
    """The layout's `end_inflow` and `taps` in one array. A cut edge points at the spare group."""
    first_incident: Integers
    """By slot, and one more for the end."""
    incident: Integers
    """The edges at each slot in turn."""


def with_deliveries(layout: Layout, state: State) -> State:
    """The same state, which from now on also keeps what each edge delivers."""
    quads = len(layout.end_inflow) + len(layout.taps) // TAP
    return state._replace(deliveries=np.zeros(quads * QUAD, dtype=state.cells.dtype))


def wire(layout: Layout) -> tuple[Layout, Wiring]:
    """A copy of the layout, and the wiring through which its edges can be cut."""
    assert len(layout.regions) == 1, "a late edge cannot be cut"
    targets, chains = np.concatenate([layout.end_inflow, layout.taps]), len(layout.end_inflow)
    slots = np.arange(layout.slot_count)
    slot_at = np.empty_like(slots)
    slot_at[quad_of(slots)] = slots

    ends = np.flatnonzero(layout.end_inflow < layout.slot_count * PASS_STEPS)
    rows = np.diff(layout.first_cell) // LANES
    taps = np.arange(len(layout.taps) // TAP)
    tap_group = np.repeat(np.arange(len(rows)), np.diff(layout.first_tap) // TAP)
    tap_row, tap_lane = np.divmod(layout.taps[TAP_CELL::TAP] - layout.first_cell[tap_group], LANES)

    target_index = np.concatenate([ends, chains + TAP * taps + TAP_TARGET])
    upstream = np.concatenate([ends, tap_group * LANES + tap_lane])
    downstream = slot_at[targets[target_index] // QUAD]
    both = np.concatenate([upstream, downstream])
    wiring = Wiring(
        upstream=upstream,
        downstream=downstream,
        cell_counts=np.concatenate([rows[ends // LANES], tap_row + 1]),
        delivery=np.concatenate([quad_of(ends), chains + taps]) * QUAD,
        target_index=target_index,
        targets=targets,
        first_incident=np.append(0, np.bincount(both, minlength=len(slots)).cumsum()),
        incident=np.argsort(both, kind="stable") % len(target_index),
    )
    return layout._replace(end_inflow=targets[:chains], taps=targets[chains:]), wiring


@inlined_in_place
def steps_into_pass(state: State) -> int:
    """How many steps of the cells' latest pass the nodes have made: from 1 to all."""
    return (state.ledger[0].steps - 1) % PASS_STEPS + 1


@inlined_in_place
def incident_range(wiring: Wiring, slot: int) -> range:
    """Where a slot's edges stand in `incident`."""
    return range(wiring.first_incident[slot], wiring.first_incident[slot + 1])


@inlined_in_place
def far_end(wiring: Wiring, edge: int, slot: int) -> int:
    return wiring.upstream[edge] + wiring.downstream[edge] - slot


@inlined_in_place
def is_cut(layout: Layout, wiring: Wiring, edge: int) -> bool:
    return wiring.targets[wiring.target_index[edge]] >= layout.slot_count * PASS_STEPS


@inlined_in_place
def cut(layout: Layout, state: State, wiring: Wiring, edge: int) -> None:
    """From this step on the edge delivers nothing. Other edges may still need its cells."""
    wiring.targets[wiring.target_index[edge]] = inflow_of(layout.slot_count + edge % LANES)
    slot = wiring.downstream[edge]
    # Summed anew, since a subtraction would leave a rounding error of either sign.
    for step in range(steps_into_pass(state), PASS_STEPS):
        total = 0.0
        for index in incident_range(wiring, slot):
            other = wiring.incident[index]
            if wiring.downstream[other] == slot and not is_cut(layout, wiring, other):
                total += state.deliveries[wiring.delivery[other] + step]
        state.inflow[inflow_of(slot) + step] = total


@inlined_in_place
def mass_on_edge(layout: Layout, state: State, wiring: Wiring, edge: int) -> float:
    """The load on an edge at the nodes' present step.

    The cells run ahead, so this adds what has left the upstream node but not yet entered them,
    and what has left them but not yet reached the downstream node.
    """
    slot, done, mass = wiring.upstream[edge], steps_into_pass(state), 0.0
    for step in range(done - 1):
        mass += state.nodes[record_of(slot) + NEXT_FLUX + step * LANES]
    for step in range(done, PASS_STEPS):
        mass += state.deliveries[wiring.delivery[edge] + step]
    first = layout.first_cell[slot // LANES] + slot % LANES
    last = first + (wiring.cell_counts[edge] - 1) * LANES
    for cell in range(first, last + 1, LANES):
        mass += state.cells[cell]
    # These three have already passed on their next flux.
    for cell in (first, first + LANES, last):
        mass -= np.float64(state.cells[cell]) ** 2
    return mass
