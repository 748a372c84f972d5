"""Which way each link runs, by the conventions of those who publish networks."""

import re
from typing import NamedTuple

import numpy as np

from shocknet._arrays import Integers
from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft, choose_column, unless_misnamed
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.table import Table, listed
from shocknet.network.origin import Doubt

ALONG, BOTH, AGAINST = 1, 0, -1


def _meanings(along: str, against: str = "", both: str = "") -> dict[str, int]:
    ways = {ALONG: along, AGAINST: against, BOTH: both}
    return {word: way for way, words in ways.items() for word in words.split(",") if word}


# Words that compare the flow with the drawn line, and so can mean nothing else.
_OF_THE_LINE = _meanings(
    "in direction,indirection,same direction,with digitized,withdigitized,sens direct,ft,"
    "with digitized direction",
    "in opposite direction,inoppositedirection,opposite direction,against digitized,"
    "againstdigitized,against digitized direction,sens inverse,tf",
    "both directions,bothdirections,double sens,both,b",
)
_UNSAID = entries.UNKNOWN | {"uninitialized", "indeterminate", "not applicable"}
_UNSAID |= {"sans objet", "inconnu"}
DIRECTION_WORDS = _OF_THE_LINE | _meanings(
    "directed,forward,one-way,one way,oneway,->,-->",
    "reverse,reversed,backward,<-,<--",
    "undirected,mutual,reversible,alternating,two-way,two way,twoway,bidirectional,<->,<-->",
)
MEANINGS = {
    **dict.fromkeys([*_UNSAID, *entries.NO], BOTH),
    **dict.fromkeys(entries.YES, ALONG),
    **DIRECTION_WORDS,
    "-1": AGAINST,
}
_FROM_OR_TOWARDS = _meanings("f", "t", "b")
OF_ROADS = {"maxspeed", "speedlimit", "lanes", "roadclass", "rttyp", "connectors"}
OF_ROADS |= {"formofway", "roadfunction", "roadtype", "funcclass"}
"""The keys of columns that only roads have."""


class Convention(NamedTuple):
    column: str
    """A pattern for the column's key."""
    meanings: dict[str, int]
    beside: str = ""
    """Another column that the table must have."""


_CONVENTIONS = (
    Convention(".*(dir|flow|sens).*", _OF_THE_LINE),  # INSPIRE, Ordnance Survey, NHD, BD TOPO
    Convention("sens", _meanings("direct", "inverse", "double")),  # BD TOPO before version 3
    Convention("dirtravel|diroftravel|traveldir(ection)?", _FROM_OR_TOWARDS),  # HERE
    Convention("dirtravel", _meanings("f", "t", "b,n")),  # HERE, with closed roads
    Convention("arrows", _meanings("to", "from") | {"to,from": BOTH, "to, from": BOTH}),  # vis.js
    Convention("trafdir", _meanings("w", "a", "t,p")),  # New York's LION
    Convention("trafdir", _meanings("ft", "tf", "tw,nv")),  # New York's street centerline
    Convention("flowdir", _meanings("1,0"), beside="fcode"),  # NHD, where 0 is not yet known
)
# OpenStreetMap's ways that are one-way unless their tag oneway says otherwise.
_IMPLIED = {"junction": ("roundabout", "circular"), "highway": ("motorway",)}
# Older exports for pgRouting close a direction with this cost, and newer with a negative one.
_PROHIBITIVE_COST = 1e6
_SHUT = re.compile(r"-[\d.,]+|forbidden")


def directions(draft: Draft, options: ReadOptions) -> Integers:
    """ALONG, AGAINST or BOTH for each link."""
    if options.one_way is False:
        return np.zeros(len(draft.edges), dtype=np.int8)
    direction = _stated(draft, options)
    if direction is None:
        direction = draft.per_edge(draft.one_way).astype(np.int8)
    # Undirected graphs may have these columns too, but the arcs of any other format are final.
    if not (np.any(draft.one_way) or "one_way" in draft.roles or options.one_way_column):
        direction = _with_implied(draft, direction)
    return np.where(direction == BOTH, ALONG, direction) if options.one_way else direction


def states_directions(edges: Table, options: ReadOptions) -> bool:
    """Whether a column says which way the links run."""
    if options.one_way_column is not None:
        return bool(_named_pair(edges, options) or choose_column(edges, "one_way", options, {}))
    named = names.candidates(edges.columns, "one_way") + names.candidates(edges.columns, "two_way")
    return bool(named) or _by_convention(edges) is not None or closed_by_cost(edges) is not None


def closed_by_cost(edges: Table) -> np.ndarray | None:
    """In pgRouting's tables, whether each link is closed along it, and against it."""
    along, against = edges.spelled("cost"), edges.spelled("reverse_cost") or edges.spelled("rcost")
    if not along or not against:
        return None
    try:
        costs = np.array([edges.numbers(name, infinite=True) for name in (along, against)])
    except InputError:
        return None
    closed = (costs < 0) | ((costs >= _PROHIBITIVE_COST) & (costs > 100 * np.abs(costs[::-1])))
    return closed if closed.any() else None


def by_pair(edges: Table, along: str, against: str) -> Integers:
    """From a column for each direction, such as its lanes, where nothing means closed."""
    closed = []
    for column in (along, against):
        negative = filter(_SHUT.fullmatch, map(str.lower, set(edges.texts(column))))
        closed.append(edges.holds(column, [*entries.UNKNOWN, *entries.NO, *negative]))
    return closed[1].astype(np.int8) - closed[0]


