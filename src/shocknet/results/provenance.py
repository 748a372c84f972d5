"""The run record, saved as run.json: how a result was made."""

import json
import platform
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from importlib.metadata import version
from typing import Any, NotRequired, TypedDict, TypeVar, cast

import numpy as np

from shocknet._version import __version__
from shocknet._warn import warn
from shocknet.network.network import Network

FORMAT_VERSION = 2


class NetworkRecord(TypedDict):
    """What was read. From `source` to `changed_from` these are the fields of its `Origin`."""

    name: str
    nodes: int
    edges: int
    components: int
    one_way_edges: int
    lone_nodes: int
    node_columns: list[str]
    crs: str | None
    fingerprint: str
    source: str | None
    format: str | None
    options: dict[str, Any]
    columns: dict[str, str]
    changes: dict[str, int]
    notes: list[str]
    warnings: NotRequired[list[str]]
    changed_from: NotRequired[str | None]
    # Only from a model that cuts the edges into cells.
    cell_length: NotRequired[float | None]
    cells: NotRequired[int]
    clipped: NotRequired[dict[str, int]]


class RunRecord(TypedDict):
    """The keys that every study has. Each adds its settings and its outcome in a subclass."""

    format_version: int
    shocknet_version: str
    kind: str
    settings: list[str]
    """The keys that are arguments of the study's function."""
    model: dict[str, Any]
    """The model's parameters by name."""
    network: NetworkRecord
    warnings: list[str]
    notes: list[str]
    seconds: float
    environment: dict[str, str]


Run = TypeVar("Run", bound=RunRecord)


def describe_network(network: Network) -> NetworkRecord:
    described = {
        "name": network.name,
        "nodes": network.node_count,
        "edges": network.edge_count,
        "components": network.component_count,
        "one_way_edges": int(network.one_way.sum()),
        "lone_nodes": int((network.degree == 0).sum()),
        "node_columns": list(network.nodes.columns),
        "crs": network.crs,
        "fingerprint": network.fingerprint,
    }
    return cast(NetworkRecord, described | asdict(network.origin))


def record_run(
    record_type: type[Run],
    kind: str,
    network: Network,
    settings: Mapping[str, object],
    *,
    model: Mapping[str, object] | None = None,
    described: NetworkRecord | None = None,
    warned: Iterable[str] = (),
    notes: Iterable[str] = (),
    **outcome: object,
) -> Run:
    """The contents of run.json, as a plain dict. Issues each of `warned` as a ShocknetWarning.

    `kind` is the name of the function and of the command, and `settings` are the keyword arguments
    that repeat the run. `described` replaces `describe_network(network)`. `outcome` has the other
    keys of `record_type`, among them `seconds`.
    """
    doubts = network.origin.warnings
    run = {
        "format_version": FORMAT_VERSION,
        "shocknet_version": __version__,
        "kind": kind,
        "settings": list(settings),
        **settings,
        "model": dict(model or {}),
        "network": described or describe_network(network),
        **outcome,
        "warnings": [*doubts, *warned],
        "notes": [*(note for note in network.origin.notes if note not in doubts), *notes],
        "environment": {
            "python": platform.python_version(),
            "machine": platform.machine(),
            **{package: version(package) for package in ("numpy", "numba")},
        },
    }
    # As it will be after loading: no tuples, no NumPy scalars, and no NaN let through.
    record: Run = json.loads(json.dumps(run, default=np.generic.item, allow_nan=False))
    # `read` has issued the doubts.
    for message in record["warnings"][len(doubts) :]:
        warn(message)
    return record


def settings_of(run: RunRecord) -> dict[str, Any]:
    """The keyword arguments that repeat the run."""
    values: Mapping[str, Any] = run
    return {name: values[name] for name in run["settings"]}


def repeat_command(run: RunRecord, **flags: object) -> str | None:
    """The command that repeats a run, or None if its network was made in Python.

    `flags` add to the run's settings or replace them. One that is None is left out.
    """
    if run["network"]["source"] is None:
        return None
    settings = {name: value for name, value in settings_of(run).items() if value is not False}
    words = ["shocknet", run["kind"], run["network"]["source"]]
    for name, value in (run["network"]["options"] | settings | flags).items():
        flag = name.replace("_", "-")
        for item in value if isinstance(value, list) else [value]:
            if isinstance(item, bool):
                words.append(f"--{flag}" if item else f"--no-{flag}")
            elif str(item).startswith("-"):
                words.append(f"--{flag}={item}")
            elif item is not None:
                words += [f"--{flag}", str(item)]
    return shlex.join([*words, "--out", "repeat"])
