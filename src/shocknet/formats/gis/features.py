"""Lines and points with their attributes, from GeoJSON and from columns of shapes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet.errors import InputError
from shocknet.formats import geometry
from shocknet.formats.assembly.shapes import stated_system, unhexed
from shocknet.formats.files import limits
from shocknet.formats.files.documents import parse_json
from shocknet.formats.files.extras import require
from shocknet.formats.files.file import File
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import names
from shocknet.formats.tables.table import Table
from shocknet.network.courses import Courses, split_courses


@dataclass
class Features:
    """A feature is made of parts. A part is a line, or a point if it has a single vertex."""

    table: Table
    vertices: Floats
    """Rows of x and y, part after part."""
    sizes: Integers
    """How many vertices each part has."""
    rows: Integers
    """The row of `table` to which each part belongs."""
    crs: str | None

    def __post_init__(self) -> None:
        self.first = np.cumsum(self.sizes) - self.sizes
        self.last = self.first + self.sizes - 1
        wrong = ~np.isfinite(self.vertices).all(axis=1)
        if wrong.any():
            row = self.rows[np.searchsorted(self.last, wrong.argmax())]
            raise self.table.error(row, "a coordinate is not a number. Repair the geometry.")

    @property
    def parts(self) -> Integers:
        """The part to which each vertex belongs."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def lines(self) -> tuple[Integers, Floats, Floats, Courses]:
        """For each part that is a line: its row, its first and last point, length and course."""
        is_line = self.sizes > 1
        return (
            self.rows[is_line],
            self.vertices[np.column_stack([self.first, self.last])[is_line]],
            geometry.line_lengths(self.vertices, self.sizes, self.crs)[is_line],
            split_courses(self.vertices, self.sizes)[is_line],
        )

    def unplaced_points(self) -> Flags:
        """The features without a shape that have the columns of the points, not of the lines."""
        rows = np.arange(len(self.table))
        shapeless, lines = ~np.isin(rows, self.rows), self.rows[self.sizes > 1]
        if not shapeless.any() or len(lines) == len(self.rows):
            return np.zeros(len(rows), dtype=bool)
        filled = self.table.frame.notna().to_numpy()
        of_points = filled[self.rows[self.sizes == 1]].any(axis=0) & ~filled[lines].any(axis=0)
        return shapeless & filled[:, of_points].any(axis=1)

    def points(self) -> Table:
        """The features that are points, with their coordinates as columns."""
        single, unplaced = self.sizes == 1, np.flatnonzero(self.unplaced_points())
        rows = np.concatenate([self.rows[single], unplaced])
        order = np.argsort(rows, kind="stable")
        frame = self.table.frame.iloc[rows[order]]
        taken = [name for name in frame if names.key(name) in ("x", "y", "crs")]
        unknown = np.full((len(unplaced), 2), np.nan)
        x, y = np.concatenate([self.vertices[self.first[single]], unknown])[order].T
        frame = frame.drop(columns=taken).assign(x=x, y=y, crs=self.crs)
        if self.crs == geometry.LONGITUDE_LATITUDE or not len(frame):
            return Table(frame, self.table.label, self.table.unit)
        # Beside map coordinates, these would win, and the system would no longer be the lines'.
        degrees = names.candidates(frame, "longitude") + names.candidates(frame, "latitude")
        return Table(frame.drop(columns=degrees), self.table.label, self.table.unit)


def from_geojson(file: File, options: ReadOptions) -> Features:
    document = parse_json(file.text, file.label)
    kind = document.get("type") if isinstance(document, dict) else None
    if not isinstance(kind, str):
        raise InputError(
            f"{file.label} is JSON, but neither GeoJSON nor pandapower's, and has no list of "
            "links. Export one of these, or write the graph with NetworkX's node_link_data."
        )
    features = {"FeatureCollection": document.get("features"), "Feature": [document]}.get(
        kind, [{"geometry": document}]
    )
    if not isinstance(features, list):
        raise InputError(f"{file.label} has no list of features. Export it again.")
    records, parts, rows = [], [], []
    for row, feature in enumerate(features):
        try:
            own_id = {"id": feature["id"]} if "id" in feature else {}
            records.append(own_id | (feature.get("properties") or {}))
            for part in _parts(feature.get("geometry")):
                parts.append(
                    np.array([(x, y) for x, y, *_ in part], dtype=float).reshape(len(part), 2)
                )
                rows.append(row)
        except (TypeError, ValueError, KeyError, AttributeError, OverflowError):
            raise InputError(
                f"{file.label}, feature {row + 1}: this is not valid GeoJSON. Export it again."
            ) from None
    table = Table.from_records(records, range(1, len(records) + 1), file.label)
    table.unit = "feature"
    vertices = np.concatenate([np.empty((0, 2)), *parts])
    crs = _system_of(document, vertices)
    sizes = np.array([len(part) for part in parts], dtype=int)
    return Features(table, vertices, sizes, np.array(rows, dtype=int), _crs(crs, options))


def _system_of(document: dict[str, Any], vertices: Floats) -> object:
    """Without the member crs it is longitude and latitude, but null says that there is none."""
    if document.get("crs", "") is None:
        return None
    try:
        about = document["crs"]["properties"]
        return about["name"] if "name" in about else about["code"]
    except (KeyError, TypeError):
        return geometry.LONGITUDE_LATITUDE if geometry.fits_the_globe(vertices) else None


def _parts(shape: Any) -> list[Any]:
    if shape is None:
        return []
    if shape["type"] == "GeometryCollection":
        return [part for member in shape["geometries"] for part in _parts(member)]
    given = shape["coordinates"]
    kinds = {"Point": [[given] if given else []], "LineString": [given], "MultiLineString": given}
    return [part for part in kinds.get(shape["type"], []) if part]


def from_column(table: Table, column: str, crs: object, options: ReadOptions) -> Features:
    """From a column of Shapely shapes, well-known text or well-known binary."""
    shapes = table.frame[column].to_numpy(dtype=object)
    table.frame = table.frame.drop(columns=column)
    return from_shapes(table, shapes, _crs(crs or stated_system(column, shapes), options))


def from_shapes(table: Table, given: Any, crs: str | None) -> Features:
    shapely = require("shapely", "gis", "Reading shapes")
    shapes = np.full(len(given), None, dtype=object)
    for row, shape in enumerate(map(unhexed, given)):
        try:
            if isinstance(shape, bytes):
                shapes[row] = shapely.from_wkb(shape)
            elif isinstance(shape, str) and shape.strip():
                limits.check_count(table.label, shape.upper().count("COLL"), 64, "collections")
                shapes[row] = shapely.from_wkt(shape.rpartition(";")[2])
            elif isinstance(shape, shapely.Geometry):
                shapes[row] = shape
        except (shapely.errors.ShapelyError, NotImplementedError) as error:
            raise table.error(row, f"the shape cannot be read ({error}). Repair it.") from error
    parts, rows = shapely.get_parts(shapes, return_index=True)
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts, within = shapely.get_parts(parts, return_index=True)
        rows = rows[within]
    usable = (shapely.get_dimensions(parts) < 2) & ~shapely.is_empty(parts)
    parts, rows = parts[usable], rows[usable]
    return Features(
        table, shapely.get_coordinates(parts), shapely.get_num_coordinates(parts), rows, crs
    )


def _crs(stated: object, options: ReadOptions) -> str | None:
    return geometry.standard_crs(options.crs or stated)
