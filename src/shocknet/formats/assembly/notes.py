"""Notes on a network as read: columns that the user may have meant to count, and oddities."""

import re
import shlex
import unicodedata

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from shocknet.formats import geometry
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.options import ReadOptions, column_flag
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.table import Table, listed
from shocknet.network.network import Network

# By role: what it means, and the names that may have it, but too often do not.
_EDGE_LOOKALIKES = {
    "length": ("the length", "weight|value|.*length.*"),
    "one_way": ("saying which edges are one-way", "direction|dir"),
    "in_service": ("saying which edges are in service", names.STATUS),
}
_NODE_LOOKALIKES = {"capacity": ("the capacity", ".*capacity.*")}
_DEGREES_FROM_ZERO = 5


def notes_on(
    draft: Draft, user_nodes: Table | None, network: Network, options: ReadOptions
) -> list[str]:
    found = _unused_columns(draft.edges, _EDGE_LOOKALIKES, draft, options)
    if user_nodes is not None:
        found += _unused_columns(user_nodes, _NODE_LOOKALIKES, draft, options)
    found += _ids_alike(network.ids.tolist()) + _false_hubs(network) + _nodes_at_zero(network)
    return found + (_cycles(network) if draft.drains and options.one_way is not False else [])


def _unused_columns(
    table: Table, lookalikes: dict[str, tuple[str, str]], draft: Draft, options: ReadOptions
) -> list[str]:
    found = []
    for role, (what, pattern) in lookalikes.items():
        unused = [
            name
            for name in table.columns
            if re.fullmatch(pattern, names.key(name)) and not names.candidates([name], role)
        ]
        if not unused or role in draft.columns or options.column(role) is not None:
            continue
        remedy = f"use {column_flag(role)} {shlex.quote(unused[0])}"
        if role == "in_service":
            remedy = f"fill it with yes and no, and {remedy}"
        found.append(f"{unused[0]!r} was not taken as {what}. If it should be, {remedy}.")
    return found


def _ids_alike(ids: list[str]) -> list[str]:
    # All ids in one text, which is much quicker than one by one.
    text = unicodedata.normalize("NFKC", "\0".join(ids)).casefold()
    text = re.sub(r",(?<=\d,)(?=\d{3}\b)", "", text)
    plain = pd.Index(" ".join(text.split()).split("\0"), dtype=object)
    if len(plain) != len(ids) or plain.is_unique:
        return []
    again = int(plain.duplicated().argmax())
    first = int((plain == plain[again]).argmax())
    return [
        f"The ids {ids[first]!r} and {ids[again]!r} look alike. "
        "They are two nodes; if they should be one, spell them the same."
    ]


def _false_hubs(network: Network) -> list[str]:
    """NULL is an id like any other, but a database writes it for every end that is missing."""
    return [
        f"{node!r} was taken as the id of one node with many edges. "
        "If it stands for an unknown node, remove those edges."
        for node in network.ids[network.degree > 2].tolist()
        if node.lower() in entries.UNKNOWN
    ]


def _nodes_at_zero(network: Network) -> list[str]:
    """Many exports write 0, 0 for an unknown position."""
    if network.crs != geometry.LONGITUDE_LATITUDE or "x" not in network.nodes:
        return []
    away = np.abs(network.nodes[["x", "y"]].to_numpy(dtype=float)).max(axis=1)
    if not (away == 0).any() or ((away > 0) & (away < _DEGREES_FROM_ZERO)).any():
        return []
    return [
        f"Longitude 0 and latitude 0, far from all other nodes, is the position of "
        f"{listed(network.ids[away == 0], 3)}. If that stands for unknown, leave it blank."
    ]


def _cycles(network: Network) -> list[str]:
    ends = (network.source, network.target)
    arcs = coo_array((np.ones(network.edge_count), ends), shape=(network.node_count,) * 2)
    groups = connected_components(arcs, connection="strong")[1]
    circular = np.bincount(groups)[groups] > 1
    for end in ends:  # two opposite arcs have become one two-way edge
        circular[end[~network.one_way]] = True
    if not circular.any():
        return []
    return [
        f"The flow runs in a cycle through the nodes {listed(network.ids[circular], 5)}. "
        "It was kept; check the directions there."
    ]
