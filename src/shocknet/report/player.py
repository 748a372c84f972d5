"""A piece of a page that plays a recording: the map, a time slider and the nodes' details."""

import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from shocknet._arrays import Floats, Integers
from shocknet.network.network import Network
from shocknet.report import thinning
from shocknet.report.colours import SHADES, ColourScale
from shocknet.report.embed import embed_json
from shocknet.report.film import FAILED, Film, is_skewed, named_nodes
from shocknet.report.globe import page_points
from shocknet.report.link_lines import LinkLines
from shocknet.report.page import environment
from shocknet.solvers.frames import Frames

MOST_BYTES = 1_800_000
"""For the compressed loads. Frames are dropped evenly until they fit."""
EDGE_LEVELS, NODE_LEVELS = 255, 4095


def player(
    network: Network,
    frames: Frames,
    *,
    amplitude: float = 1.0,
    time_unit: str = "",
    marked: Sequence[int] | Integers = (),
    marked_as: str = "marked",
    details: pd.DataFrame | None = None,
    stills: Sequence[str] = (),
    capacity: Floats | None = None,
    quantity: str = "Load",
    threshold: float | None = None,
    scale: ColourScale | None = None,
    landmarks: Sequence[tuple[float, str]] = (),
    lines: LinkLines | None = None,
    thickness: float = 1.0,
) -> Markup:
    """For a page that is rendered with `data`, and once a page.

    The `marked` nodes get a ring and their names. `details`, in the order of the network's
    nodes, is shown for the chosen node, and its columns named in `stills` can colour the map.
    Loads below `threshold` are not drawn. A button anywhere on the page with data-node="ID",
    and data-time if it likes, shows that node.

    For `link_frames`: `lines` are the courses of the same links, `scale` replaces the fitted one,
    and `landmarks` are rising values with the names by which loads are then told, such as "rim".
    `thickness` multiplies the widths, for a recording that covers much of the network.
    """
    film = Film(frames, amplitude, time_unit, quantity, threshold, scale).visible(
        thinning.MOST_MOVING
    )
    frames, marked = film.frames, np.asarray(marked, dtype=int)
    nodes, drawn = thinning.thin_recording(network, frames, marked, lines)
    chosen, loads = _packed_loads(film)
    details = pd.DataFrame() if details is None else details.iloc[nodes]
    failure_times = frames.failure_times[nodes] if len(frames.failure_times) else np.empty(0)
    # A whole word would not fit after every time.
    symbol = time_unit if len(time_unit) <= 3 else ""
    data = {
        "map": drawn,
        # An array would be cut to single precision, which a late start uses up.
        "times": frames.times[chosen].tolist(),
        "poster": int(np.abs(chosen - film.poster).argmin()),
        "timeUnit": symbol,
        **{
            name: np.searchsorted(nodes, getattr(frames, name))
            for name in ("nodes", "upstream", "downstream")
        },
        "stretches": frames.stretches,
        "links": frames.links if lines and thinning.fits_player(network) else None,
        "landmarks": landmarks,
        "loads": loads,
        "levels": {"edge": EDGE_LEVELS, "node": NODE_LEVELS},
        "highest": film.highest,
        "faintest": film.faintest,
        "scale": film.scale.for_page() | ({"ticks": landmarks} if landmarks else {}),
        "widths": thickness * film.widths(SHADES),
        "sizing": film.sizing(page_points(network)),
        # A failure shows from the first frame that is not before it.
        "failureFrames": np.where(
            np.isnan(failure_times), -1, np.searchsorted(frames.times[chosen], failure_times)
        ).astype(np.int16),
        "failedColour": FAILED,
        "marked": np.searchsorted(nodes, marked),
        "named": np.searchsorted(nodes, named_nodes(network, marked)),
        "capacity": None if capacity is None else capacity[nodes],
        "details": [[str(name), _column(values)] for name, values in details.items()],
        "stills": [_still(name, details[name].to_numpy(dtype=float)) for name in stills],
    }
    fragment = environment().get_template("player.html.j2")
    return Markup(
        fragment.render(
            embedded=embed_json(data),
            clock="Time" if symbol == time_unit else f"Time ({time_unit})",
            moving=scale.title if scale else "The wave",
            stills=stills,
            marked_as=marked_as if len(marked) else None,
            failures=bool(np.isfinite(failure_times).any()),
            failed_colour=FAILED,
        )
    )


def _packed_loads(film: Film) -> tuple[Integers, Integers]:
    """Which frames, and their loads as static/player_film.js reads them."""
    # Levels go with the root of the load, which keeps faint waves apart.
    nodes = np.rint(NODE_LEVELS * np.sqrt(film.node_loads / film.highest)).astype("<u2")
    edges = np.rint(EDGE_LEVELS * np.sqrt(film.edge_loads / film.highest)).astype(np.uint8)
    edges[film.edge_loads < film.faintest] = 0
    total = count = len(nodes)
    while True:
        chosen = np.unique(np.linspace(0, total - 1, count).round().astype(int))
        # One place's changes from frame to frame are small and alike, and so compress well.
        changes = (
            np.diff(levels[chosen], axis=0, prepend=np.zeros_like(levels[:1])).T.tobytes()
            for levels in (nodes, edges)
        )
        packed = zlib.compress(b"".join(changes))
        if len(packed) <= MOST_BYTES or count <= 2:
            return chosen, np.frombuffer(packed, dtype=np.uint8)
        count = max(int(0.9 * count * MOST_BYTES / len(packed)), 2)


def _column(values: pd.Series) -> Any:
    if pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values):
        return values.to_numpy(dtype=float, na_value=np.nan)
    return [None if pd.isna(value) else str(value) for value in values]


def _still(name: str, values: Floats) -> dict[str, Any]:
    return ColourScale.fit(values, name, log=is_skewed(values[values > 0])).for_page()
