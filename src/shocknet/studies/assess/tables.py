"""From an assessment's tally to its tables and diagnostics, in the user's units."""

from typing import cast

import numpy as np
import pandas as pd

from shocknet._arrays import Floats
from shocknet.ensemble.statistics import agreement, spearman
from shocknet.ensemble.tally import Tally
from shocknet.network.network import Network
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.steady import plan_burn_in
from shocknet.studies.assess.overloads import HISTOGRAM_EDGES
from shocknet.studies.assess.record import Correlations, Diagnostics
from shocknet.studies.assess.vulnerability import overloads_by_half, vulnerability
from shocknet.studies.burgers.diagnostics import burn_in, mass_budget, step_guard
from shocknet.studies.burgers.job import mean_basin_size


def ranked_by(mesh: Mesh, tally: Tally) -> str:
    if tally.sums["overloads"].any():
        return "vulnerability"
    return "load_over_capacity" if _has_capacities(mesh) else "relative_load"


def _has_capacities(mesh: Mesh) -> bool:
    """An infinite capacity sets no node apart from another."""
    return bool(np.isfinite(mesh.capacity[mesh.connected]).any())


def _load_over_capacity(mesh: Mesh, tally: Tally) -> Floats:
    """The load that decides, over the node's limit: its capacity, or else the usual threshold."""
    load = tally.maxima["peak_load"] if mesh.model.measure == "peak" else tally.mean("mean_load")
    with np.errstate(divide="ignore", over="ignore"):
        used = np.divide(load, mesh.capacity, out=np.zeros(len(load)), where=load > 0)
    of_threshold = tally.mean("relative_load").sum(axis=0) / mesh.model.overload_factor
    return np.where(np.isnan(mesh.capacity), of_threshold, used)


def node_table(network: Network, mesh: Mesh, tally: Tally, **extra: Floats) -> pd.DataFrame:
    """Sorted by rank: by vulnerability, then load over capacity, then load relative to the mean."""
    amplitude, count = mesh.model.amplitude, tally.realizations
    shares = vulnerability(tally)
    relative_load = tally.sums["relative_load"].sum(axis=0) / count
    used = {"load_over_capacity": _load_over_capacity(mesh, tally)} if _has_capacities(mesh) else {}
    ties = used.get("load_over_capacity", relative_load)
    order = np.lexsort((-relative_load, -ties, -shares.value))
    unknown = np.full(mesh.node_count, np.nan)
    columns = {
        **shares.columns("vulnerability"),
        "mean_load": tally.mean("mean_load") * amplitude,
        "relative_load": relative_load,
        **used,
        "peak_load": tally.maxima.get("peak_load", unknown) * amplitude,
        "peak_inflow": tally.maxima.get("peak_inflow", unknown) * amplitude**2,
        "basin_size": mean_basin_size(tally),
        "degree": network.degree,
        **extra,
    }
    table = network.nodes.assign(**columns).iloc[order]
    names = ["name"] if "name" in table else []
    table = table[[*names, *columns, *network.nodes.columns.drop(names)]]
    table.insert(len(names), "rank", np.arange(1, len(table) + 1))
    return table


def edge_table(network: Network, mesh: Mesh, tally: Tally) -> pd.DataFrame:
    unit = mesh.model.amplitude**2
    return network.edges.assign(
        cells=mesh.cells,
        mean_flux=tally.mean("edge_flux") * unit,
        net_flux=tally.mean("net_flux") * unit,
    )


def histogram_table(mesh: Mesh, tally: Tally) -> pd.DataFrame:
    edges = HISTOGRAM_EDGES * mesh.model.amplitude
    return pd.DataFrame({"low": edges[:-1], "high": edges[1:], "count": tally.sums["histogram"]})


def approach_table(mesh: Mesh, tally: Tally) -> pd.DataFrame:
    """Empty for an estimate, which has no time."""
    loads = tally.sums.get("approach", np.empty(0)) / tally.realizations * mesh.model.amplitude
    intervals = np.arange(len(loads)) * plan_burn_in(mesh.model).spacing
    return pd.DataFrame({"interval": intervals, "mean_load": loads})


def correlations(network: Network, mesh: Mesh, tally: Tally, **extra: Floats) -> Correlations:
    """How well each predictor matches the ranked quantity, over the nodes with an edge."""
    ranked = ranked_by(mesh, tally)
    quantity = "overloads" if ranked == "vulnerability" else "relative_load"
    connected = network.degree > 0
    halves = overloads_by_half(tally) if quantity == "overloads" else tally.sums[quantity]
    estimated = tally.sums.get(f"estimated_{quantity}")
    if ranked == "load_over_capacity":
        # The tally has halves of the relative load alone, so each node's are scaled to its limit.
        total, used = halves.sum(axis=0), _load_over_capacity(mesh, tally)
        scale = np.divide(used, total, out=np.zeros(len(total)), where=total > 0)
        halves, estimated = halves * scale, None if estimated is None else estimated * scale
    halves = halves[:, connected]
    # Corrected overloads are cut off, as in the table of nodes.
    whole = np.clip(halves.sum(axis=0), 0, tally.realizations if quantity == "overloads" else None)
    predictors = {
        "estimate": estimated,
        "basin_size": mean_basin_size(tally),
        "degree": network.degree,
        **extra,
    }
    scores = {
        name: None if values is None else agreement(values[connected], whole)
        for name, values in predictors.items()
    }
    return cast(Correlations, {"split_half": spearman(*np.maximum(halves, 0)), **scores})


def diagnostics(mesh: Mesh, tally: Tally) -> Diagnostics:
    connected, amplitude = np.count_nonzero(mesh.connected), mesh.model.amplitude
    counts, lows = tally.sums["histogram"], HISTOGRAM_EDGES[:-1]
    simulated = "stored" in tally.sums
    return {
        "mean_load": tally.mean("mean_load").sum() / connected * amplitude,
        "mean_vulnerability": (overloads_by_half(tally) / tally.realizations).sum() / connected,
        "share_above_amplitude": counts[lows >= 1].sum() / counts.sum(),
        "share_above_ten_amplitudes": counts[lows >= 10].sum() / counts.sum(),
        "basin_realizations": int(tally.sums["basin_count"]),
        "mass_budget": mass_budget(tally, amplitude),
        "burn_in": burn_in(tally) if simulated else None,
        "step_guard": step_guard(tally) if simulated else None,
    }
