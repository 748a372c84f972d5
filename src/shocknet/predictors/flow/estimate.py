"""The flow estimate: a realization's mean loads from one pass, with no time stepping."""

import math
from typing import NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet._compiled import compiled
from shocknet.predictors._memo import once_per_mesh
from shocknet.predictors.flow.descent import settle
from shocknet.predictors.flow.settling import Flow, empty_flow
from shocknet.predictors.flow.terrain import RATE_TOLERANCE, Terrain, survey
from shocknet.predictors.flow_order import FlowOrder, empty_routes, fill_routes, find_flow_order
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.orientation import Orientation, orient, orient_edges
from shocknet.solvers.streams import ESTIMATE_NOISE, subkey

PROBED_NODES, MOST_PROBES = 5000, 8
"""A probe takes orientations until they have this many nodes in all."""


class Probe(NamedTuple):
    """What a few orientations show of a mesh."""

    terrain: Terrain
    loop_visits: float
    """For one realization. Each costs about as much as two nodes outside a loop."""
    filling: float
    """The share of the injected mass that still goes to fill edges."""


class Estimates(NamedTuple):
    """A range of realizations. Loads are in units of the amplitude, masses per interval."""

    mean_load: Floats
    """By realization and node."""
    edge_flux: Floats
    """The mean flux into each edge, summed over the realizations."""
    net_flux: Floats
    """The same with a sign: positive from source to target."""
    injected: Floats
    dissipated: Floats
    discharged: Floats


def estimate(
    mesh: Mesh, ensemble_key: np.uint64, start: int, stop: int, *, tolerance: float = RATE_TOLERANCE
) -> Estimates:
    """Estimate the realizations from `start` up to `stop`.

    The rate of perturbations is found to within `tolerance`. To tell two nearly equal meshes
    apart, lower it.
    """
    terrain = probe(mesh).terrain._replace(tolerance=float(tolerance))
    count, edges = stop - start, len(mesh.source)
    mean_load = np.empty((count, mesh.node_count))
    flux, masses = np.zeros((2, edges)), np.zeros((3, count))
    _estimate_range(
        (mesh.source, mesh.target, mesh.one_way, mesh.potential, mesh.model.jitter),
        terrain,
        np.uint64(ensemble_key),
        start,
        empty_routes(mesh.node_count, edges),
        empty_flow(mesh.node_count, edges),
        mean_load,
        flux,
        masses,
    )
    flux /= terrain.pulse_length
    return Estimates(mean_load, *flux, *masses)


def steady_flow(
    mesh: Mesh,
    orientation: Orientation | FlowOrder,
    key: np.uint64 | None = None,
    *,
    outlet: Flags | None = None,
) -> Flow:
    """The steady state of one orientation, with the noise of the realization `key`, or none.

    The orientation has the edges of the mesh. `outlet` replaces the mesh's relief outlets.
    """
    terrain = probe(mesh).terrain
    if key is None:
        terrain = terrain._replace(memory=math.inf)
    if outlet is not None:
        terrain = terrain._replace(outlet=np.array(outlet, dtype=bool))
    if not isinstance(orientation, FlowOrder):
        orientation = find_flow_order(mesh.node_count, orientation)
    flow = empty_flow(mesh.node_count, len(mesh.source))
    settle(terrain, orientation, np.uint64(subkey(np.uint64(key or 0), ESTIMATE_NOISE)), flow)
    return flow


def steady_cell_load(mesh: Mesh, key: np.uint64) -> float:
    """The largest steady load that throughput predicts in any edge of a realization."""
    orientation = orient(mesh, key)
    outflow = steady_flow(mesh, orientation).outflow[orientation.upstream]
    return math.sqrt(2 * outflow.max() / mesh.model.pulse_length)


@once_per_mesh
def probe(mesh: Mesh) -> Probe:
    terrain, count = survey(mesh), mesh.node_count
    flow, found = empty_flow(count, len(mesh.source)), []
    for key in np.arange(min(-(-PROBED_NODES // count), MOST_PROBES), dtype=np.uint64):
        order = find_flow_order(count, orient(mesh, key))
        discharged, low_sinks, loop_visits = settle(terrain, order, key, flow)
        stores = np.diff(order.first) == 0
        stores &= ~mesh.outlet[order.node[:count]] & (not terrain.open_outlets)
        loss = np.where(stores, 1 / terrain.sink_gain, terrain.decay)
        absorbed = discharged + (flow.load[order.node[:count]] * loss).sum()
        found.append((low_sinks, loop_visits, absorbed, flow.injected.sum()))
    low, visits, absorbed, injected = np.mean(found, axis=0).tolist()
    filling = 1 - absorbed / injected if injected > 0 else 0.0
    return Probe(terrain._replace(low_sinks=low), visits, filling)


@compiled
def _estimate_range(
    edges: tuple[Integers, Integers, Flags, Floats, float],
    terrain: Terrain,
    ensemble_key: np.uint64,
    start: int,
    order: FlowOrder,
    flow: Flow,
    mean_load: Floats,
    flux: Floats,
    masses: Floats,
) -> None:
    source, target, one_way, potential, jitter = edges
    load, outflow, injected = flow.load, flow.outflow, flow.injected
    for row in range(len(mean_load)):
        key = subkey(ensemble_key, start + row)
        upstream, downstream = orient_edges(source, target, one_way, potential, jitter, key)
        fill_routes(upstream, downstream, order)
        discharged = settle(terrain, order, subkey(key, ESTIMATE_NOISE), flow).discharged
        added = loads = 0.0
        for node in range(len(load)):
            mean_load[row, node] = load[node]
            loads += load[node]
            added += injected[node]
        masses[0, row], masses[1, row], masses[2, row] = added, terrain.decay * loads, discharged
        for edge in range(len(source)):
            sent = outflow[np.uint32(upstream[edge])]
            flux[0, edge] += sent
            flux[1, edge] += sent * (2 * (upstream[edge] == source[edge]) - 1)
