"""Where one realization's numbers lie in memory.

All out-edges of a node get the same flux and nothing flows back, so they are prefixes of one
*chain* of cells, as long as the longest of them. An edge is a *tap* on the chain at its own
length. Nodes are sorted by the length of their chains into *slots*, and `LANES` slots make a
*group*, in which every row of cells is one vector. After the groups with chains come those of
the sinks that discharge, and then those of the sinks that store.

Loads are stored as v = λρ/2, which turns a cell's update into v − v² + (upstream v)².
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from shocknet._arrays import Flags, Floats, Integers
from shocknet._compiled import compiled, inlined_in_place
from shocknet.solvers.burgers.orientation import Orientation
from shocknet.solvers.vectors import LANES, QUAD, aligned_zeros

PASS_STEPS = QUAD
"""The time steps made in one pass over the cells."""

# A group's record in `State.nodes` has one vector for each of these fields.
(
    PEAK_LOAD,
    PEAK_INFLOW,
    CARRY,  # what rounding left out of a storing sink's LOAD
    LOAD,
    LOSS,  # per step; 0 while held
    LOAD_SUM,
    FLUX_SUM,
    BRANCHES,  # k: the out-edges, and an outlet if there is one; 0 while held
    SHARE,  # 1/k, or 0
    LIMIT,  # 1/(2k), past which the flux is limited
    HELD_FLUX,  # v² while held, and otherwise 0
    NEXT_FLUX,  # into each branch in the step to come: one vector after each step of a pass
) = range(0, 12 * LANES, LANES)
RECORD = NEXT_FLUX + PASS_STEPS * LANES


class Layout(NamedTuple):
    """Indices are unsigned, which spares the kernels Numba's check for negative ones."""

    slot: Integers
    """By node."""
    slot_count: int
    first_storing_group: int
    first_cell: Integers
    """By group with chains, and one more for the end."""
    end_inflow: Integers
    """By slot with a chain: where in `State.inflow` its group's last row delivers. That is the
    spare group if none of its edges ends in that row."""
    first_tap: Integers
    """By group with chains, and one more for the end."""
    taps: Integers
    """The other edges, two numbers each: the last cell, counted from its group's first, and
    where in `State.inflow` it delivers."""


class State(NamedTuple):
    nodes: Floats
    cells: Floats
    inflow: Floats
    """What each node receives in the steps of the current pass, and then a spare group."""
    trace: Floats
    """Scratch: one group's cells after each step of a pass."""
    sums: Floats
    """LOAD_SUM and FLUX_SUM by slot, in float64. They are moved here before they grow inexact."""
    held: Integers
    """The slots being held."""
    held_branches: Floats
    """What their BRANCHES will be again on release."""
    ledger: Any
    """One record of type LEDGER."""
    deliveries: Floats
    """Empty, or what each edge delivers in the steps of the current pass: a quad at
    `inflow_of(slot)` for each chain's end, and then a quad for each tap."""


LEDGER = np.dtype(
    [
        ("steps", np.int64),
        ("held_count", np.int64),
        ("step_loss", np.float64),
        ("injected", np.float64),
        ("held_load", np.float64),  # summed over the steps; it does not dissipate
    ]
)


@inlined_in_place
def record_of(slot: int) -> int:
    """Add a field to this to index `State.nodes`."""
    return np.int64(slot) // LANES * RECORD + np.int64(slot) % LANES  # type: ignore[return-value]


@inlined_in_place
def inflow_of(slot: int) -> int:
    """Add a step to this to index `State.inflow`.

    The order is the one that a 4×4 transposition within quads turns into a vector per step.
    """
    lane = slot % LANES
    return (slot - lane) * PASS_STEPS + lane % QUAD * LANES + lane // QUAD * QUAD


@inlined_in_place
def set_branches(nodes: Floats, record: int, branches: float) -> None:
    nodes[record + BRANCHES] = branches
    nodes[record + SHARE] = 1 / branches if branches else 0.0
    nodes[record + LIMIT] = 0.5 / branches if branches else np.inf


def arrange(orientation: Orientation, cells: Integers, discharges: Flags) -> Layout:
    """The layout of an oriented mesh."""
    upstream, downstream = orientation
    length = np.zeros(len(discharges), dtype=cells.dtype)
    np.maximum.at(length, upstream, cells)
    order = _stable_order(length.max() - np.maximum(length, discharges))
    chains, sending = np.count_nonzero(length), np.count_nonzero(length | discharges)
    slot, first_slot = np.empty(len(order), dtype=np.uint32), [0]
    for nodes in np.split(order, [chains, sending]):
        slot[nodes] = first_slot[-1] + np.arange(len(nodes))
        first_slot.append(first_slot[-1] + len(nodes) + -len(nodes) % LANES)
    rows = length[order[:chains:LANES]]
    first_cell = np.concatenate([[0], np.cumsum(rows) * LANES]).astype(np.uint64)

    inflow = inflow_of.py_func  # type: ignore[attr-defined]
    source, target = slot[upstream], inflow(slot[downstream])
    longest = np.flatnonzero(cells == rows[source // LANES])
    ends = longest[np.unique(source[longest], return_index=True)[1]]
    end_inflow = inflow(first_slot[-1] + np.arange(first_slot[1], dtype=np.uint32) % LANES)
    end_inflow[source[ends]] = target[ends]

    others = np.delete(np.arange(len(cells)), ends)
    others = others[_stable_order(source[others] // LANES)]
    group, lane = np.divmod(source[others], LANES)
    taps = np.column_stack([(cells[others] - 1) * LANES + lane, target[others]])
    return Layout(
        slot=slot,
        slot_count=first_slot[-1],
        first_storing_group=first_slot[2] // LANES,
        first_cell=first_cell,
        end_inflow=end_inflow,
        first_tap=np.searchsorted(group, np.arange(len(rows) + 1)).astype(np.uint64),
        taps=taps.astype(np.uint32).ravel(),
    )


def _stable_order(keys: Integers) -> Integers:
    """NumPy sorts 16-bit keys in linear time."""
    small = keys.max(initial=0) < 2**16
    return np.argsort(keys.astype(np.uint16) if small else keys, kind="stable")


def empty_state(layout: Layout, branches: Integers, step_loss: float, dtype: DTypeLike) -> State:
    """The state with no load anywhere."""
    slots = layout.slot_count
    state = State(
        nodes=aligned_zeros(slots // LANES * RECORD, dtype),
        cells=aligned_zeros(int(layout.first_cell[-1]), dtype),
        inflow=aligned_zeros((slots + LANES) * PASS_STEPS, dtype),
        trace=aligned_zeros(int(layout.first_cell[1]) * (PASS_STEPS - 1), dtype),
        sums=np.zeros((2, slots)),
        held=np.zeros(slots, dtype=np.int32),
        held_branches=np.zeros(slots, dtype=np.float32),
        ledger=np.zeros(1, dtype=LEDGER),
        deliveries=np.zeros(0, dtype),
    )
    state.ledger["step_loss"] = step_loss
    _set_coefficients(state.nodes, layout.slot, branches, step_loss)
    return state


@compiled
def _set_coefficients(nodes: Floats, slot: Integers, branches: Integers, step_loss: float) -> None:
    for node in range(len(slot)):
        set_branches(nodes, record_of(slot[node]), float(branches[node]))
        nodes[record_of(slot[node]) + LOSS] = step_loss


def node_field(state: State, field: int) -> Floats:
    """A writable view of one field, with a row for each group."""
    return state.nodes.reshape(-1, RECORD)[:, field : field + LANES]
