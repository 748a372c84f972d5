"""The result of `cascade`."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shocknet._keywords import checks_keywords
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


@checks_keywords
@dataclass(frozen=True, eq=False, repr=False)
class Cascade(BurgersResult, Exports):
    """The result of `cascade`. Times are in intervals since the end of burn-in.

    Columns that end in `_low` and `_high` are the ends of a 95% interval.

    Attributes:
        nodes: By node id, sorted by `rank`: `failure_probability`, the mean `failure_time` over its
            failures, `mean_load` and `peak_load` over the horizon, and `degree`. With `fail`, the
            `background_probability` is that with those nodes spared.
        edges: `source`, `target`, `length`, `one_way` and `removal_probability`.
        sizes: For each `size`, a number of failed nodes: its `count` and `probability`, that of
            `at_least` so many, and an `example`, a realization to replay.
        timeline: By `time`, the mean shares of the nodes `surviving` and in the
            `largest_component`.
        events: The failures of realization `run["replay"]`: `time`, `node`, `load`, `capacity`,
            whether it was `named` in `fail`, whether it had lost every exit (`new_sink`), and its
            `failed_neighbours`.
        recording: That realization, packed for the page's player.
        network: The network that was studied.
        run: The contents of run.json: the settings, the diagnostics and the notes.

    >>> import shocknet as sn
    >>> result = sn.cascade(sn.scale_free(50), sn.Model(dissipation=0.01), 20, fail="7")
    >>> result.events.node[0], int(result.sizes["count"].sum())
    ('7', 20)
    """

    run: CascadeRun
    nodes: pd.DataFrame
    edges: pd.DataFrame
    sizes: pd.DataFrame
    timeline: pd.DataFrame
    events: pd.DataFrame
    recording: NDArray[np.uint8]

    csv_tables = ("nodes", "edges", "sizes", "timeline", "events")
    other_files = ("report.html",)

    def replay(self, realization: int) -> "Cascade":
        """The same result, with the events and the recording of another realization.

        Args:
            realization: Its number, from 0.
        """
        index, run = realization_number(realization), self.run
        scenario = (run[name] for name in ("capacity", "tolerance", "fail", "failed_load"))
        job = make_job(self.network, self.model, run["seed"], run["precision"], *scenario)
        return replace(self, run=run | {"replay": index}, **replayed(self.network, job, index))

    def plot_map(self, *, ax: "Axes | None" = None, cmap: "str | Colormap | None" = None) -> "Axes":
        """Draw the network, coloured by each node's probability of failure.

        Args:
            ax: The axes to draw on. By default those of a new figure.
            cmap: A Matplotlib colour map, or its name.
        """
        values = self.nodes["failure_probability"].loc[self.network.ids].to_numpy()
        is_noise = Standing.of(self.nodes, self.run["fail"], self.run["realizations"]).is_noise
        top = likeliest(self.nodes, self.run, 0 if is_noise else LABELS)
        labelled = self.network.ids.get_indexer(top.index)
        scale = probability_scale(self.nodes, self.run)
        return draw_network(self.network, values, scale, labelled=labelled, ax=ax, cmap=cmap)

    def plot_sizes(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the distribution of the number of nodes that fail.

        Args:
            ax: The axes to draw on. By default those of a new figure.
        """
        return size_chart(self.sizes).draw(ax)

    def plot_timeline(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the surviving share and the largest component over time, with their intervals.

        Args:
            ax: The axes to draw on. By default those of a new figure.
        """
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
