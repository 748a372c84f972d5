"""Where the flow estimate holds. docs/estimate.md has the measurements behind each limit."""

import numpy as np

from shocknet.errors import InputError
from shocknet.predictors.flow.estimate import probe, steady_flow
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.orientation import orient, outflow_counts

# Perturbations of one source while a sink remembers them: the limits to warn at and to refuse at.
FEW_HITS, FEWEST_HITS = 0.15, 0.02
HIGH_DISSIPATION, HIGHEST_DISSIPATION = 0.03, 0.3
MUCH_FILLING = 0.04
MUCH_FROM_FULL_HUBS, HUB_PROBES = 0.04, 4
REMEDY = "Simulate instead (--method simulate)."


def check_range(mesh: Mesh) -> list[str]:
    """Warnings near the edge of the estimate's range. Past it, raises InputError."""
    if reason := _refusal(mesh):
        raise InputError(f"The flow estimate {reason}. {REMEDY}")
    found = []
    if _hits(mesh) < FEW_HITS or mesh.model.dissipation > HIGH_DISSIPATION:
        found.append(
            f"With dissipation {mesh.model.dissipation:g} the flow estimate is at the edge of its "
            "range: load fades too fast for the flow to be steady. Vulnerabilities can be off by "
            "20%, and the ranking is rougher. Check it with a simulation."
        )
    if (filling := probe(mesh).filling) > MUCH_FILLING:
        found.append(
            f"The flow estimate is at the edge of its range: {filling:.0%} of the injected mass "
            "still goes to fill edges when burn-in ends, so the network is not steady. Loads can "
            "be off by 20% or more. Raise --settle or --burn-in, or check it with a simulation."
        )
    if (share := share_from_full_hubs(mesh)) > MUCH_FROM_FULL_HUBS:
        found.append(
            f"The flow estimate is outside its range: {share:.0%} of its injected mass comes "
            "from hubs which are too loaded to be perturbed in a simulation. Loads can be too "
            f"high by that share, and by several times if it is large. {REMEDY}"
        )
    return found


def share_from_full_hubs(mesh: Mesh) -> float:
    """The share of the estimate's injected mass that comes from hubs at a load of 1 or more.

    Only nodes below 1 are perturbed. The estimate takes a node to be below 1 while its exits
    could carry all that it receives at that load. But a node passes on no more than its own load
    in a time step, so one with over 1/courant exits fills sooner. And each perturbation that it
    is wrongly given sends a full pulse into every one of them.
    """
    degree = np.bincount(np.append(mesh.source, mesh.target))
    if (degree.max() + 1) * mesh.model.courant <= 1:
        return 0.0
    from_hubs = injected = 0.0
    for key in np.arange(HUB_PROBES, dtype=np.uint64):
        orientation = orient(mesh, key)
        flow, exits = steady_flow(mesh, orientation), np.add(*outflow_counts(mesh, orientation))
        from_hubs += flow.injected[(exits * mesh.model.courant > 1) & (flow.load >= 1)].sum()
        injected += flow.injected.sum()
    return float(from_hubs / injected) if injected > 0 else 0.0


def can_estimate(mesh: Mesh) -> bool:
    return _refusal(mesh) is None


def _refusal(mesh: Mesh) -> str | None:
    model = mesh.model
    if model.measure == "peak":
        return "gives mean loads only, and measure is 'peak'"
    if model.dissipation > HIGHEST_DISSIPATION:
        return f"does not hold for a dissipation above {HIGHEST_DISSIPATION}"
    if _hits(mesh) < FEWEST_HITS:
        return (
            f"does not hold with dissipation {model.dissipation:g} and concurrent "
            f"{model.concurrent} on this network: each pulse fades long before the next arrives"
        )
    return None


def _hits(mesh: Mesh) -> float:
    """How often the source of a typical pulse is perturbed in 1/dissipation intervals."""
    weight = mesh.source_weight
    rate = (mesh.model.concurrent or 1) * (weight * weight).sum() / weight.sum() ** 2
    return float(rate / max(mesh.model.dissipation, 1e-12))
