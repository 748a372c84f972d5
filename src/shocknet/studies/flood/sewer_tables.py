"""A network's sewer data as complete tables: every column is there, and blanks have defaults."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from shocknet.errors import InputError
from shocknet.formats.water.swmm_layout import CURVES, TEXTS
from shocknet.network.network import Network
from shocknet.network.sewer_attributes import LINK_DEFAULTS, NODE_DEFAULTS
from shocknet.solvers.water.hydraulics import Curve

CURVE_KINDS = {
    **{kind: kind for kind in CURVES},
    **dict.fromkeys((kind for kind in CURVES if kind.startswith("pump")), "pump"),
}
"""What each kind of curve is for."""


@dataclass
class SewerTables:
    nodes: pd.DataFrame
    """Indexed by id."""
    links: pd.DataFrame
    """Those that carry water, indexed by their rows in `Network.links`."""
    tables: dict[str, pd.DataFrame]
    curves: dict[tuple[str, str], pd.DataFrame] = field(init=False)
    """By what they are for and their names in upper case, as SWMM ignores case."""
    transects: dict[str, pd.DataFrame] = field(init=False)
    streets: dict[str, pd.DataFrame] = field(init=False)

    def __post_init__(self) -> None:
        self.transects, self.streets = self._by_name("transects"), self._by_name("streets")
        self.curves = {
            (CURVE_KINDS.get(str(kind), ""), name): points
            for name, rows in self._by_name("curves").items()
            for kind, points in rows.groupby("kind", sort=False)
        }

    @classmethod
    def of(cls, network: Network) -> "SewerTables":
        links = network.links
        links = links[links["edge"].notna()]
        if unit := setting(network.tables, "length_unit_m"):
            measured = links["length"] * unit
            links = links.assign(length_m=links.get("length_m", measured).fillna(measured))
        return cls.completed(network.node_data, links, network.tables)

    @classmethod
    def completed(
        cls, nodes: pd.DataFrame, links: pd.DataFrame, tables: dict[str, pd.DataFrame]
    ) -> "SewerTables":
        nodes, links = _completed(nodes, NODE_DEFAULTS), _completed(links, LINK_DEFAULTS)
        _settle_levels(nodes, links)
        nodes.loc[nodes["kind"] == "manhole", "kind"] = "junction"
        _default(nodes, "boundary", "outfall", "free")
        staged = nodes["stage_m"].notna() & (nodes["kind"] == "outfall")
        nodes.loc[staged, "boundary"] = "fixed"
        _default(nodes, "shape", "storage", np.where(nodes["curve"] == "", "functional", "tabular"))
        _default(links, "shape", "conduit", "circular")
        _default(links, "shape", "orifice", "circular")
        _default(links, "shape", "weir", "rect_open")
        for kind, subtype in (("orifice", "side"), ("weir", "transverse"), ("outlet", "depth")):
            _default(links, "subtype", kind, subtype)
        # A size that was filled in replaces the standard one.
        links.loc[links["height_m"].notna() | links["width_m"].notna(), "size_code"] = 0.0
        links.loc[links["max_flow_m3s"] == 0, "max_flow_m3s"] = np.inf
        return cls(nodes, links, tables)

    def curve(self, purpose: str, name: str) -> Curve:
        points = self.curves[purpose, name.upper()]
        x, y = CURVES[points["kind"].iloc[0]]
        return Curve(points[x].to_numpy(dtype=float), points[y].to_numpy(dtype=float))

    def positions(self, end: str) -> np.ndarray:
        """Where each link's "source" or "target" stands among the nodes."""
        return self.nodes.index.get_indexer(pd.Index(self.links[end]))

    def _by_name(self, table: str) -> dict[str, pd.DataFrame]:
        rows = self.tables.get(table)
        if rows is None or not len(rows):
            return {}
        groups = rows.groupby(rows["name"].astype(str).str.upper(), sort=False)
        return {str(name): group for name, group in groups}


def setting(tables: dict[str, pd.DataFrame], name: str) -> float:
    """A value of the table `settings`, or 0 if it has none."""
    settings = tables.get("settings", ())
    return float(tables["settings"][name].iloc[0]) if name in settings else 0.0


def _settle_levels(nodes: pd.DataFrame, links: pd.DataFrame) -> None:
    """A node without an invert is as deep as its lowest conduit."""
    ends = np.concatenate([links["source"], links["target"]])
    inverts = pd.Series(np.concatenate([links["source_invert_m"], links["target_invert_m"]]), ends)
    nodes["invert_m"] = nodes["invert_m"].fillna(inverts.dropna().groupby(level=0).min())
    nodes["rim_m"] = nodes["rim_m"].fillna(nodes["invert_m"] + nodes["depth_m"])
    for end in ("source", "target"):
        above = links[f"{end}_invert_m"] - nodes["invert_m"].reindex(links[end]).to_numpy()
        links[f"{end}_offset_m"] = above.round(10).fillna(links[f"{end}_offset_m"])


def _completed(given: pd.DataFrame, defaults: dict[str, Any]) -> pd.DataFrame:
    columns = {name: given[name] for name in ("id", "source", "target", "line") if name in given}
    for name, default in defaults.items():
        column = given[name] if name in given else pd.Series(default, index=given.index)
        try:
            if name in TEXTS:
                text = column.astype(object).where(column.notna(), "").astype(str)
                text = text if name == "curve" else text.str.lower()
                columns[name] = text.where(text != "", default).astype(object)
            elif isinstance(default, bool):
                columns[name] = column.astype("boolean").fillna(default).astype(bool)
            else:
                columns[name] = pd.to_numeric(column).astype(float).fillna(default)
        except (TypeError, ValueError):
            wanted = "True or False" if isinstance(default, bool) else "numbers"
            raise InputError(f"The column {name} must hold {wanted}. Correct it.") from None
    return pd.DataFrame(columns)


def _default(table: pd.DataFrame, column: str, kind: str, value: Any) -> None:
    blank = (table["kind"] == kind) & (table[column] == "")
    table[column] = table[column].where(~blank, value)
