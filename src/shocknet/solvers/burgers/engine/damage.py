"""What a failure does to the engine's state. The rules are those of `../failure.py`."""

from typing import Any, NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet._compiled import compiled_in_place, inlined_in_place
from shocknet.solvers.burgers.engine.kernels import update_next_flux
from shocknet.solvers.burgers.engine.layout import (
    CARRY,
    FLUX_SUM,
    HELD_FLUX,
    LOAD,
    Layout,
    State,
    record_of,
    set_branches,
)
from shocknet.solvers.burgers.engine.nodes import move_nodes
from shocknet.solvers.burgers.engine.wiring import (
    Wiring,
    cut,
    far_end,
    incident_range,
    is_cut,
    mass_on_edge,
    steps_into_pass,
)
from shocknet.solvers.vectors import LANES


class Damage(NamedTuple):
    """By slot unless it says otherwise. Loads are stored as v, as in `State`."""

    capacity: Floats
    alarm: Floats
    """The load at which a node is watched: a little below its capacity, to allow for rounding."""
    failed: Flags
    failure_step: Integers
    failure_load: Floats
    unshed: Floats
    out_degree: Integers
    discharges: Flags
    shedding: Integers
    """A list of the failed slots that have load left."""
    reached: Integers
    """By group: the step that its nodes have reached. Within a pass, groups may lag."""
    is_watched: Flags
    """By group: whether one of its nodes may pass its capacity in this pass."""
    watched: Integers
    """A list of those groups."""
    ledger: Any
    """One record of type DAMAGE_LEDGER."""


DAMAGE_LEDGER = np.dtype(
    [
        ("shedding_count", np.int64),
        ("watched_count", np.int64),
        ("lost", np.float64),
        ("sent_before_discharging", np.float64),  # by the nodes that became open outlets
        ("sheds", np.bool_),
        ("open_outlets", np.bool_),
    ],
    align=True,
)


@inlined_in_place
def catch_up(layout: Layout, state: State, damage: Damage, group: int) -> None:
    """Bring a group's nodes to the present step."""
    behind = state.ledger[0].steps - damage.reached[group]
    if behind:
        last = steps_into_pass(state)
        groups, steps = (group, group + 1), (last - behind, last)
        move_nodes(state.nodes, state.inflow, layout.regions[0], groups, steps, True)
        damage.reached[group] += behind


@compiled_in_place
def fail(layout: Layout, state: State, wiring: Wiring, damage: Damage, slot: int) -> None:
    """Remove a node, whose group has caught up, with its edges.

    That changes no other node's load, so nodes that fail in the same step can go in any order.
    """
    ledger = damage.ledger[0]
    for index in incident_range(wiring, slot):
        edge = wiring.incident[index]
        if not is_cut(layout, wiring, edge):
            catch_up(layout, state, damage, far_end(wiring, edge, slot) // LANES)
            ledger.lost += mass_on_edge(layout, state, wiring, edge)
            cut(layout, state, wiring, edge)
            _lose_out_edge(state, damage, wiring.upstream[edge])
    _set_outflow(state, slot, 0)
    load = empty(state, slot)
    damage.failed[slot], damage.failure_load[slot] = True, load
    damage.failure_step[slot] = state.ledger[0].steps
    if ledger.sheds:
        damage.unshed[slot], damage.shedding[ledger.shedding_count] = load, slot
        ledger.shedding_count += 1
    else:
        ledger.lost += load


@compiled_in_place
def fail_at_once(
    layout: Layout, state: State, wiring: Wiring, damage: Damage, slots: Integers
) -> None:
    for slot in slots:
        fail(layout, state, wiring, damage, slot)


@inlined_in_place
def empty(state: State, slot: int) -> float:
    """Take a node's load away, and return it. If the node is held, it is now held at 0."""
    nodes, record = state.nodes, record_of(slot)
    load = np.float64(nodes[record + LOAD]) + nodes[record + CARRY]
    nodes[record + LOAD] = nodes[record + CARRY] = nodes[record + HELD_FLUX] = 0
    update_next_flux(state, record)
    return load


@inlined_in_place
def _lose_out_edge(state: State, damage: Damage, slot: int) -> None:
    ledger = damage.ledger[0]
    damage.out_degree[slot] -= 1
    if ledger.open_outlets and damage.out_degree[slot] == 0 and not damage.discharges[slot]:
        damage.discharges[slot] = True
        sent = state.sums[1, slot] + state.nodes[record_of(slot) + FLUX_SUM]
        ledger.sent_before_discharging += sent
    _set_outflow(state, slot, damage.out_degree[slot] + damage.discharges[slot])


@inlined_in_place
def _set_outflow(state: State, slot: int, branches: int) -> None:
    record = record_of(slot)
    if state.nodes[record + HELD_FLUX]:
        for index in range(state.ledger[0].held_count):
            if state.held[index] == slot:
                state.held_branches[index] = branches
    else:
        set_branches(state.nodes, record, float(branches))
        update_next_flux(state, record)


@compiled_in_place
def mass_on_uncut_edges(layout: Layout, state: State, wiring: Wiring) -> float:
    mass = 0.0
    for edge in range(len(wiring.cell_counts)):
        if not is_cut(layout, wiring, edge):
            mass += mass_on_edge(layout, state, wiring, edge)
    return mass
