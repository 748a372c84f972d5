"""Puts the lines of the engineer's own file back wherever the network still says the same.

A check in SWMM then runs what we do not model, and does not repeat a mistake in our reading.
"""

from collections import defaultdict
from datetime import datetime
from itertools import pairwise

import pandas as pd

from shocknet.formats.water.inp_sections import Sections, section_key, split_words
from shocknet.formats.water.swmm_curves import start_of
from shocknet.formats.water.swmm_hydraulics import read_hydraulics
from shocknet.formats.water.swmm_layout import LINK_SECTIONS, NODE_SECTIONS, Conventions
from shocknet.formats.water.swmm_words import SwmmWords, word_at
from shocknet.studies.flood.sewer_tables import SewerTables
from shocknet.studies.flood.swmm_lines import Elements, Line, element_lines

_THINGS = {
    **dict.fromkeys(NODE_SECTIONS.values(), "node"),
    **dict.fromkeys((*LINK_SECTIONS.values(), "XSECTIONS", "LOSSES"), "link"),
    **{"CURVES": "curve", "STREETS": "street", "OPTIONS": "option", "TRANSECTS": "transects"},
}
# The options that shape the hydraulics. The others set the period, the steps and the runoff.
_KEPT_OPTIONS = (
    *("INERTIAL_DAMPING", "NORMAL_FLOW_LIMITED", "SURCHARGE_METHOD", "LENGTHENING_STEP"),
    *("MIN_SLOPE", "MAX_TRIALS", "HEAD_TOLERANCE", "MINIMUM_STEP", "RULE_STEP"),
)
_IN_RULES = {
    "NODE": "node",
    **dict.fromkeys(("LINK", *(kind.upper() for kind in LINK_SECTIONS)), "link"),
}
COURANT_FACTOR = 0.75
"""SWMM's default share of the longest stable step."""


class Original:
    """What is known of the file that a sewer was read from. For any other it is nothing."""

    def __init__(self, sewer: SewerTables) -> None:
        self._sections: Sections = defaultdict(dict)
        self._elements: Elements = defaultdict(list)
        kept = sewer.tables.get("swmm_lines", pd.DataFrame(columns=["section", "name", "text"]))
        for at, (section, name, text) in enumerate(kept[["section", "name", "text"]].to_numpy(), 1):
            self._sections[section_key(section)][at] = split_words(text)
            thing = _THINGS.get(section, section)
            self._elements[thing, "" if thing == "transects" else name.upper()] += [(section, text)]
        self._words = SwmmWords(self._sections)
        darcy = bool((sewer.links["roughness_height_mm"] > 0).any())
        self.conventions = (
            self._words.conventions if len(kept) else Conventions("CMS", False, darcy)
        )
        self.start: datetime = start_of(self._words)
        factor = self._words.number(*self._words.option("VARIABLE_STEP", "0"), "VARIABLE_STEP")
        self.courant_factor = factor if factor > 0 else COURANT_FACTOR
        self._ponds = bool((sewer.nodes["ponded_area_m2"] > 0).any())

    def merged(self, current: Elements) -> list[Line]:
        """The current lines, with the file's own in place of all that were not altered."""
        as_read = self._as_read()
        # A divider's line names a link, and a node's may hold a pond that was switched off.
        unsafe = {"OUTFALLS"} | (
            {"DIVIDERS"} if self._any_link_changed(as_read, current) else set()
        )
        if self._ponds and self._words.choice("ALLOW_PONDING", ["NO", "YES"]) == "NO":
            unsafe |= {"JUNCTIONS", "DIVIDERS"}
        lines = [("OPTIONS", f"ALLOW_PONDING {'YES' if self._ponds else 'NO'}")]
        for key, own in current.items():
            original = self._elements.get(key)
            same = original and own == as_read.get(key) and original[0][0] not in unsafe
            lines += original if original and same else own
        for (thing, name), original in self._elements.items():
            read = (thing, name) in as_read or (thing, name) in current
            unread_curve = thing == "curve" and not read
            if unread_curve or thing == "INLETS" or (thing == "option" and name in _KEPT_OPTIONS):
                lines += original
            elif thing == "INLET_USAGE":
                lines += [line for line in original if _inlet_remains(line[1], current)]
            elif thing == "TIMESERIES" and not _is_elsewhere(original):
                lines += original
        return lines + self._rules(current)

    def _as_read(self) -> Elements:
        if not self._elements:
            return {}
        sewer = read_hydraulics(self._sections)
        links = sewer.link_data()
        for end in ("source", "target"):
            links[end] = [link[end] for link in sewer.links]
        tables = SewerTables.completed(sewer.node_data(), links, sewer.tables)
        try:
            return element_lines(tables, self.conventions)
        except KeyError:  # the file had a fault, which was mended in the network
            return {}

    @staticmethod
    def _any_link_changed(as_read: Elements, current: Elements) -> bool:
        def ends(lines: list[Line]) -> list[str]:
            return lines[0][1].split()[1:3] if lines else []

        links = (key for key in as_read if key[0] == "link")
        return any(ends(as_read[key]) != ends(current.get(key, [])) for key in links)

    def _rules(self, current: Elements) -> list[Line]:
        """Without the rules that need a rain gauge, another file or something since removed."""
        absent = {"GAGE"} | {
            name
            for (thing, name), lines in self._elements.items()
            if thing == "TIMESERIES" and _is_elsewhere(lines)
        }
        groups: list[list[list[str]]] = []
        for row in self._words.rows("CONTROLS").values():
            if not groups or row[0].upper() in ("RULE", "VARIABLE", "EXPRESSION"):
                groups.append([])
            groups[-1].append(row)
        lines = []
        for group in groups:
            words = [word.upper() for row in group for word in row[1:]]
            named = [(_IN_RULES[a], b) for a, b in pairwise(words[1:]) if a in _IN_RULES]
            if absent.isdisjoint(words) and all(key in current for key in named):
                lines += [("CONTROLS", " ".join(row)) for row in group]
            elif group[0][0].upper() != "RULE":
                absent.add(word_at(group[0], 1).upper())
        return lines


def _is_elsewhere(series: list[Line]) -> bool:
    return any(word_at(split_words(text), 1).upper() == "FILE" for _, text in series)


def _inlet_remains(text: str, current: Elements) -> bool:
    row = split_words(text.upper())
    return ("link", row[0]) in current and ("node", word_at(row, 2)) in current
