"""A network and one storm as a SWMM file that runs. docs/sewers.md says what it holds."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import timedelta

import numpy as np
import pandas as pd

from shocknet.formats.geometry import is_geographic
from shocknet.formats.water.inp_sections import join_words, split_words
from shocknet.formats.water.swmm_layout import DIVIDER_WORDS
from shocknet.network.network import Network
from shocknet.solvers.water.hydraulics import Curve, Floats
from shocknet.solvers.water.solver import Solver
from shocknet.solvers.water.storms import Storm
from shocknet.studies.flood.sewer import checked_tables, prepare_sewer
from shocknet.studies.flood.sewer_structures import stage_of
from shocknet.studies.flood.sewer_tables import SewerTables
from shocknet.studies.flood.swmm_lines import Line, element_lines, number
from shocknet.studies.flood.swmm_original import Original

LONGEST_STEP_S = 5.0
SETTLING_S = 3600.0
"""How long SWMM has to make the settled base flow its own. From dry, it can take a day."""
# SWMM reads a section only after those that it refers to.
_ORDER = (
    *("TITLE", "OPTIONS", "FILES", "REPORT", "JUNCTIONS", "OUTFALLS", "DIVIDERS", "STORAGE"),
    *("CONDUITS", "PUMPS", "ORIFICES", "WEIRS", "OUTLETS", "XSECTIONS", "TRANSECTS", "STREETS"),
    *("INLETS", "INLET_USAGE", "LOSSES", "CONTROLS", "CURVES", "DWF", "INFLOWS", "TIMESERIES"),
    *("MAP", "COORDINATES", "VERTICES"),
)
_LONGEST_NAME = 80


def swmm_text(network: Network, storm: Storm, until_s: float) -> str:
    """The text of an .inp file that follows a storm until `until_s` seconds after its time 0.

    A sewer with a base flow and no initial depths starts an hour earlier, to settle. The
    report starts at time 0.

    >>> import shocknet as sn
    >>> storm = Storm(np.array([3]), np.array([0.0]), np.array([1800.0]), np.array([0.2]))
    >>> "[INFLOWS]" in swmm_text(sn.read("sewer:nodes=50"), storm, 3600)
    True
    """
    model = SwmmFile(network)
    settles = model.needs_settling and not model.initial_depth_m
    return model.text(storm, until_s, settling_s=SETTLING_S * settles)


class SwmmFile:
    """The part of the file that all storms share.

    Attributes:
        node_names: As in the file, which cannot hold every id. Extra outfalls follow the nodes.
        node_of: For each name, the node's position in the network.
        link_names: For each link of the `PreparedSewer`; "" for a street inlet, which is none.
    """

    def __init__(self, network: Network) -> None:
        sewer, _ = checked_tables(network)
        self.node_of = _rename_and_split(sewer)
        nodes, links = sewer.nodes, sewer.links
        self.node_names: list[str] = list(nodes.index)
        self.link_names: list[str] = list(links["id"].where(links["kind"] != "inlet", ""))
        original = Original(sewer)
        self.conventions, self._start = original.conventions, original.start
        self._courant_factor = original.courant_factor
        outfalls = nodes[nodes["kind"] == "outfall"]
        stages = {str(node.Index): stage_of(sewer, node) for node in outfalls.itertuples()}
        moving = outfalls.index[outfalls["boundary"].isin(["tidal", "timeseries"])]
        self._stages = {name: stage for name, stage in stages.items() if stage and name in moving}
        open_to_a_stage = (outfalls["boundary"] != "free") & (outfalls["boundary"] != "normal")
        self.needs_settling = bool(
            nodes["base_inflow_m3s"].any() or (open_to_a_stage & ~outfalls["flap_gate"]).any()
        )
        depths = nodes["initial_depth_m"]
        self.initial_depth_m = {str(name): depth for name, depth in depths[depths > 0].items()}
        self.tanks = set(nodes.index[nodes["kind"] == "storage"])
        flows = nodes["base_inflow_m3s"] / self.conventions.factor("flow_m3s")
        lines = original.merged(element_lines(sewer, self.conventions))
        if self.needs_settling:
            lines = _starting_at(lines, self._settled_depths(network))
        self._lines = [
            ("TITLE", f"Sewer {' '.join(network.name.split())[:200]}, with one storm of shocknet"),
            *lines,
            *(("DWF", f"{name} FLOW {number(flow)}") for name, flow in flows[flows > 0].items()),
            *_map_lines(network, sewer, self.node_of),
        ]

    def _settled_depths(self, network: Network) -> dict[str, float]:
        """By name in upper case, in the file's unit. SWMM refuses a depth above a node's top."""
        model = prepare_sewer(network).model
        top = (model.nodes.rim_m + model.nodes.surcharge_m) * (1 - 1e-6)
        depth = np.minimum(Solver(model).base_depth_m, top) / self.conventions.factor("depth_m")
        return dict(zip(map(str.upper, self.node_names), depth.round(9).tolist(), strict=False))

    def text(
        self,
        storm: Storm | None,
        until_s: float,
        *,
        settling_s: float = 0.0,
        step_s: float | None = None,
        files: str = "",
    ) -> str:
        """`step_s` is a fixed step in place of the variable one; `files` is a line for [FILES]."""
        lines = [*self._options(until_s, settling_s, step_s), *self._lines]
        lines += [("FILES", files)] * bool(files) + [
            ("REPORT", "NODES ALL"),
            ("REPORT", "LINKS ALL"),
        ]
        for name, stage in self._stages.items():
            # Until the storm's time 0, the stage stands still.
            time = np.unique(np.r_[-settling_s, stage.x[stage.x < until_s], until_s + 1])
            level = Curve(time + settling_s, np.interp(time, stage.x, stage.y))
            lines += self._series(f"stage_{name}", level, "stage_m")
        for node, inflow in _hydrographs(storm) if storm else ():
            name = self.node_names[node]
            lines.append(("INFLOWS", f"{name} FLOW storm_{name} FLOW 1 1"))
            lines += self._series(
                f"storm_{name}", Curve(inflow.x + settling_s, inflow.y), "flow_m3s"
            )
        sections = defaultdict(list)
        for section, text in lines:
            sections[section].append(text)
        return "".join(
            "\n".join([f"[{name}]", *sections[name], "\n"]) for name in _ORDER if name in sections
        )

    def _options(self, until_s: float, settling_s: float, step_s: float | None) -> list[Line]:
        conventions, step = self.conventions, step_s or LONGEST_STEP_S
        minutes = math.ceil(step / 60)
        options = {
            "FLOW_UNITS": conventions.flow_units,
            "LINK_OFFSETS": "ELEVATION" if conventions.offsets_are_elevations else "DEPTH",
            "FORCE_MAIN_EQUATION": "D-W" if conventions.darcy_weisbach else "H-W",
            "FLOW_ROUTING": "DYNWAVE",
            "ROUTING_STEP": number(step),
            "VARIABLE_STEP": "0" if step_s else number(self._courant_factor),
            **dict.fromkeys(("REPORT_STEP", "WET_STEP"), f"{minutes // 60}:{minutes % 60:02}:00"),
            "THREADS": "1",
        }
        # SWMM wants a period to report on, also when it only settles.
        reported = 0 if until_s > 0 else -settling_s
        times = {"START": -settling_s, "REPORT_START": reported, "END": math.ceil(until_s)}
        for name, seconds in times.items():
            moment = self._start + timedelta(seconds=seconds)
            options[f"{name}_DATE"] = f"{moment:%m/%d}/{moment.year:04}"
            options[f"{name}_TIME"] = f"{moment:%H:%M:%S}"
        return [("OPTIONS", f"{name} {value}") for name, value in options.items()]

    def _series(self, name: str, curve: Curve, column: str) -> list[Line]:
        values = (curve.y / self.conventions.factor(column)).tolist()
        return [
            ("TIMESERIES", f"{name} {seconds / 3600:.8f} {value:.8g}")
            for seconds, value in zip(curve.x.tolist(), values, strict=True)
        ]


def _starting_at(lines: list[Line], depths: dict[str, float]) -> list[Line]:
    """With these initial depths, and all other words as they were."""
    found = []
    for section, text in lines:
        if section in ("JUNCTIONS", "STORAGE", "DIVIDERS"):
            words, at = split_words(text), 3
            if section == "DIVIDERS":
                rule = (n for name, n in DIVIDER_WORDS.items() if words[3].lower().startswith(name))
                at = 5 + next(rule)
            words += ["0"] * (at + 1 - len(words))
            words[at] = number(depths[words[0].upper()])
            text = join_words(words)
        found.append((section, text))
    return found


def _hydrographs(storm: Storm) -> Iterator[tuple[int, Curve]]:
    """The sum of each node's triangles, at all their corners."""
    corners: Floats = storm.start_s[:, None] + storm.duration_s[:, None] * np.array([0, 1 / 3, 1])
    order = np.argsort(storm.node, kind="stable")
    nodes, first = np.unique(storm.node[order], return_index=True)
    for node, rows in zip(nodes.tolist(), np.split(order, first[1:]), strict=False):
        # SWMM wants its times to rise, also after they were written as hours.
        time = np.unique(corners[rows].round(2))
        flow = sum(np.interp(time, corners[row], [0, storm.peak_m3s[row], 0]) for row in rows)
        yield node, Curve(time, np.asarray(flow))


