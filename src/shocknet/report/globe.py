"""Where a map lies on the Earth, for a page's longitudes, latitudes and base map."""

from collections.abc import Callable
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from shocknet._arrays import Floats
from shocknet.formats.geometry import EARTH_RADIUS_KM, LONGITUDE_LATITUDE, fits_the_globe
from shocknet.network.network import Network
from shocknet.report.positions import centre_of, coordinates_of, equal_area, node_positions

STEPS_A_DEGREE, UNKNOWN = 1_000_000, np.iinfo(np.int32).max
"""Pages keep degrees as whole numbers, since single precision would move a node by a metre."""
MARGIN_DEGREES = 15
"""A system is often used somewhat beyond its area. Further out, it is the wrong system."""


class Globe(NamedTuple):
    """A page draws every network whose place is known in one projection, which its script knows."""

    degrees: Floats
    """The longitude and latitude of each node, or NaN."""
    centre: Floats
    """The longitude and latitude of the projection's centre."""
    origin: Floats
    """The projected point, in kilometres, that the page's map calls (0, 0)."""
    to_page: Callable[[Floats], Floats]
    """From the units of `node_positions` to the page's kilometres."""

    def for_page(self) -> dict[str, Any]:
        """What globe.js takes."""
        steps = np.nan_to_num(np.rint(self.degrees * STEPS_A_DEGREE), nan=UNKNOWN).astype(np.int32)
        return {
            "longitudes": steps[:, 0],
            "latitudes": steps[:, 1],
            "stepsADegree": STEPS_A_DEGREE,
            "centre": self.centre.tolist(),
            "origin": self.origin.tolist(),
            "radius": EARTH_RADIUS_KM,
        }


_known: WeakKeyDictionary[Network, Globe | str] = WeakKeyDictionary()


def globe_of(network: Network) -> Globe | str:
    """The network's place on the Earth, or else a sentence on why it has none, which may be ""."""
    if network not in _known:
        _known[network] = _find_globe(network)
    return _known[network]


def page_points(network: Network) -> Floats:
    """Where a page's map has the nodes."""
    globe, points = globe_of(network), node_positions(network).points
    return points if isinstance(globe, str) else globe.to_page(points)


def _is_near(place: Floats, west: float, south: float, east: float, north: float) -> bool:
    """Whether a longitude and latitude lie in or near an area, which may cross the date line."""
    width = east - west if east > west else east - west + 360
    across = (place[0] - west + MARGIN_DEGREES) % 360 <= width + 2 * MARGIN_DEGREES
    return bool(across and south - MARGIN_DEGREES <= place[1] <= north + MARGIN_DEGREES)


def _find_globe(network: Network) -> Globe | str:
    positions, (coordinates, known) = node_positions(network), coordinates_of(network)
    if not positions.geographic:
        return ""
    lacking = "There is no base map or latitude"
    if network.crs is None:
        return f"{lacking}, since the coordinate system is unknown. For a real place, give --crs."
    coordinates[~known] = np.nan
    if network.crs == LONGITUDE_LATITUDE:
        if not fits_the_globe(coordinates[known]):
            return f"{lacking}, since the coordinates are not degrees. Check --crs."
        centre = centre_of(coordinates[known])
        coordinates[:, 0] = (coordinates[:, 0] + 180) % 360 - 180
        return Globe(coordinates, centre, positions.origin, np.asarray)

    try:
        import pyproj
    except ImportError:
        return (
            f'{lacking}. For this coordinate system install the extra: pip install "shocknet[gis]"'
        )
    try:
        transformer = pyproj.Transformer.from_crs(network.crs, LONGITUDE_LATITUDE, always_xy=True)
    except pyproj.exceptions.ProjError:
        return f"{lacking}, since the coordinate system is not tied to the Earth. Check --crs."

    def to_degrees(points: Floats) -> Floats:
        x, y = (points + positions.origin).T
        if positions.in_kilometres:  # Degrees on another datum, which the map has projected.
            longitude, latitude = centre_of(coordinates[known])
            drawn = pyproj.Proj(proj="laea", lon_0=longitude, lat_0=latitude, R=EARTH_RADIUS_KM)
            x, y = drawn(x, y, inverse=True)
        return np.column_stack(transformer.transform(x, y))

    degrees = to_degrees(positions.points)
    outside = f"{lacking}, since the coordinates lie far outside their system's area. Check --crs."
    if not np.isfinite(degrees).all():
        return outside
    centre, area = centre_of(degrees[known]), pyproj.CRS(network.crs).area_of_use
    if area and not _is_near(centre, *area.bounds):
        return outside
    project = equal_area(centre)
    degrees[~known] = np.nan
    return Globe(degrees, centre, np.zeros(2), lambda points: project(to_degrees(points)))
