"""The driver for a surge: sources held at changing levels, and a gauge on every node.

Time goes in *ticks*, each one pass of the engine. A tick sets the sources, reads the gauges and
then makes its steps.
"""

from typing import NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet._compiled import compiled_in_place, inlined_in_place
from shocknet.solvers.burgers.engine.kernels import advance, hold, release
from shocknet.solvers.burgers.engine.layout import (
    LOAD,
    NEXT_FLUX,
    PASS_STEPS,
    PEAK_INFLOW,
    RECORD,
    Layout,
    State,
)
from shocknet.solvers.burgers.engine.solver import Solver, StepTooLarge
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.orientation import Orientation
from shocknet.solvers.vectors import FLUSH_DENORMALS, LANES, peek, swap_float_mode

NEVER = -1
RISE = (1 + 1e-4) ** 2
"""A new peak counts only if it is 0.01% higher, so the time of a flat peak is its beginning."""
_COMING_FLUX = NEXT_FLUX + (PASS_STEPS - 1) * LANES


class Gauges(NamedTuple):
    """By slot. Levels are squares of the engine's v, which spares a root at every reading."""

    threshold: Floats
    capacity: Floats
    reading: Floats
    peak: Floats
    next_peak: Floats
    """The level that would move `peak_tick`."""
    arrival_tick: Integers
    peak_tick: Integers
    ticks_above: Integers


class Readings(NamedTuple):
    """By node. `peak` is a load, and a tick that has not come is NEVER."""

    peak: Floats
    arrival_tick: Integers
    peak_tick: Integers
    ticks_above: Integers


class SurgeSolver(Solver):
    """`threshold` and `capacity` are loads by node, and infinite where there is none."""

    def __init__(
        self,
        mesh: Mesh,
        orientation: Orientation,
        halvings: int,
        sources: Integers,
        threshold: Floats,
        capacity: Floats,
    ) -> None:
        # In float32 the slow tail of a surge would change by less than the rounding.
        super().__init__(mesh, orientation, np.uint64(0), "float64", halvings)
        slot, count = self.layout.slot, self.layout.slot_count
        self._sources, self._holding = slot[sources].astype(np.int64), np.zeros(len(sources), bool)
        levels = np.full((2, count), np.inf)
        levels[:, slot] = (np.array([threshold, capacity]) * self.level) ** 2
        self._gauges = Gauges(
            threshold=levels[0],
            capacity=levels[1],
            reading=np.zeros(count),
            peak=np.zeros(count),
            next_peak=np.zeros(count),
            arrival_tick=np.full(count, NEVER, dtype=np.int64),
            peak_tick=np.full(count, NEVER, dtype=np.int64),
            ticks_above=np.zeros(count, dtype=np.int64),
        )

    @property
    def ticks(self) -> int:
        return self.steps // PASS_STEPS

    def follow(self, levels: Floats, watched: Integers) -> Floats:
        """Make a tick for each row of the sources' loads. Raises StepTooLarge.

        A source at 0 is an ordinary node. Returns the loads of `watched`, by tick.
        """
        slots = self.layout.slot[watched].astype(np.int64)
        series = np.empty((len(levels), len(watched)))
        scaled = np.ascontiguousarray(levels * self.level)
        sources = (self._sources, self._holding, scaled)
        if not _run_ticks(self.layout, self.state, self._gauges, *sources, slots, series):
            raise StepTooLarge
        return np.sqrt(series) / self.level

    def loads(self) -> Floats:
        """As the gauges see them: the load that a node puts on its out-edges.

        That is the node's own, unless its flux is limited. Then it is the load that a smaller
        step would give it.
        """
        sending = self.layout.slot < self.layout.regions["first_storing_group"][0] * LANES
        sent = np.sqrt(np.maximum(self._by_node(_COMING_FLUX), 0))
        return np.where(sending, sent, self._by_node(LOAD)) / self.level

    def readings(self) -> Readings:
        gauges, slot = self._gauges, self.layout.slot
        return Readings(
            peak=np.sqrt(gauges.peak[slot]) / self.level,
            arrival_tick=gauges.arrival_tick[slot],
            peak_tick=gauges.peak_tick[slot],
            ticks_above=gauges.ticks_above[slot],
        )

    def discharged(self) -> Floats:
        """By node: the mass that left the network there."""
        return self._sums()[1][self.layout.slot] * self.discharges / self.level

    def absorbed(self) -> Floats:
        """By node: the load of the highest wave that ran into it while it was held."""
        return np.sqrt(self._by_node(PEAK_INFLOW)) / self.level


@compiled_in_place
def _run_ticks(
    layout: Layout,
    state: State,
    gauges: Gauges,
    sources: Integers,
    holding: Flags,
    levels: Floats,
    watched: Integers,
    series: Floats,
) -> bool:
    mode = swap_float_mode(FLUSH_DENORMALS)
    stable = True
    for row in range(len(levels)):
        _set_sources(state, sources, holding, levels, row)
        _read_gauges(layout, state, gauges)
        for column in range(len(watched)):
            series[row, column] = gauges.reading[watched[column]]
        stable = advance(layout, state, PASS_STEPS, False)
        if not stable:
            break
    swap_float_mode(mode)
    return stable


@inlined_in_place
def _set_sources(state: State, sources: Integers, holding: Flags, levels: Floats, row: int) -> None:
    release(state)
    # A source that ends is emptied, or it would add a cell's worth to the surge.
    for index in range(len(sources)):
        if holding[index] and levels[row, index] == 0:
            hold(state, sources[index], 0.0)
    release(state)
    for index in range(len(sources)):
        holding[index] = levels[row, index] > 0
        if holding[index]:
            hold(state, sources[index], levels[row, index])


@inlined_in_place
def _read_gauges(layout: Layout, state: State, gauges: Gauges) -> None:
    threshold, capacity, reading, peak, next_peak, arrival_tick, peak_tick, ticks_above = gauges
    nodes, tick = state.nodes, state.ledger[0].steps // PASS_STEPS
    first_storing_group = layout.regions[0].first_storing_group
    for group in range(layout.slot_count // LANES):
        for lane in range(LANES):
            if group < first_storing_group:
                level = max(peek(nodes, group * RECORD + _COMING_FLUX + lane), 0.0)
            else:
                level = peek(nodes, group * RECORD + LOAD + lane) ** 2
            slot = np.uint64(group * LANES + lane)
            reading[slot] = level
            if level > capacity[slot]:
                ticks_above[slot] += 1
            if level > peak[slot]:
                if peak[slot] < threshold[slot] <= level:
                    arrival_tick[slot] = tick
                peak[slot] = level
                if level > next_peak[slot]:
                    next_peak[slot], peak_tick[slot] = level * RISE, tick
