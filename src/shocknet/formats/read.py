"""`read`: from whatever a user has to a network."""

import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from shocknet._keywords import checks_options
from shocknet.errors import InputError
from shocknet.formats import edge_table, geometry
from shocknet.formats.assembly.assemble import assemble
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.files.file import File, files_in
from shocknet.formats.generated import GENERATORS, generate, is_users_own
from shocknet.formats.gis import features, layers, lines
from shocknet.formats.graphs import live
from shocknet.formats.options import ReadOptions
from shocknet.formats.power import pandapower_net, pypsa_network
from shocknet.formats.recognition import (
    READERS,
    folder_formats,
    format_named,
    recognise,
    table_format,
)
from shocknet.formats.roads import tntp
from shocknet.formats.tables import names
from shocknet.formats.tables.reading import table_in
from shocknet.formats.tables.table import Table
from shocknet.network.network import Network
from shocknet.network.origin import Origin

_LINES = ("geojson", "geopackage", "shapefile", "geodataframe")
_TABLES = ("csv", "edgelist", "xlsx", "parquet", "gmns", "dataframe", *_LINES)
# Options that mean something for these formats only.
_ONLY_FOR = {
    **dict.fromkeys(
        ("source_column", "target_column", "reach_column", "downstream_column", "snap"), _TABLES
    ),
    "layer": ("xlsx", "geopackage", "shapefile"),
}


@checks_options(ReadOptions)
def read(source: Any, nodes: Any = None, **options: Any) -> Network:
    """Read a network from a file, a folder, a name or another library's object.

    Args:
        source: A path, whose format is recognised from its name and content; "scale-free",
            "watts-strogatz", "sewer" or "streets", with settings as in "streets:nodes=900,seed=1";
            "pandapower:case1354pegase"; or a DataFrame, GeoDataFrame, NetworkX graph,
            pandapower net or PyPSA network.
        nodes: A table of nodes, as a path or a DataFrame. It adds to what the source says about
            them: names, coordinates, capacity, potential, source_weight, outlet and cost.
        **options: For what is not found by itself. The file: `format`, `layer` (or sheet),
            `encoding`, `separator`, `decimal` ("point" or "comma") and `header` (True or False).
            The edges: `one_way` (True or False for all), `one_way_values` (as in "F,T"),
            `keep_parallel`, `leave_out` (as in "status=planned") and `no_node`, an id that stands
            for none. The map: `crs`, `snap`, the distance within which the ends of lines are
            joined, and `split_lines`, to join them also where they touch. The names of the edges'
            columns: `source_column`, `target_column`, `length_column`, `one_way_column`,
            `in_service_column`, `link_id_column`, `link_name_column`, `reach_column` and
            `downstream_column`. Those of the nodes': `id_column`, `name_column`, `x_column`,
            `y_column`, `capacity_column`, `potential_column`, `source_weight_column`,
            `outlet_column` and `cost_column`.

    Returns:
        The network. Its `origin` says which columns were used, what was merged or dropped, and
        what else there is to know.

    Raises:
        InputError: The input cannot be read, or can be read in more than one way.

    >>> import pandas as pd
    >>> import shocknet as sn
    >>> lines = pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "km": [4, 6]})
    >>> sn.read(lines, length_column="km").length.tolist()
    [4.0, 6.0]
    """
    settings = _settings(nodes, options)
    given = settings.given()
    geometry.check_crs(settings.crs)
    if isinstance(source, str | os.PathLike):
        text = os.fspath(source)
        scheme, _, rest = text.partition(":")
        if scheme in GENERATORS and not is_users_own(text):
            network = generate(scheme, rest)
            if not given:
                return network
            draft, origin = live.from_network(network), network.origin
        elif scheme == "pandapower":
            draft, origin = pandapower_net.bundled(rest), Origin(text, "pandapower")
        else:
            draft, origin = _read_file(text, settings)
    elif isinstance(source, Network) and not given:
        return source
    else:
        draft, kind = _read_object(source, settings)
        origin = Origin(format=kind)
    for option, formats in _ONLY_FOR.items():
        if option in given and origin.format not in formats:
            flag = "--" + option.replace("_", "-")
            raise InputError(f"{flag} does not apply to the format {origin.format}. Leave it out.")

    if isinstance(nodes, pd.DataFrame) or origin.source is None:
        origin = replace(origin, source=None)
    else:
        origin = replace(origin, options=given | ({"nodes": os.fspath(nodes)} if nodes else {}))
    return assemble(draft, None if nodes is None else _nodes(nodes, settings), settings, origin)


def _settings(nodes: Any, options: dict[str, Any]) -> ReadOptions:
    if isinstance(nodes, pd.DataFrame):
        return ReadOptions(nodes=Path(), **options)
    if nodes is not None and not isinstance(nodes, str | os.PathLike):
        raise InputError(f"nodes is a {type(nodes).__name__}. Give a path or a DataFrame.")
    return ReadOptions(nodes=None if nodes is None else Path(nodes), **options)


