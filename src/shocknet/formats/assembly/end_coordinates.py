"""Edge tables that give the position of each end, such as from_lat and to_lon."""

import pandas as pd

from shocknet.formats.assembly.draft import Draft
from shocknet.formats.tables import entries, names
from shocknet.formats.tables.table import Table, listed


def nodes_from_edges(draft: Draft) -> Table | None:
    """A node lies where the first row that gives its position puts it."""
    edges = draft.edges
    for axes in (("longitude", "latitude"), ("x", "y")):
        found = [names.end_coordinates(edges.columns, axis) for axis in axes]
        if all(len(pairs) == 1 for pairs in found):
            break
    else:
        return None
    (xs,), (ys,) = found
    ids = [edges.ids(str(draft.roles[end])) for end in ("source", "target")]
    spelling = entries.whole_float_ids(ids)
    parts = [
        pd.DataFrame(
            {
                "id": pd.Series(entries.respell(nodes, spelling), edges.frame.index, object),
                axes[0]: edges.numbers(x),
                axes[1]: edges.numbers(y),
            }
        )
        for nodes, x, y in zip(ids, xs, ys, strict=True)
    ]
    rows = pd.concat(parts).sort_index(kind="stable")
    placed = rows.dropna().drop_duplicates()
    if moved := int(placed["id"].duplicated().sum()):
        draft.changes["conflicting_positions_ignored"] = moved
    unplaced = rows[~rows["id"].isin(placed["id"])]
    nodes = pd.concat([placed, unplaced]).drop_duplicates("id")
    note = f"The nodes' positions are from the columns {listed([*xs, *ys])}."
    return Table(nodes.sort_index(kind="stable"), edges.label, edges.unit, notes=[note])
