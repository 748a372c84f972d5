"""The classes of roads: which are open to cars, and what to assume where a file is silent."""

import re
from typing import NamedTuple


class Usual(NamedTuple):
    """Round values for one direction of a road. They are assumptions, not measurements."""

    speed_kmh: float
    lanes: int
    lane_capacity_vph: float
    """On town streets this allows for the time lost at junctions."""


CONNECTOR = "connector"
USUAL = {
    "motorway": Usual(110, 2, 2000),
    "trunk": Usual(80, 2, 1800),
    "ramp": Usual(50, 1, 1500),
    "primary": Usual(60, 2, 1000),
    "secondary": Usual(50, 1, 900),
    "tertiary": Usual(40, 1, 800),
    "residential": Usual(30, 1, 600),
    "service": Usual(15, 1, 300),
    CONNECTOR: Usual(15, 1, 1800),
}
UNKNOWN_CLASS = USUAL["secondary"]

# OpenStreetMap's values of "highway", and the planners' words for the same. The first match counts.
_WORDS = {
    CONNECTOR: "(centroid|zone|taz)? ?connector|centroid",
    "ramp": "(motorway|trunk) link|.*ramp|slip road",
    "motorway": "motorway|freeway|interstate",
    "trunk": "trunk|expressway|highway",
    "primary": "primary|(principal|major) arterial",
    "secondary": "secondary|(minor )?arterial",
    "tertiary": "tertiary|(primary|secondary|tertiary) link|(major |minor )?collector",
    "residential": "residential|unclassified|local( street| road)?",
    "service": "service|living street|alley|driveway",
}
_CLOSED = (
    "footway|footpath|sidewalk|crosswalk|crossing|pedestrian|steps|path|corridor|elevator|escalator"
    "|platform|cycleway|bikeway|bike ?(path|lane|trail)|shared use path|bridleway|track|busway"
    "|bus guideway|(light |heavy )?rail(way)?|tram|subway|monorail|aeroway|raceway"
    "|construction|proposed|planned|abandoned|razed"
)
_CAR_USES = "all|any|autos?|automobile|cars?|drive|driving|sov|hov ?\\d?|motor ?(vehicles?|car)|mv"
# Path4GMNS and AequilibraE write a letter for each use: a and p (passenger) or c are cars.
_CAR_LETTERS = "[abcptw]*c[abcptw]*|a|p"


def class_of(text: str) -> str | None:
    """The key of `USUAL` that a file's word for a road stands for."""
    plain = _plain(text)
    return next((name for name, words in _WORDS.items() if re.fullmatch(words, plain)), None)


def is_closed_class(text: str) -> bool:
    return re.fullmatch(_CLOSED, _plain(text)) is not None


def allows_cars(uses: str) -> bool:
    """For a list such as "walk;bike;auto". A blank allows everything."""
    words = [_plain(word) for word in re.split(r"[,;|+\[\]'\"]", uses) if word.strip()]
    words += [part for word in words for part in word.split()]
    return not words or any(re.fullmatch(f"{_CAR_USES}|{_CAR_LETTERS}", word) for word in words)


def _plain(text: str) -> str:
    return re.sub(r"[\s_-]+", " ", text).strip().lower()
