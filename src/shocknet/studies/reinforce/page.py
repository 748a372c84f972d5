"""The page of a reinforcement: the plan, its verification, and maps of before and after."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from shocknet.network.network import Network
from shocknet.report.colours import BLUE, INK, MUTED, ColourScale
from shocknet.report.names import node_label, with_node_names
from shocknet.report.network_map import map_data
from shocknet.report.page import render_page
from shocknet.report.thinning import thin
from shocknet.studies.reinforce import wording as tables
from shocknet.studies.reinforce.record import ReinforcementRun

FIGURE_SIZE = (5.6, 3.1)
MOST_NODES_LISTED = 50


def reinforce_page(
    network: Network,
    changed: Network,
    plan: pd.DataFrame,
    comparison: pd.DataFrame,
    nodes: pd.DataFrame,
    run: ReinforcementRun,
    command: str | None,
    check_command: str | None,
) -> str:
    overloads = run["aim"] == "overloads"
    gain = "fewer expected overloads" if overloads else "fall in the highest loads"
    data = _map_data(network, changed, plan, nodes.loc[network.ids], run)
    return render_page(
        __package__,
        run=run,
        command=command,
        check_command=check_command,
        data=data,
        map_note=data["note"],
        scripts=["reinforce.js"],
        overloads=overloads,
        verified=comparison.loc["plan"].to_dict(),
        steps=tables.step_rows(_with_places(network, plan)),
        strategies=tables.comparison_rows(comparison),
        worse=tables.node_rows(
            with_node_names(network, nodes[nodes["worse"]].head(MOST_NODES_LISTED))
        ),
        worse_count=int(nodes["worse"].sum()),
        actions={
            name: words for name, words in tables.ACTION_WORDS.items() if name in {*plan["action"]}
        },
        comparison_figure=_comparison_figure(comparison, gain),
        step_figure=_step_figure(plan, gain) if len(plan) else None,
    )


def _with_places(network: Network, plan: pd.DataFrame) -> pd.DataFrame:
    """The plan, with junctions called by their streets."""
    steps = plan[["node", "source", "target"]].to_numpy()
    ends = [[node] if node else [source, target] for node, source, target in steps]
    labels = [[node_label(network, network.position(end)) for end in step] for step in ends]
    return plan.assign(name=list(map(" – ".join, labels)))


def _map_data(
    network: Network,
    changed: Network,
    plan: pd.DataFrame,
    nodes: pd.DataFrame,
    run: ReinforcementRun,
) -> dict[str, Any]:
    overloads = run["aim"] == "overloads"
    column = "vulnerability" if overloads else "load"
    title = "vulnerability" if overloads else f"{run['model']['measure']} load"
    values = nodes[[f"{column}_before", f"{column}_after"]].to_numpy(dtype=float).T
    ends = [plan["node"].where(plan["node"] != "", plan[end]) for end in ("source", "target")]
    in_plan = network.ids.isin([*ends[0], *ends[1]])
    order = np.lexsort((-values.max(axis=0), ~in_plan))
    before, after = (thin(each, order, np.ones(each.edge_count)) for each in (network, changed))
    shown = before.network.ids
    edges = np.array([shown.get_indexer(after.network.edges[end]) for end in ("source", "target")])
    drawn = (edges >= 0).all(axis=0)
    source, target = edges[:, drawn]
    return {
        "map": map_data(before.network),
        "changedEdges": {
            "source": source,
            "target": target,
            "oneWay": after.network.one_way[drawn],
        },
        "note": before.note,
        "before": values[0, before.nodes],
        "after": values[1, before.nodes],
        "scale": ColourScale.fit(values.ravel(), title, percent=overloads).for_page(),
        "steps": list(zip(plan["action"], *map(shown.get_indexer, ends), strict=True)),
    }


def _axes(**labels: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=FIGURE_SIZE, layout="constrained")
    ax = figure.add_subplot(**labels)
    ax.spines[["top", "right"]].set_visible(False)
    return figure, ax


def _comparison_figure(comparison: pd.DataFrame, gain: str) -> Figure:
    figure, ax = _axes(xlabel=f"gain: {gain}")
    names = list(map(tables.strategy_name, comparison.index))
    colours = [BLUE] + ["#b4bfcc"] * (len(names) - 1)
    reach = comparison["gain_high"] - comparison["gain"]
    ax.barh(names, comparison["gain"], 0.6, xerr=reach, color=colours, ecolor=INK, capsize=3)
    ax.axvline(0, color=INK, linewidth=0.8)
    ax.invert_yaxis()
    ax.spines["left"].set_visible(False)
    ax.tick_params(left=False)
    return figure


def _step_figure(plan: pd.DataFrame, gain: str) -> Figure:
    figure, ax = _axes(xlabel="step", ylabel=gain)
    columns = ["gain", "gain_low", "gain_high", "estimated_gain"]
    start = pd.DataFrame(np.zeros((1, len(columns))), columns=columns)
    steps = pd.concat([start, plan[columns]])
    known = steps[steps["gain"].notna()]
    ax.fill_between(
        known.index, known["gain_low"], known["gain_high"], color=BLUE, alpha=0.15, lw=0
    )
    ax.plot(known["gain"], "o-", color=BLUE, markersize=3, label="simulated, with 95% interval")
    ax.plot(steps["estimated_gain"], "--", color=MUTED, label="flow estimate")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.legend(frameon=False, fontsize="small")
    return figure
