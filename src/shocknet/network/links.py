"""The links of a file, each with its own data, and how they stay in step with the merged edges."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shocknet._arrays import Flags, Floats, Integers
from shocknet.errors import InputError
from shocknet.network.attributes import plain_column, rows_or_blanks
from shocknet.network.courses import checked_courses, reversed_courses
from shocknet.network.ids import id_text

LINK_COLUMNS = (
    *("source", "target", "edge", "id", "name"),
    *("length", "one_way", "in_service", "course"),
)
"""The columns that every network's links have. A model's attributes follow them."""
NO_EDGE = -1
_BLANKS = {"id": "", "name": "", "course": None}


class Shape(NamedTuple):
    """A network's nodes and merged edges at one moment."""

    ids: pd.Index
    points: Floats
    """The nodes' x and y. It has no rows if they have no coordinates."""
    source: Integers
    target: Integers
    length: Floats
    one_way: Flags

    @classmethod
    def of(cls, nodes: pd.DataFrame, *edges: Any) -> Shape:
        """From a table of nodes, and the edges' source, target, length and one_way."""
        placed = "x" in nodes and "y" in nodes
        points = nodes[["x", "y"]].to_numpy(dtype=float) if placed else np.empty((0, 2))
        source, target, length, one_way = edges
        ends = np.asarray(source), np.asarray(target)
        return cls(nodes.index, points, *ends, np.asarray(length, float), np.asarray(one_way, bool))

    def copy(self) -> Shape:
        """One that an assignment into the network's arrays does not reach."""
        arrays: list[Any] = [np.array(part) for part in self[1:]]
        return Shape(self.ids, *arrays)

    def equals(self, other: Shape) -> bool:
        return self.ids.equals(other.ids) and all(
            np.array_equal(ours, theirs, equal_nan=ours.dtype.kind == "f")
            for ours, theirs in zip(self[1:], other[1:], strict=True)
        )

    def ends(self) -> tuple[NDArray[np.object_], NDArray[np.object_]]:
        ids = self.ids.to_numpy()
        return ids[self.source], ids[self.target]


