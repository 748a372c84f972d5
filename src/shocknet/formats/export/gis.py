"""Writing tables of nodes and edges as points and lines, for a GIS."""

import json
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shocknet._arrays import Flags
from shocknet._files import staged
from shocknet.errors import InputError, ShocknetWarning
from shocknet.formats.files.extras import require
from shocknet.formats.geometry import LONGITUDE_LATITUDE
from shocknet.network.courses import packed_courses
from shocknet.network.labels import row_courses, with_link_labels
from shocknet.network.network import Network

ROWS_AT_ONCE = 10_000


class Layer(NamedTuple):
    kind: str
    geometry: str
    table: pd.DataFrame
    coordinates: Any
    """For each row, its point or the points of its line."""
    placed: Flags
    """The other rows are written without a geometry."""


def write_geojson(
    path: Path, network: Network, nodes: pd.DataFrame, edges: pd.DataFrame, overwrite: bool
) -> None:
    """One collection, in which the property `kind` is "node" or "edge"."""
    layers = _layers(network, nodes, edges)
    opening = {"type": "FeatureCollection", "name": network.name, **_crs_member(network.crs)}
    with _new_file(path, overwrite) as temporary, temporary.open("w", encoding="utf-8") as stream:
        stream.write(json.dumps(opening)[:-1] + ', "features": [')
        features = (feature for layer in layers for feature in _features(layer))
        for count, feature in enumerate(features):
            stream.write(("," if count else "") + "\n" + json.dumps(feature, allow_nan=False))
        stream.write("\n]}\n")
    _warn_of_gaps(path, network, layers[0])


def write_geopackage(
    path: Path, network: Network, nodes: pd.DataFrame, edges: pd.DataFrame, overwrite: bool
) -> None:
    """The layers "nodes" and "edges"."""
    if path.suffix.lower() != ".gpkg":
        raise InputError(f"{path} does not end in .gpkg, as a GeoPackage must. Rename it.")
    pyogrio, shapely = (require(name, "gis", "A GeoPackage") for name in ("pyogrio", "shapely"))
    layers = _layers(network, nodes, edges)
    with _new_file(path, overwrite) as temporary, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        for layer in layers:
            shapes = np.full(len(layer.table), None)
            if layer.geometry == "Point":
                shapes[layer.placed] = shapely.points(layer.coordinates[layer.placed])
            elif layer.placed.any():
                points, sizes = packed_courses(layer.coordinates[layer.placed])
                rows = np.repeat(np.flatnonzero(layer.placed), sizes)
                shapely.linestrings(points, indices=rows, out=shapes)
            columns = [layer.table[name] for name in layer.table]
            try:
                pyogrio.raw.write(
                    str(temporary),
                    shapely.to_wkb(shapes),
                    [_field(column) for column in columns],
                    list(layer.table.columns),
                    field_mask=[column.isna().to_numpy() for column in columns],
                    layer=f"{layer.kind}s",
                    driver="GPKG",
                    geometry_type=layer.geometry,
                    crs=network.crs,
                )
            except pyogrio.errors.CRSError as error:
                raise InputError(
                    f"{network.crs!r} is not a known coordinate system. "
                    "Read the network with a --crs such as EPSG:25832."
                ) from error
    _warn_of_gaps(path, network, layers[0])


def _layers(network: Network, nodes: pd.DataFrame, edges: pd.DataFrame) -> list[Layer]:
    """`nodes` is indexed by id, and `edges` has the ids of its ends in source and target."""
    places = network.nodes.reindex(columns=["x", "y"])
    points, starts, ends = (
        places.loc[ids].to_numpy(dtype=float)
        for ids in (nodes.index, edges["source"], edges["target"])
    )
    if np.isnan(points).any(axis=1).all():
        raise InputError(
            f"{network.name} has no coordinates, so it cannot go on a map. Read it with a node "
            "table that has x and y (--nodes), or use nodes.csv."
        )
    straight, table = np.stack([starts, ends], axis=1), nodes.rename_axis("node").reset_index()
    lines = row_courses(network, edges)
    for row in np.flatnonzero(pd.isna(lines) & np.isfinite(straight).all(axis=(1, 2))):
        lines[row] = straight[row]
    edges = with_link_labels(network, edges)
    return [
        Layer("node", "Point", table, points, np.isfinite(points).all(axis=1)),
        Layer("edge", "LineString", edges, lines, pd.notna(lines)),
    ]


def _crs_member(crs: str | None) -> dict[str, Any]:
    """Longitude and latitude need none. Others are named as GDAL does it, and null is unknown."""
    if crs == LONGITUDE_LATITUDE:
        return {}
    name = crs and re.sub(r"^EPSG:(\d+)$", r"urn:ogc:def:crs:EPSG::\1", crs)
    return {"crs": {"type": "name", "properties": {"name": name}} if name else None}


def _features(layer: Layer) -> Iterator[dict[str, Any]]:
    for start in range(0, len(layer.table), ROWS_AT_ONCE):
        rows = layer.table.iloc[start : start + ROWS_AT_ONCE]
        # A table's own kinds, such as conduit and weir, must not hide those of the features.
        rows = rows.rename(columns={"kind": f"{layer.kind}_kind"})
        # JSON has neither NaN nor infinity.
        rows = rows.astype(object).where(rows.notna() & ~rows.isin([np.inf, -np.inf]), None)
        for row, properties in enumerate(rows.to_dict("records"), start):
            points = layer.coordinates[row].tolist() if layer.placed[row] else None
            yield {
                "type": "Feature",
                "geometry": points and {"type": layer.geometry, "coordinates": points},
                "properties": {"kind": layer.kind, **properties},
            }


def _field(column: pd.Series) -> np.ndarray:
    if isinstance(column.dtype, np.dtype):
        return column.to_numpy()
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy(dtype=column.dtype.type, na_value=0)
    return column.to_numpy(dtype=object, na_value=None)


def _warn_of_gaps(path: Path, network: Network, nodes: Layer) -> None:
    if not network.crs:
        message = (
            f"{path} names no coordinate system, because the network has none. "
            "Set it in your GIS, or read the network with --crs."
        )
        warnings.warn(message, ShocknetWarning, stacklevel=4)
    if missing := int((~nodes.placed).sum()):
        message = (
            f"In {path}, nodes without coordinates ({missing:,}) and their edges have no shape."
        )
        warnings.warn(message, ShocknetWarning, stacklevel=4)


@contextmanager
def _new_file(path: Path, overwrite: bool) -> Iterator[Path]:
    """A place to write to, which becomes `path` only once it is whole."""
    if path.exists() and not overwrite:
        raise InputError(
            f"{path} exists already. Choose another name, or replace it with --overwrite "
            "(in Python, overwrite=True)."
        )
    with staged(path.parent) as folder:
        yield folder / path.name
