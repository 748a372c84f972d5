"""From the tally of a cascade ensemble to its tables, in the user's units. Intervals are 95%."""

from typing import Any, TypedDict

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from shocknet.ensemble.statistics import Interval, mean_estimate, wilson_interval
from shocknet.ensemble.tally import Tally
from shocknet.network.network import Network
from shocknet.studies.cascade.job import CascadeJob
from shocknet.studies.cascade.realization import History


def share_of(successes: NDArray[Any], tally: Tally) -> Interval:
    return Interval(successes / tally.realizations, *wilson_interval(successes, tally.realizations))


def mean_of(
    name: str, tally: Tally, limits: tuple[float, float], counts: ArrayLike | None = None
) -> Interval:
    """With Student's interval, cut to what is possible. NaN where there are too few values."""
    count = tally.realizations if counts is None else counts
    mean, low, high = mean_estimate(tally.sums[name], tally.sums[f"{name}_squared"], count)
    return Interval(mean, np.clip(low, *limits), np.clip(high, *limits))


def node_table(network: Network, job: CascadeJob, tally: Tally) -> pd.DataFrame:
    """Sorted by rank: the likeliest to fail first, then the earliest, then the most loaded."""
    failures, model = tally.sums["failures"], job.mesh.model
    probability = share_of(failures, tally)
    probability[1][list(job.scenario.named)] = 1
    time = mean_of("failure_time", tally, (0, model.window), failures)
    columns = _columns(failure_probability=probability, failure_time=time)
    if job.scenario.named:
        background = share_of(tally.sums["background_failures"], tally)
        columns |= _columns(background_probability=background)
    columns |= {
        "mean_load": tally.mean("mean_load") * model.amplitude,
        "peak_load": tally.maxima["peak_load"] * model.amplitude,
        "degree": network.degree,
    }
    order = np.lexsort((-columns["peak_load"], time[0], -failures))
    names = ["name"] if "name" in network.nodes else []
    ranked = network.nodes.assign(**columns).iloc[order].assign(rank=np.arange(len(order)) + 1)
    return ranked[[*names, "rank", *columns, *network.nodes.columns.drop(names)]]


def edge_table(network: Network, tally: Tally) -> pd.DataFrame:
    removals = share_of(tally.sums["removals"], tally)
    return network.edges.assign(**_columns(removal_probability=removals))


def size_table(tally: Tally) -> pd.DataFrame:
    """A row for each size that occurred."""
    counts = tally.sums["sizes"]
    sizes = np.flatnonzero(counts)
    at_least = counts[::-1].cumsum()[::-1]
    shares = _columns(
        probability=share_of(counts[sizes], tally), at_least=share_of(at_least[sizes], tally)
    )
    example = (-tally.maxima["minus_first_of_size"][sizes]).astype(np.int64)
    return pd.DataFrame({"size": sizes, "count": counts[sizes], **shares, "example": example})


def timeline_table(job: CascadeJob, tally: Tally) -> pd.DataFrame:
    """Shares of the nodes that have an edge in the intact network."""
    connected = int(np.count_nonzero(job.mesh.connected))
    estimates = {
        name: mean_of(name, tally, (0, connected)) for name in ("surviving", "largest_component")
    }
    shares = {name: counts / connected for name, counts in _columns(**estimates).items()}
    return pd.DataFrame({"time": job.times, **shares})


class Replayed(TypedDict):
    events: pd.DataFrame
    recording: NDArray[np.uint8]


def replayed(network: Network, job: CascadeJob, index: int) -> Replayed:
    """One realization as a result's `events` and `recording`."""
    history = job.history(index, record=True)
    assert history.frames is not None
    return {"events": _event_table(network, job, history), "recording": history.frames.pack()}


def _event_table(network: Network, job: CascadeJob, history: History) -> pd.DataFrame:
    amplitude, named = job.mesh.model.amplitude, np.zeros(network.node_count, dtype=bool)
    named[list(job.scenario.named)] = True
    table = network.nodes.filter(["name"]).assign(
        load=history.failure_load * amplitude,
        capacity=history.capacity * amplitude,
        named=named,
        new_sink=history.new_sinks(),
        failed_neighbours=history.earlier_neighbours(),
    )
    table = table.reset_index().astype({"node": object})
    table.insert(0, "time", history.failure_time)
    order = np.lexsort((~named, history.failure_time))[: np.count_nonzero(history.failed)]
    return table.iloc[order].reset_index(drop=True)


def bad_realization(job: CascadeJob, tally: Tally) -> int:
    """The first at the 95th percentile of size, among those in which an unnamed node failed."""
    least = len(job.scenario.named) + 1
    counts = tally.sums["sizes"][least:]
    if not counts.any():
        return 0
    size = least + np.searchsorted(counts.cumsum(), 0.95 * counts.sum())
    return int(-tally.maxima["minus_first_of_size"][size])


def _columns(**intervals: Interval) -> dict[str, Any]:
    return {
        column: values
        for name, interval in intervals.items()
        for column, values in interval.columns(name).items()
    }
