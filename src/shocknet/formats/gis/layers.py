"""The layers of a GeoPackage, and shapefiles, which GDAL reads."""

import io
import warnings
import zipfile
from pathlib import PurePosixPath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shocknet.errors import InputError
from shocknet.formats import geometry
from shocknet.formats.files.extras import require
from shocknet.formats.files.file import File
from shocknet.formats.gis.features import Features, from_shapes
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables.table import Table, listed

GEOPACKAGE_START, SHAPEFILE_START = b"SQLite format 3\x00", b"\x00\x00\x27\x0a"


class Layer(NamedTuple):
    dataset: str | bytes
    """What GDAL opens."""
    name: str
    shape: str


def from_layer(file: File, options: ReadOptions, shape: str = "Line") -> Features:
    """From the layer that holds lines, or points."""
    layers = layers_in(file)
    kinds = (shape, "Curve") if shape == "Line" else (shape,)
    fitting = [name for name, layer in layers.items() if any(k in layer.shape for k in kinds)]
    fitting = fitting or [name for name, layer in layers.items() if "Polygon" not in layer.shape]
    chosen = fitting if options.layer is None else [options.layer]
    if len(chosen) != 1 or chosen[0] not in layers:
        remedy = "Choose one of lines with --layer" if shape == "Line" else "Save the nodes alone"
        raise InputError(f"{file.label} has the layers {listed(layers)}. {remedy}.")
    layer = layers[chosen[0]]
    settings = {"layer": layer.name, "encoding": options.encoding, "return_fids": True}
    about, rows, shapes, values = _gdal(file, "read", layer.dataset, force_2d=True, **settings)
    frame = pd.DataFrame(dict(zip(about["fields"], values, strict=True)), index=rows)
    for name, kind, column in zip(about["fields"], about["dtypes"], values, strict=True):
        # Integers beside blanks come as floats, which rounds long ids.
        if kind == "int64" and column.dtype == float and (np.abs(column) >= 2**53).any():
            known = '"{}" IS NOT NULL'.format(name.replace('"', '""'))
            _, at, _, exact = _gdal(
                file, "read", layer.dataset, columns=[name], where=known, **settings
            )
            frame[name] = pd.Series(exact[0], at, dtype=object)
    table = Table.from_frame(frame, file.label, "feature")
    if len(layers) > 1:
        table.notes.append(f"The {shape.lower()}s are from the layer {chosen[0]!r}.")
    return from_shapes(table, shapes, geometry.standard_crs(options.crs or about["crs"]))


def layers_in(file: File) -> dict[str, Layer]:
    """The layers that have shapes. Each shapefile in a zip archive is one."""
    return {
        key or name: Layer(dataset, name, shape)
        for key, dataset in _layer_files(file)
        for name, shape in _gdal(file, "list_layers", dataset)
        if shape
    }


def is_shapefile_name(name: str) -> bool:
    return name.lower().endswith(".shp")


def _layer_files(file: File) -> list[tuple[str | None, str | bytes]]:
    """GDAL picks its driver by content, and some drivers follow links to other files and hosts.

    So it is given nothing that does not start like one of these two formats.
    """
    data, path = file.data, file.path.resolve()
    if data.startswith((GEOPACKAGE_START, SHAPEFILE_START)):
        return [(None, str(path) if file.path.suffix.lower() in (".shp", ".gpkg") else data)]
    members = [name for name in file.members if is_shapefile_name(name)]
    if members and len(set(file.members)) == len(file.members):
        with file.unpacking(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            starts = {archive.open(name).read(len(SHAPEFILE_START)) for name in members}
        if starts == {SHAPEFILE_START}:
            stems = [PurePosixPath(name).stem for name in members]
            keys = stems if len(set(stems)) == len(stems) else members
            return [
                (key, f"/vsizip/{{{path}}}/{name}") for key, name in zip(keys, members, strict=True)
            ]
    raise InputError(f"{file.label} is not a GeoPackage or shapefile. Check the --format.")


def _gdal(file: File, job: str, dataset: str | bytes, **arguments: Any) -> Any:
    pyogrio = require("pyogrio", "gis", "Reading a GeoPackage or shapefile")
    try:
        with warnings.catch_warnings(action="ignore"):
            return (pyogrio.raw.read if job == "read" else pyogrio.list_layers)(
                dataset, **arguments
            )
    except (RuntimeError, ValueError, LookupError) as error:
        raise InputError(
            f"{file.label} cannot be read ({error}). Check that it is intact; "
            "a shapefile needs its .shx and .dbf beside it."
        ) from error
