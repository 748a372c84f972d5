"""The overloads that the stand-in predicts for realizations."""

from collections.abc import Sequence
from concurrent.futures import CancelledError
from threading import Event

import numpy as np

from shocknet._arrays import Floats
from shocknet.predictors.stand_in import ticks
from shocknet.predictors.stand_in.outline import TICKS_PER_MEMORY, outline
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.orientation import orient
from shocknet.solvers.streams import PERTURBATIONS, subkey
from shocknet.solvers.vectors import LANES, aligned_zeros

ERROR_RANGE = 1 / TICKS_PER_MEMORY
"""Relative to a load. A pulse's time is known to a tick, and its weight fades over the memory."""
WORK_PER_CALL = 2_000_000
"""Nodes, edges and draws in a tenth of a second or so, after which Python gets to see Ctrl-C."""


class StandIn:
    """Runs up to `LANES` stand-ins at a time. Each depends on its own key and on nothing else.

    It keeps its arrays between calls, so a thread needs its own.
    """

    def __init__(self, mesh: Mesh, cancel: Event | None = None) -> None:
        self.mesh, self.plan, self.cancel = mesh, outline(mesh), cancel
        draws = self.plan.tick * self.plan.concurrent
        self.lanes = ticks.Lanes(
            nodes=_fields(ticks.NODE_FIELDS, mesh.node_count),
            edges=_fields(ticks.EDGE_FIELDS, len(mesh.cells)),
            full=np.zeros(mesh.node_count, dtype=np.uint16),
            keys=np.zeros(LANES, dtype=np.uint64),
            waiting=np.zeros(draws, dtype=np.uint64),
            picks=np.zeros(draws, dtype=np.uint32),
        )
        self._ticks_per_call = max(WORK_PER_CALL // (mesh.node_count + len(mesh.cells) + draws), 1)

    def loads(self, keys: Sequence[np.uint64]) -> Floats:
        """The mean loads of the realizations with these keys, by key and node."""
        plan, lanes = self.plan, self.lanes
        for state in (lanes.nodes, lanes.edges, lanes.full):
            state.fill(0)
        for lane, key in enumerate(keys):
            ticks.direct(plan, lanes, lane, orient(self.mesh, key).upstream)
            lanes.keys[lane] = subkey(key, PERTURBATIONS)
        exits = lanes.nodes[ticks.EXITS]
        exits[plan.outlet] += 1
        np.maximum(exits, plan.least_exits, out=exits)
        for first in range(0, plan.tick_count, self._ticks_per_call):
            if self.cancel is not None and self.cancel.is_set():
                raise CancelledError
            last = min(first + self._ticks_per_call, plan.tick_count)
            ticks.run_ticks(plan, lanes, len(keys), first, last)
        return lanes.nodes[ticks.MEAN].T[: len(keys)].copy()

    def overloads(self, keys: Sequence[np.uint64]) -> Floats:
        """By key and node: the chance of an overload."""
        plan, loads = self.plan, self.loads(keys)
        relative = np.float32(plan.share_of_total) * loads.sum(axis=1, keepdims=True)
        return chance_above(loads, np.where(np.isnan(plan.limit), relative, plan.limit))


def chance_above(loads: Floats, limits: Floats) -> Floats:
    """That the simulated loads pass their limits, if the stand-in's errors are spread evenly."""
    with np.errstate(all="ignore"):
        chance = (loads / limits - 1) / ERROR_RANGE + 0.5
    return np.minimum(np.fmax(chance, 0), 1)  # fmax also turns 0/0 into 0


def _fields(fields: int, places: int) -> Floats:
    return aligned_zeros(fields * places * LANES, np.float32).reshape(fields, places, LANES)