@dataclass(frozen=True, eq=False)
class Links:
    """The table behind `Network.links`, and the edges that it describes."""

    stored: pd.DataFrame
    """`edge` is NO_EDGE where there is none, and `id`, `name` and `course` may be absent."""
    shape: Shape
    keep_parallel: bool = False

    @classmethod
    def of_edges(cls, shape: Shape) -> Links:
        """One link for each edge, for a network that has no others."""
        source, target = shape.ends()
        ends = pd.DataFrame({"source": source, "target": target}, dtype=object)
        edge = np.arange(len(source), dtype=np.int32)
        columns = {"edge": edge, "length": shape.length, "one_way": shape.one_way}
        return cls(ends.assign(**columns, in_service=True), shape.copy())

    @property
    def attributes(self) -> list[str]:
        """The columns that a model reads."""
        return [name for name in self.stored if name not in (*LINK_COLUMNS, "line")]

    def table(self) -> pd.DataFrame:
        """A copy with every column, as users see it."""
        edge = self.stored["edge"].to_numpy(dtype=np.int64)
        columns: dict[str, Any] = {
            name: pd.Series(np.full(len(edge), blank, dtype=object), dtype=object)
            for name, blank in _BLANKS.items()
            if name not in self.stored
        }
        columns |= {str(name): column for name, column in self.stored.items()}
        columns["edge"] = pd.arrays.IntegerArray(edge, edge == NO_EDGE)
        return pd.DataFrame(dict.fromkeys(LINK_COLUMNS) | columns)

    def following(self, new: Shape, former: Integers | None = None) -> Links:
        """The links after a change of the nodes or edges. Every such change passes through here.

        `former` has, for each new edge, its position among the old ones, or NO_EDGE. Without
        it, edges are recognised by their ends. The links of a removed edge go, an added edge
        gets a link without data, and the links of an altered edge are altered with it.
        """
        if former is None and self.shape.equals(new):
            return self
        if former is None and self.shape._replace(length=new.length).equals(new):
            # The usual change, since reading measures lengths last. It needs no matching of ids.
            length = _following_lengths(self.stored, self.shape.length, new.length)
            return replace(self, stored=self.stored.assign(length=length), shape=new.copy())
        links = self._renamed(new.ids) if is_renaming(self.shape.ids, new.ids) else self
        former = _recognise_edges(links.shape, new) if former is None else former
        table = links._surviving(new, former)
        table["length"] = _following_lengths(table, links.shape.length[former], new.length)
        _follow_directions(table, links.shape, new, former)
        _drop_moved_courses(table, links.shape, new)
        if (former == NO_EDGE).any():
            table = joined(table, Links.of_edges(new).stored[former == NO_EDGE])
        return replace(self, stored=table, shape=new.copy())

    def _renamed(self, ids: pd.Index) -> Links:
        table = self.stored.copy()
        for end in ("source", "target"):
            at = self.shape.ids.get_indexer(pd.Index(table[end]))
            table[end] = pd.Series(np.where(at < 0, table[end], ids.to_numpy()[at]), dtype=object)
        return replace(self, stored=table, shape=self.shape._replace(ids=ids))

    def _surviving(self, new: Shape, former: Integers) -> pd.DataFrame:
        """Without the links of removed edges and nodes, and with the edges' new positions."""
        # The extra place at the end is where NO_EDGE looks itself up.
        now = np.full(len(self.shape.source) + 1, NO_EDGE, dtype=np.int32)
        now[former[former != NO_EDGE]] = np.flatnonzero(former != NO_EDGE)
        edge = self.stored["edge"].to_numpy()
        stays = (edge == NO_EDGE) | (now[edge] != NO_EDGE)
        if not self.shape.ids.equals(new.ids):
            gone = self.shape.ids[~self.shape.ids.isin(new.ids)]
            stays &= ~self.stored[["source", "target"]].isin(gone).any(axis=1).to_numpy()
        return self.stored.assign(edge=now[edge])[stays].reset_index(drop=True)


def link_columns(given: Mapping[str, Any] | pd.DataFrame | None, count: int) -> dict[str, Any]:
    """Checked columns from the `link_data` of `Network.from_edges`. Blank labels are left out."""
    found: dict[str, Any] = {}
    for key, values in {} if given is None else given.items():
        name = str(key)
        if name in LINK_COLUMNS and name not in (*_BLANKS, "in_service"):
            raise InputError(f"link_data has a column {name!r}, which every link has. Rename it.")
        if values is None or np.isscalar(values):
            values = [values] * count
        if len(values) != count:
            raise InputError(
                f"{name} has {len(values)} values for {count} links. Give one, or one per link."
            )
        if name == "course":
            column = pd.Series(checked_courses(values), dtype=object)
            blank = column.isna().all()
        elif name in _BLANKS:
            column = _labels(values)
            blank = not any(column.to_numpy())
        else:
            column, blank = plain_column(values, name), False
        if not blank:
            found[name] = column
    return found


