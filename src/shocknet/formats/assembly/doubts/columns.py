"""Columns that were not used, and look by their name or their values as if they should be."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np

from shocknet.errors import InputError
from shocknet.formats.assembly import service
from shocknet.formats.assembly.directions import BOTH, DIRECTION_WORDS, MEANINGS, by_pair
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.names import typed
from shocknet.formats.tables.table import Table, listed
from shocknet.network.origin import Doubt

# These are searched for in a column's key.
_DIRECTION = (
    "^dir|dir$|direct(ion|ed)|(one|two|both)way|^sens(de|o$|ounico|$)|richt[iu]?ng|einbahn|sentido"
    "|suunta|checkvalve"
)
_OPPOSITE = "(two|both)way|bidir|^(is)?(revers(ed?|ible)|flip(ped)?)$"
# What a table may state for each direction, and the words for the way back and the way there.
_OF_A_DIRECTION = "(lanes|cap(acity)?|speed|minutes|time|cost|car|auto|access)"
_WAY_THERE = {"ba": "ab", "tf": "ft", "backward": "forward", "bwd": "fwd", "back": ""}
_STATUS = (
    "status|lifecycle|^(is|in)?(active|enabled|open|closed|operation(al)?)$|^in(use|network)$"
    "|^(is)?(built|exist(s|ing)|deleted|connected)$|betrieb|zustand|^etat|^estado$|^stato$"
    "|^op(er)?state?$|^activeflag$|^outage$|^normallyopen$"
)
_ENDED = "(abandon|retire|remov|decommission|demoli)[a-z]*"
_DATE_OF_END = f"{_ENDED}(date|year)|(date|year){_ENDED}"
# These hold the words above, and are about something else.
_UNRELATED = "director|redirect|^wind|^distri|^disturb|wavelen|zustandsklasse|inspect|cctv|survey"
_KIND = "type|kind|class|category|mode|layer"
_LENGTH = (
    "length|^len|len$|leng$|l[gn]+th|distan|^dist|l(ä|ae)nge|longueur|lunghezza|^longitud(k?m)?$"
    "|comprimento|^(kilo)?met(er|re)s$|^mileage$|^lk?m$"
)
_UNITS = ("m|met(er|re)s?", "km|kilomet(er|re)s?", "ft|feet|foot", "mi|miles?")
_PERHAPS_LENGTH = "^(weight|value|cost|impedance|l|w|d)$"
_THIRD_END = (
    r"^(bus|node|to|target|down(stream)?|nextdown)(node|id)?[23]$|^(tert(iary)?|third)(bus|node)"
)
_KNOWN_QUANTITY = (
    "cap|volt|kv|mw|diam|flow|speed|lane|slope|rough|width|depth|elev|area|year|date|time|count"
    "|rat(e|ing)|limit|(resist|react|suscept|conduct)ance|pressure|lat|lon|^[rxyzbg]$|id$"
)

_COMPASS = re.compile(r"[nsew]{1,2}b?|(north|south)?(east|west)?(bound)?")
# Not "closed", as a closed switch conducts.
_GONE = re.compile(
    r"(abandon|propos|plann|remov|retir|demolish|decommission|dismantl|cancell?|disus|raz|shelv"
    r"|mothball|disconnect|project|delet)ed( in place|\W+\d{4})?|aband?|future|inactive|offline"
    r"|(under|en)?[ _]?construction|under const|(out[ _-]of|not in)[ _-](service|use)|en projet"
    r"|geplant|stillgelegt|au(ss|ß)er betrieb|coast ?line|shore ?line|boundary"
)
_FAMILIES = {
    "roads": "road|street|highway|motorway|car|auto",
    "paths": "foot(way|path)?|sidewalk|walk(way)?|cycle(way|path)|trail",
    "railways": "rail(way|road)?|train|tram|subway",
    "ferries": "ferry",
    "rivers": "river|stream|canal|waterway",
    "power lines": "power|power ?line",
    "sewers": "sewer|sanitary|storm(water)?|foul|combined",
    "water mains": "water|potable|water ?main",
    "gas pipes": "gas",
}
_OSM_KINDS = ("highway", "railway", "waterway", "power", "aerialway", "barrier", "man_made")


def column_doubts(draft: Draft, options: ReadOptions) -> Iterator[str]:
    edges = draft.edges
    used = {*draft.columns.values(), *draft.roles.values()}
    used |= (left_out := {edges.spelled(name) for name in service.left_out_values(options)})
    unused = [c for c in edges.columns if c not in used and not re.search(_UNRELATED, names.key(c))]
    words = {c: found - entries.UNKNOWN for c in unused if (found := edges.few_words(c))}
    decided = "one_way" in draft.columns | draft.roles or draft.follows_flow
    if not (decided or options.one_way is not None or options.one_way_column):
        yield from _directions(edges, words)
        if not edges.spelled("highway"):  # OpenStreetMap leaves lanes:backward out at will
            yield from _ways_back(edges, unused)
    if options.in_service_column is None and options.leave_out != "none":
        yield from _statuses(draft, words)
        yield from _dates_of_end(edges, unused)
        yield from _no_circuits(edges, unused)
        if (stated := draft.columns.get("one_way")) in edges.columns and stated not in left_out:
            yield from _closed_roads(edges, stated)
        if options.leave_out is None and draft.format != "gmns":
            yield from _kinds(edges, words)
    if "length" not in draft.columns and options.length_column is None:
        yield from _lengths(draft, unused)
    elif "length" in draft.columns:
        yield from _mixed_units(edges, words)
    if draft.is_table:
        yield from _third_ends(draft, unused)


def node_column_notes(table: Table, draft: Draft, options: ReadOptions) -> Iterator[str]:
    if "capacity" not in draft.columns and options.capacity_column is None:
        for column in [name for name in table.columns if "capacity" in names.key(name)][:1]:
            if names.key(column) != "capacity":
                yield (
                    f"{column!r} was not taken as the capacity. If it should be, "
                    f"use --capacity-column {typed(column)}."
                )


def _directions(edges: Table, words: dict[str, set[str]]) -> Iterator[str]:
    for column, said in words.items():
        key = names.key(column)
        opposite = re.search(_OPPOSITE, key)
        by_name = re.search(_DIRECTION, key) and not all(map(_COMPASS.fullmatch, said))
        by_values = (said & DIRECTION_WORDS.keys()) - {"b", "both", "ft"}
        if not (by_name or opposite or by_values or said == {"f", "t", "b"}) or len(said) > 6:
            continue
        if all(MEANINGS.get(word) == BOTH for word in said):
            continue
        remedy = f"--one-way-column {typed(column)}"
        if opposite or not said <= MEANINGS.keys():
            remedy += " --one-way-values ALONG,AGAINST with the values that mean these"
        yield Doubt(
            f"{column!r} may say which way the edges run ({_some(edges, column)}), but was not "
            f"used. If it does, use {remedy}. If not, use --one-way-column none."
        )


def _ways_back(edges: Table, unused: list[str]) -> Iterator[str]:
    """Traffic models close a direction by giving it no lanes, speed or time."""
    for column, (back, there) in product(unused, _WAY_THERE.items()):
        key = names.key(column)
        if not re.fullmatch(f"{back}{_OF_A_DIRECTION}|{_OF_A_DIRECTION}{back}", key):
            continue
        twin = edges.spelled(re.sub(f"^{back}|{back}$", there, key))
        if twin and by_pair(edges, twin, column).any():
            remedy = typed(f"{twin},{column}")
        elif not twin and "0" in (edges.few_words(column) or ()):
            remedy = f"{typed(column)} --one-way-values 0"
        else:
            continue
        yield Doubt(
            f"By {column!r}, some links seem closed in one direction, which was not used. If they "
            f"are one-way, use --one-way-column {remedy}. If not, use --one-way-column none."
        )
        return


def _closed_roads(edges: Table, column: str) -> Iterator[str]:
    """In TomTom's maps a two-way road has a blank, and N is closed in both directions."""
    said = edges.few_words(column) or set()
    if {"n", ""} <= said and said & {"ft", "tf"}:
        yield Doubt(
            f"N in {column!r} was taken as two-way, like a blank. If it marks closed roads, use "
            f"--leave-out {typed(column + '=N')}. If not, use --leave-out none."
        )


