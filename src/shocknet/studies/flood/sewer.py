"""From a network to the solvers' input."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from shocknet.formats.tables.table import listed
from shocknet.network.assignments import check_node_order
from shocknet.network.network import Network
from shocknet.solvers.water.hydraulics import (
    SHAFT_AREA_M2,
    Conduits,
    Floats,
    Hydraulics,
    Links,
    Nodes,
    Positions,
)
from shocknet.studies.flood import sewer_checks, sewer_notes, sewer_structures
from shocknet.studies.flood.sewer_conduits import Channels, channels_of
from shocknet.studies.flood.sewer_rules import rules_of
from shocknet.studies.flood.sewer_tables import SewerTables, setting

_LEAST_FALL_M = 0.0003
"""SWMM gives a level conduit a fall of a thousandth of a foot."""


@dataclass(frozen=True, eq=False)
class PreparedSewer:
    """A sewer that has been checked. Levels are elevations, in metres.

    Nodes are in the network's order. Links are the rows `link_rows` of `Network.links`, which
    are all but self-loops and those out of service.
    """

    model: Hydraulics

    node_kind: NDArray[np.object_]  # junction, divider, storage or outfall
    impervious_area_m2: Floats
    invert_m: Floats
    rim_m: Floats
    crown_m: Floats  # of its highest link, as SWMM has it; the rim if it has only pumps

    link_rows: Positions
    link_ids: NDArray[np.object_]  # the file's, or else "SOURCE to TARGET"
    link_kind: NDArray[np.object_]  # conduit, pump, orifice, weir, outlet or inlet
    link_inverts_m: Floats  # two columns: at the source and at the target
    link_height_m: Floats  # 0 for a pump, outlet or inlet
    link_length_m: Floats  # NaN but for conduits
    capacity_m3s: Floats  # Manning's full flow on its own slope; NaN but for conduits

    not_modelled: dict[str, int]
    """How many things of each kind are left out or simplified."""
    notes: tuple[str, ...]
    """What was assumed, and the same things by name."""


def checked_tables(network: Network) -> tuple[SewerTables, list[str]]:
    """The network's sewer with all that was assumed filled in, and notes that say what."""
    sewer_checks.check_present(network)
    sewer = SewerTables.of(network)
    notes = sewer_notes.assume_roughness(sewer) + sewer_notes.assume_lone_levels(sewer)
    sewer_checks.check_values(network, sewer)
    notes += sewer_notes.assume_outfalls(network, sewer) + sewer_notes.assume_areas(sewer)
    return sewer, notes


def prepare_sewer(network: Network) -> PreparedSewer:
    """Check a network's sewer data, and derive from it what SWMM would.

    Raises:
        InputError: The network is no sewer, or has an impossible value. The message lists what
            is missing, or names the line.

    >>> import shocknet as sn
    >>> sewer = prepare_sewer(sn.read("sewer:nodes=50"))
    >>> len(sewer.model.outfalls), bool((sewer.rim_m >= sewer.crown_m).all())
    (1, True)
    """
    check_node_order(network)
    sewer, notes = checked_tables(network)
    nodes, links, channels = sewer.nodes, sewer.links, channels_of(sewer)
    ends = np.column_stack([sewer.positions("source"), sewer.positions("target")])
    invert = nodes["invert_m"].to_numpy()
    offsets = _offsets(sewer, invert[ends])
    tops = offsets + channels.height_m[:, None]
    stated = (nodes["rim_m"] - invert).to_numpy()
    depth = _depths(sewer, stated, ends, tops)
    sewer_checks.check_initial_depths(network, sewer, depth)
    crown = np.zeros(len(nodes))
    np.maximum.at(crown, ends, tops)

    rules = rules_of(sewer)
    model = replace(_hydraulics(sewer, channels, ends, offsets, depth), rules=rules.followed)
    inverts = invert[ends] + offsets
    conduit = (links["kind"] == "conduit").to_numpy()
    inverts[~conduit, 1] = np.where(links["kind"] == "pump", inverts[:, 1], inverts[:, 0])[~conduit]
    left_out = sewer_notes.not_modelled(sewer)
    left_out["control rules"] = [
        name for name in left_out.get("control rules", []) if name not in rules.names
    ]
    left_out = {what: names for what, names in left_out.items() if names}
    notes += sewer_notes.remarks(sewer, depth - stated) + rules.notes
    notes += [f"Not modelled: {what}: {listed(names, 3)}." for what, names in left_out.items()]
    return PreparedSewer(
        model,
        node_kind=nodes["kind"].to_numpy(),
        impervious_area_m2=nodes["impervious_area_m2"].to_numpy(),
        invert_m=invert,
        rim_m=invert + depth,
        crown_m=invert + np.where(crown > 0, crown, depth),
        link_rows=links.index.to_numpy(dtype=np.intp),
        link_ids=sewer_notes.link_ids(links).to_numpy(),
        link_kind=links["kind"].to_numpy(),
        link_inverts_m=inverts,
        link_height_m=channels.height_m,
        link_length_m=np.where(conduit, channels.length_m, np.nan),
        capacity_m3s=_capacities(model, inverts),
        not_modelled={what: len(names) for what, names in left_out.items()},
        notes=tuple(notes),
    )


