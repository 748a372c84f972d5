"""What `flood` assumes where a sewer's data is silent, and what it leaves out."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from shocknet.errors import InputError
from shocknet.formats.tables.table import listed
from shocknet.network.network import Network
from shocknet.studies.flood.sewer_tables import SewerTables

PAVED_STRIP_M = 20.0
"""A street with the roofs along it: the width that drains to a conduit if no areas are given."""
USUAL_MANNING_N = 0.013
"""The design value for concrete and clay pipes."""


def assume_roughness(sewer: SewerTables) -> list[str]:
    links = sewer.links
    own = ~links["shape"].isin(["irregular", "street", "dummy"])
    blank = (links["kind"] == "conduit") & own & links["manning_n"].isna()
    if not blank.any():
        return []
    links.loc[blank, "manning_n"] = USUAL_MANNING_N
    return [
        f"Conduits without a roughness were given Manning's n = {USUAL_MANNING_N}: "
        f"{listed(link_ids(links)[blank], 3)}. To set it, fill in a column manning_n."
    ]


def assume_lone_levels(sewer: SewerTables) -> list[str]:
    """A node that no link reaches needs no level, but any water that it gets can only flood."""
    nodes, links = sewer.nodes, sewer.links
    lone = ~nodes.index.isin(links["source"]) & ~nodes.index.isin(links["target"])
    unknown = lone & nodes["invert_m"].isna()
    nodes.loc[unknown, "invert_m"] = nodes["rim_m"][unknown].fillna(0.0)
    wet = lone & (nodes["impervious_area_m2"] > 0) & (nodes["kind"] != "outfall")
    if not wet.any():
        return []
    return [f"No link drains these nodes, so their rain floods: {listed(nodes.index[wet], 3)}."]


def assume_outfalls(network: Network, sewer: SewerTables) -> list[str]:
    """A table that marks no outfalls has them where links arrive and none leaves."""
    nodes = sewer.nodes
    if (nodes["kind"] == "outfall").any():
        return _without_outfall(sewer)
    last = nodes.index.isin(sewer.links["target"]) & ~nodes.index.isin(sewer.links["source"])
    last &= (nodes["kind"] == "junction").to_numpy()
    ends = _draining_ends(sewer, last)
    if not ends.any() or "swmm_lines" in network.tables:
        raise InputError(
            f"{network.origin.source or network.name} has no outfall, so water cannot leave. "
            "Add one under [OUTFALLS], or give a node the kind 'outfall' in the table of manholes."
        )
    nodes.loc[ends, "kind"] = "outfall"
    nodes.loc[ends, "boundary"] = np.where(nodes["stage_m"][ends].isna(), "free", "fixed")
    tops = nodes.index[last & ~ends]
    climbing = f" No link leaves {listed(tops, 3)} either, but a pipe climbs there." * bool(
        len(tops)
    )
    return [
        "No node is marked as an outfall, so the sewer's lower ends were taken as outfalls: "
        f"{listed(nodes.index[ends], 5)}.{climbing} "
        "To choose them, give the manholes a column 'kind'.",
        *_without_outfall(sewer),
    ]


def _draining_ends(sewer: SewerTables, ends: np.ndarray) -> np.ndarray:
    """A pipe that was drawn against its flow also ends where no link leaves, but at its top."""
    nodes, links = sewer.nodes, sewer.links
    source, target = sewer.positions("source"), sewer.positions("target")
    invert, part = nodes["invert_m"].to_numpy(), _parts(sewer)
    is_pump = (links["kind"] == "pump").to_numpy()
    pumped = is_pump | np.isin(source, target[is_pump]) | (links["shape"] == "force_main")
    lower = ends & ~np.isin(range(len(nodes)), target[~pumped & (invert[target] > invert[source])])
    # Where the last pipe is the one that was turned, the outfall is the lowest node, with one link.
    lowest = invert == pd.Series(invert).groupby(part).transform("min").to_numpy()
    single = np.bincount(np.append(source, target), minlength=len(nodes)) == 1
    single[source[is_pump]] = False
    lower |= (
        lowest & single & (nodes["kind"] == "junction").to_numpy() & ~np.isin(part, part[lower])
    )
    return lower | (ends & ~np.isin(part, part[lower]))


def _parts(sewer: SewerTables) -> np.ndarray:
    """For each node, a number that it shares with all that are joined to it."""
    ends = sewer.positions("source"), sewer.positions("target")
    joins = coo_array((np.ones(len(sewer.links)), ends), shape=(len(sewer.nodes),) * 2)
    return np.asarray(connected_components(joins, directed=False)[1])


def _without_outfall(sewer: SewerTables) -> list[str]:
    nodes, part = sewer.nodes, _parts(sewer)
    closed = ~np.isin(part, part[nodes["kind"] == "outfall"]) & (np.bincount(part)[part] > 1)
    if not closed.any():
        return []
    return [
        "These nodes are not joined to any outfall, so their water can leave only by flooding: "
        f"{listed(nodes.index[closed], 3)}."
    ]


def assume_areas(sewer: SewerTables) -> list[str]:
    nodes, links = sewer.nodes, sewer.links
    if (nodes["impervious_area_m2"] > 0).any():
        return []
    half = np.where(links["kind"] == "conduit", links["length_m"], 0.0) * PAVED_STRIP_M / 2
    area = sum(np.bincount(sewer.positions(end), half, len(nodes)) for end in ("source", "target"))
    nodes["impervious_area_m2"] = np.where(nodes["kind"] == "outfall", 0.0, area)
    return [
        f"No impervious areas are given, so random storms fall on a paved strip {PAVED_STRIP_M:g} "
        "m wide along each conduit. Their intensities are therefore only nominal. For real ones, "
        "give subcatchments or a column impervious_area_m2, or give the inflows as --scenarios."
    ]


def remarks(sewer: SewerTables, raised_m: np.ndarray) -> list[str]:
    """`raised_m` is how far each rim was raised to its highest crown."""
    nodes, links = sewer.nodes, sewer.links
    sunken = (links["source_offset_m"] < -1e-3) | (links["target_offset_m"] < -1e-3)
    manhole = nodes["kind"].isin(["junction", "divider"])
    moving = nodes["boundary"].isin(["tidal", "timeseries"])
    found = {
        "Links that lie below a node's invert were raised to it, as in SWMM": link_ids(links)[
            sunken
        ],
        "Rims below a conduit's crown were raised to it, as in SWMM": nodes.index[
            manhole & (raised_m > 1e-3)
        ],
        "Manholes without a depth flood at their highest crown, as in SWMM": nodes.index[
            manhole & nodes["rim_m"].isna()
        ],
        "Every storm meets the tide or stage that follows the file's start time at the outfalls": (
            nodes.index[moving]
        ),
        "Dividers are plain manholes, as in SWMM's dynamic wave": nodes.index[
            nodes["kind"] == "divider"
        ],
    }
    return [f"{what}: {listed(names, 3)}." for what, names in found.items() if len(names)]


def not_modelled(sewer: SewerTables) -> dict[str, list[str]]:
    """The names of what is left out or simplified, by kind."""
    links, kind = sewer.links, sewer.links["kind"]
    unused = sewer.tables.get("not_modelled", pd.DataFrame(columns=["what", "name"]))
    found = {str(what): list(rows["name"]) for what, rows in unused.groupby("what", sort=False)}
    varying = (links["curve"] != "") | (links["road_surface"] != "")
    for what, chosen in {
        "culverts' inlet control": links["culvert_code"] > 0,
        "conduits that seep": links["seepage_mm_h"] > 0,
        "force mains' own friction laws (a Manning's n is matched)": links["shape"] == "force_main",
        "weir coefficients that vary with the head (one is used)": (kind == "weir") & varying,
        "street inlets' capture curves (each is a plain opening)": kind == "inlet",
    }.items():
        if chosen.any():
            found[what] = list(link_ids(links)[chosen])
    return found


def link_ids(links: pd.DataFrame) -> pd.Series:
    """The file's ids, or else the two ends."""
    return links["id"].where(links["id"] != "", links["source"] + " to " + links["target"])
