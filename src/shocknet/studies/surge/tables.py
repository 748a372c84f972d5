"""A finished surge as tables, in the user's units."""

from dataclasses import replace

import numpy as np
import pandas as pd

from shocknet._arrays import Floats, Integers
from shocknet.network.exits import dead_ends
from shocknet.network.network import Network
from shocknet.solvers.burgers.engine.surge_solver import NEVER
from shocknet.solvers.frames import Frames
from shocknet.studies.surge.job import Passage
from shocknet.studies.surge.mesh import distance_errors
from shocknet.studies.surge.preparation import Setup, shortest_pulse
from shocknet.studies.surge.record import Diagnostics


def node_table(network: Network, setup: Setup, passage: Passage, capacity: Floats) -> pd.DataFrame:
    """In the order of arrival. `capacity` is by node of the whole network."""
    readings, spread = passage.readings, setup.spread
    arrived = readings.arrival_tick != NEVER

    def everywhere(values: Floats, elsewhere: float) -> Floats:
        whole = np.full(network.node_count, elsewhere)
        whole[spread.nodes] = values
        return whole

    def moments(ticks: Integers) -> Floats:
        return everywhere(
            np.where(arrived, _times(setup.start, ticks, passage.tick), np.nan), np.nan
        )

    capacity = np.nan_to_num(capacity, nan=setup.options.capacity or np.nan, posinf=np.inf)
    above = everywhere(_times(0, readings.ticks_above, passage.tick), 0.0)
    table = network.nodes.filter(["name"]).assign(
        arrival_time=moments(readings.arrival_tick),
        peak=everywhere(setup.heights(readings.peak), 0.0),
        peak_time=moments(readings.peak_tick),
        time_above_capacity=np.where(np.isnan(capacity), np.nan, above),
        capacity=capacity,
        distance=everywhere(spread.distance[spread.nodes], np.nan),
    )
    table = table.join(network.nodes.filter(["x", "y"]))
    return table.sort_values(["arrival_time", "distance"], kind="stable")


def ending_table(network: Network, setup: Setup, passage: Passage) -> pd.DataFrame:
    """The nodes at which some of the surge had ended when the run did, the largest share first."""
    ended = passage.ended > 0
    nodes, mass = setup.spread.nodes[ended], passage.ended[ended]
    outlet = network.nodes.reindex(columns=["outlet"])["outlet"].to_numpy(dtype=float) == 1
    places = {
        "relief outlet": outlet,
        "end of the network": (network.degree == 1) | dead_ends(network),
        "where it meets itself": setup.spread.beside_meeting,
    }
    place = np.select(list(places.values()), list(places), "inner node")
    table = (
        network.nodes.filter(["name"])
        .iloc[nodes]
        .assign(
            place=place[nodes],
            mass=mass * _mass_unit(setup),
            share=np.minimum(mass / passage.budget.injected, 1),
        )
        .astype({"place": object})
    )
    return table.sort_values("mass", ascending=False, kind="stable")


def edge_table(network: Network, setup: Setup, passage: Passage) -> pd.DataFrame:
    """In the network's order. An edge that the surge cannot reach has no direction."""
    edges = setup.spread.edges
    downstream, mass = np.full(network.edge_count, None), np.zeros(network.edge_count)
    downstream[edges] = network.ids[setup.spread.orientation.downstream[edges]]
    mass[edges] = passage.edge_mass * _mass_unit(setup)
    cells = np.zeros(network.edge_count, dtype=int)
    cells[edges] = setup.mesh.cells
    return network.edges.assign(
        downstream=pd.Series(downstream, dtype=object), cells=cells, mass=mass
    )


def series_table(
    network: Network, setup: Setup, passage: Passage, watched: Integers
) -> pd.DataFrame:
    """`watched` are nodes of the network. The passage has those that can be reached."""
    reachable = np.isfinite(setup.spread.distance[watched])
    heights = np.zeros((len(passage.series), len(watched)))
    heights[:, reachable] = setup.heights(
        passage.series, setup.spread.among_reachable(watched[reachable])
    )
    ids = network.ids[watched].tolist()
    clock = "time"
    while clock in ids:
        clock += "_"
    times = _times(setup.start, passage.series_ticks, passage.tick)
    return pd.DataFrame(heights, pd.Index(times, name=clock), ids)


def source_table(setup: Setup) -> pd.DataFrame:
    """A waveform that gives these sources again."""
    sources = setup.sources
    nodes = [source.node for source in sources for _ in source.times]
    return pd.DataFrame({"node": nodes}, dtype=object).assign(
        time=np.concatenate([source.times for source in sources]),
        height=np.concatenate([source.heights for source in sources]),
    )


def recording(setup: Setup, passage: Passage) -> Frames:
    """With the network's own nodes, and heights in units of `setup.unit`."""
    frames, nodes = passage.frames, setup.spread.nodes.astype(np.int32)
    if setup.options.flux:
        fluxes = setup.heights(frames.node_loads.astype(np.float32), frames.nodes) / setup.unit
        frames = replace(
            frames, node_loads=fluxes.astype(np.float16), edge_loads=frames.edge_loads**2
        )
    return replace(
        frames,
        nodes=nodes[frames.nodes],
        upstream=nodes[frames.upstream],
        downstream=nodes[frames.downstream],
    )


def diagnostics(setup: Setup, passage: Passage) -> Diagnostics:
    masses = {name: mass * _mass_unit(setup) for name, mass in vars(passage.budget).items()}
    del masses["lost"]
    errors = distance_errors(setup.spread, setup.cell_length)
    pulse = shortest_pulse(setup.sources, setup.source_loads, setup.options)
    return {
        "stopped": passage.stop,
        "start_time": setup.start,
        "end_time": passage.end,
        "time_resolution": passage.tick,
        "halvings": passage.halvings,
        "reachable_nodes": len(setup.spread.nodes),
        "reached_nodes": int((passage.readings.arrival_tick != NEVER).sum()),
        "distance_error": errors.max(),
        "median_distance_error": float(np.median(errors)),
        "pulse_cells": pulse / setup.cell_length,
        "mass_budget": masses | {"imbalance": passage.budget.imbalance},
    }


def _mass_unit(setup: Setup) -> float:
    """Mass is load times length, or else flux times time."""
    return setup.unit * setup.cell_length / (setup.options.speed if setup.options.flux else 1)


def _times(start: float, ticks: Integers, tick: float) -> Floats:
    """Without the digits that only rounding made."""
    return np.round(start + ticks * tick, 6 - int(np.floor(np.log10(tick))))