def joined(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    """Two tables of links as one. Each is blank in the columns that only the other has."""
    parts = []
    for table, other in ((first, second), (second, first)):
        lacking = other[[name for name in other if name not in table]]
        blanks = rows_or_blanks(lacking, np.full(len(table), -1))
        blanks = blanks.assign(**{name: "" for name in ("id", "name") if name in blanks})
        parts.append(pd.concat([table.reset_index(drop=True), blanks], axis="columns"))
    columns = {}
    for name in parts[0]:
        values = [part[name] for part in parts]
        if any(column.dtype == object for column in values):
            entries = [column.astype(object).to_numpy(na_value=None) for column in values]
            columns[name] = pd.Series(np.concatenate(entries), dtype=object)
        else:
            both = [column for column in values if len(column)] or values
            columns[name] = pd.concat(both, ignore_index=True)
    return pd.DataFrame(columns, index=pd.RangeIndex(len(first) + len(second)))


def is_renaming(old: pd.Index, new: pd.Index) -> bool:
    """Whether some nodes have new ids, and none has changed its place."""
    if len(old) != len(new) or old.equals(new):
        return False
    changed = old != new
    return not new[changed].isin(old).all()


def _labels(values: Any) -> pd.Series:
    entries = np.fromiter(values, dtype=object, count=len(values))
    if pd.api.types.infer_dtype(entries, skipna=False) != "string":
        blank = pd.isna(entries)
        entries = np.fromiter(map(id_text, entries), dtype=object, count=len(entries))
        entries[blank] = ""
    return pd.Series(entries, dtype=object)


def _recognise_edges(old: Shape, new: Shape) -> Integers:
    """For each new edge, the old one between the same nodes, or NO_EDGE."""
    place = np.arange(len(old.ids)) if old.ids.equals(new.ids) else old.ids.get_indexer(new.ids)
    source, target = place[new.source], place[new.target]
    if np.array_equal(source, old.source) and np.array_equal(target, old.target):
        return np.arange(len(source))
    before, after = (
        pd.DataFrame({"low": np.minimum(*ends), "high": np.maximum(*ends), "length": length})
        for *ends, length in ((old.source, old.target, old.length), (source, target, new.length))
    )
    former = np.full(len(after), NO_EDGE)
    # Parallel edges are told apart by their length, and then by their order.
    for keys in (["low", "high", "length"], ["low", "high"]):
        waiting = after[former == NO_EDGE], before[~before.index.isin(former)]
        ranked = [
            side[keys].assign(rank=side.groupby(keys, dropna=False).cumcount()).reset_index()
            for side in waiting
        ]
        pairs = ranked[0].merge(ranked[1], on=[*keys, "rank"])
        former[pairs["index_x"]] = pairs["index_y"]
    return former


def _following_lengths(table: pd.DataFrame, old: Floats, new: Floats) -> Floats:
    """The links' lengths once those of their edges have changed from `old` to `new`."""
    length = table["length"].to_numpy(dtype=float, copy=True)
    rows = np.flatnonzero(table["edge"] != NO_EDGE)
    edge = table["edge"].to_numpy()[rows]
    was, now, own = old[edge], new[edge], length[rows]
    with np.errstate(divide="ignore", invalid="ignore"):
        # Parallel links keep their proportions, as they must when the unit changes.
        scaled = np.where((own == was) | ~(was > 0), now, own * (now / was))
    length[rows] = np.where(was == now, own, scaled)
    return length


def _follow_directions(table: pd.DataFrame, old: Shape, new: Shape, former: Integers) -> None:
    """Give the links the changes of their edges' directions."""
    rows = np.flatnonzero(table["edge"] != NO_EDGE)
    edge = table["edge"].to_numpy()[rows]
    start, one_way = new.ends()[0][edge], new.one_way[edge]
    turned = one_way & (start != old.ends()[0][former[edge]])
    redirected = turned | (one_way != old.one_way[former[edge]])
    table.loc[rows[redirected], "one_way"] = one_way[redirected]
    backward = np.zeros(len(table), dtype=bool)
    backward[rows] = redirected & one_way & (table["source"].to_numpy()[rows] != start)
    table.loc[backward, ["source", "target"]] = table.loc[backward, ["target", "source"]].to_numpy()
    if "course" in table:
        table["course"] = reversed_courses(table["course"], backward)


def _drop_moved_courses(table: pd.DataFrame, old: Shape, new: Shape) -> None:
    """A link whose end has moved no longer runs where it did."""
    if "course" not in table or not len(old.points):
        return
    at = new.ids.get_indexer(old.ids)
    now = new.points[at] if len(new.points) else np.full_like(old.points, np.nan)
    moved = old.ids[(old.points != now).any(axis=1) & ~np.isnan(old.points).any(axis=1)]
    table.loc[table[["source", "target"]].isin(moved).any(axis=1), "course"] = None
