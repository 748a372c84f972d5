"""Storms in and out of the lanes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shocknet.errors import ShocknetError
from shocknet.solvers.vectors import LANES, aligned_zeros
from shocknet.solvers.water.engine import records
from shocknet.solvers.water.engine.kernel import advance
from shocknet.solvers.water.engine.plan import Layout
from shocknet.solvers.water.engine.records import Lanes, Records, blank
from shocknet.solvers.water.hydraulics import Positions
from shocknet.solvers.water.storms import Singles, Storm

_LINK_ROUNDS_A_CALL = 200_000  # about a twentieth of a second


@dataclass(frozen=True, eq=False)
class State:
    """The water in a sewer at one moment, in the engine's order."""

    depth: Singles
    held: Singles
    flow: Singles
    setting: Singles  # of each regulator and pump
    lasted_s: Singles

    @property
    def stored_m3(self) -> float:
        return stored_m3(self.held)


def stored_m3(held: Singles) -> float:
    """A node that gave more than it had counts as empty, so that this shows as a mass error."""
    return float(np.maximum(held, 0).sum(dtype=float))


class Batch:
    """The working memory for one thread's storms."""

    def __init__(self, layout: Layout, storms: Sequence[Storm]) -> None:
        self.layout, plan = layout, layout.plan
        nodes, links = len(plan.nodes), len(layout.link_place)
        # A node has as many slots for triangles as any storm needs. An empty one adds exactly 0.
        slots = np.zeros(nodes, dtype=np.intp)
        for storm in storms:
            np.maximum(
                slots, np.bincount(layout.node_place[storm.node], minlength=nodes), out=slots
            )
        self._shares_nodes = slots.max(initial=0) > 1
        self.lanes = Lanes(
            trials=blank(nodes, records.TRIAL),
            nodes=blank(nodes, records.NODE_STATE),
            tangents=blank(links, records.TANGENT),
            laws=blank(len(plan.pipes), records.LAW),
            links=blank(links, records.LINK_STATE),
            switches=blank(links - len(plan.pipes), records.SWITCH),
            entries=blank(2 * len(plan.elimination.other) + 1, records.ENTRY),
            clock=blank(1, records.CLOCK),
            outflow=aligned_zeros(LANES, np.float64),
            triangles=blank(slots.sum(), records.TRIANGLE),
            first_triangle=np.append(0, np.cumsum(slots)).astype(np.uint32),
        )
        self.clock = self.lanes.clock[0]
        self.clock["step"] = self.clock["until"] = 1
        self._rounds = max(_LINK_ROUNDS_A_CALL // (links + nodes), 1)

    def load(self, lane: int, state: State, storm: Storm | None, **clock: float) -> None:
        """Start a lane from a state, with these fields of its clock set."""
        lanes = self.lanes
        for part in lanes.nodes, lanes.links, lanes.switches, lanes.triangles, lanes.clock:
            _numbers(part)[:, lane] = 0
        lanes.outflow[lane] = 0
        lanes.trials["held"][:, lane] = state.held
        lanes.nodes["depth"][:, lane] = lanes.nodes["peak_depth"][:, lane] = state.depth
        lanes.links["flow"][:, lane] = state.flow
        lanes.switches["setting"][:, lane] = state.setting
        lanes.switches["lasted_s"][:, lane] = state.lasted_s
        for name, value in (clock | {"running": 1}).items():
            self.clock[name][lane] = value
        if storm is not None:
            place = self.layout.node_place[storm.node]
            slot = lanes.first_triangle[place] + (_repeats(place) if self._shares_nodes else 0)
            lanes.triangles["start"][slot, lane] = storm.start_s
            lanes.triangles["per_duration"][slot, lane] = 1 / np.maximum(storm.duration_s, 1e-3)
            lanes.triangles["volume"][slot, lane] = storm.peak_m3s * storm.duration_s / 2

    def advance(self, rounds: int | None = None) -> None:
        """Work for a moment, or until a lane finishes. With one lane, a round is one step."""
        advance(self.layout.plan, self.lanes, rounds or self._rounds)
        if not np.isfinite(self.lanes.outflow).all():
            raise ShocknetError(
                "The flows grew beyond all bounds. Check the sizes and units of the sewer and of "
                "its inflows."
            )

    def running(self, lane: int) -> bool:
        return bool(self.clock["running"][lane])

    def state(self, lane: int) -> State:
        lanes = self.lanes
        parts = [lanes.nodes["depth"], lanes.trials["held"], lanes.links["flow"]]
        parts += lanes.switches["setting"], lanes.switches["lasted_s"]
        return State(*(part[:, lane].copy() for part in parts))

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for part in self.lanes)


def _numbers(part: Records) -> NDArray[Any]:
    return part.view(np.float32).reshape(-1, LANES)


def _repeats(values: Positions) -> Positions:
    """How many times each value has come before."""
    order = np.argsort(values, kind="stable")
    repeats = np.empty_like(order)
    repeats[order] = np.arange(len(values)) - np.searchsorted(values[order], values[order])
    return repeats
