"""The lengths of links: as the file states them, or else measured."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from shocknet._arrays import Flags, Floats
from shocknet.errors import InputError
from shocknet.formats import geometry
from shocknet.formats.assembly.draft import Draft, choose_column, unless_misnamed
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import names
from shocknet.formats.tables.entries import Texts
from shocknet.network.network import Network

# A degree is 111 km from south to north, and less from west to east.
_KM_IN_A_DEGREE = (10, 112)
_KM_IN_UNIT = {"lengthm": 0.001, "lengthkm": 1, "km": 1}
_MOST_DEGREES = 0.5


def stated_lengths(
    draft: Draft,
    keep: Flags,
    ends: tuple[Texts, Texts],
    nodes: pd.DataFrame | None,
    options: ReadOptions,
) -> Floats | None:
    """None where the file gives no lengths, so that they are to be measured."""
    edges = draft.edges.rows(keep)
    taken = (draft.roles.get("source"), draft.roles.get("target"))
    column = choose_column(edges, "length", options, draft.roles, taken)
    if column is None:
        return None
    with unless_misnamed("length", options):
        length = edges.numbers(column, signed=False)
    if not (length > 0).any() and "unknown" not in edges.texts(column):
        draft.notes.append(f"The lengths in {column!r} are all 0 or blank, and were not used.")
        return None
    every = np.full(len(keep), np.nan)
    every[keep] = length
    if options.length_column is None and _typical(length) < _MOST_DEGREES:
        metric = _metric_twin(draft, every)
        if metric or _are_degrees(draft, every, ends, nodes):
            draft.notes.append(
                f"{column!r} is in degrees, which shrink towards the poles, and was not used. "
                f"To use it all the same, give --length-column {names.typed(column)}."
            )
            chosen = replace(options, length_column=metric or "none")
            return stated_lengths(draft, keep, ends, nodes, chosen)
    draft.columns["length"] = column
    if not keep.all():
        # Links out of service are no reason to refuse a file, whatever their lengths say.
        with suppress(InputError):
            every[~keep] = replace(draft.edges.rows(~keep), notes=[]).numbers(column, signed=False)
    return every


def _typical(values: Floats) -> float:
    known = values[np.isfinite(values) & (values > 0)]
    return float(np.median(known)) if len(known) else np.nan


def _metric_twin(draft: Draft, length: Floats) -> str | None:
    """A column in metres or kilometres which shows that these lengths are in degrees."""
    for column in draft.edges.columns:
        if unit := _KM_IN_UNIT.get(names.key(column)):
            with suppress(InputError), np.errstate(all="ignore"):
                ratio = _typical(replace(draft.edges, notes=[]).numbers(column) * unit / length)
                if _KM_IN_A_DEGREE[0] < ratio < _KM_IN_A_DEGREE[1]:
                    return column
    return None


def _are_degrees(
    draft: Draft, length: Floats, ends: tuple[Texts, Texts], nodes: pd.DataFrame | None
) -> bool:
    """Whether the lengths are those of somewhat winding lines on a plane of degrees."""
    if not draft.is_table or nodes is None or "x" not in nodes:
        return False
    start, end = (nodes[["x", "y"]].reindex(ids[:1000]).to_numpy(dtype=float) for ids in ends)
    with np.errstate(all="ignore"):
        winding = _typical(length[:1000] / geometry.distances(start, end, None))
    return geometry.is_geographic(draft.crs) and 0.95 < winding < 2


def measure_between(draft: Draft, network: Network) -> Floats:
    points, crs = network.nodes[["x", "y"]].to_numpy(dtype=float), network.crs
    apart = geometry.distances(points[network.source], points[network.target], crs)
    report_measured(draft, apart, "between the nodes", crs)
    return apart


def report_measured(draft: Draft, length: Floats, how: str, crs: str | None) -> None:
    on_globe = geometry.is_geographic(crs)
    unit = "kilometres on the globe" if on_globe else "the units of the coordinates"
    if np.isinf(length).any():
        raise InputError(f"{draft.edges.label} has coordinates too large to measure. Correct them.")
    draft.notes.append(f"Lengths were measured {how}, in {unit}.")
    draft.changes["lengths_measured"] = int(np.isfinite(length).sum())
