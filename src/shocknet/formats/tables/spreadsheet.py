"""Writing tables and networks as CSV."""

import re
from pathlib import Path

import pandas as pd

from shocknet.errors import InputError
from shocknet.network.labels import with_link_labels
from shocknet.network.network import Network

ROWS_AT_ONCE = 50_000
"""As text, a whole table of a large network would take more memory than the run."""
_FORMULA = re.compile(r"['\s]*[=+\-@]")
# `csv.writer` quotes either all text or only what its own dialect needs. A reader that has to guess
# the dialect also needs quotes around other separators, and around what may pass for a quote mark
# or a comment. `csv` cannot be told to quote a single value, so the quoting is done here.
_NEEDS_QUOTES = re.compile(r"""[",;\t\r\n]|^[#%]|^'(?![=+\-@])|'$""")
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")


def write_table(frame: pd.DataFrame, path: str | Path) -> None:
    """Write a table as UTF-8 CSV, without its index, with blanks for unknown values.

    Text that a spreadsheet would run as a formula gets an apostrophe in front, which the
    readers take off again.
    """
    with Path(path).open("w", encoding="utf-8", newline="") as stream:
        stream.write(",".join(_entry(str(name)) for name in frame.columns) + "\n")
        for start in range(0, len(frame), ROWS_AT_ONCE):
            rows = frame.iloc[start : start + ROWS_AT_ONCE]
            columns = [_entries(column) for _, column in rows.items()]
            stream.writelines((",".join(row) or '""') + "\n" for row in zip(*columns, strict=True))


def write_network(network: Network, folder: str | Path) -> None:
    """Write edges.csv and nodes.csv, from which `read(folder)` gives the network again.

    These are the merged edges of the paper's model, with their links' ids and names. Parallel
    edges come back only with `keep_parallel=True`.
    """
    edges = with_link_labels(network, network.edges)
    nodes = network.nodes.rename_axis("node").reset_index()
    if "x" in nodes and edges["length"].isna().all():
        # A wholly blank column would be filled by measuring.
        edges["length"] = "unknown"
    if network.crs == "EPSG:4326":
        nodes = nodes.rename(columns={"x": "longitude", "y": "latitude"})
    elif network.crs:
        nodes["crs"] = [network.crs] + [""] * (len(nodes) - 1)
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        write_table(edges, Path(folder, "edges.csv"))
        write_table(nodes, Path(folder, "nodes.csv"))
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror}.") from error


def guard(text: str) -> str:
    return "'" + text if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unguard(text: str) -> str:
    return text[1:] if guard(text[1:]) == text else text


def _entries(column: pd.Series) -> list[str]:
    values = column.astype(object).where(column.notna(), "").tolist()
    if pd.api.types.is_numeric_dtype(column):
        return list(map(str, values))
    return [_entry(value) if isinstance(value, str) else _quoted(str(value)) for value in values]


def _entry(text: str) -> str:
    return _quoted(guard(text))


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
