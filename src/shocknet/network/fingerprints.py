"""The hashes by which a result or a checkpoint knows its network. Saved files depend on them."""

import hashlib
import json
from typing import Any

import numpy as np
import pandas as pd

from shocknet.network import columns
from shocknet.network.network import Network, current_links

# Columns of links that help people to find one, and on which no result depends.
_LABELS = ("id", "name", "course", "line")


def hash_shape(network: Network) -> str:
    digest = hashlib.sha256(json.dumps(network.ids.tolist()).encode())
    parts = {key: getattr(network, key) for key in ("source", "target", "length", "one_way")}
    parts |= {key: network.nodes[key] for key in columns.MODEL_COLUMNS if key in network.nodes}
    for key, values in parts.items():
        digest.update(key.encode() + _number_bytes(values))
    return digest.hexdigest()


def hash_all(network: Network) -> str:
    node_data = network.node_data.drop(columns="line", errors="ignore")
    if not (
        network.tables or len(node_data.columns) or (network._links and network._links.attributes)
    ):
        return network.shape_fingerprint
    links = current_links(network).stored.drop(columns=list(_LABELS), errors="ignore")
    digest = hashlib.sha256(network.shape_fingerprint.encode())
    digest.update(_table_bytes(links) + _table_bytes(node_data))
    for name, table in sorted(network.tables.items()):
        digest.update(json.dumps([name, table.index.tolist()], default=str).encode())
        digest.update(_table_bytes(table))
    return digest.hexdigest()


def _number_bytes(values: Any) -> bytes:
    # NaN has many bit patterns, and 0 has two.
    return (np.nan_to_num(np.asarray(values, dtype="<f8"), nan=-np.inf) + 0.0).tobytes()


def _table_bytes(table: pd.DataFrame) -> bytes:
    """What a hash takes from a table: its values by column name, but not their places in a file."""
    parts = [b"%d rows" % len(table)]
    for name in sorted(table.columns.drop("line", errors="ignore")):
        column = table[name]
        parts.append(json.dumps(name).encode())
        if column.dtype.kind in "biuf":
            parts.append(_number_bytes(column.to_numpy(dtype=float, na_value=np.nan)))
        else:
            entries = column.astype(object).to_numpy(na_value=None).tolist()
            parts.append(json.dumps(entries, default=str).encode())
    return b"".join(parts)
