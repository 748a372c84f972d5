"""Changed copies of a network. After a change of its links, the edges are derived again."""

import difflib
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Flags, Integers
from shocknet._warn import warn
from shocknet.errors import InputError
from shocknet.network import attributes, columns
from shocknet.network.building import per_link
from shocknet.network.cleaning import clean_edges
from shocknet.network.courses import checked_courses
from shocknet.network.ids import id_array, id_text
from shocknet.network.links import NO_EDGE, Shape, joined, link_columns
from shocknet.network.network import Network, current_links, shape_of
from shocknet.network.sewer_attributes import LINK_DEFAULTS, NODE_DEFAULTS

_FIXED = ("source", "target", "edge")


def with_links(network: Network, values: dict[str, Any]) -> Network:
    links = network.links
    for name, given in values.items():
        if name in _FIXED:
            raise InputError(f"A link's {name} cannot be set. Remove the link, and add a new one.")
        _add_if_optional(name, links, LINK_DEFAULTS)
        _require_column(name, links.drop(columns=list(_FIXED)), "links")
        links[name] = _altered(links[name], given, _link_finder(network), "link")
    if "length" in values and "length_m" in links and "length_m" not in values:
        warn("Only the paper's model goes by length. For flood, set length_m too.")
    return _rebuilt(network, links, network.nodes, network.node_data)


def with_nodes(network: Network, values: dict[str, Any]) -> Network:
    table = network.nodes.copy()
    for column, given in values.items():
        if isinstance(given, dict | pd.Series):
            by_position = {network.position(node): value for node, value in given.items()}
            given = [by_position.get(position) for position in range(network.node_count)]
        elif np.ndim(given) and len(given) != network.node_count:
            raise InputError(
                f"{column} has {len(given)} values for {network.node_count} nodes. "
                "Give one value, one per node, or a mapping by node id."
            )
        table[column] = given
    checked = columns.with_every_node(columns.node_table(table), network.ids)
    return replace(network, nodes=checked, origin=network.origin.changed())


def with_node_data(network: Network, values: dict[str, Any]) -> Network:
    data = network.node_data.copy()
    for name, given in values.items():
        _add_if_optional(name, data, NODE_DEFAULTS)
        _require_column(name, data, "node_data")
        altered = _altered(data[name], given, lambda node: [network.position(node)], "node")
        data[name] = altered.set_axis(data.index)
    return replace(network, node_data=data, origin=network.origin.changed())


def without_links(network: Network, chosen: Any) -> Network:
    links, find = network.links, _link_finder(network)
    if isinstance(chosen, tuple) and len(chosen) == 2 and not isinstance(chosen[0], tuple):
        raise InputError(
            f"{chosen!r} could be two ids or two ends. Give a list: {list(chosen)!r} for ids, "
            f"or {[chosen]!r} for ends."
        )
    gone = _chosen(chosen, links.index, find, "link")
    return _rebuilt(network, links[~gone], network.nodes, network.node_data)


def part(network: Network, chosen: Any) -> Network:
    kept = _chosen(chosen, network.ids, lambda node: [network.position(node)], "node")
    links = network.links
    inside = links[["source", "target"]].isin(network.ids[kept]).all(axis=1)
    return _rebuilt(network, links[inside], network.nodes[kept], network.node_data[kept])


def with_new_links(
    network: Network, source: Any, target: Any, nodes: Any, node_data: Any, values: dict[str, Any]
) -> Network:
    links = network.links.drop(columns="edge")
    every_node, data = _with_new_nodes(network, nodes, node_data)
    starts, ends = id_array(source, "source"), id_array(target, "target")
    count = len(starts)
    if count != len(ends):
        raise InputError(f"source has {count} ids and target has {len(ends)}. Give both ends.")
    if unknown := [node for node in (*starts, *ends) if node not in every_node.index]:
        raise InputError(
            f"{network.name} has no node {unknown[0]!r}. Correct the id, or add it with "
            f"nodes=[{unknown[0]!r}]."
        )
    for name in values:
        _add_if_optional(name, links, LINK_DEFAULTS)
        _require_column(name, links, "links")
    values = {"length": np.nan, "one_way": False, "in_service": True} | values
    labels = {name: values.pop(name) for name in ("id", "name", "course") if name in values}
    new = pd.DataFrame({"source": starts, "target": ends}, dtype=object)
    new = new.assign(**link_columns(labels, count))
    for name, given in values.items():
        new[name] = _like(links[name], per_link(given, name, count))
    if "id" in new and len(taken := new["id"][new["id"].isin(set(links["id"]) - {""})]):
        raise InputError(f"{network.name} has a link {taken.iloc[0]!r} already. Choose a new id.")
    return _rebuilt(network, joined(links, new), every_node, data)


