"""Where to draw each node of any network."""

from collections.abc import Callable
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from shocknet._arrays import Flags, Floats
from shocknet.formats.geometry import EARTH_RADIUS_KM, is_geographic, on_unit_sphere
from shocknet.network.network import Network
from shocknet.report.drawing import adjacency, lay_out

LEAST_SHARE_WITH_COORDINATES = 0.5
SMOOTHING_ROUNDS = 30
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


class Positions(NamedTuple):
    points: Floats
    """A finite row of x and y for each node, to be drawn with equal scales."""
    geographic: bool
    """From the network's coordinates, and not computed from its edges."""
    in_kilometres: bool
    note: str
    """What a caption should say about the positions. It may be empty."""
    place: Callable[[Floats], Floats] | None = None
    """Takes other points from the network's coordinates to the map's. None for a layout."""
    origin: Floats = np.zeros(2)
    """What was taken off all points, after any projection, to bring them near (0, 0)."""


_known: WeakKeyDictionary[Network, Positions] = WeakKeyDictionary()


def node_positions(network: Network) -> Positions:
    """The same for the same network, and worked out once."""
    if network not in _known:
        _known[network] = _find_positions(network)
    return _known[network]


def has_map_coordinates(network: Network) -> bool:
    """Whether enough nodes have coordinates, and different ones, for a map."""
    points, known = coordinates_of(network)
    enough = known[network.degree > 0].sum() >= LEAST_SHARE_WITH_COORDINATES * np.count_nonzero(
        network.degree
    )
    return bool(enough and known.any() and np.ptp(points[known], axis=0).any())


def coordinates_of(network: Network) -> tuple[Floats, Flags]:
    """A copy of each node's x and y, and whether it has both."""
    points = np.array(network.nodes.reindex(columns=["x", "y"]), dtype=float)
    return points, np.isfinite(points).all(axis=1)


def _find_positions(network: Network) -> Positions:
    graph = adjacency(network.node_count, network.source, network.target)
    points, known = coordinates_of(network)
    if not has_map_coordinates(network):
        reason = "Too few nodes have coordinates of their own" if known.any() else None
        note = f"{reason or 'The network has no coordinates'}, so this is a diagram of its edges."
        return Positions(lay_out(graph), False, False, note)

    on_globe = is_geographic(network.crs)
    project = equal_area(centre_of(points[known])) if on_globe else np.asarray
    # Pages keep single precision, which a far origin would use up.
    middle = np.median(project(points[known]), axis=0)

    def place(coordinates: Floats) -> Floats:
        return project(coordinates) - middle

    points[known] = place(points[known])
    note = ""
    if missing := int((~known).sum()):
        _place_missing(points, known, graph)
        note = f"Nodes without coordinates ({missing:,}) are drawn among their neighbours."
    return Positions(points, True, on_globe, note, place, middle)


def centre_of(degrees: Floats) -> Floats:
    """The longitude and latitude in the middle of these."""
    x, y, z = on_unit_sphere(degrees).mean(axis=0)
    return np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])


def equal_area(about: Floats) -> Callable[[Floats], Floats]:
    """Lambert's azimuthal equal-area projection about a longitude and latitude, in kilometres.

    It has no seam at the date line or the poles. static/globe.js has it too.
    """
    longitude, latitude = about
    centre, east = on_unit_sphere(np.array([[longitude, latitude], [longitude + 90, 0]]))

    def project(points: Floats) -> Floats:
        directions = on_unit_sphere(points)
        stretch = np.sqrt(2 / np.maximum(1 + directions @ centre, 1e-12))
        flat = directions @ np.column_stack([east, np.cross(centre, east)])
        return EARTH_RADIUS_KM * stretch[:, None] * flat

    return project


def _place_missing(points: Floats, known: Flags, graph: csr_array) -> None:
    low, high = points[known].min(axis=0), points[known].max(axis=0)
    spacing = (high - low).max() / np.sqrt(known.sum()) / 4
    *_, nearest = dijkstra(
        graph, indices=np.flatnonzero(known), min_only=True, return_predecessors=True
    )
    attached, apart = np.flatnonzero(~known & (nearest >= 0)), np.flatnonzero(nearest < 0)

    points[attached] = points[nearest[attached]]
    rows = graph[attached]
    # A nudge of its own keeps a leaf from hiding under its only neighbour.
    angles = GOLDEN_ANGLE * np.arange(len(attached))
    nudges = spacing * np.column_stack([np.cos(angles), np.sin(angles)])
    for _ in range(SMOOTHING_ROUNDS):
        points[attached] = (rows @ points + nudges) / rows.sum(axis=1)[:, None]

    if len(apart):
        drawing = lay_out(graph[apart][:, apart])
        drawing *= min(2 * spacing, (high - low).max() / 3 / max(np.ptp(drawing), 1))
        corner = np.array([drawing[:, 0].min(), drawing[:, 1].max()])
        points[apart] = drawing - corner + low - (0, 4 * spacing)
