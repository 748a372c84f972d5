"""The ids, names and courses of the links behind each row of a result's table of edges.

The paper's model has a row for each merged edge. Other models have one for each link, or for
each direction of a link, and may give the link's position in `Network.links` in a column `link`.
"""

import numpy as np
import pandas as pd

from shocknet.network.courses import Courses, reversed_courses
from shocknet.network.links import NO_EDGE
from shocknet.network.network import Network, current_links

LABEL_COLUMNS = {"id": "link_id", "name": "link_name"}
SEPARATOR = "|"


def with_link_labels(network: Network, table: pd.DataFrame) -> pd.DataFrame:
    """The table with the columns link_id and link_name at its end, if the network has any.

    Where several links share a row, "|" stands between their different ids or names.
    """
    wanted = [
        label
        for label in _labels_of(network)
        if label not in table and LABEL_COLUMNS[label] not in table
    ]
    if not wanted:
        return table
    links = _links_by_row(network, table)
    columns = {}
    for label in wanted:
        texts = np.full(len(table), "", dtype=object)
        known = links.loc[links[label] != "", ["row", label]].drop_duplicates()
        further = known["row"].duplicated().to_numpy()
        rows, own = known["row"].to_numpy(), known[label].to_numpy()
        texts[rows[~further]] = own[~further]
        np.add.at(texts, rows[further], SEPARATOR + own[further])
        columns[LABEL_COLUMNS[label]] = pd.Series(texts, index=table.index, dtype=object)
    return table.assign(**columns)


def repeated_by_link(network: Network, table: pd.DataFrame) -> pd.DataFrame | None:
    """Each row once for each of its links, or None unless links with ids share a row."""
    if "id" not in _labels_of(network):
        return None
    links = _links_by_row(network, table)
    if not links["row"].duplicated().any():
        return None
    labels = links[_labels_of(network)].rename(columns=LABEL_COLUMNS)
    rows = table.drop(columns=labels.columns, errors="ignore").iloc[links["row"].to_numpy()]
    return pd.concat([part.reset_index(drop=True) for part in (labels, rows)], axis="columns")


def row_courses(network: Network, table: pd.DataFrame) -> Courses:
    """Each row's course from its source to its target, or None.

    A merged edge has the course of its shortest link that has one.
    """
    courses = np.full(len(table), None, dtype=object)
    if network._links and "course" in network._links.stored:
        links = _links_by_row(network, table).dropna(subset="course")
        links = links.sort_values("length", kind="stable").drop_duplicates("row")
        rows = links["row"].to_numpy()
        backward = links["source"].to_numpy() != table["source"].to_numpy()[rows]
        courses[rows] = reversed_courses(links["course"], backward)
    return courses


def has_row_per_edge(network: Network, table: pd.DataFrame) -> bool:
    """Whether the table's rows are the network's merged edges, in their order."""
    ids = network.ids.to_numpy()
    return "link" not in table and all(
        np.array_equal(table[end], ids[getattr(network, end)]) for end in ("source", "target")
    )


def _labels_of(network: Network) -> list[str]:
    return [label for label in LABEL_COLUMNS if network._links and label in network._links.stored]


def _links_by_row(network: Network, table: pd.DataFrame) -> pd.DataFrame:
    """The links in their order, each with the position `row` of a row that stands for it."""
    links = current_links(network).stored
    if "link" in table and pd.api.types.is_integer_dtype(table["link"]):
        return links.iloc[table["link"].to_numpy(dtype=int)].assign(row=np.arange(len(table)))
    links = links[links["edge"] != NO_EDGE]
    if has_row_per_edge(network, table):
        return links.assign(row=links["edge"])

    # Otherwise by their ends and ids, and parallel links with equal ids by their order.
    returning = links[~links["one_way"]].rename(columns={"source": "target", "target": "source"})
    arcs = pd.concat([links, returning]).sort_index(kind="stable").reset_index(names="link")
    rows = table.rename(columns={"link_id": "id"}) if "id" not in table else table
    keys = ["source", "target", *(["id"] if "id" in rows and "id" in links else [])]
    rows = rows[keys].astype(object).assign(row=np.arange(len(table)))
    arcs, rows = (side.assign(turn=side.groupby(keys).cumcount()) for side in (arcs, rows))
    pairs = arcs[[*keys, "turn", "link"]].merge(rows)
    return links.loc[pairs["link"].to_numpy()].assign(row=pairs["row"].to_numpy())
