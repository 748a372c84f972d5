"""A recording in Matplotlib: one frame as a figure, or all of them as a GIF."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet.network.network import Network
from shocknet.report.colours import INK, chosen_colour_map
from shocknet.report.film import FAILED, MOST_NAMES, Film, named_nodes
from shocknet.report.link_lines import edge_lines, lines_between
from shocknet.report.names import node_label
from shocknet.report.network_map import MOST_VECTOR_MARKS, add_colour_bar, new_axes
from shocknet.report.positions import node_positions
from shocknet.report.wording import figure_text, number
from shocknet.solvers.frames import MOST_KEPT, Frames

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap

SHADES, MOST_DOTS = 32, 200
GIF_FRAMES, GIF_SECONDS, LAST_FRAME_SECONDS = 100, 9, 1.2
GIF_INCHES, GIF_DPI = 6.4, 100
BACKDROP = "#bcc5d0"
POINTS_A_PIXEL = 0.65


class _Pieces(NamedTuple):
    """The recorded edges, cut wherever a stretch ends or their course bends."""

    ends: Floats
    """By piece, end and axis."""
    stretch: Integers
    segment: Integers
    """Which straight part of a course it lies on."""


class Stage:
    """The network on some axes, and the marks that change from frame to frame."""

    def __init__(
        self,
        network: Network,
        film: Film,
        marked: Sequence[int] | Integers,
        ax: "Axes | None",
        cmap: "str | Colormap | None" = None,
    ) -> None:
        self.colours = chosen_colour_map(cmap)
        film = film.visible(MOST_KEPT)
        self.network, self.film, self.ax = network, film, ax or new_axes((8.0, 6.0))
        self.points = node_positions(network).points
        self.widths = self._wave_widths()
        self.pieces = _pieces(network, film.frames, self.points)
        self.segments, self.edge_of_segment = edge_lines(network).segments(self.points)
        self._draw_backdrop()

        ax, shades = self.ax, self.colours(np.linspace(0, 1, SHADES))
        # One broken line for each shade draws many times faster than one for each stretch.
        self.waves = [
            ax.plot([], [], color=shade, linewidth=width, solid_capstyle="round")[0]
            for shade, width in zip(shades, self.widths, strict=True)
        ]
        self.dots = [
            ax.plot([], [], "o", color=shade, markersize=width + 1, markeredgewidth=0)[0]
            for shade, width in zip(shades, self.widths, strict=True)
        ]
        self.cut = ax.plot([], [], color=FAILED, linewidth=0.9, dashes=(3, 2), gapcolor="white")[0]
        self.crosses = ax.plot([], [], "x", color=FAILED, markersize=5, markeredgewidth=1.4)[0]
        self.clock = ax.set_title(" ", loc="left", color=INK, fontsize=11)
        self.moving: list[Artist] = [*self.waves, *self.dots, self.cut, self.crosses, self.clock]
        self.moving += self._mark(np.asarray(marked, dtype=int))

    def show(self, frame: int) -> None:
        film, frames, network = self.film, self.film.frames, self.network
        time = frames.times[frame]
        failed = np.zeros(network.node_count, dtype=bool)
        failed[np.flatnonzero(frames.failure_times <= time)] = True
        gone = np.repeat(failed[frames.upstream] | failed[frames.downstream], frames.stretches)
        on_edges = self._shades(film.edge_loads[frame], gone)
        on_nodes = self._shades(film.node_loads[frame], failed[frames.nodes])
        runs, on_edges = self._runs(on_edges)
        for shade, (wave, dots) in enumerate(zip(self.waves, self.dots, strict=True)):
            wave.set_data(*_broken_line(runs[on_edges == shade]))
            dots.set_data(*self.points[frames.nodes[on_nodes == shade]].T)
        cut = failed[network.source] | failed[network.target]
        self.cut.set_data(*_broken_line(self.segments[cut[self.edge_of_segment]]))
        self.crosses.set_data(*self.points[failed].T)
        self.clock.set_text(f"Time {number(time)} {film.time_unit}".strip())

    def _wave_widths(self) -> Floats:
        """In points."""
        pixels = np.array(self.ax.bbox.size) * 72 / self.ax.figure.dpi / POINTS_A_PIXEL
        extent = np.ptp(self.points[self.film.scene], axis=0)
        room, least, most = self.film.sizing(self.points)
        size = np.clip(np.sqrt(room / ((extent / pixels).max() or 1)), least, most)
        return POINTS_A_PIXEL * size * self.film.widths(SHADES)

    def _runs(self, shades: Integers) -> tuple[Floats, Integers]:
        """Pieces of one shade in a straight line as one segment, which has a smoother outline."""
        ends, shades = self.pieces.ends, shades[self.pieces.stretch]
        first = np.flatnonzero(np.diff([shades, self.pieces.segment], prepend=-2).any(axis=0))
        last = np.append(first[1:], len(shades)) - 1
        return np.stack([ends[first, 0], ends[last, 1]], axis=1), shades[first]

    def _shades(self, loads: Floats, hidden: Flags) -> Integers:
        shades = np.rint(self.film.scale.fractions(loads) * (SHADES - 1)).astype(int)
        return np.where(hidden | (loads < self.film.faintest), -1, shades)

    def _draw_backdrop(self) -> None:
        from matplotlib.cm import ScalarMappable
        from matplotlib.lines import Line2D

        ax, scale, ends = self.ax, self.film.scale, self.segments
        width, dense = 0.7 * self.widths[0], len(ends) > MOST_VECTOR_MARKS
        # Agg cannot draw one path of any length.
        for start in range(0, len(ends), MOST_VECTOR_MARKS):
            x, y = _broken_line(ends[start : start + MOST_VECTOR_MARKS])
            ax.add_artist(Line2D(x, y, color=BACKDROP, linewidth=width, rasterized=dense))
        if self.network.node_count <= MOST_DOTS:
            x, y = self.points.T
            ax.add_artist(Line2D(x, y, ls="", marker="o", color=BACKDROP, markersize=3.5 * width))
        ax.update_datalim(np.concatenate([self.points[self.film.scene], self.pieces.ends[:, 0]]))
        ax.set_aspect("equal", adjustable="datalim")
        ax.margins(0.08)
        ax.set_axis_off()
        add_colour_bar(ax, ScalarMappable(scale.norm, self.colours), scale)

    def _mark(self, marked: Integers) -> list["Artist"]:
        from matplotlib.patheffects import withStroke

        size, middle = self.widths[-1] + 6, np.mean(self.ax.get_xlim())
        halo = [withStroke(linewidth=2.5, foreground="white")]
        (rings,) = self.ax.plot(*self.points[marked].T, "o", color=INK, mfc="none", ms=size)
        rings.set_path_effects(list(halo))
        names = [
            self.ax.annotate(
                figure_text(node_label(self.network, node)),
                tuple(self.points[node]),
                xytext=(-side * size / 2, size / 2 + 1),
                textcoords="offset points",
                ha="left" if side > 0 else "right",
                va="bottom",
                fontsize=8,
                color=INK,
                path_effects=halo,
            )
            for node in named_nodes(self.network, marked)[:MOST_NAMES]
            for side in [1 if self.points[node, 0] <= middle else -1]
        ]
        return [rings, *names]


def write_gif(
    path: str | Path,
    network: Network,
    frames: Frames,
    *,
    amplitude: float = 1.0,
    time_unit: str = "",
    marked: Sequence[int] | Integers = (),
    quantity: str = "Load",
    threshold: float | None = None,
) -> None:
    """The arguments are those of `player`."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from PIL import Image

    film = Film(frames, amplitude, time_unit, quantity, threshold).visible(MOST_KEPT)
    width, height = np.ptp(node_positions(network).points[film.scene], axis=0)
    aspect = np.clip(height / (width or height or 1), 0.4, 1)
    size = (GIF_INCHES + 1, GIF_INCHES * aspect + 0.4)
    figure = Figure(size, GIF_DPI, facecolor="white", layout="constrained")
    canvas, stage = FigureCanvasAgg(figure), Stage(network, film, marked, figure.subplots())
    for artist in stage.moving:
        artist.set_animated(True)
    canvas.draw()
    backdrop = canvas.copy_from_bbox(figure.bbox)

    def picture(frame: int) -> Image.Image:
        canvas.restore_region(backdrop)
        stage.show(frame)
        for artist in stage.moving:
            figure.draw_artist(artist)
        return Image.fromarray(np.asarray(canvas.buffer_rgba())[..., :3].copy())

    chosen = np.unique(np.linspace(0, len(frames.times) - 1, GIF_FRAMES).round().astype(int))
    # One palette for all frames keeps the colours from flickering.
    samples = np.concatenate([np.asarray(picture(frame)) for frame in (film.poster, chosen[-1])])
    palette = Image.fromarray(samples).quantize(255, Image.Quantize.MAXCOVERAGE)
    first, *rest = (picture(i).quantize(palette=palette, dither=Image.Dither.NONE) for i in chosen)
    pauses = [1000 * GIF_SECONDS / max(len(chosen), GIF_FRAMES / 3)] * len(rest)
    pauses.append(1000 * LAST_FRAME_SECONDS)
    first.save(path, "GIF", save_all=True, append_images=rest, duration=pauses, loop=0)


