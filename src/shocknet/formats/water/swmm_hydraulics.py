"""From the sections of a SWMM file to the tables that a network keeps of a sewer."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from shocknet.formats.water import swmm_curves, swmm_elements, swmm_inflows
from shocknet.formats.water.inp_sections import Sections, join_words
from shocknet.formats.water.swmm_layout import LINK_SECTIONS, NODE_SECTIONS
from shocknet.formats.water.swmm_words import Record, SwmmWords, word_at
from shocknet.network.sewer_attributes import LINK_DEFAULTS, NODE_DEFAULTS

KEPT_SECTIONS = (
    *("OPTIONS", *NODE_SECTIONS.values(), *LINK_SECTIONS.values(), "XSECTIONS", "LOSSES"),
    *("CURVES", "TRANSECTS", "STREETS", "INLETS", "INLET_USAGE", "CONTROLS"),
)
"""Kept word for word, so that a check in SWMM runs the engineer's model and not our reading."""

_UNUSED_SECTIONS = {
    "GROUNDWATER": "subcatchments with groundwater",
    "RDII": "nodes with rainfall-dependent infiltration",
    "LID_USAGE": "subcatchments with low-impact development",
    "SNOWPACKS": "snow packs",
}


@dataclass(frozen=True)
class SwmmHydraulics:
    nodes: dict[str, Record]
    """By name in upper case."""
    links: list[Record]
    tables: dict[str, pd.DataFrame]

    def node_data(self) -> pd.DataFrame:
        ids = pd.Index([node["id"] for node in self.nodes.values()], dtype=object)
        return _frame(self.nodes.values(), NODE_DEFAULTS).set_axis(ids)

    def link_data(self) -> pd.DataFrame:
        return _frame(self.links, {"id": ""} | LINK_DEFAULTS)


def read_hydraulics(sections: Sections) -> SwmmHydraulics:
    words = SwmmWords(sections)
    nodes = swmm_elements.read_nodes(words)
    links = swmm_elements.read_links(words, nodes)
    swmm_inflows.add_impervious_areas(words, nodes)
    swmm_inflows.add_base_inflows(words, nodes)
    series = [node for node in nodes.values() if node.get("boundary") == "timeseries"]
    wanted = {node.get("curve", "").upper() for node in series}
    stages = swmm_curves.read_stages(words, wanted)
    _free_outfalls_with_files(words, series)
    _count_unused(words)
    least_area = words.number(*words.option("MIN_SURFAREA", "0"), "MIN_SURFAREA")
    least_area *= words.conventions.factor("least_area_m2")
    rows: dict[str, list[Record]] = {
        "curves": swmm_curves.read_curves(words) + stages,
        "transects": swmm_curves.read_transects(words),
        "streets": swmm_curves.read_streets(words),
        "settings": [{"least_area_m2": least_area}] if least_area > 0 else [],
        "swmm_lines": _kept_lines(words),
        "not_modelled": [
            {"what": what, "name": name}
            for what, names in words.not_modelled.items()
            for name in dict.fromkeys(names)
        ],
        "sewer_problems": [
            {"problem": text, "line": line} for line, text in sorted(words.problems)
        ],
    }
    tables = {name: pd.DataFrame(records) for name, records in rows.items() if records}
    return SwmmHydraulics(nodes, links, tables)


def _frame(records: Iterable[Record], defaults: dict[str, Any]) -> pd.DataFrame:
    """The columns that some record has, in the usual order."""
    frame = pd.DataFrame(list(records))
    frame = frame[[name for name in (*defaults, "line") if name in frame]].copy()
    for name in frame.columns.drop("line", errors="ignore"):
        if isinstance(default := defaults[name], bool):
            frame[name] = frame[name].astype("boolean").fillna(default).astype(bool)
        elif isinstance(default, float):
            frame[name] = frame[name].astype(float)
    return frame


def _free_outfalls_with_files(words: SwmmWords, outfalls: list[Record]) -> None:
    rows = words.rows("TIMESERIES").values()
    elsewhere = {row[0].upper() for row in rows if word_at(row, 1).upper() == "FILE"}
    for outfall in outfalls:
        if outfall.get("curve", "").upper() in elsewhere:
            outfall.update(boundary="free", curve=None)
            what = "outfall stages in other files (the outfalls are taken as free)"
            words.not_modelled[what].append(outfall["id"])


def _count_unused(words: SwmmWords) -> None:
    unused = words.not_modelled
    rules = [row for row in words.rows("CONTROLS").values() if row[0].upper() == "RULE"]
    unused["control rules"] += [word_at(row, 1) for row in rules]
    for section, what in _UNUSED_SECTIONS.items():
        unused[what] += [row[0] for row in words.rows(section).values()]
    files = [row for row in words.rows("FILES").values() if row[0].upper() == "USE"]
    unused["interface files"] += [word_at(row, 1).upper() for row in files]
    if words.number(*words.option("MIN_SLOPE", "0"), "MIN_SLOPE") > 0:
        unused["options"].append("MIN_SLOPE")
    _, routing = words.option("FLOW_ROUTING", "DYNWAVE")
    if not routing.upper().startswith(("DYNWAVE", "DW")):
        unused["options"].append(f"FLOW_ROUTING {routing}")
    for row in words.rows("EVAPORATION").values():
        if row[0].upper() != "DRY_ONLY" and any(word.strip("0.") for word in row[1:] or row):
            unused["sources of evaporation"].append(row[0].upper())


def _kept_lines(words: SwmmWords) -> list[Record]:
    in_rules = {word.upper() for row in words.rows("CONTROLS").values() for word in row}
    return [
        {"section": section, "name": row[0], "text": join_words(row), "line": line}
        for section in (*KEPT_SECTIONS, "TIMESERIES")
        for line, row in words.rows(section).items()
        if section != "TIMESERIES" or row[0].upper() in in_rules
    ]
