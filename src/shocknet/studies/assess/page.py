"""An assessment's report.html."""

from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Floats, Integers
from shocknet.predictors.flow.feeders import Feeders
from shocknet.report.names import node_label
from shocknet.report.network_map import map_data
from shocknet.report.page import render_page
from shocknet.report.thinning import Part, thin
from shocknet.studies.assess import figures, reasons
from shocknet.studies.assess.groups import vulnerable_groups
from shocknet.studies.assess.ranking import TITLES, Ranking

AT_RISK = 0.05
"""The vulnerability above which nodes are counted in the answer, as in the paper."""
LISTED_NODES, MOST_RANK_POINTS = 10, 5000
COLUMNS = (
    *("rank", "vulnerability", "vulnerability_low", "vulnerability_high", "relative_load"),
    *("mean_load", "basin_size", "degree", "capacity", "load_over_capacity"),
)


def assessment_page(ranking: Ranking, command: str | None) -> str:
    explained = reasons.explain(ranking, reasons.top_nodes(ranking))
    groups = vulnerable_groups(ranking)
    flux = ranking.edges["mean_flux"].to_numpy()
    part = thin(ranking.network, _wanted_first(ranking, explained), flux)
    top = [_top_node(ranking, part, reason) for reason in explained]
    predictor = figures.default_predictor(ranking)
    colourings = [ranking.ranked_by, "mean_load", *[predictor] * (predictor == "basin_size")]
    charts = {
        "loads": figures.load_chart(ranking),
        "vulnerabilities": figures.vulnerability_chart(ranking),
        "ranks": figures.rank_chart(ranking, predictor, MOST_RANK_POINTS),
        "approach": figures.approach_chart(ranking),
        "groups": figures.group_chart(groups),
    }
    data = {
        "map": map_data(part.network),
        "flux": flux[part.edges],
        "columns": {
            name: _column(ranking, part, name) for name in COLUMNS if name in ranking.nodes
        },
        "rankedBy": ranking.ranked_by,
        "nodeCount": ranking.network.node_count,
        "scales": {name: ranking.colour_scale(name).for_page() for name in colourings},
        "reasons": {
            node["place"]: {key: node[key] for key in ("sources", "neighbours", "bySources")}
            for node in top
        },
        "charts": {name: chart.for_page() for name, chart in charts.items()},
    }
    return render_page(
        __package__,
        run=ranking.run,
        command=command,
        data=data,
        scripts=("node_table.js", "node_panel.js", "assessment.js"),
        ranking=ranking,
        titles=TITLES,
        top=top[:LISTED_NODES],
        explained=len(top),
        traced=reasons.traced_realizations(ranking),
        risk=_risk(ranking),
        capacities=_capacities(ranking),
        colourings=colourings,
        thinned=part.note,
        groups=groups,
        budget=figures.mass_budget(ranking),
    )


def _column(ranking: Ranking, part: Part, name: str) -> Floats:
    values = ranking.column(name)[part.nodes]
    if name != "vulnerability":
        return values
    # A share such as 12.25% is moved off the tie, so that the script rounds it as the text does.
    shares, which = np.unique(values, return_inverse=True)
    shown = np.array([float(f"{100 * share:.1f}") / 100 for share in shares])
    return np.clip(shares, shown - 0.000499, shown + 0.000499)[which]


def _wanted_first(ranking: Ranking, explained: list[reasons.Reason]) -> Integers:
    """By rank, but after the nodes that an explanation names, which must be on the map."""
    named = [
        found.nodes
        for reason in explained
        for found in (reason.sources, reason.neighbours)
        if found
    ]
    return pd.unique(np.concatenate([ranking.order[: len(explained)], *named, ranking.order]))


def _top_node(ranking: Ranking, part: Part, reason: reasons.Reason) -> dict[str, Any]:
    """Its row of the table and its reasons. A `place` is a position on the page's map."""

    def known_as(node: int) -> dict[str, Any]:
        place = int(np.searchsorted(part.nodes, node))
        return {"place": place, "label": node_label(ranking.network, node)}

    def shares(found: Feeders) -> list[dict[str, Any]]:
        return [known_as(node) | {"share": share} for node, share in zip(*found, strict=True)]

    return {
        **ranking.nodes.iloc[ranking.order == reason.node].to_dict("records")[0],
        **known_as(reason.node),
        "sources": reason.sources and shares(reason.sources),
        "neighbours": shares(reason.neighbours),
        "bySources": reason.by_sources,
    }


def _risk(ranking: Ranking) -> dict[str, Any]:
    vulnerability, low = ranking.connected("vulnerability"), ranking.connected("vulnerability_low")
    return {
        "level": AT_RISK,
        "above": int((vulnerability > AT_RISK).sum()),
        "surely_above": int((low > AT_RISK).sum()),
        "tied": int((vulnerability == vulnerability[0]).sum()),
        "median": float(np.median(vulnerability)),
    }


def _capacities(ranking: Ranking) -> str:
    """Which of the nodes have one."""
    if "capacity" not in ranking.nodes:
        return "none"
    known = ~np.isnan(ranking.connected("capacity"))
    return "all" if known.all() else "some" if known.any() else "none"
