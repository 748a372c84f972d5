"""The formats by name, and how to tell them from a file's name and content."""

import re
from collections.abc import Callable

from shocknet.errors import InputError
from shocknet.formats import edge_table, unreadable
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.files import netcdf
from shocknet.formats.files.file import File, files_in
from shocknet.formats.gis import layers, lines
from shocknet.formats.graphs import (
    adjacency_list,
    adjacency_matrix,
    gexf,
    gml,
    graphml,
    matrix_market,
    node_link,
    pajek,
)
from shocknet.formats.options import ReadOptions
from shocknet.formats.power import matpower, pandapower_net, pslf, psse, pypsa_network
from shocknet.formats.roads import gmns, sumo, tntp
from shocknet.formats.tables.table import listed
from shocknet.formats.water import inp, routelink

READERS: dict[str, Callable[[File, ReadOptions], Draft]] = {
    "csv": edge_table.read,
    "edgelist": edge_table.read_list,
    "xlsx": edge_table.read,
    "parquet": edge_table.read,
    "graphml": graphml.read,
    "gml": gml.read,
    "gexf": gexf.read,
    "pajek": pajek.read,
    "matrix-market": matrix_market.read,
    "matrix": adjacency_matrix.read,
    "adjlist": adjacency_list.read,
    "node-link": node_link.read,
    "matpower": matpower.read,
    "pandapower": pandapower_net.read,
    "pypsa": pypsa_network.read,
    "psse": psse.read,
    "pslf": pslf.read,
    "tntp": tntp.read,
    "gmns": gmns.read,
    "sumo": sumo.read,
    "routelink": routelink.read,
    "epanet": inp.read_epanet,
    "swmm": inp.read_swmm,
    "geojson": lines.read_geojson,
    "geopackage": lines.read_layer,
    "shapefile": lines.read_layer,
}
_SUFFIXES = {
    **{name: name for name in READERS},
    **{"tsv": "csv", "net": "pajek", "paj": "pajek", "mtx": "matrix-market", "m": "matpower"},
    **{"raw": "psse", "epc": "pslf", "inp": "epanet", "gpkg": "geopackage", "shp": "shapefile"},
    **{"mat": "matpower", "cyjs": "node-link"},
}
_CONTENT = {
    "graphml": r"\A\s*<(?s:.{0,9999}?)(?<=[<:])graphml\b",
    "gexf": r"\A\s*<(?s:.{0,9999}?)(?<=[<:])gexf\b",
    "sumo": r"\A\s*<(?s:.*)^\s*<net[\s>]|\A\s*(<\?[^>]*>\s*)?<net[\s>]",
    "matrix-market": r"\A\s*%+ ?MatrixMarket",
    "tntp": r"^<(NUMBER OF (NODES|LINKS)|END OF METADATA)>",
    "pajek": r"^[ \t]*\*vertices[ \t]+\d",
    "matpower": r"^[ \t]*(function\s.{0,99}=|mpc\.(bus|version)[ \t]*=)",
    "epanet": r"^[ \t]*\[(TITLE|JUNCTIONS|PIPES|CONDUITS|OPTIONS)\]",
    "pslf": r"^bus data[ \t]+\[",
    "psse": r"\A\s*(@!IC|[01][ ,]+[\d.]+[ ,]+[23]\d[ ,]+[-\d.]+[ ,]+[-\d.]+[ ,]+[56]0\."
    r"|[01][ ,]+[\d.]+[ ,\d]*/ *PSS)",
    "gml": r"^[ \t]*graph\s*\[",
}
# Suffixes that people also give to tables of edges, so that only the content decides.
_UNSURE = ("edgelist", "matrix", "mat", "sumo", "routelink")
_MAP_IN_JSON = re.compile(r'"type"\s*:\s*"Feature|\A\s*\{[^{]*"coordinates"')
_GRAPH_IN_JSON = re.compile(
    r'"(links|edges|adjacency)"\s*:\s*[\[{]|"(source|from)"\s*:|\A\s*\{\s*"[^"]*"\s*:\s*\[\s*["\d\]]'
)