def _dates_of_end(edges: Table, unused: list[str]) -> Iterator[str]:
    for column in [name for name in unused if re.fullmatch(_DATE_OF_END, names.key(name))]:
        if 0 < (count := (~edges.holds(column, entries.UNKNOWN)).sum()) < len(edges):
            yield Doubt(
                f"{count:,} links have a date in {column!r}, but all were kept. To drop them, use "
                f"--leave-out {typed(column + '=*')}. To keep them, use --leave-out none."
            )


def _no_circuits(edges: Table, unused: list[str]) -> Iterator[str]:
    """PyPSA's grids list lines that are still being built in this way."""
    for column in [name for name in unused if names.key(name) in ("numparallel", "circuits")]:
        if 0 < (count := edges.holds(column, ["0"]).sum()) < len(edges):
            yield Doubt(
                f"{column!r} is 0 for {count:,} of the links, but all were kept. To drop those, "
                f"use --leave-out {typed(column + '=0')}. To keep them, use --leave-out none."
            )


def _statuses(draft: Draft, words: dict[str, set[str]]) -> Iterator[str]:
    edges = draft.edges
    for column, said in words.items():
        gone = {word for word in said if _GONE.fullmatch(word)}
        by_values = gone and gone != edges.few_words(column)
        by_name = re.search(_STATUS, names.key(column)) or said == {"open", "closed"}
        varies = len(said) > 1 or any(service.MEANINGS.get(word) == 0 for word in said)
        if not (by_values or (by_name and varies and "in_service" not in draft.columns)):
            continue
        remedy = f"--leave-out {typed(column + '=' + (','.join(sorted(gone)) or 'VALUE'))}"
        if not gone:
            remedy += (
                f", or put no for them and yes for the rest in --in-service-column {typed(column)}"
            )
        yield Doubt(
            f"{column!r} may mark links that are not in the network ({_some(edges, column)}), but "
            f"all were kept. To drop them, use {remedy}. To keep them, use --leave-out none."
        )


