"""OpenStreetMap's tags, as OSMnx and GIS exports hand them on.

Where OSMnx has joined several ways into one link, a tag is a list, and its tightest value counts.
"""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Flags, Floats
from shocknet.formats.roads.road_classes import is_closed_class
from shocknet.formats.roads.units import KMH, MPH
from shocknet.formats.tables import entries
from shocknet.formats.tables.table import Table

_BARRED = {"no", "private", "agricultural", "forestry", "emergency", "bus", "psv"}


def road_classes(edges: Table, column: str) -> entries.Texts:
    """One class for each link: one that is closed to cars if the link has any such part."""

    def tightest(values: list[str]) -> str:
        return next(filter(is_closed_class, values), min(values, default=""))

    return _by_tag(edges, column, tightest, object)


def speeds_kmh(edges: Table, column: str) -> Floats:
    """A limit is in km/h unless it says mph. Words such as "none" or "DE:urban" give NaN."""

    def slowest(values: list[str]) -> float:
        found = [re.fullmatch(r"(\d+(?:\.\d+)?) ?(mph|km/?h|kph)?", value) for value in values]
        speeds = [float(m[1]) * (MPH / KMH if m[2] == "mph" else 1) for m in found if m]
        # Geofabrik's exports write 0 for a road without the tag.
        return min(filter(None, speeds), default=np.nan)

    return _by_tag(edges, column, slowest, float)


def lanes_one_way(edges: Table) -> Floats:
    """The tag "lanes" counts both directions of a two-way street."""
    total = _by_tag(edges, "lanes", _fewest, float)
    one_way = _by_tag(edges, "oneway", lambda values: _says(values, {*entries.YES, "-1"}), bool)
    lanes = np.where(one_way, total, np.maximum(np.floor(total / 2), 1))
    if edges.spelled("reversed"):
        against = _by_tag(edges, "reversed", lambda values: _says(values, entries.YES), bool)
        own = np.where(
            against,
            _by_tag(edges, "lanes:backward", _fewest, float),
            _by_tag(edges, "lanes:forward", _fewest, float),
        )
        lanes = np.where(np.isnan(own) | one_way, lanes, own)
    return lanes


def barred(edges: Table) -> Flags:
    """By the most specific of the access tags that a link has."""
    closed = np.zeros(len(edges), dtype=bool)
    for tag in ("access", "vehicle", "motor_vehicle", "motorcar"):
        given = _by_tag(edges, tag, bool, bool)
        closed[given] = _by_tag(edges, tag, lambda values: _says(values, _BARRED), bool)[given]
    return closed


def _says(values: list[str], words: frozenset[str] | set[str]) -> bool:
    return not words.isdisjoint(values)


def _fewest(values: list[str]) -> float:
    counts = [float(value) for value in values if re.fullmatch(r"[1-9]\d?(\.\d+)?", value)]
    return min(counts, default=np.nan)


def _by_tag(edges: Table, tag: str, read: Callable[[list[str]], Any], kind: type) -> np.ndarray:
    column = edges.spelled(tag)
    codes, cells = pd.factorize(edges.texts(column) if column else np.full(len(edges), ""))
    parts = ([part.strip(" '\"") for part in re.split(r"[\[\],;|]", c.lower())] for c in cells)
    found = [read([part for part in cell if part not in entries.UNKNOWN]) for cell in parts]
    return np.array(found, dtype=kind)[codes]
