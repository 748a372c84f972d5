"""An assessment's charts, for the page and for Matplotlib."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from shocknet._arrays import Floats
from shocknet.report.charts import Axis, Chart, Series, draw_shares
from shocknet.report.colours import BLUE, EDGE
from shocknet.report.names import node_label
from shocknet.report.wording import figure_text, two_places
from shocknet.studies.assess.groups import Groups
from shocknet.studies.assess.ranking import TITLES, Ranking
from shocknet.studies.assess.reasons import Reason
from shocknet.studies.assess.record import predictor_scores
from shocknet.studies.burgers.diagnostics import MASSES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BARS, LOG_FROM_NODES = 40, 100
HIDDEN_LOW_LOADS = 0.002
"""The share of loads cut from the left of their chart, where they would stretch it for decades."""


def load_chart(ranking: Ranking) -> Chart:
    x, y = Axis("Mean load of a node in one realization", log=True), "Share of all loads"
    low, high, count = (ranking.histogram[name].to_numpy() for name in ("low", "high", "count"))
    share = count / count.sum()
    shown = (low > 0) & np.isfinite(high) & (count > 0) & (share.cumsum() > HIDDEN_LOW_LOADS)
    if not shown.any():
        return Chart(x, Axis(y), empty="No node carried a load to speak of.")
    first, last = np.flatnonzero(shown)[[0, -1]]
    bars = Series("bars", np.append(low[first : last + 1], high[last]), share[first : last + 1])
    model = ranking.run["model"]
    marks = [(model["amplitude"], "Height of a perturbation")]
    if "capacity" not in ranking.nodes and model["measure"] == "mean":
        threshold = model["overload_factor"] * ranking.run["diagnostics"]["mean_load"]
        marks.append((threshold, "Overloaded from about here"))
    across = [bars.x[0], bars.x[-1], *(place for place, _ in marks)]
    return Chart(
        Axis(x.title, log=True, limits=(min(across) / 1.3, max(across) * 1.3)),
        Axis(y, percent=True),
        (bars,),
        tuple(marks),
    )


def vulnerability_chart(ranking: Ranking) -> Chart:
    x = Axis("Vulnerability", percent=True)
    if not ranking.overloaded:
        return Chart(x, Axis("Nodes"), empty="No node was ever overloaded.")
    realizations = ranking.run["realizations"]
    overloads = np.rint(ranking.connected("vulnerability") * realizations)
    borders = _whole_borders(0, overloads.max())
    nodes = np.histogram(overloads, borders)[0]
    y = Axis("Nodes", limits=(0, 1.1 * nodes.max()))
    if nodes.max() >= LOG_FROM_NODES:
        y = Axis("Nodes, on a log scale", log=True, limits=(0.6, 1.5 * nodes.max()))
    return Chart(x, y, (Series("bars", np.clip(borders / realizations, 0, 1), nodes),))


def default_predictor(ranking: Ranking) -> str:
    return "basin_size" if ranking.nodes["basin_size"].notna().all() else "degree"


def rank_chart(ranking: Ranking, predictor: str, most_points: int | None = None) -> Chart:
    """Tied nodes share their mean rank, as in Spearman's correlation."""
    x, y = (
        pd.Series(ranking.connected(name)).rank(ascending=False).to_numpy()
        for name in (predictor, ranking.ranked_by)
    )
    ends = np.array([1.0, len(x)])
    limits = (1.03 * len(x) + 0.2, 0.8 - 0.03 * len(x))
    across, up = (
        Axis(f"Rank by {TITLES[name].lower()}", limits=limits)
        for name in (predictor, ranking.ranked_by)
    )
    if np.isnan(x).any():
        return Chart(across, up, empty=f"{TITLES[predictor]} was left out of this run.")
    step = -(-len(x) // (most_points or len(x)))
    spearman = predictor_scores(ranking.run)[predictor]["spearman"]
    label = f"Spearman {two_places(spearman)} (split-half {two_places(ranking.split_half)})"
    if step > 1:
        label += f", one node in {step} drawn"
    points = Series("points", x[::step], y[::step], label)
    return Chart(across, up, (points, Series("dashes", ends, ends, "Equal ranks", EDGE)))


def approach_chart(ranking: Ranking) -> Chart:
    x, y, approach = Axis("Time in intervals"), Axis("Mean load"), ranking.approach
    if (lengths := ranking.run["diagnostics"]["burn_in"]) is None:
        return Chart(x, y, empty="The flow estimate goes straight to the steady state.")
    burn_in = lengths["mean"]
    if len(approach) < 2:
        return Chart(x, y, empty="The run was too short to follow its approach.")
    times, loads = (approach[name].to_numpy(dtype=float) for name in ("interval", "mean_load"))
    x = Axis(x.title, limits=(0, 1.03 * max(times[-1], burn_in)))
    return Chart(x, y, (Series("line", times, loads),), ((burn_in, "Mean end of burn-in"),))


def group_chart(groups: Groups | None) -> Chart:
    x, y = Axis("Edges that join two of the nodes"), Axis("Share of random draws", percent=True)
    if groups is None:
        return Chart(x, y, empty="The ranking singles out too few nodes to test.")
    found = groups.found.edges[0]
    draws = {
        "Any nodes": (groups.any_nodes.edges, EDGE),
        "Nodes of the same degrees": (groups.same_degrees.edges, BLUE),
    }
    every = np.concatenate([[found], *(edges for edges, _ in draws.values())])
    borders = _whole_borders(every.min(), every.max() + 1, 2 * MOST_BARS)
    series = tuple(
        Series("bars", borders, np.histogram(edges, borders)[0] / len(edges), label, colour)
        for label, (edges, colour) in draws.items()
    )
    x = Axis(x.title, limits=(borders[0], borders[-1] + 0.02 * np.ptp(borders)))
    return Chart(x, y, series, ((float(found), f"The top {len(groups.nodes):,} nodes"),))


def mass_budget(ranking: Ranking) -> list[tuple[str, float, float]]:
    """Each part's name, its mass and its share of what was injected, which comes first."""
    budget: Mapping[str, Any] = ranking.run["diagnostics"]["mass_budget"]
    return [
        (mass.capitalize(), budget[mass], budget[mass] / (budget["injected"] or np.nan))
        for mass in MASSES
        if budget[mass] is not None
    ]


def draw_mass_budget(ranking: Ranking, ax: "Axes | None") -> "Axes":
    shares = [(name, share) for name, _, share in mass_budget(ranking)[1:]]
    return draw_shares(shares, "Share of the injected mass", ax)


def draw_reason(ranking: Ranking, reason: Reason, ax: "Axes | None") -> "Axes":
    nodes, shares = reason.sources if reason.sources and reason.by_sources else reason.neighbours
    names = [figure_text(node_label(ranking.network, node)) for node in nodes]
    rows = [*zip(names, shares.tolist(), strict=True)]
    if len(nodes) and shares.sum() < 0.9995:
        rows.append(("All others", 1 - shares.sum()))
    name = figure_text(node_label(ranking.network, reason.node))
    way = "starts at" if reason.by_sources else "arrives by way of"
    return draw_shares(rows, f"Share of the inflow to {name}\nthat {way} each node", ax)


def _whole_borders(least: float, most: float, bars: int = MOST_BARS) -> Floats:
    """For counts: each bar covers equally many whole numbers, or the chart would show a comb."""
    width = np.ceil((most - least + 1) / bars)
    return np.arange(least, most + width + 0.5, width) - 0.5
