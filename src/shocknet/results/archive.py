"""Tables, arrays and networks in one NumPy archive, exactly and without pickles."""

import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shocknet.network.courses import packed_courses, split_courses
from shocknet.network.links import Links
from shocknet.network.network import Network, current_links, shape_of
from shocknet.network.origin import Origin

_CONTENTS = "contents"
_EDGE_ARRAYS = ("source", "target", "length", "one_way")

Arrays = dict[str, NDArray[Any]]


def write_archive(path: Path, values: dict[str, Any]) -> None:
    """Each value is a Network, a DataFrame, an array or plain JSON."""
    arrays: dict[str, Any] = {}
    contents = {name: _pack(value, name, arrays) for name, value in values.items()}
    arrays[_CONTENTS] = _json_bytes(contents)
    with path.open("wb") as stream:
        np.savez(stream, **arrays)


def read_archive(path: Path) -> dict[str, Any]:
    with path.open("rb") as stream, np.load(stream, allow_pickle=False) as archive:
        arrays = dict(archive)
    contents = json.loads(arrays[_CONTENTS].tobytes())
    return {name: _unpack(entry, name, arrays) for name, entry in contents.items()}


def _pack(value: Any, name: str, arrays: Arrays) -> dict[str, Any]:
    if isinstance(value, Network):
        arrays.update({f"{name}.{part}": getattr(value, part) for part in _EDGE_ARRAYS})
        links = value._links and current_links(value)
        return {
            "type": "network",
            "links": links and _pack_links(links, f"{name}.links", arrays),
            "node_data": _pack(value.node_data.reset_index(drop=True), f"{name}.data", arrays),
            "tables": [
                [key, _pack(table, f"{name}.tables.{position}", arrays)]
                for position, (key, table) in enumerate(value.tables.items())
            ],
            "nodes": _pack(value.nodes, f"{name}.nodes", arrays),
            "origin": asdict(value.origin),
            "attributes": {"name": value.name, "crs": value.crs, "cell_length": value.cell_length},
        }
    if isinstance(value, pd.DataFrame):
        plain = value.index.name is None and value.index.equals(pd.RangeIndex(len(value)))
        return {
            "type": "table",
            "rows": len(value),
            "index_name": value.index.name,
            "index": None if plain else _pack_column(value.index, f"{name}.index", arrays),
            "columns": [
                [column, _pack_column(value.iloc[:, position], f"{name}.{position}", arrays)]
                for position, column in enumerate(value.columns)
            ],
        }
    if isinstance(value, np.ndarray) and value.dtype != object:
        arrays[name] = value
        return {"type": "array"}
    return {"type": "json", "value": value}


def _pack_links(links: Links, name: str, arrays: Arrays) -> dict[str, Any]:
    """Courses become one array of all their points, and a column of how many each has."""
    table = links.stored
    if "course" in table:
        arrays[f"{name}.points"], sizes = packed_courses(table["course"])
        table = table.assign(course=sizes)
    return _pack(table, name, arrays) | {"keep_parallel": links.keep_parallel}


def _pack_column(column: Any, name: str, arrays: Arrays) -> str:
    """Text and nullable columns become JSON. Returns the type to restore."""
    if isinstance(column.dtype, np.dtype) and column.dtype != object:
        arrays[name] = column.to_numpy()
        return "array"
    arrays[name] = _json_bytes(column.to_numpy(dtype=object, na_value=None).tolist())
    return str(column.dtype) if pd.api.types.is_numeric_dtype(column.dtype) else "object"


def _unpack(entry: dict[str, Any], name: str, arrays: Arrays) -> Any:
    if entry["type"] == "network":
        return _unpack_network(entry, name, arrays)
    if entry["type"] == "table":
        table = pd.DataFrame(index=pd.RangeIndex(entry["rows"]))
        for position, (column, kind) in enumerate(entry["columns"]):
            table[column] = _unpack_column(kind, arrays[f"{name}.{position}"])
        if entry["index"] is not None:
            index = _unpack_column(entry["index"], arrays[f"{name}.index"])
            table.index = pd.Index(index, dtype=index.dtype, name=entry["index_name"])
        return table
    return arrays[name] if entry["type"] == "array" else entry["value"]


def _unpack_network(entry: dict[str, Any], name: str, arrays: Arrays) -> Network:
    origin = entry["origin"] | {"notes": tuple(entry["origin"]["notes"])}
    network = Network(
        nodes=_unpack(entry["nodes"], f"{name}.nodes", arrays),
        origin=Origin(**origin),
        **entry["attributes"] | {part: arrays[f"{name}.{part}"] for part in _EDGE_ARRAYS},
    )
    if "links" not in entry:
        return network  # Format 1 has only edges, and each of them serves as a link.
    links = None
    if entry["links"] is not None:
        table = _unpack(entry["links"], f"{name}.links", arrays)
        if "course" in table:
            table["course"] = split_courses(arrays[f"{name}.links.points"], table["course"])
        links = Links(table, shape_of(network).copy(), entry["links"]["keep_parallel"])
    tables = {
        key: _unpack(table, f"{name}.tables.{position}", arrays)
        for position, (key, table) in enumerate(entry["tables"])
    }
    node_data = _unpack(entry["node_data"], f"{name}.data", arrays).set_axis(network.ids)
    return replace(network, node_data=node_data, tables=tables, _links=links)


def _unpack_column(kind: str, stored: NDArray[Any]) -> pd.Series:
    if kind == "array":
        return pd.Series(stored)
    return pd.Series(json.loads(stored.tobytes()), dtype=kind)


def _json_bytes(value: Any) -> NDArray[np.uint8]:
    return np.frombuffer(json.dumps(value).encode(), dtype=np.uint8)
