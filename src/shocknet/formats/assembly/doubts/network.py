"""What looks wrong in the network as a whole, and in the parts of a file that were not read."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from shocknet._arrays import Flags
from shocknet.formats import geometry
from shocknet.formats.assembly.doubts.columns import column_doubts, node_column_notes
from shocknet.formats.assembly.doubts.ids import id_doubts
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.assembly.ends import lists_arcs
from shocknet.formats.assembly.node_columns import NodeColumns
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import entries
from shocknet.formats.tables.entries import Texts
from shocknet.formats.tables.table import listed
from shocknet.network.network import Network
from shocknet.network.origin import Doubt

_DEGREES_FROM_ZERO = 5
_MOST_FORKS = 0.2
_ROWS_TRIED, _POSITIONS_TRIED = 1000, 6
_NAME_THE_ENDS = "name the right ones with --source-column and --target-column"


def doubts_about(
    draft: Draft,
    keep: Flags,
    ends: tuple[Texts, Texts],
    tables: list[NodeColumns],
    network: Network,
    options: ReadOptions,
) -> Iterator[str]:
    """Notes on a network as read. The urgent ones are of the type `Doubt`."""
    yield from column_doubts(replace(draft, edges=draft.edges.rows(keep)), options)
    if options.nodes is not None:
        yield from node_column_notes(tables[-1].table, draft, options)
    yield from id_doubts(draft, tables, network, options)
    if draft.is_table and draft.measured is None:
        yield from _wrong_ends(draft, ends, network, options)
    if draft.is_table and options.one_way is None and "one_way" not in draft.columns:
        yield from _arcs(ends, network)
    yield from _unread_links(draft, network)
    if "lengths_measured" in draft.changes and not (network.crs or options.crs):
        yield from _measured_in_degrees(network)
    yield from _nodes_at_zero(network)
    if draft.drains and options.one_way is not False:
        guessed = draft.is_table and options.one_way is None
        cycles = list(_cycles(network, guessed))
        yield from cycles
        by_drawing = draft.roles.get("source") == "first point" and "one_way" not in draft.columns
        if guessed and by_drawing and not cycles:
            yield from _forks(network)


def _wrong_ends(
    draft: Draft, ends: tuple[Texts, Texts], network: Network, options: ReadOptions
) -> Iterator[str]:
    columns = [draft.columns[end] for end in ("source", "target")]
    if options.source_column and options.target_column:
        return
    for column, ids in zip(columns, ends, strict=True):
        if len(ids) > 2 and ids[0] == ids[1] == ids[-1] and (ids == ids[0]).all():
            yield Doubt(
                f"{column!r} is {ids[0]!r} in every row, so the network is a star. If these "
                f"columns are not the two ends, {_NAME_THE_ENDS}."
            )
            return
    if not draft.edges.has_header and columns == ["1", "2"] and "3" in draft.edges.columns:
        # As in "a likes b", or in a list that starts with times.
        first, second, third = (
            set(entries.texts(draft.edges.frame[column].head(_ROWS_TRIED))) for column in "123"
        )
        for column, own in (("1", first), ("2", second)):
            if first.isdisjoint(second) and not all(map(entries.is_number, own & third)):
                yield Doubt(
                    f"Columns 1 and 2 were taken as the ends, but it is {column} and 3 that share "
                    f"ids. If those are the ends, use --source-column {column} --target-column 3. "
                    "If not, use --source-column 1 --target-column 2."
                )
                return
    # A network has at least this many pieces.
    count = int((network.degree > 0).sum()) - network.edge_count
    if count > max(9, network.edge_count / 2) or (count > 2 and set(ends[0]).isdisjoint(ends[1])):
        yield Doubt(
            f"The {network.edge_count:,} edges fall into {count:,} pieces or more. Check that "
            f"{listed(columns)} spell a node alike. If they are not the two ends, {_NAME_THE_ENDS}."
        )


def _arcs(ends: tuple[Texts, Texts], network: Network) -> Iterator[str]:
    repeated = len(ends[0]) - network.edge_count
    if not network.one_way.any() and repeated >= len(ends[0]) / 4 and lists_arcs(*ends):
        yield Doubt(
            "Most links are listed in both directions, but some in only one. All were taken as "
            "two-way. If each row is one direction, use --one-way. If not, use --no-one-way."
        )


def _unread_links(draft: Draft, network: Network) -> Iterator[str]:
    if not draft.unread:
        return
    node = {name: at for at, name in enumerate(network.ids)}
    joined = set(map(frozenset, zip(network.source.tolist(), network.target.tolist(), strict=True)))
    for part, every_row in draft.unread.items():
        rows = [[node.get(str(word)) for word in row] for row in every_row[:_ROWS_TRIED]]
        for first, second in combinations(range(_POSITIONS_TRIED), 2):
            pairs = [frozenset((row[first], row[second])) for row in rows if len(row) > second]
            links = [pair for pair in pairs if len(pair - {None}) == 2]
            if 2 * len(links) >= len(rows) and not joined.issuperset(links):
                yield Doubt(
                    f"Not read: {part}, whose rows name pairs of nodes that no edge joins. "
                    "If they are links, move them to the others."
                )
                break


def _measured_in_degrees(network: Network) -> Iterator[str]:
    points = network.nodes.reindex(columns=["x", "y"]).to_numpy(dtype=float)
    advice = "If x and y are longitude and latitude, use --crs EPSG:4326."
    if geometry.looks_like_degrees(points):
        yield Doubt(f"Lengths were measured on a plane. {advice} If not, use --crs none.")
    elif geometry.fits_the_globe(points):
        yield advice


def _nodes_at_zero(network: Network) -> Iterator[str]:
    """Many exports write 0, 0 for an unknown position."""
    if not geometry.is_geographic(network.crs) or "x" not in network.nodes:
        return
    away = np.abs(network.nodes[["x", "y"]].to_numpy(dtype=float)).max(axis=1)
    if (away == 0).any() and not ((away > 0) & (away < _DEGREES_FROM_ZERO)).any():
        yield Doubt(
            f"Longitude 0 and latitude 0, far from all other nodes, is the position of "
            f"{listed(network.ids[away == 0], 3)}. If that stands for unknown, leave it blank."
        )


def _forks(network: Network) -> Iterator[str]:
    """Streets that are all drawn northwards have no cycle, but fork far more than rivers do."""
    forks = int((np.bincount(network.source) > 1).sum())
    if forks > max(3, network.node_count * _MOST_FORKS):
        yield Doubt(
            f"The flow forks at {forks:,} of {network.node_count:,} nodes, as rivers seldom do. If "
            "the links are two-way, use --no-one-way. If they run as drawn, use --one-way."
        )


def _cycles(network: Network, guessed: bool) -> Iterator[str]:
    ends = (network.source, network.target)
    arcs = coo_array((np.ones(network.edge_count), ends), shape=(network.node_count,) * 2)
    groups = connected_components(arcs, connection="strong")[1]
    circular = np.bincount(groups)[groups] > 1
    for end in ends:  # two opposite arcs have become one two-way edge
        circular[end[~network.one_way]] = True
    if circular.any():
        note = (
            f"The flow runs in a cycle through the nodes {listed(network.ids[circular], 5)}. "
            "It was kept; check the directions there."
        )
        yield Doubt(f"{note} If these are no rivers, use --no-one-way.") if guessed else note
