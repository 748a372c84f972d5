"""A cascade's result in plain words, for its page and for the terminal."""

from typing import Any

import pandas as pd

from shocknet.network.network import Network
from shocknet.report.network_map import node_label
from shocknet.report.wording import counted, listed, number, percent

MOST_NAMES = 4


def answer(network: Network, run: dict[str, Any]) -> list[str]:
    """The answer in one sentence, and then the sentences that qualify it."""
    summary, horizon = run["summary"], counted(run["horizon"], "interval")
    size, added, named = summary["mean_size"], summary["added_size"], len(run["fail"])
    connected = run["network"]["nodes"] - run["network"]["lone_nodes"]
    realizations = counted(run["realizations"], "realization")
    if named == connected:
        return [f"The failure of {_named(network, run)} leaves no node that has an edge."]
    if not summary["any_failure"]["value"]:
        lead = f"No node fails within {horizon}"
        if named:
            lead = f"The failure of {_named(network, run)} does not spread within {horizon}"
        chance = percent(summary["any_failure"]["high"])
        return [
            f"{lead}.",
            f"That held in {realizations}, so with 95% confidence the chance is below {chance}.",
        ]

    average = f"{number(size['value'])} of {connected:,} nodes fail on average{_interval(size)}"
    if named:
        spared = size["value"] - added["value"]
        sentences = [
            f"After the failure of {_named(network, run)}, {average}, within {horizon}.",
            f"That counts the {counted(named, 'node')} named. Without that first failure "
            f"{number(spared)} fail, so it {_difference(added)}.",
        ]
    else:
        sentences = [f"Within {horizon}, {average}."]
    return [
        *sentences,
        f"{'Another' if named else 'At least one'} node fails in {percent(summary['any_failure']['value'])} "
        f"of {realizations}, and the largest cascade takes "
        f"{counted(summary['largest_size'], 'node')}.",
    ]


def capacity_rule(run: dict[str, Any]) -> str:
    if run["tolerance"] is not None:
        return (
            f"A node's capacity is {number(100 * run['tolerance'])}% above its peak load in "
            "burn-in, or above the amplitude if that is larger."
        )
    if run["capacity"] is None:
        return "Capacities are those of the node table."
    capacity = "infinite" if isinstance(run["capacity"], str) else f"{run['capacity']:g}"
    return f"Every node's capacity is {capacity}."


def likeliest(nodes: pd.DataFrame, run: dict[str, Any], count: int) -> pd.DataFrame:
    """The top of the ranking, without the nodes that were named or never failed."""
    return nodes[(nodes["failure_probability"] > 0) & ~nodes.index.isin(run["fail"])].head(count)


def _named(network: Network, run: dict[str, Any]) -> str:
    if len(run["fail"]) > MOST_NAMES:
        return counted(len(run["fail"]), "named node")
    return listed([node_label(network, network.position(node)) for node in run["fail"]])


def _interval(figure: dict[str, Any]) -> str:
    if figure["low"] is None:
        return ""
    return f" (95% interval {number(figure['low'])} to {number(figure['high'])})"


def _difference(added: dict[str, Any]) -> str:
    verb = "adds" if added["value"] >= 0 else "changes the number by"
    unsure = added["low"] is not None and added["low"] < 0 < added["high"]
    return f"{verb} {number(added['value'])}{_interval(added)}" + ", which may be chance" * unsure
