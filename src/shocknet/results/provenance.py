"""The part of run.json that says how a result was made."""

import json
import platform
import shlex
import warnings
from collections.abc import Iterable
from dataclasses import asdict
from importlib.metadata import version
from typing import Any

import numpy as np

from shocknet._version import __version__
from shocknet.errors import ShocknetWarning
from shocknet.network.network import Network
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.parameters import Model

FORMAT_VERSION = 1


def describe_network(network: Network, mesh: Mesh) -> dict[str, Any]:
    """What was read, and how it was cut into cells."""
    return {
        "name": network.name,
        "nodes": network.node_count,
        "edges": network.edge_count,
        "components": network.component_count,
        "one_way_edges": int(network.one_way.sum()),
        "lone_nodes": int((network.degree == 0).sum()),
        "node_columns": list(network.nodes.columns),
        "crs": network.crs,
        "fingerprint": network.fingerprint,
        **asdict(network.origin),
        "cell_length": mesh.model.cell_length,
        "cells": int(mesh.cells.sum()),
        "clipped": mesh.clipping._asdict(),
    }


def record_run(
    kind: str,
    network: Network,
    mesh: Mesh,
    settings: dict[str, Any],
    *,
    warned: Iterable[str] = (),
    notes: Iterable[str] = (),
    **findings: Any,
) -> dict[str, Any]:
    """The contents of run.json. Issues each of `warned` as a ShocknetWarning.

    `kind` is the name of the function and of the command. With the network, the model and the
    keyword arguments named in "settings", it repeats the run.
    """
    run = {
        "format_version": FORMAT_VERSION,
        "shocknet_version": __version__,
        "kind": kind,
        "settings": list(settings),
        **settings,
        "model": asdict(mesh.model),
        "network": describe_network(network, mesh),
        **findings,
        "warnings": list(warned),
        "notes": [*network.origin.notes, *_clipping_notes(mesh), *notes],
        "environment": {
            "python": platform.python_version(),
            "machine": platform.machine(),
            **{package: version(package) for package in ("numpy", "numba")},
        },
    }
    # As it will be after loading: no tuples, no NumPy scalars, and no NaN let through.
    run = json.loads(json.dumps(run, default=np.generic.item, allow_nan=False))
    for message in run["warnings"]:
        warnings.warn(message, ShocknetWarning, stacklevel=3)
    return run


def repeat_command(run: dict[str, Any]) -> str | None:
    """The command that repeats a run, or None if its network was made in Python."""
    if run["network"]["source"] is None:
        return None
    defaults = asdict(Model())
    model = {name: value for name, value in run["model"].items() if value != defaults[name]}
    settings = {name: run[name] for name in run["settings"] if run[name] is not False}
    words = ["shocknet", run["kind"], run["network"]["source"]]
    for name, value in (run["network"]["options"] | settings | model).items():
        flag = name.replace("_", "-")
        for item in value if isinstance(value, list) else [value]:
            if isinstance(item, bool):
                words.append(f"--{flag}" if item else f"--no-{flag}")
            elif str(item).startswith("-"):
                words.append(f"--{flag}={item}")
            elif item is not None:
                words += [f"--{flag}", str(item)]
    return shlex.join([*words, "--out", "repeat"])


def _clipping_notes(mesh: Mesh) -> list[str]:
    short, long, unknown = mesh.clipping
    changes = {
        "lengthened to the least number of cells": short,
        "shortened to the largest number of cells": long,
        "of unknown length, and given 10 cells": unknown,
    }
    parts = [f"{count:,} {change}" for change, count in changes.items() if count]
    return [f"Of {len(mesh.cells):,} edges: {'; '.join(parts)}."] if parts else []
