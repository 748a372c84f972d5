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
from shocknet._keywords import checks_keywords
from shocknet.results.base import BY_LINK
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


@checks_keywords
@dataclass(frozen=True, eq=False, repr=False)
class Surge(BurgersResult, Exports):
    """The result of `surge`. Heights are in the units of the sources, and times in `time_unit`.

    Attributes:
        nodes: By node id, in the order of arrival: `arrival_time`, `peak`, `peak_time`,
            `time_above_capacity`, `capacity`, and the `distance` from the sources. A time that
            never came is NaN.
        edges: `source`, `target`, `length`, `one_way`, its `downstream` end, its number of `cells`
            and the `mass` that entered it.
        series: By time, with a column for each source and watched node.
        sources: The sources as a waveform: `node`, `time` and `height`.
        endings: By node id, where the surge ended: the kind of `place`, the `mass` and its `share`
            of all that was put in. Empty for a result saved by the first release.
        recording: What the page and the GIF play, compressed.
        network: The network that was studied.
        run: The contents of run.json: the settings, the diagnostics and the notes.

    >>> import shocknet as sn
    >>> river = sn.Network.from_edges(["dam", "town"], ["town", "sea"], [5, 20], one_way=True)
    >>> result = sn.surge(river, "dam", wave_speed=2, duration=10)
    >>> round(float(result.nodes.arrival_time["town"]), 1)
    2.5
    """

    run: SurgeRun
    nodes: pd.DataFrame
    edges: pd.DataFrame
    series: pd.DataFrame
    sources: pd.DataFrame
    recording: NDArray[np.uint8]
    endings: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=ENDING_COLUMNS))

    csv_tables = ("nodes", "edges", "series", "sources", "endings")
    other_files = (PAGE, GIF)
    old_values = MappingProxyType({"directions": "distance"})
    _files_since_format_2 = (BY_LINK, "endings.csv")
    _has_model_flags = False

    def save(self, folder: str | Path, *, overwrite: bool = False, gif: bool = False) -> None:
        """Write the tables and the page into a folder, which `load` reads.

        Args:
            folder: It is made if need be. One that another run is using is refused.
            overwrite: Replace a result that is there already: the files that it wrote are replaced
                or removed, and no others.
            gif: Write the animation too.
        """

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
        """Draw the wave on the map.

        Args:
            time: The frame nearest to it is drawn. By default the fullest frame.
            ax: The axes to draw on. By default those of a new figure.
            cmap: A Matplotlib colour map, or its name.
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
        """Draw the heights of the sources and the watched nodes over time.

        Args:
            ax: The axes to draw on. By default those of a new figure.
        """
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