def _offsets(sewer: SewerTables, inverts: Floats) -> Floats:
    """Above the nodes' inverts, with a column for each end."""
    links = sewer.links
    offsets = np.maximum(links[["source_offset_m", "target_offset_m"]].to_numpy(), 0.0)
    offsets += np.where(links["shape"] == "filled_circular", links["bottom_m"], 0.0)[:, None]
    offsets[links["kind"] == "pump"] = 0.0
    # SWMM repeats a regulator's offset at its target, and lifts a crest to the target's invert.
    regulator = links["kind"].isin(["orifice", "weir", "outlet"]).to_numpy()
    offsets[regulator, 1] = offsets[regulator, 0]
    offsets[regulator, 0] = np.maximum(offsets[:, 0], inverts[:, 1] - inverts[:, 0])[regulator]
    return offsets


def _depths(sewer: SewerTables, stated: Floats, ends: Positions, tops: Floats) -> Floats:
    """SWMM raises a rim to the top of each conduit, and of each side opening that leaves there."""
    links, nodes = sewer.links, sewer.nodes
    conduit = links["kind"] == "conduit"
    sideways = ~links["kind"].isin(["pump", "inlet"]) & (links["subtype"] != "bottom")
    depth = np.nan_to_num(stated)
    raised = depth.copy()
    np.maximum.at(raised, ends[sideways, 0], tops[sideways, 0])
    np.maximum.at(raised, ends[conduit, 1], tops[conduit, 1])
    return np.where((nodes["kind"] == "storage") & (nodes["surcharge_depth_m"] == 0), depth, raised)


def _hydraulics(
    sewer: SewerTables, channels: Channels, ends: Positions, offsets: Floats, depth: Floats
) -> Hydraulics:
    nodes, links = sewer.nodes, sewer.links
    rows = np.flatnonzero(channels.section >= 0)
    conduits = links.iloc[rows]
    crest = offsets[:, 0]
    return Hydraulics(
        Nodes(
            invert_m=nodes["invert_m"].to_numpy(),
            rim_m=depth,
            surcharge_m=nodes["surcharge_depth_m"].to_numpy(),
            ponded_m2=nodes["ponded_area_m2"].to_numpy(),
            initial_m=nodes["initial_depth_m"].to_numpy(),
            base_inflow_m3s=nodes["base_inflow_m3s"].to_numpy(),
        ),
        Links(ends[:, 0].copy(), ends[:, 1].copy(), links["flap_gate"].to_numpy()),
        Conduits(
            link=rows,
            section=channels.section[rows],
            barrels=conduits["barrels"].to_numpy(),
            length_m=channels.length_m[rows],
            roughness=channels.roughness[rows],
            source_offset_m=offsets[rows, 0],
            target_offset_m=offsets[rows, 1],
            entry_loss=conduits["entry_loss"].to_numpy(),
            exit_loss=conduits["exit_loss"].to_numpy(),
            average_loss=conduits["average_loss"].to_numpy(),
            max_flow_m3s=conduits["max_flow_m3s"].to_numpy(),
        ),
        channels.sections,
        sewer_structures.outfalls(sewer),
        sewer_structures.tanks(sewer),
        sewer_structures.weirs(sewer, crest),
        sewer_structures.orifices(sewer, crest),
        sewer_structures.outlets(sewer, crest),
        sewer_structures.pumps(sewer),
        shaft_m2=setting(sewer.tables, "least_area_m2") or SHAFT_AREA_M2,
    )


def _capacities(model: Hydraulics, inverts: Floats) -> Floats:
    conduits = model.conduits
    full = np.array([each.area_m2[-1] * each.radius_m[-1] ** (2 / 3) for each in model.sections])
    fall = np.maximum(np.abs(inverts[:, 0] - inverts[:, 1])[conduits.link], _LEAST_FALL_M)
    conveyance = conduits.barrels * full[conduits.section] / conduits.roughness
    capacity = np.full(len(inverts), np.nan)
    capacity[conduits.link] = conveyance * np.sqrt(fall / conduits.length_m)
    return capacity
