"""Turns the words of a SWMM file into values, and collects what is wrong or not modelled.

Nothing here raises: a file with bad hydraulics is still a network, and only `flood` refuses it.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from shocknet.formats.water.inp_sections import Rows, Sections, section_key
from shocknet.formats.water.swmm_layout import FLAGS, FLOW_UNITS_M3S, TEXTS, Conventions, Layout

Record = dict[str, Any]


class SwmmWords:
    def __init__(self, sections: Sections) -> None:
        self._sections = sections
        self.problems: list[tuple[int, str]] = []
        self.not_modelled: dict[str, list[str]] = defaultdict(list)
        """The names of the things of each kind."""
        self._options = {
            row[0].upper(): (line, row[1]) for line, row in self.rows("OPTIONS").items() if row[1:]
        }
        self.conventions = Conventions(
            self.choice("FLOW_UNITS", list(FLOW_UNITS_M3S)),
            self.choice("LINK_OFFSETS", ["DEPTH", "ELEVATION"]) == "ELEVATION",
            self.choice("FORCE_MAIN_EQUATION", ["H-W", "D-W"]) == "D-W",
        )

    def rows(self, section: str) -> Rows:
        return self._sections.get(section_key(section), {})

    def option(self, name: str, default: str = "") -> tuple[int, str]:
        """An option's line and value."""
        return self._options.get(name, (0, default))

    def choice(self, option: str, choices: Sequence[str]) -> str:
        """An option's value. The first choice is SWMM's default."""
        return self.keyword(*self.option(option, choices[0]), choices) or choices[0]

    def keyword(self, line: int, word: str, choices: Iterable[str]) -> str:
        """The choice that the word begins with, as SWMM matches them, or "" with a problem."""
        for choice in choices:
            if word.upper().startswith(choice.upper()):
                return choice
        known = ", ".join(choices).upper()
        self.problems.append((line, f"expected one of {known}, but found {_shown(word)}."))
        return ""

    def number(self, line: int, word: str, what: str) -> float:
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if math.isfinite(value):
            return value
        self.problems.append((line, f"expected a number for {what}, but found {_shown(word)}."))
        return math.nan

    def record(self, line: int, words: Sequence[str], layout: Layout, least: int = 0) -> Record:
        """The values in SI by column. The first `least` words are needed; a * skips any other."""
        found: Record = {}
        for column, word in zip(layout, [*words, *[""] * (least - len(words))], strict=False):
            if column is None or word == "*":
                continue
            if column in FLAGS:
                found[column] = self.keyword(line, word, FLAGS[column]) == FLAGS[column][1]
            else:
                found[column] = word if column in TEXTS else self.number(line, word, column)
        return {
            column: value * self.conventions.factor(column, found)
            if isinstance(value, float)
            else value
            for column, value in found.items()
        }

    def known(self, line: int, name: str, records: dict[str, Record], what: str) -> Record:
        """The record of that name, whatever its case, or a spare one with a problem."""
        if name.upper() not in records:
            self.problems.append((line, f"there is no {what} {_shown(name)}."))
        return records.get(name.upper(), {})


def word_at(row: Sequence[str], position: int) -> str:
    return row[position] if position < len(row) else ""


def _shown(word: str) -> str:
    return repr(word[:40]) if word else "nothing"
