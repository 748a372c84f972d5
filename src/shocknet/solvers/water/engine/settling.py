"""The state from which every storm starts."""

import numpy as np

from shocknet.solvers.water.engine.batch import Batch, State
from shocknet.solvers.water.model import Model

SETTLING_HOURS = 24
_HOUR_S = 3600.0
_STILL_M = 1e-3  # in an hour


def settle(model: Model, batch: Batch, step_s: float) -> tuple[State, bool]:
    """Run the base flow until nothing changes, and say whether that came about within a day."""
    start = state = _initial(model, batch)
    stored = []
    for _ in range(SETTLING_HOURS):
        # Each hour ends at time 0, before which the tide stands still.
        times = {"time": -_HOUR_S, "rain_end": -_HOUR_S, "until": 0.0}
        batch.load(0, state, None, step=step_s, usual_step=4 * step_s, **times)
        while batch.running(0):
            batch.advance()
        before, state = state, batch.state(0)
        stored.append(state.stored_m3)
        if settled := bool(np.abs(state.depth - before.depth).max() < _STILL_M):
            break
    else:
        # Pumps that switch never come to rest, but then the sewer passes on what it gets.
        earlier = np.array(stored[-16:-8])
        slack = 0.05 * max(8 * _HOUR_S * np.abs(model.base_inflow).sum(), stored[-1])
        settled = bool(earlier.min() - slack <= np.mean(stored[-8:]) <= earlier.max() + slack)
    # An initial depth is how the user wants the storm to find a node, so it does not drain.
    kept = np.maximum(state.depth, start.depth), np.maximum(state.held, start.held)
    return State(*kept, state.flow, state.setting, state.lasted_s), settled


def _initial(model: Model, batch: Batch) -> State:
    order = np.argsort(batch.layout.node_place)
    depth = model.initial_depth.copy()
    depth[list(model.stages)] = [max(stage(0.0), 0.0) for stage in model.stages.values()]
    held = np.where(model.outfall, 0.0, model.storage.at(depth))
    setting = [True] * len(model.regulators) + [pump.initially_on for pump in model.lifters]
    parts = depth[order], held[order], np.zeros(model.link_count), setting, np.zeros(len(setting))
    return State(*(np.array(part, dtype=np.float32) for part in parts))