def _kinds(edges: Table, words: dict[str, set[str]]) -> Iterator[str]:
    """Links of several kinds, between which nothing passes."""
    for column, said in words.items():
        if not re.search(_KIND, names.key(column)):
            continue
        kinds = [k for k, named in _FAMILIES.items() if any(re.fullmatch(named, w) for w in said)]
        if len(kinds) > 1:
            yield Doubt(
                f"By {column!r}, the links mix {' and '.join(kinds)} ({_some(edges, column)}). "
                f"To drop some, use --leave-out {typed(column + '=VALUE')}. To keep all, use "
                "--leave-out none."
            )
    tags = [name for tag in _OSM_KINDS if (name := edges.spelled(tag))]
    filled = {tag: ~edges.holds(tag, entries.UNKNOWN) for tag in tags if len(tags) > 1}
    if filled:
        main = max(filled, key=lambda tag: filled[tag].sum())
        if others := [tag for tag in tags if (filled[tag] & ~filled[main]).any()]:
            yield Doubt(
                f"The lines mix OpenStreetMap's {listed([main, *others])}. To keep only those "
                f"with {main!r}, use --leave-out {typed(main + '=')}. To keep all, use "
                "--leave-out none."
            )


def _lengths(draft: Draft, unused: list[str]) -> Iterator[str]:
    """A weight is often a strength, so it is urgent only in a table that has nothing better."""
    top = replace(draft.edges, frame=draft.edges.frame.head(1000), notes=[])
    numbers = {}
    for column in unused:
        with suppress(InputError):
            values = top.numbers(column, signed=False)
            if (values > 0).any():
                numbers[column] = values[~np.isnan(values)]
    varying = [column for column, values in numbers.items() if np.ptp(values) or len(values) < 2]
    surely = [column for column in numbers if re.search(_LENGTH, names.key(column))]
    perhaps = [column for column in varying if re.search(_PERHAPS_LENGTH, names.key(column))]
    bare = draft.is_table and draft.edges.has_header and not draft.changes.get("lengths_measured")
    if bare and len(varying) == 1 and not re.search(_KNOWN_QUANTITY, names.key(varying[0])):
        perhaps += varying * bool((numbers[varying[0]] % 1).any())
    for column in (surely + perhaps)[:1]:
        yield (Doubt if surely or bare else str)(
            f"{column!r} was not taken as the length. If it should be, use --length-column "
            f"{typed(column)}. If not, use --length-column none."
        )


def _mixed_units(edges: Table, words: dict[str, set[str]]) -> Iterator[str]:
    for column, said in words.items():
        named = re.fullmatch("(len(gth)?)?(units?|uom)", names.key(column))
        if named and sum(any(re.fullmatch(unit, w) for w in said) for unit in _UNITS) > 1:
            yield Doubt(
                f"{column!r} has several units ({_some(edges, column)}), but the lengths were "
                "taken as they stand. If these are their units, give all lengths in one."
            )


def _third_ends(draft: Draft, unused: list[str]) -> Iterator[str]:
    edges = draft.edges
    # PSS/E's tables call the buses of a transformer I, J and K.
    third = _THIRD_END + "|^k$" * (names.key(draft.columns["target"]) == "j")
    for column in [name for name in unused if re.search(third, names.key(name))]:
        ends = {node for end in ("source", "target") for node in edges.texts(str(draft.roles[end]))}
        if known := (set(edges.texts(column)) - {"0"}) & ends:
            yield Doubt(
                f"{column!r} names further nodes ({listed(sorted(known), 3)}), but only two ends "
                "of each row were read. If those are joined too, give each such link a row."
            )


def _some(edges: Table, column: str) -> str:
    return listed(sorted(set(edges.texts(column)) - {""}), 6)