def with_edges(network: Network, kept: Flags, *added: Any) -> Network:
    """A copy with only the `kept` edges, then new ones. Their links go and come with them.

    `added` are the new edges' source and target, as positions of nodes, length and one_way.
    """
    old: tuple[Any, ...] = shape_of(network)[2:]
    source, target, length, one_way = (
        np.concatenate([column[kept], np.asarray(new, dtype=column.dtype)])
        for column, new in zip(old, added or ((),) * 4, strict=True)
    )
    former = np.full(len(source), NO_EDGE)
    former[: kept.sum()] = np.flatnonzero(kept)
    shape = Shape.of(network.nodes, source, target, length, one_way)
    links = network._links and current_links(network).following(shape, former)
    return replace(
        network, source=source, target=target, length=length, one_way=one_way, _links=links
    )


def _with_new_nodes(network: Network, nodes: Any, given: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The network's nodes and node data, with rows for the new ones."""
    new = columns.node_table([] if nodes is None else nodes)
    if len(known := new.index[new.index.isin(network.ids)]):
        raise InputError(f"{network.name} has a node {known[0]!r} already. Give only new nodes.")
    data = attributes.node_data_table(given, new.index)
    if given is not None and not pd.Index(id_array(given.index, "node")).isin(new.index).all():
        raise InputError("node_data has a row for a node that is not in nodes. List it there too.")
    old = network.node_data.copy()
    for name in data.columns:
        _add_if_optional(name, old, NODE_DEFAULTS)
        _require_column(name, old, "node_data")
        data[name] = _like(old[name], data[name]).set_axis(new.index)
    if not len(new):
        return network.nodes, network.node_data
    ids = network.ids.append(new.index)
    every_node = joined(network.nodes, new).set_axis(ids)
    return every_node, joined(network.node_data, data).set_axis(ids)


def _rebuilt(
    network: Network, links: pd.DataFrame, nodes: pd.DataFrame, node_data: pd.DataFrame
) -> Network:
    described = ["source", "target", "length", "one_way"]
    live = links[links["in_service"]]
    if dead := sorted({*live["source"], *live["target"]} - set(nodes.index)):
        raise InputError(
            f"A link cannot be put in service, because {network.name} lacks its node {dead[0]!r}. "
            "Read the file with --in-service-column none, or add a new link with that node."
        )
    made = Network.from_edges(
        *(links[name] for name in described),
        nodes=nodes[[name for name in nodes if name in columns.NODE_COLUMNS]],
        keep_parallel=_keeps_parallel(network),
        name=network.name,
        crs=network.crs,
        origin=network.origin.changed(),
        link_data=links.drop(columns=[*described, "edge"], errors="ignore"),
        node_data=node_data,
        tables=network.tables,
    )
    # Columns that a user has assigned into `nodes` go along.
    own = {name: nodes[name] for name in nodes.columns if name not in columns.NODE_COLUMNS}
    for name, column in own.items():
        made.nodes[name] = column
    return replace(made, cell_length=network.cell_length)


def _keeps_parallel(network: Network) -> bool:
    edges = network.source, network.target, network.length, network.one_way
    return current_links(network).keep_parallel or clean_edges(*edges, False).parallel > 0


def _link_finder(network: Network) -> Callable[[Any], Integers]:
    """Gives the positions of the links with an id, or of those that lead from a node to another."""
    links = network.links
    by_id = links.groupby("id").indices

    def find(key: Any) -> Integers:
        if isinstance(key, tuple) and len(key) == 2:
            start, end = map(id_text, key)
            along = (links["source"] == start) & (links["target"] == end)
            against = (links["source"] == end) & (links["target"] == start) & ~links["one_way"]
            if (along | against).any():
                return np.flatnonzero(along | against)
            raise InputError(f"{network.name} has no link that leads from {start!r} to {end!r}.")
        if id_text(key) and id_text(key) in by_id:
            return np.asarray(by_id[id_text(key)])
        examples = ", ".join(map(repr, links["id"][links["id"] != ""].unique()[:3]))
        hint = f"Its ids look like {examples}" if examples else "Its links have no ids"
        raise InputError(
            f"{network.name} has no link {id_text(key)!r}. {hint}. "
            "A link can also be given by its ends, as (source, target)."
        )

    return find


def _is_by_id(given: Any, rows: pd.Index, what: str) -> bool:
    """Whether the values come with keys. A Series in the order of the table's `rows` needs none."""
    if not isinstance(given, pd.Series):
        return isinstance(given, Mapping)
    if given.index.equals(rows):
        return False
    # A sorted or filtered column of `links` keeps its row numbers, and many files number their ids.
    if what == "link" and given.index.name is None and pd.api.types.is_integer_dtype(given.index):
        raise InputError(
            "The numbers in the index of this Series could be rows of links, or ids. Give one "
            "value for each link in their order, or index it by id, as links.set_index('id') does."
        )
    return True


def _chosen(given: Any, rows: pd.Index, find: Callable[[Any], Any], what: str) -> Flags:
    """From one key, several, or a flag for each row."""
    keys = [given] if isinstance(given, str) or not np.iterable(given) else list(given)
    if keys and all(isinstance(key, bool | np.bool_) for key in keys):
        if _is_by_id(given, rows, what):
            keys = [key for key, flag in given.items() if flag]
        elif len(keys) == len(rows):
            return np.array(keys)
        else:
            raise InputError(
                f"There are {len(keys)} flags for {len(rows)} {what}s. Give one for each."
            )
    chosen = np.zeros(len(rows), dtype=bool)
    for key in keys:
        chosen[find(key)] = True
    return chosen


def _altered(old: pd.Series, given: Any, find: Callable[[Any], Any], what: str) -> pd.Series:
    """A column set to one value, to one for each row, or to those of a mapping in some rows."""
    values = old.to_numpy(dtype=object, copy=True)
    if _is_by_id(given, old.index, what):
        for key, value in given.items():
            for row in find(key):
                values[row] = value
    elif given is None or np.isscalar(given):
        values[:] = given
    elif len(given) == len(old):
        values = np.fromiter(given, dtype=object, count=len(old))
    else:
        raise InputError(
            f"{old.name} has {len(given)} values for {len(old)} {what}s. "
            f"Give one value, one per {what}, or a mapping by {what} id."
        )
    if old.name == "course":
        return pd.Series(checked_courses(values), dtype=object)
    return _like(old, values)


def _like(old: pd.Series, values: Any) -> pd.Series:
    """Values for the column `old`: numbers if it holds numbers, and flags if it holds flags."""
    name = str(old.name)

    def place(row: int) -> str:
        return f"row {row + 1}"

    if old.dtype.kind == "b":
        return pd.Series(columns.flags(values, name, place))
    if old.dtype.kind in "iuf":
        new = pd.Series(values, dtype=object).reset_index(drop=True)
        # Whether infinity makes sense, as for a capacity, is for the model to say.
        endless = new.isin([np.inf]).to_numpy()
        numbers = columns.numbers(new.mask(endless), name, place, signed=name != "length")
        return pd.Series(np.where(endless, np.inf, numbers))
    return attributes.plain_column(values, name)


def _add_if_optional(name: str, table: pd.DataFrame, defaults: dict[str, Any]) -> None:
    """A sewer has only the columns that its file fills, and may be given any of the others."""
    of_a_sewer = {"height_m", "manning_n", "invert_m", "rim_m", "depth_m"} & set(table)
    if of_a_sewer and name in defaults and name not in table:
        table[name] = defaults[name]


def _require_column(name: str, table: pd.DataFrame, what: str) -> None:
    """No model would read a mistyped column, and its values would be lost without a word."""
    if name not in table:
        # The place in the file is never what was meant, however much it looks like "lanes".
        close = difflib.get_close_matches(name, [other for other in table if other != "line"], 1)
        remedy = f"Did you mean {close[0]}?" if close else f"It has {', '.join(table) or 'none'}."
        raise InputError(f"The network's {what} table has no column {name!r}. {remedy}")
