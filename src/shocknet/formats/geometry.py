"""Distances on the globe and on a map."""

import re
from functools import lru_cache

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet.errors import InputError

LONGITUDE_LATITUDE = "EPSG:4326"
EARTH_RADIUS_KM = 6371.0088
# WGS 84 under its other names, and NAD83 and ETRS89, which lie within metres of it.
_LIKE_WGS84 = re.compile(
    r"(.*epsg\W+(\d\.[\d.]+\W)?)?(4326|4269|4258|4979)\W*|.*crs:?84|wgs ?84"
    r"|.*proj=(longlat|latlong)(?!.*(datum|ellps)=(?!wgs84|nad83|grs80)).*"
    r"|geog(cs|crs)\[[^\[]*(wgs.?(19)?84|nad.?83|american.1983|etrs).*",
    re.IGNORECASE | re.DOTALL,
)


def standard_crs(crs: object) -> str | None:
    """One spelling for WGS 84, and "EPSG:n" where there is such a code."""
    text = "" if crs is None else str(crs).strip()
    if not text or text.lower() in ("none", "nan"):
        return None
    if _LIKE_WGS84.fullmatch(text):
        return LONGITUDE_LATITUDE
    # A GeoPackage must name a system, and has these two for having none.
    if re.match(r'\w+\["undefined ', text, re.IGNORECASE):
        return LONGITUDE_LATITUDE if text.upper().startswith("GEOG") else None
    code = re.fullmatch(r"(?:[^\[]*epsg\W+(?:\d\.[\d.]+\W)?)?(\d+)\W*", text, re.IGNORECASE)
    return f"EPSG:{code[1]}" if code else text


@lru_cache
def is_geographic(crs: str | None) -> bool:
    """Whether x and y are longitude and latitude, on whichever datum."""
    if not crs:
        return False
    if crs == LONGITUDE_LATITUDE or re.match(r"(?is)geog(cs|crs)\[|.*proj=(longlat|latlong)", crs):
        return True
    try:
        import pyproj
    except ImportError:
        # Nearly all codes from 4000 to 4999 are geographic.
        return bool(re.fullmatch(r"EPSG:4\d{3}", crs))
    try:
        return pyproj.CRS(crs).is_geographic
    except pyproj.exceptions.CRSError:
        return False


def check_crs(given: str | None) -> None:
    """A mistyped system would pass for a plane, and degrees for map units."""
    crs = standard_crs(given)
    if crs and not re.fullmatch(r"[a-z]+:\w+|.*proj=.*|\w+\[.*\]", crs, re.IGNORECASE | re.DOTALL):
        raise InputError(f"crs is {given!r}. Use a code such as EPSG:4326, WKT, or none.")


def fits_the_globe(points: Floats) -> bool:
    """Whether these rows of x and y can be longitudes and latitudes."""
    return not (np.abs(points) > (360, 90)).any()


def check_on_globe(points: Floats, label: str) -> None:
    if not fits_the_globe(points):
        raise InputError(
            f"{label} has coordinates that are not longitude and latitude, in this order. "
            "Name their --crs, or use --crs none."
        )


def looks_like_degrees(points: Floats) -> bool:
    """A region on the globe lies far from (0, 0) for its size, and a drawing does not."""
    known = points[np.isfinite(points).all(axis=1)]
    if not len(known) or not fits_the_globe(known) or (known == np.round(known)).all():
        return False
    return bool(np.ptp(known, axis=0).max() < np.abs(known.mean(axis=0)).max() / 4)


def distances(starts: Floats, ends: Floats, crs: str | None) -> Floats:
    """Between rows of x and y: kilometres along great circles, or map units."""
    if not is_geographic(crs):
        with np.errstate(over="ignore"):
            return np.hypot(*(ends - starts).T)
    chords = np.linalg.norm(on_unit_sphere(ends) - on_unit_sphere(starts), axis=1)
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chords / 2, 1))


def line_lengths(vertices: Floats, sizes: Integers, crs: str | None) -> Floats:
    """Of lines whose vertices follow one another, `sizes` to each."""
    if not len(sizes):
        return np.empty(0)
    steps, stops = np.append(distances(vertices[:-1], vertices[1:], crs), 0.0), np.cumsum(sizes)
    steps[stops - 1] = 0
    return np.add.reduceat(steps, stops - sizes)


def on_unit_sphere(points: Floats) -> Floats:
    longitude, latitude = np.radians(points).T
    across = np.cos(latitude)
    return np.column_stack(
        [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    )
