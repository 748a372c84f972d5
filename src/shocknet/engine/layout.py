"""Where one realization's numbers lie in memory.

All out-edges of a node get the same flux and nothing flows back, so they are prefixes of one
*chain* of cells, as long as the longest of them. An edge is a *tap* on the chain at its own
length. Nodes are sorted by the length of their chains into *slots*, and `LANES` slots make a
*group*, in which every row of cells is one vector.

Loads are stored as v = λρ/2, which turns a cell's update into v − v² + (upstream v)².
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from shocknet._arrays import Floats, Integers
from shocknet._compiled import compiled, inlined
from shocknet.engine.vectors import LANES, QUAD

PASS_STEPS = QUAD
"""The time steps made in one pass over the cells."""

# A group's record in `State.nodes` has one vector for each of these fields.
(
    LOAD,
    CARRY,  # what rounding left out of LOAD
    BRANCHES,  # k: the out-edges, and an outlet if there is one; 0 while held
    SHARE,  # 1/k, or 0
    LIMIT,  # 1/(2k), past which the flux is limited
    LOSS,  # per step; 0 while held
    HELD_FLUX,  # v² while held, and otherwise 0
    LOAD_SUM,
    FLUX_SUM,
    PEAK_LOAD,
    PEAK_INFLOW,
    SENT,  # the flux into each branch, one vector for each step of a pass
) = range(0, 12 * LANES, LANES)
RECORD = SENT + PASS_STEPS * LANES


class Layout(NamedTuple):
    """Indices are unsigned, which spares the kernels Numba's check for negative ones."""

    slot: Integers
    """By node."""
    first_cell: Integers
    """By group with chains, and one more for the end."""
    first_tap: Integers
    """By group with chains, and one more for the end."""
    tap_cell: Integers
    """The last cell of each tap's edge, counted from its group's first."""
    tap_inflow: Integers
    """Where in `State.inflow` each tap delivers."""
    tap_edge: Integers


class State(NamedTuple):
    nodes: Floats
    cells: Floats
    inflow: Floats
    """What each node receives in the steps of the current pass."""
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


LEDGER = np.dtype(
    [
        ("steps", np.int64),
        ("held_count", np.int64),
        ("step_loss", np.float64),
        ("injected", np.float64),
        ("held_load", np.float64),  # summed over the steps; it does not dissipate
    ]
)


@inlined
def record_of(slot: int) -> int:
    """Add a field to this to index `State.nodes`."""
    return np.int64(slot) // LANES * RECORD + np.int64(slot) % LANES  # type: ignore[return-value]


@inlined
def inflow_of(slot: int) -> int:
    """Add a step to this to index `State.inflow`.

    The order is the one that a 4×4 transposition within quads turns into a vector per step.
    """
    lane = slot % LANES
    return (slot - lane) * PASS_STEPS + lane % QUAD * LANES + lane // QUAD * QUAD


@inlined
def set_branches(nodes: Floats, record: int, branches: float) -> None:
    nodes[record + BRANCHES] = branches
    nodes[record + SHARE] = 1 / branches if branches else 0.0
    nodes[record + LIMIT] = 0.5 / branches if branches else np.inf


def arrange(
    node_count: int, upstream: Integers, downstream: Integers, cells: Integers
) -> tuple[Layout, int]:
    """The layout of an oriented mesh, and its number of slots."""
    length = np.zeros(node_count, dtype=cells.dtype)
    np.maximum.at(length, upstream, cells)
    order = _stable_order(length.max() - length)
    chains = np.count_nonzero(length)
    # Nodes without a chain start a group of their own, so that they feed no cells.
    padding = -chains % LANES
    slot = np.empty(node_count, dtype=np.uint32)
    slot[order] = np.arange(node_count)
    slot[order[chains:]] += np.uint32(padding)
    rows = length[order[:chains:LANES]]
    first_cell = np.concatenate([[0], np.cumsum(rows) * LANES]).astype(np.uint64)

    group = slot[upstream] // LANES
    taps = _stable_order(group)
    first_tap = np.searchsorted(group[taps], np.arange(len(rows) + 1)).astype(np.uint64)
    tap_cell = (cells[taps] - 1) * LANES + slot[upstream[taps]] % LANES
    tap_inflow = inflow_of.py_func(slot[downstream[taps]])  # type: ignore[attr-defined]
    layout = Layout(slot, first_cell, first_tap, tap_cell.astype(np.uint32), tap_inflow, taps)
    return layout, -(-(node_count + padding) // LANES) * LANES


def _stable_order(keys: Integers) -> Integers:
    """NumPy sorts 16-bit keys in linear time."""
    return np.argsort(keys.astype(np.uint16) if keys.max() < 2**16 else keys, kind="stable")


def empty_state(
    layout: Layout, slots: int, branches: Integers, step_loss: float, dtype: DTypeLike
) -> State:
    """The state with no load anywhere."""
    state = State(
        nodes=_aligned_zeros(slots // LANES * RECORD, dtype),
        cells=_aligned_zeros(int(layout.first_cell[-1]), dtype),
        inflow=_aligned_zeros(slots * PASS_STEPS, dtype),
        trace=_aligned_zeros(int(layout.first_cell[1]) * (PASS_STEPS - 1), dtype),
        sums=np.zeros((2, slots)),
        held=np.zeros(slots, dtype=np.int32),
        held_branches=np.zeros(slots, dtype=np.float32),
        ledger=np.zeros(1, dtype=LEDGER),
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


def _aligned_zeros(size: int, dtype: DTypeLike) -> Floats:
    """A vector that straddles two cache lines costs twice."""
    padded = np.zeros(size + LANES, dtype=dtype)
    start = -padded.ctypes.data % 64 // padded.itemsize
    return padded[start : start + size]
