"""Distances on the globe and on a map."""

import re

import numpy as np

from shocknet._arrays import Floats
from shocknet.errors import InputError

LONGITUDE_LATITUDE = "EPSG:4326"
EARTH_RADIUS_KM = 6371.0088
# WGS 84 under its other names, and NAD83 and ETRS89, which lie within metres of it.
_ON_THE_GLOBE = re.compile(
    r"(.*epsg\W+(\d\.[\d.]+\W)?)?(4326|4269|4258|4979)\W*|.*crs:?84|wgs ?84"
    r"|.*proj=(longlat|latlong).*|geog(cs|crs)\[.*",
    re.IGNORECASE | re.DOTALL,
)


def standard_crs(crs: object) -> str | None:
    """One spelling for longitude and latitude, and "EPSG:n" where there is such a code."""
    text = "" if crs is None else str(crs).strip()
    if not text or text.lower() in ("none", "nan"):
        return None
    if _ON_THE_GLOBE.fullmatch(text):
        return LONGITUDE_LATITUDE
    code = re.fullmatch(r"(?:[^\[]*epsg\W+(?:\d\.[\d.]+\W)?)?(\d+)\W*", text, re.IGNORECASE)
    text = f"EPSG:{code[1]}" if code else text
    try:
        import pyproj
    except ImportError:
        # Nearly all codes from 4000 to 4999 are geographic.
        return LONGITUDE_LATITUDE if code and 4000 < int(code[1]) < 5000 else text
    try:
        return LONGITUDE_LATITUDE if pyproj.CRS(text).is_geographic else text
    except pyproj.exceptions.CRSError:
        return text


def check_crs(given: str | None) -> None:
    """A mistyped system would pass for a plane, and degrees for map units."""
    crs = standard_crs(given)
    if crs and not re.fullmatch(r"[a-z]+:\w+|.*proj=.*|\w+\[.*\]", crs, re.IGNORECASE | re.DOTALL):
        raise InputError(f"crs is {given!r}. Use a code such as EPSG:4326, WKT, or none.")


def fits_the_globe(points: Floats) -> bool:
    """Whether these rows of x and y can be longitudes and latitudes."""
    return not (np.abs(points) > (360, 90)).any()


def looks_like_degrees(points: Floats) -> bool:
    """A region on the globe lies far from (0, 0) for its size, and a drawing does not."""
    known = points[np.isfinite(points).all(axis=1)]
    if not len(known) or not fits_the_globe(known) or (known == np.round(known)).all():
        return False
    return bool(np.ptp(known, axis=0).max() < np.abs(known.mean(axis=0)).max() / 4)


def distances(starts: Floats, ends: Floats, crs: str | None) -> Floats:
    """Between rows of x and y: kilometres along great circles, or map units."""
    if crs != LONGITUDE_LATITUDE:
        with np.errstate(over="ignore"):
            return np.hypot(*(ends - starts).T)
    chords = np.linalg.norm(on_unit_sphere(ends) - on_unit_sphere(starts), axis=1)
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chords / 2, 1))


def on_unit_sphere(points: Floats) -> Floats:
    longitude, latitude = np.radians(points).T
    across = np.cos(latitude)
    return np.column_stack(
        [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    )
