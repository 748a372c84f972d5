"""What the stand-in needs from a mesh and its model, and what it costs beside a simulation."""

import math
from typing import NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet.predictors._memo import once_per_mesh
from shocknet.predictors.flow.terrain import expected_burn_in
from shocknet.solvers.burgers.mesh import Mesh

TICKS_PER_MEMORY = 10
MOST_DRAWS_PER_TICK = 2**20
SLOTS_PER_WEIGHTED_SOURCE, MOST_SLOTS = 32, 2**22

# Nanoseconds, as `benchmarks/control_variate.py cost` checks them. They set how many stand-ins a
# realization gets. They are constants, since a result must not depend on the machine's speed.
ENGINE_PER_CELL_STEP, ENGINE_PER_DRAW, ENGINE_PER_STEP = 0.05, 25, 30
STAND_IN_PER_NODE_TICK, STAND_IN_PER_EDGE_TICK, STAND_IN_PER_DRAW = 0.45, 0.28, 4


class Outline(NamedTuple):
    """Times are in intervals. The last tick ends with the window, so the first can be short."""

    source: Integers
    target: Integers
    drain: Floats
    """By edge: one that holds the mass m delivers drain × m² in an interval."""
    outlet: Flags
    least_exits: int
    """1 if sinks discharge, and 0 if they store."""
    slots: Integers
    """The nodes that can be drawn, each repeated in proportion to its weight."""
    concurrent: int
    pulse_length: float
    decay: float
    tick: int
    tick_count: int
    duration: int
    window: int
    limit: Floats
    """By node: its capacity, or NaN where `share_of_total` decides."""
    share_of_total: float
    """A node is overloaded from this share of the load of all nodes."""


@once_per_mesh
def outline(mesh: Mesh) -> Outline:
    model = mesh.model
    decay = -math.log1p(-model.dissipation)
    duration = round(expected_burn_in(model)) + model.window
    # How long a pulse counts towards a mean load: while it is stored, or else within the window.
    stored = 0 if model.outlets == "open" else 1 / decay if decay else math.inf
    memory = min(max(model.window, stored), duration)
    concurrent = min(model.concurrent or 1, int(np.count_nonzero(mesh.source_weight)))
    tick = max(min(round(memory / TICKS_PER_MEMORY), MOST_DRAWS_PER_TICK // concurrent), 1)
    return Outline(
        source=mesh.source,
        target=mesh.target,
        # A pulse spreads into a ramp, so at the end of L cells the load is 2m/L.
        drain=2 * model.pulse_length / mesh.cells.astype(float) ** 2,
        outlet=mesh.outlet,
        least_exits=int(model.outlets == "open"),
        slots=_slots(mesh.source_weight),
        concurrent=concurrent,
        pulse_length=model.pulse_length,
        decay=decay,
        tick=tick,
        tick_count=math.ceil(duration / tick),
        duration=duration,
        window=model.window,
        limit=np.minimum(mesh.capacity, np.finfo(np.float32).max).astype(np.float32),
        share_of_total=model.overload_factor / int(np.count_nonzero(mesh.connected)),
    )


def stand_ins_per_simulation(mesh: Mesh) -> float:
    """About how many stand-ins cost as much as one simulated realization."""
    plan, steps = outline(mesh), mesh.model.hold_steps
    step = ENGINE_PER_STEP + ENGINE_PER_CELL_STEP * (int(mesh.cells.sum()) + mesh.node_count)
    tick = STAND_IN_PER_NODE_TICK * mesh.node_count + STAND_IN_PER_EDGE_TICK * len(mesh.cells)
    simulation = plan.duration * (steps * step + ENGINE_PER_DRAW * plan.concurrent)
    # Directing the edges and judging the loads take as long as this many ticks.
    ticks = plan.tick_count + 15
    return simulation / (ticks * tick + plan.duration * plan.concurrent * STAND_IN_PER_DRAW)


def _slots(weight: Floats) -> Integers:
    """So that a uniform number picks the node that the engine's search finds, or its neighbour."""
    sources = np.flatnonzero(weight)
    if (weight[sources] == 1).all():
        return sources.astype(np.uint32)
    count = max(min(SLOTS_PER_WEIGHTED_SOURCE * len(sources), MOST_SLOTS), len(sources))
    cumulative = np.cumsum(weight[sources])
    middles = (np.arange(count) + 0.5) / count * cumulative[-1]
    return sources[np.searchsorted(cumulative, middles)].astype(np.uint32)
