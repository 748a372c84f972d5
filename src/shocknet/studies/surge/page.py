"""The page of a surge, and its figures."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Floats, Integers
from shocknet.network.network import Network
from shocknet.report.charts import Axis, Chart, Series
from shocknet.report.colours import SERIES
from shocknet.report.names import node_label
from shocknet.report.page import render_page
from shocknet.report.player import player
from shocknet.results.provenance import settings_of
from shocknet.solvers.frames import Frames
from shocknet.studies.surge.record import SurgeRun
from shocknet.studies.surge.wording import where_it_ended

MOST_WATCHED, MOST_CURVES, CURVE_POINTS = 20, 8, 1500
MOST_ENDINGS = 10
FADED = 0.15
"""A chart of the series ends once all are below this share of their peaks."""


@dataclass(frozen=True, eq=False)
class SurgeView:
    """The parts of a surge's result, as its page and its figures need them."""

    network: Network
    run: SurgeRun
    nodes: pd.DataFrame
    series: pd.DataFrame
    endings: pd.DataFrame
    frames: Frames

    @property
    def quantity(self) -> str:
        return "Flux" if self.run["flux"] else "Load"

    @cached_property
    def sources(self) -> Integers:
        return self.network.ids.get_indexer(list(dict.fromkeys(self.run["at"])))

    @property
    def look(self) -> dict[str, Any]:
        """What a Film, the player and the GIF all take."""
        return {
            "amplitude": self.run["model"]["amplitude"],
            "time_unit": self.run["time_unit"] or "",
            "quantity": self.quantity,
            "threshold": self.run["threshold"],
        }

    def label(self, node: str) -> str:
        return node_label(self.network, self.network.position(node))

    def timed(self, title: str) -> str:
        return f"{title} ({self.run['time_unit']})" if self.run["time_unit"] else title

    def series_chart(self, most: int | None = None, *, whole: bool = True) -> Chart:
        """The watched nodes come before the sources, if not all can be shown."""
        wanted = list(dict.fromkeys([*self.run["watch"], *self.run["at"]]))[:most]
        series = self.series[[node for node in self.series if node in wanted]]
        if not whole:
            active = np.flatnonzero((series > FADED * series.max()).any(axis=1))
            series = series.iloc[: active.max(initial=0) + 2]
        times, curves = series.index.to_numpy(), []
        for (node, heights), colour in zip(series.items(), cycle(SERIES)):
            kept = _outline(heights.to_numpy(), CURVE_POINTS) if most else slice(None)
            curve = Series("line", times[kept], heights.to_numpy()[kept], self.label(node), colour)
            if node in self.run["at"]:
                curve = replace(curve, kind="dashes", label=f"{curve.label} (source)")
            curves.append(curve)
        return Chart(Axis(self.timed("Time")), Axis(self.quantity), tuple(curves))


def surge_page(view: SurgeView, command: str | None) -> str:
    network, run, nodes = view.network, view.run, view.nodes
    titles = {
        "arrival_time": view.timed("Arrival time"),
        "peak": "Peak",
        "peak_time": view.timed("Time of the peak"),
    }
    has_capacity = bool(nodes["capacity"].notna().any())
    if has_capacity:
        titles |= {"time_above_capacity": view.timed("Time above capacity"), "capacity": "Capacity"}
    in_order = nodes.reindex(network.ids)
    beyond = nodes[nodes["arrival_time"].notna() & ~nodes.index.isin(run["at"])]
    overloaded = int((nodes["time_above_capacity"] > 0).sum())
    stills = ["arrival_time", "peak", *["time_above_capacity"] * bool(overloaded)]
    # Square pulses alone are not worth a chart.
    charted = bool(run["watch"]) or run["amplitude"] is None

    def row(node: str) -> dict[str, Any]:
        return {**nodes.loc[node], "id": node, "label": view.label(node)}

    # Of peaks that only rounding tells apart, the first to be reached is named.
    highest = beyond.index[beyond["peak"] >= (1 - 1e-6) * beyond["peak"].max()]
    return render_page(
        __package__,
        run=_as_listed(run),
        command=command,
        data={
            "titles": titles,
            "reached": run["diagnostics"]["reached_nodes"],
            "sortedBy": titles[stills[-1]],
            "series": view.series_chart(MOST_CURVES, whole=False).for_page() if charted else None,
        },
        scripts=["node_table.js", "surge.js"],
        player=player(
            network,
            view.frames,
            marked=view.sources,
            marked_as="source",
            details=in_order[list(titles)].rename(columns=titles),
            stills=[titles[name] for name in stills],
            capacity=in_order["capacity"].to_numpy() if has_capacity else None,
            **view.look,
        ),
        quantity=view.quantity.lower(),
        titles=titles,
        charted=charted,
        sources=[view.label(node) for node in dict.fromkeys(run["at"])],
        beyond=len(beyond),
        last_arrival=beyond["arrival_time"].max(),
        highest=row(highest[0]) if len(highest) else None,
        overloaded=overloaded,
        has_capacity=has_capacity,
        ended=where_it_ended(network, view.endings),
        endings=[
            {**ending, "label": view.label(node)}
            for node, ending in view.endings.head(MOST_ENDINGS).iterrows()
        ],
        watched=[row(node) for node in list(dict.fromkeys(run["watch"]))[:MOST_WATCHED]],
    )


def _as_listed(run: SurgeRun) -> dict[str, Any]:
    """For the list of parameters: those that bear on this surge, and lists as text."""
    given = {name: value for name, value in settings_of(run).items() if value not in (None, [])}
    lists = {
        name: ", ".join(map(str, value)) for name, value in given.items() if type(value) is list
    }
    return {**run, **lists, "settings": list(given), "model": {"courant": run["model"]["courant"]}}


def _outline(values: Floats, most: int) -> Integers:
    """Which points to keep of a long curve: the lowest and the highest of each run of them."""
    size = -(-2 * len(values) // most)
    runs = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    starts = size * np.arange(len(runs))
    return np.unique([starts + runs.argmin(axis=1), starts + runs.argmax(axis=1)])
