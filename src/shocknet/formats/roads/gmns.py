"""GMNS, the General Modeling Network Specification: link.csv, node.csv and config.csv."""

from dataclasses import replace

import numpy as np

from shocknet._arrays import Integers
from shocknet.errors import InputError
from shocknet.formats import geometry
from shocknet.formats.assembly.draft import Draft, unless_misnamed
from shocknet.formats.edge_table import from_table
from shocknet.formats.files.file import File, files_in
from shocknet.formats.options import ReadOptions
from shocknet.formats.roads.other_uses import arcs_of, set_apart_other_uses
from shocknet.formats.roads.road_columns import state_units
from shocknet.formats.roads.units import unit_named
from shocknet.formats.tables import entries
from shocknet.formats.tables.reading import read_table
from shocknet.formats.tables.table import Table

# A column of the reader's own.
_DIRECTION = "travel_direction"
_FLAGS = dict.fromkeys([*entries.UNKNOWN, "1"], 1) | {"0": 0, "-1": -1}


def read(file: File, options: ReadOptions) -> Draft:
    paths = files_in(file.folder)
    links = paths.get("link.csv") if file.path.is_dir() else file.path
    if links is None:
        raise InputError(f"{file.label} has no link.csv. Give the folder or the file of links.")
    draft = from_table(read_table(links, options), options)
    draft.name, draft.may_be_degrees = file.folder.resolve().name, True
    draft.one_way = True
    direction = _directions(draft, options) if options.one_way_column is None else None
    set_apart_other_uses(draft, direction, options)
    with_header = replace(options, header=True)
    if "node.csv" in paths:
        draft.nodes = read_table(paths["node.csv"], with_header)
    if "config.csv" in paths:
        _configure(draft, read_table(paths["config.csv"], with_header))
    if "geometry.csv" in paths and draft.edges.spelled("geometry_id"):
        try:
            _join_shapes(draft.edges, read_table(paths["geometry.csv"], with_header))
        except InputError as error:
            draft.notes.append(f"The links are drawn straight. {error}")
    return draft


def _directions(draft: Draft, options: ReadOptions) -> Integers:
    """1 from the from-node, -1 towards it, and 0 for both ways."""
    edges = draft.edges
    if column := edges.spelled("directed"):
        draft.one_way = edges.flags(column, blank=True)
        draft.roles["one_way"], draft.columns["one_way"] = None, column
        return draft.one_way.astype(np.int8)
    forward = np.ones(len(edges), dtype=np.int8)
    if not (column := edges.spelled("dir_flag")):
        return forward
    # In the specification dir_flag says which way a link's shape is drawn. Tools that write no
    # "directed" use it for the direction of travel. Then no link has a twin that says the same.
    with unless_misnamed("one_way", options):
        flag = edges.choices(column, _FLAGS, "1, 0 or -1")
    arcs, turned = arcs_of(draft)
    if (flag == 1).all() or turned[flag != 1].isin(arcs).all():
        del edges.frame[column]  # or it would be doubted as a column of directions left unused
        return forward
    edges.frame[_DIRECTION] = flag
    draft.roles["one_way"], draft.columns["one_way"] = _DIRECTION, column
    draft.notes.append(
        f"There is no column 'directed', so {column!r} was taken as the direction of travel: 0 is "
        "two-way, and -1 runs backwards. If every link runs from its from-node, "
        "use --one-way-column none."
    )
    return flag


def _configure(draft: Draft, config: Table) -> None:
    def stated(name: str) -> str:
        return config.texts(name)[0] if config.spelled(name) and len(config) else ""

    if config.spelled("crs"):
        draft.crs = geometry.standard_crs(stated("crs"))
    length, speed = (
        unit_named("length", stated("long_length")),
        unit_named("speed", stated("speed")),
    )
    state_units(draft, length=length, speed=speed)


def _join_shapes(edges: Table, shapes: Table) -> None:
    """Links may share a shape, which then stands in geometry.csv."""
    known = dict(zip(shapes.texts("geometry_id"), shapes.texts("geometry"), strict=True))
    shared = np.array([known.get(key, "") for key in edges.texts("geometry_id")], dtype=object)
    column = edges.spelled("geometry")
    own = edges.texts(column) if column else np.full(len(edges), "")
    edges.frame[column or "geometry"] = np.where(own == "", shared, own)