def _read_file(path: str, options: ReadOptions) -> tuple[Draft, Origin]:
    file = File(path, options.encoding)
    if not path or not os.path.lexists(file.path):
        raise InputError(
            f"There is no file or folder {path!r}. Check the path, "
            f"or use {', '.join(GENERATORS)} or pandapower:NAME."
        )
    if file.path.is_dir():
        shapefiles = [at for name, at in files_in(file.path).items() if name.endswith(".shp")]
        if len(shapefiles) == 1 and options.format is None and not folder_formats(file):
            file = File(shapefiles[0], options.encoding)
    kind = recognise(file) if options.format is None else format_named(options.format)
    if options.format and options.format.lower().endswith("inp"):
        kind = "swmm" if recognise(file) == "swmm" else kind
    if kind == "csv" and options.format is None:
        kind = table_format(file, options)
    draft = READERS[kind](file, options)
    if kind == "csv" and options.format is None and draft.edges.separator == " ":
        kind = "edgelist"
    draft.notes[:0] = file.notes
    draft.name = draft.name or file.name
    return draft, Origin(path, kind)


def _read_object(given: Any, options: ReadOptions) -> tuple[Draft, str]:
    if options.format is not None:
        raise InputError(f"format is for files, not for a {type(given).__name__}. Leave it out.")
    if _is(given, "geopandas", "GeoDataFrame"):
        return lines.from_features(_features(given, "The lines", options), options), "geodataframe"
    if isinstance(given, pd.DataFrame):
        if not isinstance(given.columns, pd.RangeIndex) and given.index.equals(given.columns):
            given = given.rename_axis("node")  # the names beside an adjacency matrix
        table = Table.from_frame(given, "The table")
        table.decimal, table.has_header = (
            options.decimal,
            not isinstance(given.columns, pd.RangeIndex),
        )
        return edge_table.from_table(table, options), "dataframe"
    if isinstance(given, Network):
        return live.from_network(given, options.one_way), "network"
    if _is(given, "networkx", "Graph"):
        return live.from_networkx(given), "networkx"
    if _is(given, "pandapower", "pandapowerNet"):
        return pandapower_net.from_net(given, "The pandapower net"), "pandapower"
    if _is(given, "pypsa", "Network"):
        return pypsa_network.from_network(given), "pypsa"
    raise InputError(
        f"A {type(given).__name__} cannot be read. Give a path, a DataFrame, a GeoDataFrame, "
        "a NetworkX graph, a pandapower net or a PyPSA network, or use Network.from_edges."
    )


def _is(value: object, package: str, name: str) -> bool:
    """Without importing the package: whoever has such an object has done so."""
    return isinstance(value, getattr(sys.modules.get(package), name, ()))


def _features(frame: Any, label: str, options: ReadOptions) -> features.Features:
    column = frame.active_geometry_name
    if column is None:
        raise InputError(f"{label} have no geometry. Choose its column with set_geometry.")
    crs = frame.crs and frame.crs.to_string()
    return features.from_column(Table.from_frame(frame, label), str(column), crs, options)


def _nodes(nodes: Any, options: ReadOptions) -> Table:
    if isinstance(nodes, pd.DataFrame):
        return _nodes_in_frame(nodes, options)
    if not os.fspath(nodes):
        raise InputError("nodes is empty. Give the path of a node table, or leave it out.")
    file, options = File(nodes, options.encoding), replace(options, layer=None)
    kind = recognise(file) if file.suffix not in (".csv", ".tsv", ".tntp") else file.suffix[1:]
    if kind == "tntp":
        return tntp.node_table(file)
    if kind == "geojson":
        return features.from_geojson(file, options).points()
    if kind in _LINES:
        return layers.from_layer(file, options, "Point").points()
    try:
        return table_in(file, replace(options, header=None, separator=None))
    except InputError:
        # These two describe the edge table first of all, and this one only where it is unclear.
        return table_in(file, options)


def _nodes_in_frame(nodes: Any, options: ReadOptions) -> Table:
    found = names.candidates(map(str, nodes.columns), "id")
    only_names = not found or found[0] in names.candidates(found, "name")
    numbered = nodes.index.name is None and nodes.index.equals(pd.RangeIndex(len(nodes)))
    indexed_by_id = not found or (only_names and not numbered)
    if indexed_by_id and options.id_column is None and nodes.index.nlevels == 1:
        nodes = nodes.rename_axis("node")
    if _is(nodes, "geopandas", "GeoDataFrame"):
        return _features(nodes, "The nodes", options).points()
    return Table.from_frame(nodes, "The node table")