def _pieces(network: Network, frames: Frames, points: Floats) -> _Pieces:
    segments, edge = lines_between(network, frames.upstream, frames.downstream).segments(points)
    start, step = segments[:, 0], segments[:, 1] - segments[:, 0]
    # An edge whose ends coincide on the map still needs a place for its stretches.
    lengths = np.maximum(np.hypot(*step.T), np.finfo(float).eps)
    # Places are counted in stretches, along one edge after the other.
    spans = lengths / np.bincount(edge, lengths)[edge] * frames.stretches[edge]
    bends = np.append(0, np.cumsum(spans)).round(6)
    cuts = np.union1d(bends, np.arange(frames.stretches.sum()))
    segment = np.searchsorted(bends, cuts[:-1], side="right") - 1
    shares = (np.array([cuts[:-1], cuts[1:]]) - bends[segment]) / np.diff(bends)[segment]
    ends = start[segment, None] + shares.T[..., None] * step[segment, None]
    return _Pieces(ends, cuts[:-1].astype(int), segment)


def _broken_line(segments: Floats) -> Floats:
    """The x and y of one line, with a gap after each segment."""
    gaps = np.full((len(segments), 1, 2), np.nan)
    return np.concatenate([segments, gaps], axis=1).reshape(-1, 2).T
