"""A finished surge as tables, in the user's units."""

from dataclasses import replace

import numpy as np
import pandas as pd

from shocknet._arrays import Floats, Integers
from shocknet.network.network import Network
from shocknet.solvers.burgers.engine.surge_solver import NEVER
from shocknet.solvers.frames import Frames
from shocknet.studies.surge.mesh import distance_errors
from shocknet.studies.surge.passage import Passage
from shocknet.studies.surge.plan import Plan, shortest_pulse
from shocknet.studies.surge.record import Diagnostics


def node_table(network: Network, plan: Plan, passage: Passage, capacity: Floats) -> pd.DataFrame:
    """In the order of arrival. `capacity` is by node of the whole network."""
    readings, routes = passage.readings, plan.routes
    arrived = readings.arrival_tick != NEVER

    def everywhere(values: Floats, elsewhere: float) -> Floats:
        whole = np.full(network.node_count, elsewhere)
        whole[routes.nodes] = values
        return whole

    def moments(ticks: Integers) -> Floats:
        return everywhere(
            np.where(arrived, _times(plan.start, ticks, passage.tick), np.nan), np.nan
        )

    capacity = np.nan_to_num(capacity, nan=plan.settings.capacity or np.nan, posinf=np.inf)
    above = everywhere(_times(0, readings.ticks_above, passage.tick), 0.0)
    table = network.nodes.filter(["name"]).assign(
        arrival_time=moments(readings.arrival_tick),
        peak=everywhere(plan.heights(readings.peak), 0.0),
        peak_time=moments(readings.peak_tick),
        time_above_capacity=np.where(np.isnan(capacity), np.nan, above),
        capacity=capacity,
        distance=everywhere(routes.distance[routes.nodes], np.nan),
    )
    table = table.join(network.nodes.filter(["x", "y"]))
    return table.sort_values(["arrival_time", "distance"], kind="stable")


def edge_table(network: Network, plan: Plan, passage: Passage) -> pd.DataFrame:
    """In the network's order. An edge that the surge cannot reach has no direction."""
    edges = plan.routes.edges
    downstream, mass = np.full(network.edge_count, None), np.zeros(network.edge_count)
    downstream[edges] = network.ids[plan.routes.orientation.downstream[edges]]
    mass[edges] = passage.edge_mass * _mass_unit(plan)
    cells = np.zeros(network.edge_count, dtype=int)
    cells[edges] = plan.mesh.cells
    return network.edges.assign(
        downstream=pd.Series(downstream, dtype=object), cells=cells, mass=mass
    )


def series_table(network: Network, plan: Plan, passage: Passage, watched: Integers) -> pd.DataFrame:
    """`watched` are nodes of the network. The passage has those that can be reached."""
    reachable = np.isfinite(plan.routes.distance[watched])
    heights = np.zeros((len(passage.series), len(watched)))
    heights[:, reachable] = plan.heights(
        passage.series, plan.routes.among_reachable(watched[reachable])
    )
    ids = network.ids[watched].tolist()
    clock = "time"
    while clock in ids:
        clock += "_"
    times = _times(plan.start, passage.series_ticks, passage.tick)
    return pd.DataFrame(heights, pd.Index(times, name=clock), ids)


def source_table(plan: Plan) -> pd.DataFrame:
    """A waveform that gives these sources again."""
    sources = plan.sources
    nodes = [source.node for source in sources for _ in source.times]
    return pd.DataFrame({"node": nodes}, dtype=object).assign(
        time=np.concatenate([source.times for source in sources]),
        height=np.concatenate([source.heights for source in sources]),
    )


def recording(plan: Plan, passage: Passage) -> Frames:
    """With the network's own nodes, and heights in units of `plan.unit`."""
    frames, nodes = passage.frames, plan.routes.nodes.astype(np.int32)
    if plan.settings.flux:
        fluxes = plan.heights(frames.node_loads.astype(np.float32), frames.nodes) / plan.unit
        frames = replace(
            frames, node_loads=fluxes.astype(np.float16), edge_loads=frames.edge_loads**2
        )
    return replace(
        frames,
        nodes=nodes[frames.nodes],
        upstream=nodes[frames.upstream],
        downstream=nodes[frames.downstream],
    )


def diagnostics(plan: Plan, passage: Passage) -> Diagnostics:
    masses = {name: mass * _mass_unit(plan) for name, mass in vars(passage.budget).items()}
    del masses["lost"]
    errors = distance_errors(plan.routes, plan.cell_length)
    pulse = shortest_pulse(plan.sources, plan.source_loads, plan.settings)
    return {
        "stopped": passage.stop,
        "start_time": plan.start,
        "end_time": passage.end,
        "time_resolution": passage.tick,
        "halvings": passage.halvings,
        "reachable_nodes": len(plan.routes.nodes),
        "reached_nodes": int((passage.readings.arrival_tick != NEVER).sum()),
        "distance_error": errors.max(),
        "median_distance_error": float(np.median(errors)),
        "pulse_cells": pulse / plan.cell_length,
        "mass_budget": masses | {"imbalance": passage.budget.imbalance},
    }


def _mass_unit(plan: Plan) -> float:
    """Mass is load times length, or else flux times time."""
    return plan.unit * plan.cell_length / (plan.settings.speed if plan.settings.flux else 1)


def _times(start: float, ticks: Integers, tick: float) -> Floats:
    """Without the digits that only rounding made."""
    return np.round(start + ticks * tick, 6 - int(np.floor(np.log10(tick))))
