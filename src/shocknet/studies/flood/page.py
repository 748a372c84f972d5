"""The page of a flood result."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from shocknet.report.colours import ColourScale
from shocknet.report.link_lines import LinkLines
from shocknet.report.page import render_page
from shocknet.report.player import player
from shocknet.report.wording import number, percent
from shocknet.solvers.frames import Frames
from shocknet.studies.flood import figures, thinning, wording
from shocknet.studies.flood.profile import USUAL_LINKS, drainage, drawn_lengths
from shocknet.studies.flood.record import SwmmRecord
from shocknet.studies.flood.replay import CROWN, EMPTY, RIM
from shocknet.studies.flood.storms import SPREAD
from shocknet.studies.flood.verification import comparison

if TYPE_CHECKING:
    from shocknet.studies.flood.result import Flood

MOST_CURVES, MOST_RINGS, MOST_STORMS, MOST_DISPUTED = 5000, 10, 8, 6
LEAST_LEVEL = 0.15
"""The player leaves out water that is lower, so that the dry-weather flow does not hide a storm."""
NODE_COLUMNS = [
    "rank",
    "flood_probability",
    "flood_probability_low",
    "flood_probability_high",
    "surcharge_probability",
    "flood_volume_m3",
    "highest_flood_volume_m3",
    "peak_depth_m",
    "highest_depth_m",
    "highest_inflow_m3s",
    "lightest_flood_mm_h",
    "lightest_surcharge_mm_h",
    "full_when_dry",
    "invert_m",
    "rim_depth_m",
]
LINK_COLUMNS = [
    "rank",
    "too_small_probability",
    "backed_up_probability",
    "rise_m",
    "highest_flow_over_capacity",
    "highest_flow_m3s",
    "capacity_m3s",
    "height_m",
    "source_invert_m",
    "target_invert_m",
]
EVENT_DETAILS = {
    "peak_depth_m": "Peak depth (m)",
    "surcharge_min": "Minutes above the crown",
    "flood_volume_m3": "Flood volume (m³)",
}


def flood_page(result: "Flood", command: str | None) -> str:
    network, run, edges = result.network, result.run, result.edges
    nodes, lines = result.nodes.loc[network.ids], figures.lines_of(network, edges)
    disputed = _disputed(result.nodes)
    scales = {
        column: figures.colour_scale((nodes if column in nodes else edges)[column]).for_page()
        for column in figures.TITLES
    }
    settings: dict[str, Any] = dict(run)
    shown = run.copy()
    shown["settings"] = [name for name in run["settings"] if settings[name] is not None]
    return render_page(
        __package__,
        run=shown,
        command=command,
        data=_script_data(result, lines, [row["node"] for row in disputed]) | {"scales": scales},
        scripts=["node_table.js", "profile.js", "flood.js"],
        answer=wording.answer(run, result.nodes, edges),
        conduits=int((edges["kind"] == "conduit").sum()),
        rain=run["intensity"] and (run["intensity"] / SPREAD, run["intensity"] * SPREAD),
        views={column: scale["title"] for column, scale in scales.items()},
        view=figures.main_column(nodes),
        any_bottleneck=bool(edges["too_small_probability"].any()),
        any_struck=bool(len(wording.struck(result.nodes))),
        causes=edges["cause"].value_counts().to_dict(),
        usual_links=USUAL_LINKS,
        not_modelled=wording.not_modelled(run["not_modelled"]),
        storms=_worst_storms(result),
        player=_player(result, lines),
        agreement=comparison(run["verification"]).section(_remarks(run["swmm"])),
        disputed=disputed,
    )


def _script_data(result: "Flood", lines: LinkLines, named: list[str]) -> dict[str, Any]:
    """What the map, the profile and the tables take. Of a large sewer, only a part."""
    network, edges = result.network, result.edges
    nodes = result.nodes.loc[network.ids]
    way = drainage(nodes, edges)
    kept = thinning.kept_nodes(nodes, edges, way, named)
    joined = kept[lines.source] & kept[lines.target]
    if not kept.all():
        nodes, edges = nodes[kept], edges[joined].reset_index(drop=True)
        lines = figures.lines_of(network, edges)
    ranked = nodes.sort_values("rank", kind="stable")
    struck = wording.struck(ranked).index
    return {
        "map": thinning.thinned_map(network, lines, kept),
        "nodes": _columns(nodes, NODE_COLUMNS) | _kinds(nodes),
        "links": _columns(edges, LINK_COLUMNS) | _kinds(edges),
        "lengths": drawn_lengths(edges).to_numpy(),
        "tooSmall": (edges["cause"] == wording.TOO_SMALL).to_numpy(),
        "nextNode": thinning.renumbered(way.next_node[kept], kept),
        "nextLink": thinning.renumbered(way.next_link[kept], joined),
        "struck": nodes.index.get_indexer(struck),
        "first": nodes.index.get_loc(result.nodes.index[0]),
        "bottlenecks": wording.bottlenecks(edges).index.to_numpy(),
        "curves": _curves(result, struck[:MOST_CURVES]),
    }


def _columns(table: pd.DataFrame, names: list[str]) -> dict[str, Any]:
    return {name: table[name].to_numpy() for name in names}


def _kinds(table: pd.DataFrame) -> dict[str, Any]:
    codes, kinds = pd.factorize(table["kind"])
    return {"kind": codes.astype(np.uint8), "kinds": kinds.tolist()}


def _curves(result: "Flood", shown: pd.Index) -> dict[str, Any] | None:
    """The chart of any node, and for each of its series the values of the `shown` nodes."""
    table = result.intensities
    if not len(table):
        return None
    bands, rows = len(table) // len(result.nodes), result.network.ids.get_indexer(shown)
    columns = [f"{what}_probability{end}" for what, *_ in figures.CURVES for end in figures.ENDS]
    return {
        "chart": figures.intensity_chart(table.head(bands)).for_page(),
        "values": [table[column].to_numpy().reshape(-1, bands)[rows] for column in columns],
    }


def _worst_storms(result: "Flood") -> list[dict[str, Any]]:
    storms = result.storms
    if result.run["intensity"] is None:
        storms = storms.nlargest(MOST_STORMS, ["flood_volume_m3", "surcharged_nodes"])
    else:  # Examples of troubled storms follow those of the bands.
        storms = storms.head(len(result.intensities) // len(result.nodes))
    return storms.to_dict("records")


def _player(result: "Flood", lines: LinkLines) -> Markup:
    network = result.network
    events = result.events[result.events["scenario"] == result.run["replay"]].set_index("node")
    flooded = events[events["flooded"]].nlargest(MOST_RINGS, "flood_volume_m3")
    return player(
        network,
        Frames.unpack(result.recording),
        time_unit="min",
        marked=network.ids.get_indexer(flooded.index),
        marked_as="overflows most in this storm",
        details=events[list(EVENT_DETAILS)].rename(columns=EVENT_DETAILS).reindex(network.ids),
        capacity=np.full(network.node_count, CROWN),
        threshold=LEAST_LEVEL,
        scale=ColourScale("Water level", EMPTY, RIM),
        landmarks=[(EMPTY, "empty"), (CROWN, "crown"), (RIM, "rim")],
        lines=lines,
        thickness=0.6,
    )


def _remarks(swmm: SwmmRecord | None) -> list[str]:
    if swmm is None:
        return []
    error = swmm["peak_inflow_error"]
    inflows = f"A node's peak inflow differs from SWMM's by {percent(error)} at the median."
    return [
        *([] if error is None else [inflows]),
        f"SWMM ran its dynamic wave for {number(swmm['seconds_a_storm'])} s a storm, and its own "
        f"continuity error was at most {percent(swmm['largest_continuity_error'])}. It had the "
        "same inflows, and lacked what is not modelled here.",
    ]


def _disputed(nodes: pd.DataFrame) -> list[dict[str, Any]]:
    """The nodes at which the two models differ most."""
    if "swmm_floods" not in nodes:
        return []
    apart = sum(
        (nodes[f"verified_{what}"] - nodes[f"swmm_{what}"]).abs()
        for what in ("floods", "surcharges")
    )
    furthest = nodes.assign(apart=apart).nlargest(MOST_DISPUTED, "apart")
    return furthest[furthest["apart"] > 0].reset_index().to_dict("records")