def _rename_and_split(sewer: SewerTables) -> np.ndarray:
    """Give everything a name that SWMM can read, and each link into an outfall its own outfall.

    Returns the position in the network of each node that the tables now have.
    """
    links, count = sewer.links.copy(), len(sewer.nodes)
    ends = np.column_stack([sewer.positions("source"), sewer.positions("target")])
    at_outfall = (sewer.nodes["kind"] == "outfall").to_numpy()[ends]
    at_outfall &= (links["kind"] != "inlet").to_numpy()[:, None]
    further = at_outfall & pd.Index(np.where(at_outfall, ends, -1).ravel()).duplicated().reshape(
        -1, 2
    )
    node_of = np.r_[np.arange(count), ends[further]]
    ends[further] = np.arange(count, len(node_of))
    nodes = sewer.nodes.iloc[node_of].copy()
    nodes["base_inflow_m3s"] *= np.arange(len(nodes)) < count
    nodes.index = pd.Index(_readable(nodes.index), dtype=object)
    links["source"], links["target"] = nodes.index.to_numpy()[ends.T]
    links["id"] = _readable(
        name or f"link{row + 1}" for row, name in zip(links.index, links["id"], strict=True)
    )
    sewer.nodes, sewer.links = nodes, links
    return node_of


def _readable(names: Iterable[str]) -> list[str]:
    """Without spaces, quotes and semicolons, and distinct whatever their case."""
    taken: set[str] = set()
    found = []
    for given in names:
        name = stem = re.sub(r'[\s";\x00-\x1f]|^\[|^\*$', "_", given)[:_LONGEST_NAME]
        count = 1
        while name.upper() in taken:
            count += 1
            name = f"{stem}~{count}"
        taken.add(name.upper())
        found.append(name)
    return found


def _map_lines(network: Network, sewer: SewerTables, node_of: np.ndarray) -> Iterator[Line]:
    if "x" not in network.nodes:
        return
    if is_geographic(network.crs):
        yield "MAP", "UNITS DEGREES"
    points = network.nodes[["x", "y"]].to_numpy(dtype=float)[node_of]
    for name, (x, y) in zip(sewer.nodes.index, points.tolist(), strict=True):
        if math.isfinite(x + y):
            yield "COORDINATES", f"{name} {x!r} {y!r}"
    courses = network.links["course"]
    for row, name, turned in sewer.links[["id", "turned"]].itertuples():
        if (course := courses[row]) is not None:
            for x, y in (course[-2:0:-1] if turned else course[1:-1]).tolist():
                yield "VERTICES", f"{name} {x!r} {y!r}"
