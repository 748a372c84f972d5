"""Adjacency lists, and how to tell them from a table of edges."""

import re
from collections.abc import Sequence
from itertools import islice

from shocknet.formats.assembly.draft import Draft
from shocknet.formats.files.file import File
from shocknet.formats.graphs.text_rows import Row, text_rows, trimmed
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import names
from shocknet.formats.tables.table import Table
from shocknet.network.origin import Doubt

_SAMPLE = 50


def is_list(file: File, options: ReadOptions) -> bool:
    """The first rows rule most tables out."""
    top = list(islice(text_rows(file, options), _SAMPLE))
    if len(top) < 3 or not (_may_be_list(_lists(top)) or _may_be_metis(top)):
        return False
    rows = list(text_rows(file, options))
    return bool(_metis(rows)) or _is_list(_lists(rows))


def read(file: File, options: ReadOptions) -> Draft:
    rows = list(text_rows(file, options))
    return from_lists(_metis(rows) or _lists(rows), file.label, options)


def from_lists(rows: Sequence[Row], label: str, options: ReadOptions) -> Draft:
    """Each row is a node and its neighbours."""
    links = [(place, (cells[0], other)) for place, cells in rows for other in cells[1:] if other]
    edges = Table.from_records(
        [ends for _, ends in links], [place for place, _ in links], label, ["source", "target"]
    )
    nodes = Table.from_records(
        [cells[:1] for _, cells in rows], [place for place, _ in rows], label, ["id"]
    )
    note = "Each row was read as a node and its neighbours."
    if options.one_way is None and _looks_directed(rows):
        note = Doubt(
            f"{note} Not all of these name it back, yet all edges were taken as two-way. If they "
            "lead from the node only, use --one-way. If not, use --no-one-way."
        )
    elif options.one_way is None:
        note += " If the edges lead from the node to these only, use --one-way."
    return Draft(edges, nodes, notes=[note])


def _looks_directed(rows: Sequence[Row]) -> bool:
    """An undirected graph has each edge in both rows, or each only in the earlier or later one."""
    row = {cells[0]: at for at, (_, cells) in enumerate(rows)}
    arcs = {(row[cells[0]], row.get(other, len(rows))) for _, cells in rows for other in cells[1:]}
    both_ways = any(a < b for a, b in arcs) and any(a > b for a, b in arcs)
    return both_ways and any((b, a) not in arcs for a, b in arcs)


def _lists(rows: Sequence[Row]) -> list[Row]:
    """Without the colon of "a: b c"."""
    if not all(re.match(r"[^:]+:( |$)", " ".join(cells[:2])) for _, cells in rows):
        return [(place, trimmed(cells)) for place, cells in rows]
    split = ((place, "\n".join(cells).partition(":")) for place, cells in rows)
    return [
        (place, [head.strip(), *filter(None, (cell.strip(" ,[]") for cell in rest.split("\n")))])
        for place, (head, _, rest) in split
    ]


def _may_be_list(rows: Sequence[Row]) -> bool:
    """No node has two rows, and the rows are ragged or name each other."""
    lists = {cells[0]: cells[1:] for _, cells in rows}
    if len(lists) < len(rows) or any("" in cells for _, cells in rows):
        return False
    if names.is_header(rows[0][1]):
        return False
    # A first row of another length may hold counts.
    return len({len(cells) for _, cells in rows[1:]}) > 1 or _is_mutual(lists)


def _is_mutual(lists: dict[str, list[str]]) -> bool:
    pairs = {(node, other) for node, others in lists.items() for other in others if other in lists}
    wide = max(map(len, lists.values())) > 1
    return wide and bool(pairs) and all(a != b and (b, a) in pairs for a, b in pairs)


def _is_list(rows: Sequence[Row]) -> bool:
    """As against edges of which some lack a length or a name: the later cells are nodes too."""
    if not _may_be_list(rows):
        return False
    lists = {cells[0]: cells[1:] for _, cells in rows}
    widths = set(map(len, lists.values()))
    is_closed = all(other in lists for others in lists.values() for other in others)
    if is_closed and 0 in widths:
        return True
    if any(len(set(cells)) < len(cells) for _, cells in rows):
        return False
    if is_closed:
        return max(widths) - min(widths) > 1 or _is_mutual(lists)
    # Nodes without neighbours may have no row.
    known = {*lists, *(node for others in lists.values() for node in others[:1])}
    later = [other in known for others in lists.values() for other in others[1:]]
    return len(widths - {0}) > 2 and sum(later) > len(later) / 2


def _may_be_metis(rows: Sequence[Row]) -> bool:
    """Two counts, above rows that are not all edges."""
    if len({len(cells) for _, cells in rows}) < 2:
        return False
    if len({len(cells) for _, cells in rows[1:]}) < 2 and all(len(c) < 4 for _, c in rows):
        return False
    return bool(re.fullmatch(r"\d{1,9} \d{1,12}( [01]{1,3}( \d)?)?", " ".join(rows[0][1])))


def _metis(rows: Sequence[Row]) -> list[Row]:
    """METIS counts the nodes and edges, and then has the neighbours of node 1, 2 and so on."""
    if not _may_be_metis(rows):
        return []
    (_, counts), *body = rows
    # The third word says whether there are sizes and weights of nodes, and weights of edges.
    sized, weighted, paired = map(int, "".join(counts[2:3]).zfill(3))
    skipped = sized + weighted * int("".join(counts[3:]) or 1)
    body = [(place, cells[skipped :: 1 + paired]) for place, cells in body]
    lists = {str(node): cells for node, (_, cells) in enumerate(body, 1)}
    fits = len(body) == int(counts[0]) > 0 and sum(map(len, lists.values())) == 2 * int(counts[1])
    if not fits or not _is_mutual(lists):
        return []
    return [(place, [str(node), *cells]) for node, (place, cells) in enumerate(body, 1)]
