"""The names under which users' tables hold each role.

A role has tiers of patterns, best first. They match a column's `key`.
"""

import re
import shlex
from collections.abc import Iterable

_UNIT = "(in)?(k?m|mi|miles?|ft|feet|(kilo)?met(er|re)s?)?"
EDGE = (
    "(line|link|edge|pipe|reach|road|segment|seg|arc"
    "|branch|circuit|conduit|channel|river|stream|street|section)"
)
_PLACE = "(node|bus|(sub)?station|stop|site|geo)?"
_DEGREES = "(dd|deg(rees)?|decimal(degrees)?|wgs84)?"
_NODE = "(node|bus|junction|vertex|station|point|manhole|mh|n)?(id|no|nr|num|number|key|idx)?"
STATUS = "(line|branch|link|edge)?status|(is)?(active|enabled)"
"""Names that leave it to the cells to show whether they say what is in service."""

TIERS: dict[str, tuple[str, ...]] = {
    "length": (
        "length",
        f"(length|len){_UNIT}",
        f"{EDGE}(length|len){_UNIT}|length(of)?{EDGE}{_UNIT}",
        f"(distance|dist|länge|laenge|longueur){_UNIT}|km|miles",
        "shapeleng(th)?|shapelen|stlength",
    ),
    "one_way": ("(is)?oneway", "(is)?directed"),
    "two_way": ("(is)?(twoway|bidirectional)",),
    "in_service": ("inservice", "brstatus"),
    "reach": (
        "hyrivid|hybasid|comid|linkno|(reach|river|riv|segment|seg|arc|link|stream)id",
        "id|reach",
    ),
    "downstream": (
        "next(down|downstream)(id)?|tocomid|dslinkno|ndoid",
        "(down|downstream|ds|next)(reach)?(id)?|toid|tosegment|toreach",
    ),
    "id": (
        "node(id)?",
        "id",
        "(node|bus|junction|vertex|(sub)?station|manhole|osm)(id|no|nr|num|number|i)?|vid",
        "(node|bus)?name|label",
    ),
    "name": ("name", "(node|bus|station|substation|osm)name", "label"),
    "longitude": (
        "(longitude|lon|long|lng)(dd|deg)?",
        f"{_PLACE}(longitudee?|lon|long|lng){_DEGREES}",
    ),
    "latitude": ("(latitude|lat)(dd|deg)?", f"{_PLACE}(latituden?|lat){_DEGREES}"),
    "x": (
        "x",
        "xcoord(inate)?|(coord|pos|point)x|xpos|easting",
        f"(x|xcoord(inate)?|easting){_UNIT}",
    ),
    "y": (
        "y",
        "ycoord(inate)?|(coord|pos|point)y|ypos|northing",
        f"(y|ycoord(inate)?|northing){_UNIT}",
    ),
    "geometry": ("geometry", "wkt|geom|thegeom|wktgeom"),
    # These change the model, so no other name will do.
    "capacity": ("capacity",),
    "potential": ("potential",),
    "source_weight": ("sourceweight|sources",),
    "outlet": ("outlet",),
    "cost": ("cost",),
}

_CLEAR_ENDS = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "tgt"),
    ("(source|src|origin|orig)", "(destination|dest)"),
    ("(start|begin)", "(end|stop)"),
    ("init", "term"),
    ("tail", "head"),
    ("(upstream|up|us)", "(downstream|down|dn|ds)"),
    ("inlet", "outlet"),
    ("source", "sink"),
    ("von", "nach"),
]
_LETTER_ENDS = [("u", "v"), ("a", "b"), ("i", "j"), ("f", "t")]
_NOT_AN_END = re.compile(
    r"x|y|z|lat\w*|lon\w*|lng|meas\w*|time|date|year|km|m|elev\w*|level|invert|kv|volt\w*"
)


def key(name: object) -> str:
    """A column's name without case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", str(name)).lower()


def typed(value: str) -> str:
    """A flag's value, as a message tells the user to type it."""
    return shlex.quote(value)


def candidates(columns: Iterable[str], role: str) -> list[str]:
    """The columns in the best tier that has any."""
    keys = {column: key(column) for column in columns}
    for pattern in TIERS[role]:
        if found := [column for column, name in keys.items() if re.fullmatch(pattern, name)]:
            return found
    return []


def end_pairs(columns: Iterable[str], *, letters: bool = True) -> list[tuple[str, str]]:
    """The pairs of columns that may hold an edge's two ends, from the best tier that has any."""
    keys = {column: key(column) for column in columns}

    def pairs(first: str, second: str) -> list[tuple[str, str]]:
        starts = [column for column, name in keys.items() if re.fullmatch(first, name)]
        ends = [column for column, name in keys.items() if starts and re.fullmatch(second, name)]
        return [(start, end) for start in starts for end in ends]

    def around(word: str, stem: str = _NODE) -> str:
        return f"{word}{stem}|{stem}{word}"

    def rests(word: str) -> dict[str, list[str]]:
        """The columns named with this word, by the rest of the name: "city" for "from_city"."""
        by_rest: dict[str, list[str]] = {}
        for column, name in keys.items():
            match = re.fullmatch(f"{word}(?P<after>.+)|(?P<before>.+){word}", name)
            if match and not _NOT_AN_END.fullmatch(rest := match["after"] or match["before"]):
                by_rest.setdefault(rest, []).append(column)
        return by_rest

    found = [pair for a, b in _CLEAR_ENDS for pair in pairs(around(a), around(b))]
    stem = "((node|bus|vertex|junction|(sub)?station|id)(id)?|vid)"
    for a, b in [*_LETTER_ENDS, ("0", "1"), ("1", "2")]:
        # bus0, bus1 and bus2 are the ports of one link, and its first two are its ends.
        if a != "1" or not pairs(f"{stem}0", f"{stem}1"):
            found += pairs(around(a, stem), around(b, stem))
    if not found:
        for a, b in _CLEAR_ENDS[:6]:
            ends = rests(b)
            found += [
                (start, end)
                for rest, starts in rests(a).items()
                for start in starts
                for end in ends.get(rest, [])
            ]
    if not found and letters:
        found = [pair for a, b in _LETTER_ENDS[:3] for pair in pairs(a, b)]
    return list(dict.fromkeys(found))


def end_coordinates(columns: Iterable[str], axis: str) -> list[tuple[str, str]]:
    """The pairs of columns that hold one coordinate of an edge's two ends."""
    keys = {column: key(column) for column in columns}
    word = f"(?:{TIERS[axis][0]})"

    def named(end: str) -> list[str]:
        return [name for name in keys if re.fullmatch(f"{end}{word}|{word}{end}", keys[name])]

    return [
        (first, second)
        for start, end in [*_CLEAR_ENDS, ("1", "2")]
        for first in named(start)
        for second in named(end)
    ]


def is_header(row: list[str]) -> bool:
    """Whether these cells are beyond doubt the header of an edge, reach or node table."""
    entries = [cell for cell in row if 0 < len(cell) < 60]
    roles = [role for role in TIERS if role not in ("x", "y") and candidates(entries, role)]
    if "id" in roles and len(entries) > 1:
        return True
    return len(entries) > 1 and (len(roles) > 1 or bool(end_pairs(entries, letters=False)))
