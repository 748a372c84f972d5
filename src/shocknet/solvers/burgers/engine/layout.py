"""Where one realization's numbers lie in memory.

All out-edges of a node get the same flux and nothing flows back, so they are prefixes of one
*chain* of cells, as long as the longest of them. An edge is a *tap* on the chain at its own
length. Nodes are sorted by the length of their chains into *slots*, and `LANES` slots make a
*group*, in which every row of cells is one vector. After the groups with chains come those of
the sinks that discharge, and then those of the sinks that store. A large network is laid out in
this way one *region* after the other: see `regions.py`.

The cells make four time steps at once, a *pass*. A *quad* holds one number for each of them.

Loads are stored as v = λρ/2, which turns a cell's update into v − v² + (upstream v)².
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from shocknet._arrays import Floats, Integers
from shocknet._compiled import compiled, inlined_in_place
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


TRACED_STEPS = PASS_STEPS - 1
"""The steps whose loads go to `State.trace`. Those of the last step are in the cells."""

# A tap's numbers: where its last cell is in `State.trace` and `State.cells`, and where it delivers.
TAP_TRACE, TAP_CELL, TAP_TARGET = range(TAP := 3)

REGION = np.dtype(
    [
        ("first_group", np.int64),
        ("first_sink_group", np.int64),
        ("first_storing_group", np.int64),
        ("end_group", np.int64),
        ("inflow_shift", np.int64),  # by how many slots its part of `State.inflow` lies earlier
        ("first_late", np.int64),
        ("end_late", np.int64),
    ]
)


class Layout(NamedTuple):
    """An edge delivers in one of three ways: as its chain's *end*, as a *tap*, or *late*.

    What is by group goes as far as the last group with chains.
    """

    slot: Integers
    """By node."""
    slot_count: int
    regions: Any
    """Records of type REGION."""
    summing_order: Integers
    """The slots in use, in the order that they would have in a single region."""
    first_cell: Integers
    """By group, and one more for the end."""
    end_inflow: Integers
    """By slot: where in `State.inflow` its group's last row delivers. That is the spare group if
    the chain has no end there."""
    first_tap: Integers
    """By group, and one more for the end: an index of `taps`."""
    taps: Integers
    """TAP numbers each."""
    first_parked: Integers
    """By group, and one more for the end."""
    parked: Integers
    """The late edges, as taps that deliver to `State.parked`."""
    late: Integers
    """The same edges by region of their target, in the order of `State.parked`: where in
    `State.inflow` each delivers, plus 1 if it is to round as an end does."""


class State(NamedTuple):
    nodes: Floats
    cells: Floats
    inflow: Floats
    """A quad for each slot: what it receives in the current pass. A spare group at the end takes
    the deliveries that are meant for nobody."""
    trace: Floats
    """Scratch in two halves, for even and for odd groups: each row after each traced step."""
    parked: Floats
    """A quad for each late edge: the load of its last cell after each step of the pass."""
    sums: Floats
    """LOAD_SUM and FLUX_SUM by slot, in float64. They are moved here before they grow inexact."""
    held: Integers
    """The slots being held."""
    held_branches: Floats
    """What their BRANCHES will be again on release."""
    absorbed: Floats
    """A quad for each of them: what it received in the steps of the current pass."""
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


def quad_of(slots: Integers) -> Integers:
    """Which quad of `State.inflow` belongs to each slot."""
    return inflow_of.py_func(slots) // QUAD  # type: ignore[attr-defined]


@inlined_in_place
def set_branches(nodes: Floats, record: int, branches: float) -> None:
    nodes[record + BRANCHES] = branches
    nodes[record + SHARE] = 1 / branches if branches else 0.0
    nodes[record + LIMIT] = 0.5 / branches if branches else np.inf


def half_trace(first_cell: Integers) -> int:
    """The room in `State.trace` for one group. Its first two rows are never tapped."""
    return TRACED_STEPS * (int(np.diff(first_cell).max()) - 2 * LANES)


def empty_state(layout: Layout, branches: Integers, step_loss: float, dtype: DTypeLike) -> State:
    """The state with no load anywhere."""
    slots = layout.slot_count
    state = State(
        nodes=aligned_zeros(slots // LANES * RECORD, dtype),
        cells=aligned_zeros(int(layout.first_cell[-1]), dtype),
        inflow=aligned_zeros((slots + LANES) * PASS_STEPS, dtype),
        trace=aligned_zeros(2 * half_trace(layout.first_cell), dtype),
        parked=aligned_zeros(len(layout.late) * QUAD, dtype),
        sums=np.zeros((2, slots)),
        held=np.zeros(slots, dtype=np.int32),
        held_branches=np.zeros(slots, dtype=np.float32),
        absorbed=np.zeros(slots * QUAD, dtype),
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
