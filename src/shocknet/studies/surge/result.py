"""The result of `surge`."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shocknet._checks import number
from shocknet._files import user_path
from shocknet.results.exports import Exports
from shocknet.solvers.frames import Frames
from shocknet.studies.burgers.result import BurgersResult
from shocknet.studies.surge.record import SurgeRun

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap

    from shocknet.studies.surge.page import SurgeView

PAGE, GIF = "report.html", "surge.gif"
ENDING_COLUMNS = ("place", "mass", "share")


@dataclass(frozen=True, eq=False, repr=False)
class Surge(BurgersResult, Exports):
    """The result of `surge`. Heights are in the units of the sources, and times in `time_unit`."""

    run: SurgeRun
    nodes: pd.DataFrame
    """By node id, in the order of arrival: arrival_time, peak, peak_time, time_above_capacity,
    capacity and the distance from the sources. A time that never came is NaN."""
    edges: pd.DataFrame
    """The network's edges, each with its `downstream` end, `cells` and the `mass` that entered."""
    series: pd.DataFrame
    """By time, with a column for each source and watched node."""
    sources: pd.DataFrame
    """The sources as a waveform: node, time and height."""
    recording: NDArray[np.uint8]
    """What the page and the GIF play, compressed."""
    endings: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=ENDING_COLUMNS))
    """By node id, where the surge ended: the kind of `place`, the `mass` and its `share` of all
    that was put in. Empty for a result saved by the first release."""

    csv_tables = ("nodes", "edges", "series", "sources", "endings")
    other_files = (PAGE, GIF)
    old_values = MappingProxyType({"directions": "distance"})
    _has_model_flags = False

    def save(self, folder: str | Path, *, overwrite: bool = False, gif: bool = False) -> None:
        """Write the tables, the page and, with `gif`, the animation into a folder."""

        def write(temporary: Path) -> None:
            self._write(temporary)
            if gif:
                from shocknet.report.animation import write_gif

                view = self._view
                write_gif(
                    temporary / GIF, self.network, view.frames, marked=view.sources, **view.look
                )

        self._save(user_path(folder), overwrite, write)

    def plot_wave(
        self,
        time: float | None = None,
        *,
        ax: "Axes | None" = None,
        cmap: "str | Colormap | None" = None,
    ) -> "Axes":
        """The wave on the map, in the frame nearest to `time`. By default the fullest frame.

        `cmap` is a Matplotlib colour map, or its name.
        """
        from shocknet.report.animation import Stage
        from shocknet.report.film import Film

        film = Film(self._view.frames, **self._view.look)
        if time is None:
            frame = film.poster
        else:
            time = number("time", time, lambda _: True, "for a time")
            frame = int(np.abs(film.frames.times - time).argmin())
        stage = Stage(self.network, film, self._view.sources, ax, cmap)
        stage.show(frame)
        return stage.ax

    def plot_series(self, *, ax: "Axes | None" = None) -> "Axes":
        """The heights of the sources and the watched nodes over time."""
        return self._view.series_chart().draw(ax)

    def write_other_files(self, folder: Path) -> None:
        from shocknet.studies.surge.page import surge_page

        (folder / PAGE).write_text(surge_page(self._view, self._command()), encoding="utf-8")

    def __repr__(self) -> str:
        sources = list(dict.fromkeys(self.run["at"]))
        origin = repr(sources[0]) if len(sources) == 1 else f"{len(sources):,} sources"
        return (
            f"<Surge from {origin} on {self.network.name!r}: "
            f"{self.run['diagnostics']['reached_nodes']:,} of {len(self.nodes):,} nodes reached>"
        )

    def _repr_html_(self) -> str:
        table = self.nodes.drop(columns=["x", "y"], errors="ignore")
        return self._notebook(table)

    @cached_property
    def _view(self) -> "SurgeView":
        from shocknet.studies.surge.page import SurgeView

        frames = Frames.unpack(self.recording)
        return SurgeView(self.network, self.run, self.nodes, self.series, self.endings, frames)

    def _command(self, **flags: object) -> str | None:
        if self.run["amplitude"] is None and self.run["waveform"] is None:
            flags |= {"waveform": "sources.csv", "start": None}
        return super()._command(**flags)
