"""shocknet inspect"""

import sys
from collections.abc import Iterator
from json import dumps
from typing import Annotated, Any

from cyclopts import Parameter

import shocknet as sn
from shocknet.cli import options, terminal
from shocknet.report.wording import counted

IDS_SHOWN = 5
_ROLES = {"id": "node id", "name": "node name", "one_way": "one-way"}
# A change that is missing here is shown by its key.
_CHANGES = {
    "self_loops_dropped": "self-loops dropped",
    "opposite_arcs_joined": "pairs of opposite arcs joined into two-way edges",
    "parallel_edges_merged": "parallel edges merged; the shortest stays",
    "edges_out_of_service": "edges out of service dropped",
    "nodes_out_of_service": "nodes out of service dropped",
    "one_way_edges_reversed": "one-way edges turned round, as the file asks",
    "nodes_missing_from_table": "nodes that only the edges name",
    "nodes_only_in_node_table": "lone nodes added from the node table",
    "repeated_nodes_dropped": "repeated rows of nodes dropped",
    "lengths_measured": "lengths added by measuring",
    "mouths_added": "nodes added at the mouths of rivers",
    "features_without_a_line": "features without a line dropped",
}


def inspect(
    network: options.NetworkArgument,
    /,
    *,
    json: Annotated[bool, Parameter(negative="")] = False,
    cell_length: float | None = None,
    reading: options.ReadFlags = options.DEFAULT_READING,
) -> None:
    """Show what was read: the columns used, and what was merged, dropped or clipped.

    Args:
        json: Print JSON instead of text.
        cell_length: Count the cells at this length. By default a tenth of the median length.
    """
    from shocknet.solvers.burgers.mesh import build_mesh
    from shocknet.studies.burgers.better_models import better_model_notes
    from shocknet.studies.burgers.result import describe_mesh

    model = sn.Model(cell_length=cell_length)
    net = sn.read(network, **reading.given())
    facts = {**describe_mesh(net, build_mesh(net, model)), **_extent(net), **_without_exit(net)}
    facts["notes"] = [*facts["notes"], *better_model_notes(net)]
    if json:
        sys.stdout.write(dumps(facts, indent=2, allow_nan=False) + "\n")
        return
    for text, style in _lines(facts):
        terminal.out.print(terminal.printable(text), style=style, soft_wrap=True)


def _extent(network: "sn.Network") -> dict[str, Any]:
    import numpy as np

    known = network.length[~np.isnan(network.length)]
    lengths = np.quantile(known, [0, 0.5, 1]).tolist() if len(known) else [None] * 3
    return {
        "length": dict(zip(("min", "median", "max"), lengths, strict=True)),
        "nodes_with_coordinates": int(network.nodes["x"].count()) if "x" in network.nodes else 0,
    }


def _without_exit(network: "sn.Network") -> dict[str, Any]:
    from shocknet.network.exits import NO_TRAP, dead_ends, traps

    trap, ends = traps(network), network.ids[dead_ends(network)].tolist()
    groups = network.ids[trap != NO_TRAP].groupby(trap[trap != NO_TRAP]).values()
    return {
        "dead_ends": len(ends),
        "one_way_traps": len(groups),
        "dead_end_nodes": ends,
        "one_way_trap_nodes": [group.tolist() for group in groups],
    }


def _lines(facts: dict[str, Any]) -> Iterator[tuple[str, str | None]]:
    """Each line with its style."""
    yield facts["name"] + (f" ({facts['format']})" if facts["format"] else ""), "bold"
    sections = {
        "": _overview(facts),
        "Columns used": [
            (_ROLES.get(role, role.replace("_", " ")), column)
            for role, column in facts["columns"].items()
        ],
        "Merged, dropped or added": _changes(facts) or [("nothing", "")],
        "No way out": _no_way_out(facts),
        "Cells": _cells(facts),
    }
    for title, rows in sections.items():
        if title and rows:
            yield f"\n{title}", "bold"
        for label, text in rows:
            yield f"  {label:<13} {text}".rstrip(), None
    notes = [note for note in facts["notes"] if note not in facts["warnings"]]
    if notes:
        yield "\nNotes", "bold"
    for note in notes:
        yield f"  {note}", None


def _overview(facts: dict[str, Any]) -> list[tuple[str, str]]:
    lone, one_way, length = facts["lone_nodes"], facts["one_way_edges"], facts["length"]
    directions = {0: "all two-way", facts["edges"]: "all one-way"}
    lengths = coordinates = "none"
    if length["min"] is not None:
        lengths = "{min:.6g} to {max:.6g}, median {median:.6g}".format(**length)
    if placed := facts["nodes_with_coordinates"]:
        systems = {None: "on a plane", "EPSG:4326": "longitude and latitude"}
        crs = facts["crs"]
        system = systems.get(crs) or (crs if len(crs) < 40 else "on a projected map")
        coordinates = f"{system}, for {'all' if placed == facts['nodes'] else f'{placed:,}'} nodes"
    return [
        ("nodes", f"{facts['nodes']:,}" + (f", {lone:,} of them without an edge" if lone else "")),
        ("edges", f"{facts['edges']:,}, {directions.get(one_way, f'{one_way:,} of them one-way')}"),
        ("components", f"{facts['components']:,}"),
        ("lengths", lengths),
        ("coordinates", coordinates),
    ]


def _changes(facts: dict[str, Any]) -> list[tuple[str, str]]:
    return [
        (f"{count:,}", _CHANGES.get(change, change.replace("_", " ")))
        for change, count in facts["changes"].items()
        if count
    ]


def _no_way_out(facts: dict[str, Any]) -> list[tuple[str, str]]:
    def some(ids: list[str]) -> str:
        more = f" and {len(ids) - IDS_SHOWN:,} more (--json has all)" * (len(ids) > IDS_SHOWN)
        return ", ".join(ids[:IDS_SHOWN]) + more

    rows, ends, groups = [], facts["dead_end_nodes"], facts["one_way_trap_nodes"]
    if ends:
        rows.append((f"{len(ends):,}", f"one-way dead ends, which discharge: {some(ends)}"))
    if groups:
        size, firsts = counted(sum(map(len, groups)), "node"), [group[0] for group in groups]
        rows.append((f"{len(groups):,}", f"one-way traps of {size} in all, at {some(firsts)}"))
    return rows


def _cells(facts: dict[str, Any]) -> list[tuple[str, str]]:
    from shocknet.solvers.burgers.mesh import CELLS_IF_UNKNOWN, FEWEST_CELLS, MOST_CELLS

    clipped = {
        "too_short": f"short edges clipped to {FEWEST_CELLS} cells",
        "too_long": f"long edges clipped to {MOST_CELLS} cells",
        "unknown_length": f"edges of unknown length given {CELLS_IF_UNKNOWN} cells",
    }
    rows = [(f"{facts['cells']:,}", f"cells of length {facts['cell_length']:.6g}")]
    return rows + [(f"{count:,}", clipped[key]) for key, count in facts["clipped"].items() if count]
