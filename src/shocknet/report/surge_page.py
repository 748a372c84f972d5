"""The page of a surge, and its figures."""

from dataclasses import dataclass
from functools import cached_property
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Floats, Integers
from shocknet.engine.frames import Frames
from shocknet.network.network import Network
from shocknet.report.charts import Axis, Chart, Series
from shocknet.report.colours import SERIES
from shocknet.report.network_map import node_label
from shocknet.report.page import render_page
from shocknet.report.player import player

TABLE_ROWS, MOST_CURVES, CURVE_POINTS = 12, 8, 1500
FADED = 0.15
"""A chart of the series ends once all are below this share of their peaks."""


@dataclass(frozen=True, eq=False)
class SurgeView:
    """The parts of a surge's result, as its page and its figures need them."""

    network: Network
    run: dict[str, Any]
    nodes: pd.DataFrame
    series: pd.DataFrame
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
            name = node_label(self.network, self.network.position(node))
            is_source = node in self.run["at"]
            kind, label = ("dashes", f"{name} (source)") if is_source else ("line", name)
            curves.append(Series(kind, times[kept], heights.to_numpy()[kept], label, colour))  # type: ignore[arg-type]
        return Chart(Axis(self.timed("Time")), Axis(self.quantity), tuple(curves))


def surge_page(view: SurgeView, command: str | None) -> str:
    network, run = view.network, view.run
    in_order = view.nodes.reindex(network.ids)
    titles = {
        "arrival_time": view.timed("Arrival time"),
        "peak": "Peak",
        "peak_time": view.timed("Time of the peak"),
        "time_above_capacity": view.timed("Time above capacity"),
    }
    details = in_order[list(titles)].dropna(axis="columns", how="all").rename(columns=titles)
    labels = in_order["name"].where(in_order["name"].astype(bool)) if "name" in in_order else None
    rows = view.nodes.assign(node=view.nodes.index, label=labels)
    rows["label"] = rows["label"].fillna(rows["node"]) if labels is not None else rows["node"]
    reached = rows[rows["arrival_time"].notna()]
    beyond = reached[~reached.index.isin(run["at"])]
    overloaded = rows[rows["time_above_capacity"] > 0]

    def top(table: pd.DataFrame, column: str, count: int = TABLE_ROWS) -> list[Any]:
        return table.nlargest(count, column).to_dict("records")

    return render_page(
        "surge.html.j2",
        run=run,
        command=command,
        data={"series": view.series_chart(MOST_CURVES, whole=False).for_page()},
        scripts=["surge.js"],
        player=player(
            network,
            view.frames,
            marked=view.sources,
            marked_as="source",
            details=details,
            stills=[name for name in details if name != titles["peak_time"]],
            capacity=in_order["capacity"].to_numpy(),
            **view.look,
        ),
        quantity=view.quantity.lower(),
        titles=titles,
        sources=[node_label(network, node) for node in view.sources],
        beyond=len(beyond),
        last=top(beyond, "arrival_time", 1),
        highest=top(beyond, "peak"),
        overloaded=top(overloaded, "time_above_capacity"),
        overloaded_count=len(overloaded),
        has_capacity=bool(rows["capacity"].notna().any()),
        watched=rows.loc[list(dict.fromkeys(run["watch"]))[:TABLE_ROWS]].to_dict("records"),
    )


def _outline(values: Floats, most: int) -> Integers:
    """Which points to keep of a long curve: the lowest and the highest of each run of them."""
    size = -(-2 * len(values) // most)
    runs = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    starts = size * np.arange(len(runs))
    return np.unique([starts + runs.argmin(axis=1), starts + runs.argmax(axis=1)])