def _named_pair(edges: Table, options: ReadOptions) -> list[str]:
    given = options.one_way_column or ""
    if given.count(",") != 1 or given in edges.columns:
        return []
    return [edges.named(name.strip(), "--one-way-column") for name in given.split(",")]


def _stated(draft: Draft, options: ReadOptions) -> Integers | None:
    edges = draft.edges
    if pair := _named_pair(edges, options):
        draft.columns["one_way"] = " and ".join(pair)
        return by_pair(edges, *pair)
    automatic = not (options.one_way_column or options.one_way_values or "one_way" in draft.roles)
    if automatic and (closed := closed_by_cost(edges)) is not None:
        draft.columns["one_way"] = "cost and reverse_cost"
        return closed[1].astype(np.int8) - closed[0]
    column = _readable(edges) if automatic else None
    if column := column or choose_column(edges, "one_way", options, draft.roles):
        draft.columns.setdefault("one_way", column)
        if options.one_way_values:
            return _by_values(edges, column, options.one_way_values)
        expected = "yes or no, 1 or 0, or -1 for against the edge, or name the --one-way-values"
        with unless_misnamed("one_way", options):
            return edges.choices(column, _meanings_in(draft, column), expected)
    if options.one_way_values:
        raise InputError("--one-way-values are those of a column. Name it with --one-way-column.")
    if options.one_way_column is None and (both := names.candidates(edges.columns, "two_way")):
        draft.columns["one_way"] = f"not {both[0]}"
        with unless_misnamed("one_way", options):
            return (~edges.flags(both[0], blank=True)).astype(np.int8)
    as_drawn = not draft.follows_flow and (draft.is_table or not np.any(draft.one_way))
    if automatic and as_drawn and (found := _by_convention(edges)):
        draft.columns["one_way"] = found[0]
        draft.notes.append(
            f"The directions are from the column {found[0]!r}. "
            "To ignore it, use --one-way-column none."
        )
        return edges.choices(*found, "a direction")
    return None


def _readable(edges: Table) -> str | None:
    """Of several columns named like oneway, the first that can be read, if the others agree."""
    found = names.candidates(edges.columns, "one_way")
    if len(found) < 2:
        return None
    found = [name for name in found if (edges.few_words(name) or {"?"}) <= MEANINGS.keys()]
    readings = {edges.choices(name, MEANINGS, "").tobytes() for name in found}
    return found[0] if len(readings) == 1 else None


def _by_convention(edges: Table) -> tuple[str, dict[str, int]] | None:
    for pattern, meanings, beside in _CONVENTIONS:
        for column in edges.columns:
            key = names.key(column)
            if not re.fullmatch(pattern, key) or (beside and not edges.spelled(beside)):
                continue
            said = (edges.few_words(column) or set()) - _UNSAID
            # "ft" alone is a unit, and "b" or "n" alone anything.
            if said <= meanings.keys() and said - {"ft", "b", "n"}:
                # Water whose direction is not known is taken to run as it is drawn.
                of_water = re.search("flow|ecoul", key) and not re.search("traf|veh", key)
                as_drawn = of_water and OF_ROADS.isdisjoint(map(names.key, edges.columns))
                return column, dict.fromkeys(_UNSAID, ALONG if as_drawn else BOTH) | meanings
    return None


def _meanings_in(draft: Draft, column: str) -> dict[str, int]:
    """F and T are false and true, or else from the start and towards it, as in Geofabrik's."""
    edges = draft.edges
    if (found := _by_convention(edges)) and found[0] == column:
        return found[1]
    written = set(edges.texts(column)) - {""}
    if "B" in written or (written <= {"F", "T"} and edges.spelled("fclass")):
        return MEANINGS | _FROM_OR_TOWARDS
    if not written or not written <= {"F", "T"} or "oneway" not in names.key(column):
        return MEANINGS
    drawn = draft.measured is not None
    meant = ("along the line and against it", "false and true")
    draft.notes.append(
        Doubt(
            f"F and T in {column!r} were taken as {meant[not drawn]}. If they mean "
            f"{meant[drawn]}, use --one-way-values {'T' if drawn else 'F,T'}."
        )
    )
    return MEANINGS | _FROM_OR_TOWARDS if drawn else MEANINGS


def _by_values(edges: Table, column: str, given: str) -> Integers:
    sides = [side.split("/") for side in given.split(",")]
    if len(sides) > 2:
        raise InputError(
            f"one_way_values is {given!r}. Give the value for along the edge, a comma, and the "
            "value for against it, as in F,T. Put a slash between values that mean the same."
        )
    along, against = (
        edges.holds(column, filter(None, side)) for side in (sides[0], [*sides, []][1])
    )
    if not (along | against).any():
        raise InputError(
            f"{edges.label}: {column!r} has none of the --one-way-values {given!r}. "
            f"Choose from {listed(sorted(set(edges.texts(column))), 9)}."
        )
    return along.astype(np.int8) - against


def _with_implied(draft: Draft, direction: Integers) -> Integers:
    edges = draft.edges
    if not edges.spelled("highway"):
        return direction
    implied = np.zeros(len(edges), dtype=bool)
    for tag, values in _IMPLIED.items():
        if column := edges.spelled(tag):
            implied |= edges.holds(column, values)
    if stated := draft.columns.get("one_way"):
        implied &= stated in edges.frame and edges.holds(stated, entries.UNKNOWN)
    if implied.any():
        draft.notes.append(
            f"Roundabouts and motorways without the tag oneway were taken as one-way, as in "
            f"OpenStreetMap: {implied.sum():,} links. To keep them two-way, use "
            f"--one-way-column {stated or 'none'}."
        )
    return np.where(implied, ALONG, direction)