def format_named(name: str) -> str:
    """A usual suffix, such as "mtx", also names its format."""
    spelled = name.lower().lstrip(".").replace("_", "-")
    if spelled not in _SUFFIXES:
        raise InputError(f"The format {name!r} is unknown. Choose from {', '.join(READERS)}.")
    return _SUFFIXES[spelled]


def recognise(file: File) -> str:
    """The content decides where it is clear, and otherwise the suffix."""
    if file.path.is_dir():
        return _folder_format(file)
    data = file.data
    unreadable.refuse_by_suffix(file)
    if data.startswith(matpower.BINARY_START):
        return "matpower"
    if netcdf.is_netcdf(file):
        return _netcdf_format(file)
    if data.startswith(layers.GEOPACKAGE_START):
        return "geopackage"
    if data.startswith(layers.SHAPEFILE_START) or any(map(layers.is_shapefile_name, file.members)):
        return "shapefile"
    if data.startswith(b"PAR1"):
        return "parquet"
    if file.members or data.startswith(b"\xd0\xcf\x11\xe0"):
        return "xlsx"
    unreadable.refuse_by_content(file)
    by_suffix = None if file.suffix[1:] in _UNSURE else _SUFFIXES.get(file.suffix[1:])
    found = _content_format(file) or by_suffix
    if found == "epanet" and inp.SWMM_SECTIONS.search(file.text):
        return "swmm"
    if file.path.name.lower().startswith("link.csv") and "node.csv" in files_in(file.folder):
        return "gmns"
    return found or "csv"


def table_format(file: File, options: ReadOptions) -> str:
    """What a text of rows and columns holds: edges, unless it has another shape."""
    if file.path.is_dir() or not edge_table.may_guess(options):
        return "csv"
    if adjacency_matrix.is_matrix(file, options):
        return "matrix"
    return "adjlist" if adjacency_list.is_list(file, options) else "csv"


def _netcdf_format(file: File) -> str:
    with netcdf.dataset(file) as opened:
        variables = list(opened.variables)
    if "buses_i" in variables:
        return "pypsa"
    if routelink.MARKS.issubset(variables):
        return "routelink"
    raise InputError(
        f"{file.label} is NetCDF or HDF5, but neither PyPSA's .nc nor a RouteLink file. "
        "Convert PyPSA's .h5 with pypsa.Network(FILE).export_to_netcdf('grid.nc'), "
        "and save anything else as a table of edges."
    )


def _content_format(file: File) -> str | None:
    start = file.text[:100_000]
    if file.suffix == ".json" or re.match(r'\s*(\{\s*["}]|\[\s*[{\[\]])', start):
        if "pandapowerNet" in file.text:
            return "pandapower"
        is_map = file.suffix == ".geojson" or _MAP_IN_JSON.search(file.text)
        return "node-link" if not is_map and _GRAPH_IN_JSON.search(file.text) else "geojson"
    for name, pattern in _CONTENT.items():
        if re.search(pattern, start, re.IGNORECASE | re.MULTILINE):
            return name
    if re.match(r"\s*<(\?xml|!doctype|html)", start, re.IGNORECASE):
        raise InputError(
            f"{file.label} is XML or a web page, but not GraphML, GEXF or a SUMO network. "
            "If it was downloaded, check that the link led to the file itself."
        )
    return None


def folder_formats(folder: File) -> list[str]:
    marks = {"pypsa": "buses.csv", "gmns": "link.csv", "csv": "edges.csv"}
    return [name for name, mark in marks.items() if mark in files_in(folder.path)]


def _folder_format(folder: File) -> str:
    paths, found = files_in(folder.path), folder_formats(folder)
    if len(found) > 1:
        raise InputError(f"{folder.label} could be {' or '.join(found)}. Choose with --format.")
    if not found:
        unreadable.refuse_by_suffix(folder)
        raise InputError(
            f"{folder.label} is a folder with no buses.csv (PyPSA), link.csv (GMNS) or edges.csv. "
            f"Give one of its files: {listed(sorted(path.name for path in paths.values()), 12)}."
        )
    return found[0]
