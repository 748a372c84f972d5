"""The control rules of a SWMM file that the solvers can follow."""

import math
from itertools import groupby
from typing import NamedTuple, NoReturn

import numpy as np

from shocknet.formats.tables.table import listed
from shocknet.formats.water.inp_sections import split_words
from shocknet.solvers.water.hydraulics import Condition, Rule
from shocknet.studies.flood.sewer_tables import SewerTables
from shocknet.studies.flood.swmm_original import Original

_STRUCTURES = ("pump", "orifice", "weir", "outlet")
_STATES = {"ON": 1.0, "OPEN": 1.0, "OFF": 0.0, "CLOSED": 0.0}

Words = list[str]


class Rules(NamedTuple):
    followed: tuple[Rule, ...]
    names: list[str]
    """Of those that are followed."""

    @property
    def notes(self) -> list[str]:
        if not self.names:
            return []
        return [
            f"Followed, but checked only once a time step: control rules "
            f"({len(self.names)}): {listed(self.names, 3)}."
        ]


def rules_of(sewer: SewerTables) -> Rules:
    """The rules that compare levels, flows, states or their times with numbers, and set numbers.

    A link that any other rule works is left to itself, since half its rules could shut it for good.
    """
    kept = sewer.tables.get("swmm_lines")
    if kept is None or not (kept["section"] == "CONTROLS").any():
        return Rules((), [])
    rows = [split_words(text) for text in kept["text"][kept["section"] == "CONTROLS"]]
    numbers = np.cumsum([row[0].upper() in ("RULE", "VARIABLE", "EXPRESSION") for row in rows])
    groups = [[rows[at] for at in ats] for _, ats in groupby(range(len(rows)), numbers.__getitem__)]
    groups = [group for group in groups if group[0][0].upper() == "RULE" and len(group[0]) > 1]

    reader, clauses = _Reader(sewer), [_clauses(group[1:]) for group in groups]
    rules = [reader.rule(each) for each in clauses]
    worked = [{row[2] for row in each["THEN"] + each["ELSE"] if len(row) > 2} for each in clauses]
    while True:
        alone = set().union(*(links for links, rule in zip(worked, rules, strict=True) if not rule))
        spoilt = [at for at, rule in enumerate(rules) if rule and worked[at] & alone]
        if not spoilt:
            break
        for at in spoilt:
            rules[at] = None
    names = [group[0][1] for group, rule in zip(groups, rules, strict=True) if rule]
    return Rules(tuple(rule for rule in rules if rule), names)


def _clauses(rows: list[Words]) -> dict[str, list[Words]]:
    """A rule's lines in upper case, by the part that they belong to."""
    parts: dict[str, list[Words]] = {"IF": [], "THEN": [], "ELSE": [], "PRIORITY": []}
    part = "IF"
    for row in rows:
        part = row[0].upper() if row[0].upper() in parts else part
        parts[part].append([word.upper() for word in row])
    return parts


class _Reader:
    """Its private methods raise LookupError or ValueError for what cannot be followed."""

    def __init__(self, sewer: SewerTables) -> None:
        self.factor = Original(sewer).conventions.factor
        self.nodes = {str(name).upper(): at for at, name in enumerate(sewer.nodes.index)}
        self.links = {str(name).upper(): at for at, name in enumerate(sewer.links["id"])}
        self.inverts, self.kinds = list(sewer.nodes["invert_m"]), list(sewer.links["kind"])

    def rule(self, parts: dict[str, list[Words]]) -> Rule | None:
        try:
            # In SWMM, OR binds more tightly than AND.
            groups: list[list[Condition]] = []
            for joint, *words in parts["IF"]:
                groups += [[]] * (joint != "OR")
                groups[-1].append(self._condition(*words) if len(words) == 5 else _refuse())
            then, otherwise = (dict(map(self._action, parts[part])) for part in ("THEN", "ELSE"))
            priority = float(parts["PRIORITY"][0][1]) if parts["PRIORITY"] else 0.0
        except (LookupError, ValueError):
            return None
        return Rule(tuple(map(tuple, groups)), then, otherwise, priority) if groups else None

    def _condition(self, thing: str, name: str, what: str, relation: str, word: str) -> Condition:
        if thing == "NODE":
            node = self.nodes[name]
            floor = {"DEPTH": 0.0, "HEAD": self.inverts[node]}[what]
            depth = _number(word) * self.factor("depth_m") - floor
            return Condition("depth", node, *_bounds(relation, depth))
        link = self.links[name]
        if thing not in ("LINK", self.kinds[link].upper()):
            _refuse()
        if what == "FLOW":
            flow = _number(word) * self.factor("flow_m3s")
            return Condition("flow", link, *_bounds(relation, flow))
        if self.kinds[link] not in _STRUCTURES:
            _refuse()
        if what in ("STATUS", "SETTING"):
            setting = _STATES[word] if what == "STATUS" else _number(word)
            return Condition("setting", link, *_bounds(relation, setting))
        # Decimal hours, or hours:minutes:seconds.
        seconds = sum(_number(part) * 3600 / 60**at for at, part in enumerate(word.split(":")))
        if what == "TIMEOPEN":
            return Condition("open_s", link, *_bounds(relation, seconds))
        if what == "TIMECLOSED":
            return Condition("closed_s", link, *_bounds(relation, seconds))
        return _refuse()

    def _action(self, row: Words) -> tuple[int, float]:
        _, _, name, what, _, word = row
        link = self.links[name]
        setting = _STATES[word] if what == "STATUS" else _number(word)
        # A setting scales a pump's or an outlet's flow, but changes the shape of an opening.
        scales = self.kinds[link] in ("pump", "outlet") and setting >= 0
        if not scales and (self.kinds[link] not in _STRUCTURES or setting not in (0, 1)):
            _refuse()
        return link, setting


def _bounds(relation: str, value: float) -> tuple[float, float, bool]:
    """The least and the most of a range, and whether the condition is to lie outside it."""
    below, at, above = (-math.inf, value), (value, value), (value, math.inf)
    ranges = {"<=": below, ">": below, "=": at, "<>": at, ">=": above, "<": above}
    return *ranges[relation], relation in (">", "<>", "<")


def _number(word: str) -> float:
    return float(word) if math.isfinite(float(word)) else _refuse()


def _refuse() -> NoReturn:
    raise ValueError
