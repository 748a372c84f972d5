"""A cascade's result in plain words, for its page and for the terminal."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from shocknet.ensemble.statistics import IntervalRecord
from shocknet.network.network import Network
from shocknet.report.names import node_label
from shocknet.report.wording import counted, listed, number, percent
from shocknet.studies.cascade.record import CascadeRun

MOST_NAMES = 4


def answer(network: Network, run: CascadeRun) -> list[str]:
    """The answer, and then the sentences that qualify it."""
    summary, horizon = run["summary"], counted(run["horizon"], "interval")
    size, added, named = summary["mean_size"], summary["added_size"], len(run["fail"])
    connected = run["network"]["nodes"] - run["network"]["lone_nodes"]
    realizations = counted(run["realizations"], "realization")
    if named == connected:
        return [f"The failure of {_named(network, run)} leaves no node that has an edge."]
    cut_off = _cut_off(network, run)
    apart = (
        f"{number(cut_off)} of the survivors off from the largest component, which keeps "
        f"{percent(summary['largest_component']['value'])} of the nodes"
    )
    if not summary["any_failure"]["value"]:
        lead = f"No node fails within {horizon}"
        if cut_off:
            lead = (
                f"The failure of {_named(network, run)} splits the network: it cuts {apart}. "
                f"No other node is overloaded within {horizon}"
            )
        elif named:
            lead = f"The failure of {_named(network, run)} does not spread within {horizon}"
        chance = percent(summary["any_failure"]["high"])
        return [
            f"{lead}.",
            f"That held in {realizations}, so with 95% confidence the chance is below {chance}.",
        ]

    average = f"{number(size['value'])} of {connected:,} nodes fail on average{_interval(size)}"
    frequency = (
        f"node fails in {percent(summary['any_failure']['value'])} of {realizations}, and the "
        f"largest cascade takes {counted(summary['largest_size'], 'node')}."
    )
    # In the first sentence, or a failure that leaves only fragments would read as sparing them.
    splits = f" On average the failures cut {apart}." if cut_off >= 1 else ""
    if added is None:
        return [f"Within {horizon}, {average}.{splits}", f"At least one {frequency}"]
    anyway = number(round(size["value"] - named - added["value"], 9) + 0)
    return [
        f"Within {horizon}, the failure of {_named(network, run)} {_effect(added)}.{splits}",
        f"In all, {average}. That counts the {named:,} named, and {anyway} that would fail anyway.",
        f"Another {frequency}",
    ]


def capacity_rule(run: CascadeRun) -> str:
    if run["tolerance"] is not None:
        return (
            f"A node's capacity is {number(100 * run['tolerance'])}% above its peak load in "
            "burn-in, or above the amplitude if that is larger."
        )
    if run["capacity"] is None:
        return "Capacities are those of the node table."
    capacity = "infinite" if isinstance(run["capacity"], str) else f"{run['capacity']:g}"
    return f"Every node's capacity is {capacity}."


def likeliest(nodes: pd.DataFrame, run: CascadeRun, count: int) -> pd.DataFrame:
    """The top of the ranking, without the nodes that were named or never failed."""
    return nodes[(nodes["failure_probability"] > 0) & ~nodes.index.isin(run["fail"])].head(count)


def _cut_off(network: Network, run: CascadeRun) -> float:
    """How many more survivors lie outside the largest component than nodes did before."""
    ends, summary = (network.source, network.target), run["summary"]
    edges = coo_array((np.ones(network.edge_count), ends), (network.node_count,) * 2)
    largest = np.bincount(connected_components(edges, directed=False)[1]).max()
    connected = np.count_nonzero(network.degree)
    outside = (summary["surviving"]["value"] - summary["largest_component"]["value"]) * connected
    return max(round(float(outside - (connected - largest)), 6), 0)


def _named(network: Network, run: CascadeRun) -> str:
    if len(run["fail"]) > MOST_NAMES:
        return counted(len(run["fail"]), "named node")
    # With the noun, since names are often numbers.
    labels = [node_label(network, network.position(node)) for node in run["fail"]]
    return f"node{'s' * (len(labels) > 1)} {listed(labels)}"


def _interval(figure: IntervalRecord) -> str:
    if figure["low"] is None:
        return ""
    return f" (95% interval {number(figure['low'])} to {number(figure['high'])})"


def _effect(added: IntervalRecord) -> str:
    value, low, high = added["value"], added["low"], added["high"]
    if not value or (low is not None and high is not None and low < 0 < high):
        return (
            "has no clear effect: the other nodes' failures change by "
            f"{number(value)} on average{_interval(added)}"
        )
    if value < 0:
        spared: IntervalRecord = {"value": -value, "low": high and -high, "high": low and -low}
        return f"spares {number(-value)} of the other nodes on average{_interval(spared)}"
    return f"brings down {number(value)} of the other nodes on average{_interval(added)}"
