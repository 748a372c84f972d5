"""The page of a cascade."""

import numpy as np
import pandas as pd

from shocknet.network.network import Network
from shocknet.report.charts import Axis, Chart, Series
from shocknet.report.colours import BLUE, ORANGE, ColourScale
from shocknet.report.names import with_node_names
from shocknet.report.network_map import map_data
from shocknet.report.page import render_page
from shocknet.report.player import player
from shocknet.report.thinning import thin
from shocknet.results.provenance import settings_of
from shocknet.solvers.frames import Frames
from shocknet.studies.cascade.record import CascadeRun
from shocknet.studies.cascade.standing import Standing
from shocknet.studies.cascade.wording import answer, capacity_rule, likeliest

TOP_NODES, MOST_EVENTS, MOST_BARS = 15, 500, 40
DETAILS = {"time": "Fails at", "load": "Load at failure"}
MAP_COLUMNS = [
    f"failure_{name}{end}" for name in ("probability", "time") for end in ("", "_low", "_high")
]


def cascade_page(
    network: Network,
    run: CascadeRun,
    command: str | None,
    *,
    nodes: pd.DataFrame,
    sizes: pd.DataFrame,
    timeline: pd.DataFrame,
    events: pd.DataFrame,
    frames: Frames,
) -> str:
    nodes = with_node_names(network, nodes)
    events = with_node_names(network, events.set_index("node")).reset_index()
    top, named = likeliest(nodes, run, TOP_NODES), network.ids.get_indexer(run["fail"])
    part = thin(network, network.ids.get_indexer(nodes.index), np.ones(network.edge_count))
    on_map, drawn = nodes.loc[part.network.ids], map_data(part.network)
    labelled = part.network.ids.get_indexer([*top.index, *run["fail"]])
    standing = Standing.of(nodes, run["fail"], run["realizations"])
    on_show = labelled[len(top) if standing.is_noise else 0 :]
    first = network.ids.get_indexer(events["node"][:1])
    of_failed = events.set_index("node").reindex(network.ids)
    given = [name for name, value in settings_of(run).items() if value not in (None, [])]
    return render_page(
        __package__,
        run={**run, "settings": given, "fail": ", ".join(run["fail"])},
        command=command,
        data={
            "map": drawn | {"note": f"{drawn['note']} {part.note}".strip()},
            "scale": probability_scale(nodes, run).for_page(),
            "nodes": {column: on_map[column].to_numpy() for column in MAP_COLUMNS},
            "labelled": on_show[on_show >= 0].tolist(),
            "charts": {
                "sizes": size_chart(sizes).for_page(),
                "timeline": timeline_chart(timeline).for_page(),
            },
        },
        scripts=["cascade.js"],
        answer=answer(network, run),
        standing=standing,
        capacity_rule=capacity_rule(run),
        top=top.reset_index().assign(position=labelled[: len(top)]).to_dict("records"),
        events=events.head(MOST_EVENTS).to_dict("records"),
        event_count=len(events),
        as_large=sizes["probability"][sizes["size"] >= len(events)].sum().round(12),
        player=player(
            network,
            frames,
            amplitude=run["model"]["amplitude"],
            time_unit="intervals",
            marked=named if len(named) else first,
            marked_as="named to fail" if len(named) else "first to fail",
            details=of_failed[list(DETAILS)].rename(columns=DETAILS),
            capacity=of_failed["capacity"].to_numpy(),
        ),
    )


def probability_scale(nodes: pd.DataFrame, run: CascadeRun) -> ColourScale:
    """Without the named nodes, which are sure to fail and would leave all others pale."""
    highest = likeliest(nodes, run, 1)["failure_probability"].to_numpy()
    return ColourScale.fit(highest, "Probability of failure", percent=True)


def size_chart(sizes: pd.DataFrame) -> Chart:
    """Each bar covers the same number of whole sizes."""
    least, most = int(sizes["size"].min()), int(sizes["size"].max())
    width = (most - least) // MOST_BARS + 1
    shares = np.bincount((sizes["size"] - least) // width, sizes["probability"]).astype(float)
    borders = least - 0.5 + width * np.arange(len(shares) + 1)
    return Chart(
        Axis(
            "Nodes that fail", limits=(max(borders[0] - 3 * width, -0.5), borders[-1] + 3 * width)
        ),
        Axis("Share of realizations", percent=True, limits=(0, min(1.05 * shares.max(), 1))),
        (Series("bars", borders, shares),),
    )


def timeline_chart(timeline: pd.DataFrame) -> Chart:
    time, series = timeline["time"].to_numpy(), []
    for name, label, colour in (
        ("largest_component", "in the largest component", ORANGE),
        ("surviving", "surviving", BLUE),
    ):
        series.append(Series("line", time, timeline[name].to_numpy(), label, colour))
        ends = timeline[[f"{name}_low", f"{name}_high"]].dropna().to_numpy().T
        series += [Series("dashes", time, end, colour=colour) for end in ends if len(end)]
    lowest = min(float(line.y.min()) for line in series)
    room = max(0.05 * (1 - lowest), 0.0005)
    return Chart(
        Axis("Intervals after burn-in"),
        Axis("Share of the nodes", percent=True, limits=(max(lowest - 2 * room, 0), 1 + room)),
        tuple(series),
    )
