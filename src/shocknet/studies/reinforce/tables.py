"""From a verification's tally to its tables, in the user's units."""

import numpy as np
import pandas as pd

from shocknet._arrays import Floats
from shocknet.ensemble.tally import Tally
from shocknet.network.network import Network
from shocknet.studies.reinforce import aims, paired
from shocknet.studies.reinforce.candidates import named
from shocknet.studies.reinforce.verification import VerificationJob


def without_plan(tally: Tally) -> Tally:
    """The tally as it would be had the plan been empty."""
    sums = {name: np.array(value) for name, value in tally.sums.items() if "step" not in name}
    for name in ("gain", "gain_products", "scaled_gain", "interventions", "cost"):
        sums[name][0] = 0
    sums["gain_products"][:, 0] = sums["new_overloads"][:] = sums["rise_squares"][:] = 0
    sums["injected"][0] = sums["unchanged_injected"]
    for name in ("overloads", "load"):
        sums[name][1] = sums[name][0]
    return Tally(tally.realizations, sums)


def comparison_table(job: VerificationJob, tally: Tally) -> pd.DataFrame:
    count, before, gain = tally.realizations, tally.mean("harm"), tally.mean("gain")
    spread = paired.covariance(tally.sums["gain"], tally.sums["gain_products"], count) / count
    lead_variance = spread[0, 0] + np.diag(spread) - 2 * spread[0]
    lead = paired.interval("plan_lead", gain[0] - gain, lead_variance, count)
    for column in lead.values():
        column[0] = np.nan
    columns = {
        "interventions": tally.mean("interventions"),
        "cost": tally.mean("cost"),
        "before": float(before),
        "after": np.maximum(before - gain, 0),  # a control variate can take it below
        **paired.interval("gain", gain, np.diag(spread), count),
        "injected": tally.mean("injected") * job.problem.mesh.model.amplitude,
        "injected_change": tally.sums["injected"] / tally.sums["unchanged_injected"] - 1,
        "gain_at_equal_injection": tally.mean("scaled_gain"),
        **lead,
    }
    names = pd.Index(["plan", "random", *job.ranked], dtype=object, name="strategy")
    return pd.DataFrame(columns, index=names)


def plan_table(
    network: Network,
    steps: pd.DataFrame,
    estimated_gain: Floats,
    job: VerificationJob,
    tally: Tally,
) -> pd.DataFrame:
    """`steps` are the plan's rows of the candidates. Gains are those of all the steps so far."""
    table = named(steps, network).set_axis(pd.RangeIndex(1, len(steps) + 1, name="step"))
    if "name" in network.nodes:
        names = np.where(network.nodes["name"] == "", network.ids, network.nodes["name"])
        ends = zip(steps["first"], steps["second"], strict=True)
        labels = [names[a] if a == b else f"{names[a]} – {names[b]}" for a, b in ends]
        table.insert(4, "name", pd.Series(labels, index=table.index, dtype=object))
    verified = pd.DataFrame(
        columns=["gain", "gain_low", "gain_high", "injected_change"], dtype=float
    )
    if len(steps):
        verified = _verified_steps(job, tally)
    table = table.assign(spent=table["cost"].cumsum())
    return table.assign(**verified.reindex(table.index), estimated_gain=estimated_gain)


def _verified_steps(job: VerificationJob, tally: Tally) -> pd.DataFrame:
    sums, count, few = tally.sums, tally.realizations, int(tally.sums["step_realizations"])
    variance = paired.covariance(sums["gain"], sums["gain_products"], count)[0, 0] / count
    by_step = paired.gain_by_step(
        sums["step_gain"], sums["step_gain_products"], few, tally.mean("gain")[0], variance
    )
    counts, injected = (
        np.full(len(job.steps), few),
        sums["step_injected"] / sums["step_unchanged_injected"],
    )
    counts[-1], injected[-1] = count, sums["injected"][0] / sums["unchanged_injected"]
    columns = paired.interval("gain", *by_step, counts) | {"injected_change": injected - 1}
    return pd.DataFrame(columns, index=job.steps)


def mean_thresholds(job: VerificationJob, tally: Tally) -> Floats:
    """The unchanged network's, in the user's units."""
    unchanged = job.problem.variant(())
    return aims.thresholds(unchanged, tally.mean("unchanged_mean")) * unchanged.mesh.model.amplitude


def node_table(network: Network, job: VerificationJob, tally: Tally) -> pd.DataFrame:
    """The nodes made worse come first, and then the others from the best to the least helped."""
    (before, after), new = tally.sums["overloads"], tally.sums["new_overloads"]
    load, count = tally.mean("load") * job.problem.mesh.model.amplitude, tally.realizations
    rise = tally.sums["load"][1] - tally.sums["load"][0]
    if job.aim == "overloads":
        change, worse = after - before, paired.more_often_overloaded(new, new - (after - before))
    else:
        change, worse = rise, paired.more_loaded(rise, tally.sums["rise_squares"], count)
    columns = {
        "vulnerability_before": before / count,
        "vulnerability_after": after / count,
        "load_before": load[0],
        "load_after": load[1],
        "threshold": mean_thresholds(job, tally),
        "worse": worse,
    }
    table = network.nodes.filter(["name"]).assign(**columns)
    return table.iloc[np.lexsort((rise, np.where(worse, -change, change), ~worse))]
