"""The result of `cascade`."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shocknet.report.network_map import draw_network
from shocknet.results.exports import Exports
from shocknet.solvers.frames import Frames
from shocknet.studies.burgers.result import BurgersResult
from shocknet.studies.cascade.job import make_job, realization_number
from shocknet.studies.cascade.page import (
    cascade_page,
    probability_scale,
    size_chart,
    timeline_chart,
)
from shocknet.studies.cascade.record import CascadeRun
from shocknet.studies.cascade.standing import Standing
from shocknet.studies.cascade.tables import replayed
from shocknet.studies.cascade.wording import likeliest

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap

LABELS = 8


@dataclass(frozen=True, eq=False, repr=False)
class Cascade(BurgersResult, Exports):
    """The result of `cascade`. Times are in intervals since the end of burn-in.

    Columns that end in _low and _high are the ends of a 95% interval.
    """

    run: CascadeRun
    nodes: pd.DataFrame
    """By node id, sorted by rank. `failure_time` is the mean over the node's failures."""
    edges: pd.DataFrame
    sizes: pd.DataFrame
    """How often each number of nodes failed, and an `example`: a realization to replay."""
    timeline: pd.DataFrame
    """The mean shares of the nodes that survive, and that are in the largest component."""
    events: pd.DataFrame
    """The failures, in order, of realization number `run["replay"]`."""
    recording: NDArray[np.uint8]
    """That realization, packed for the page's player."""

    csv_tables = ("nodes", "edges", "sizes", "timeline", "events")
    other_files = ("report.html",)

    def replay(self, realization: int) -> "Cascade":
        """The same result, with the events and the recording of another realization."""
        index, run = realization_number(realization), self.run
        scenario = (run[name] for name in ("capacity", "tolerance", "fail", "failed_load"))
        job = make_job(self.network, self.model, run["seed"], run["precision"], *scenario)
        return replace(self, run=run | {"replay": index}, **replayed(self.network, job, index))

    def plot_map(self, *, ax: "Axes | None" = None, cmap: "str | Colormap | None" = None) -> "Axes":
        """The network, coloured by each node's probability of failure on the colour map `cmap`."""
        values = self.nodes["failure_probability"].loc[self.network.ids].to_numpy()
        is_noise = Standing.of(self.nodes, self.run["fail"], self.run["realizations"]).is_noise
        top = likeliest(self.nodes, self.run, 0 if is_noise else LABELS)
        labelled = self.network.ids.get_indexer(top.index)
        scale = probability_scale(self.nodes, self.run)
        return draw_network(self.network, values, scale, labelled=labelled, ax=ax, cmap=cmap)

    def plot_sizes(self, *, ax: "Axes | None" = None) -> "Axes":
        """The distribution of the number of nodes that fail."""
        return size_chart(self.sizes).draw(ax)

    def plot_timeline(self, *, ax: "Axes | None" = None) -> "Axes":
        """The surviving share and the largest component over time, with their intervals."""
        return timeline_chart(self.timeline).draw(ax)

    def write_other_files(self, folder: Path) -> None:
        page = cascade_page(
            self.network,
            self.run,
            self._command(),
            nodes=self.nodes,
            sizes=self.sizes,
            timeline=self.timeline,
            events=self.events,
            frames=Frames.unpack(self.recording),
        )
        (folder / "report.html").write_text(page, encoding="utf-8")

    def __repr__(self) -> str:
        return (
            f"<Cascade on {self.network.name!r}: {self.run['realizations']:,} realizations, "
            f"mean size {self.run['summary']['mean_size']['value']:,.1f}>"
        )

    def _repr_html_(self) -> str:
        table = self.nodes.filter(regex="^(name|rank|failure_.*)$")
        shares = list(table.filter(like="probability"))
        return self._notebook(table, shares)
