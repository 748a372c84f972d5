"""What to keep in mind when reading an assessment."""

import numpy as np

from shocknet.ensemble.tally import Tally
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.studies.assess.tables import ranked_by
from shocknet.studies.burgers.notes import engine_warnings

LEAST_SPLIT_HALF = 0.5
IS_AN_ESTIMATE = "This is the flow estimate, not a simulation. Simulate before you act on it."


def assessment_warnings(mesh: Mesh, tally: Tally, split_half: float | None) -> list[str]:
    count, found = tally.realizations, []
    if (ranked := ranked_by(mesh, tally)) != "vulnerability":
        against = (
            "over their capacity" if ranked == "load_over_capacity" else "relative to the mean"
        )
        found.append(
            f"No node was ever overloaded: {_why_no_overload(mesh)}. "
            f"Nodes are ranked by their load {against} instead."
        )
    if count < 2 or (split_half is not None and split_half < LEAST_SPLIT_HALF):
        found.append(
            f"With {count:,} realization{'s' * (count > 1)} much of the ranking is sampling noise. "
            "Run more, to tell the nodes apart."
        )
    return found + engine_warnings(tally) + basin_warnings(tally)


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
