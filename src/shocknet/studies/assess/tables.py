"""From an assessment's tally to its tables, diagnostics and warnings, in the user's units."""

from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Floats
from shocknet.ensemble.statistics import agreement, spearman, wilson_interval
from shocknet.ensemble.tally import Tally
from shocknet.network.network import Network
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.steady import plan_burn_in
from shocknet.studies.assess.overloads import HISTOGRAM_EDGES

MASSES = ("injected", "stored", "dissipated", "discharged")
LEAST_SPLIT_HALF = 0.5


def ranked_by(tally: Tally) -> str:
    return "vulnerability" if tally.sums["overloads"].any() else "relative_load"


def mean_basin_size(tally: Tally) -> Floats:
    return tally.sums["basin_size"] / (int(tally.sums["basin_count"]) or np.nan)


def node_table(network: Network, mesh: Mesh, tally: Tally, **extra: Floats) -> pd.DataFrame:
    """Sorted by rank: by vulnerability, and where that ties by load relative to the mean."""
    amplitude, count = mesh.model.amplitude, tally.realizations
    overloads = tally.sums["overloads"].sum(axis=0)
    relative_load = tally.sums["relative_load"].sum(axis=0) / count
    order = np.lexsort((-relative_load, -overloads))
    low, high = wilson_interval(overloads, count)
    unknown = np.full(mesh.node_count, np.nan)
    columns = {
        "vulnerability": overloads / count,
        "vulnerability_low": low,
        "vulnerability_high": high,
        "mean_load": tally.mean("mean_load") * amplitude,
        "relative_load": relative_load,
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


def correlations(network: Network, tally: Tally, **extra: Floats) -> dict[str, Any]:
    """How well each predictor matches the ranked quantity, over the nodes with an edge."""
    quantity = "overloads" if ranked_by(tally) == "vulnerability" else "relative_load"
    connected = network.degree > 0
    halves = tally.sums[quantity][:, connected]
    predictors = {
        "estimate": tally.sums.get(f"estimated_{quantity}"),
        "basin_size": mean_basin_size(tally),
        "degree": network.degree,
        **extra,
    }
    return {
        "split_half": spearman(halves[0], halves[1]),
        **{
            name: None if values is None else agreement(values[connected], halves.sum(axis=0))
            for name, values in predictors.items()
        },
    }


def diagnostics(mesh: Mesh, tally: Tally) -> dict[str, Any]:
    connected, amplitude = np.count_nonzero(mesh.connected), mesh.model.amplitude
    counts, lows = tally.sums["histogram"], HISTOGRAM_EDGES[:-1]
    simulated = "stored" in tally.sums
    return {
        "mean_load": tally.mean("mean_load").sum() / connected * amplitude,
        "mean_vulnerability": tally.mean("overloads").sum() / connected,
        "share_above_amplitude": counts[lows >= 1].sum() / counts.sum(),
        "share_above_ten_amplitudes": counts[lows >= 10].sum() / counts.sum(),
        "basin_realizations": int(tally.sums["basin_count"]),
        "mass_budget": {
            "per": "realization" if simulated else "interval",
            **{
                mass: float(tally.mean(mass)) * amplitude if mass in tally.sums else None
                for mass in MASSES
            },
            "largest_imbalance": float(tally.maxima["imbalance"]) if simulated else None,
        },
        **(engine_diagnostics(tally) if simulated else {"burn_in": None, "step_guard": None}),
    }


def engine_diagnostics(tally: Tally) -> dict[str, Any]:
    return {
        "burn_in": {
            "mean": float(tally.mean("burn_in")),
            "longest": int(tally.maxima["burn_in"]),
            "not_steady": int(tally.sums["not_steady"]),
        },
        "step_guard": {
            "realizations": int(tally.sums["halved"]),
            "most_halvings": int(tally.maxima["halvings"]),
        },
    }


def assessment_warnings(mesh: Mesh, tally: Tally, split_half: float | None) -> list[str]:
    count, found = tally.realizations, []
    if ranked_by(tally) != "vulnerability":
        found.append(
            f"No node was ever overloaded: {_why_no_overload(mesh)}. "
            "Nodes are ranked by their load relative to the mean instead."
        )
    if count < 2 or (split_half is not None and split_half < LEAST_SPLIT_HALF):
        found.append(
            f"With {count:,} realization{'s' * (count > 1)} much of the ranking is sampling noise. "
            "Run more, to tell the nodes apart."
        )
    return found + engine_warnings(tally) + basin_warnings(tally)


def engine_warnings(tally: Tally) -> list[str]:
    count, found = tally.realizations, []
    if halved := int(tally.sums.get("halved", 0)):
        found.append(
            f"{halved:,} of {count:,} realizations ran with a smaller time step, down to "
            f"1/{2 ** int(tally.maxima['halvings'])} of it, to keep the cells stable."
        )
    return found + burn_in_warnings(tally)


def burn_in_warnings(tally: Tally) -> list[str]:
    if not_steady := int(tally.sums.get("not_steady", 0)):
        return [
            f"{not_steady:,} of {tally.realizations:,} realizations were not steady when burn-in "
            "reached its limit. They are included. Set burn_in to a longer one."
        ]
    return []


def basin_warnings(tally: Tally) -> list[str]:
    measured = int(tally.sums["basin_count"])
    if measured == tally.realizations:
        return []
    if not measured:
        return ["Basin size is left out: the exact value is too dear on this network."]
    return [
        f"Basin size is the mean of {measured:,} of the {tally.realizations:,} realizations: "
        "the exact value is dear on this network."
    ]


def assessment_notes(mesh: Mesh) -> list[str]:
    found, blank = [], np.isnan(mesh.capacity[mesh.connected])
    if blank.any() and not blank.all():
        found.append(
            f"The capacity is blank for {blank.sum():,} of {len(blank):,} nodes. There, overloaded "
            f"means at least {mesh.model.overload_factor:g} times the mean load."
        )
    if not (mesh.model.outlets == "open" or mesh.one_way.all() or len(mesh.potential)):
        found.append(
            "Load piles up at sinks, and a node with k two-way edges is a sink in only 1 of k + 1 "
            "realizations. That caps the vulnerability of hubs, however much passes through them."
        )
    return found


def _why_no_overload(mesh: Mesh) -> str:
    factor, connected = mesh.model.overload_factor, np.count_nonzero(mesh.connected)
    if not np.isnan(mesh.capacity[mesh.connected]).any():
        return "every load stayed within its node's capacity"
    if connected <= factor:
        return f"among {connected} nodes none can carry {factor:g} times the mean load"
    if mesh.model.outlets == "open":
        return f"open outlets store nothing, so no load reached {factor:g} times the mean"
    return f"the load is spread too evenly for any to reach {factor:g} times the mean"
