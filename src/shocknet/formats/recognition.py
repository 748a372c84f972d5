"""The formats by name, and how to tell them from a file's name and content."""

import re
from collections.abc import Callable

from shocknet.errors import InputError
from shocknet.formats import edge_table
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.files.file import File, files_in
from shocknet.formats.gis import layers, lines
from shocknet.formats.graphs import gexf, gml, graphml, matrix_market, pajek
from shocknet.formats.options import ReadOptions
from shocknet.formats.power import matpower, pandapower_net, pslf, psse, pypsa_network
from shocknet.formats.roads import gmns, tntp
from shocknet.formats.tables.table import listed
from shocknet.formats.water import inp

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
    "matpower": matpower.read,
    "pandapower": pandapower_net.read,
    "pypsa": pypsa_network.read,
    "psse": psse.read,
    "pslf": pslf.read,
    "tntp": tntp.read,
    "gmns": gmns.read,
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
}
_CONTENT = {
    "graphml": r"\A\s*<(?s:.{0,9999}?)(?<=[<:])graphml\b",
    "gexf": r"\A\s*<(?s:.{0,9999}?)(?<=[<:])gexf\b",
    "matrix-market": r"\A\s*%+ ?MatrixMarket",
    "tntp": r"^<(NUMBER OF (NODES|LINKS)|END OF METADATA)>",
    "pajek": r"^[ \t]*\*vertices[ \t]+\d",
    "matpower": r"^[ \t]*(function\s.{0,99}=|mpc\.(bus|version)[ \t]*=)",
    "epanet": r"^[ \t]*\[(TITLE|JUNCTIONS|PIPES|CONDUITS|OPTIONS)\]",
    "pslf": r"^bus data[ \t]+\[",
    "psse": r"\A\s*(@!IC|[01][ ,]+[\d.]+[ ,]+[23]\d[ ,]+[-\d.]+[ ,]+[-\d.]+[ ,]+[56]0\.)",
    "gml": r"^[ \t]*graph\s*\[",
}
_ADVICE = {
    (".mat",): "Write the case as a .m file with MATPOWER's savecase.",
    (".nc", ".h5"): "Write the network with PyPSA's export_to_csv_folder, or pass it to sn.read.",
    (".p", ".pkl", ".pickle", ".gpickle"): "A pickle can run code. Export JSON, GraphML or CSV.",
    (".osm", ".pbf"): "Make a graph of it with OSMnx, and save that as GraphML.",
    (".dbf", ".shx", ".prj"): "Give the .shp file beside it.",
    (".sav", ".rawx"): "Export the case as a .raw or .epc file.",
    (".dot", ".gv", ".sif", ".adjlist", ".gr"): "Export the graph as GraphML or a table of edges.",
    (".kml", ".kmz", ".dxf"): "Export the lines from a GIS as GeoPackage or GeoJSON.",
    (".tar", ".tgz", ".7z"): "Unpack the archive, and give the network's file.",
}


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
    for suffixes, advice in _ADVICE.items():
        if file.suffix in suffixes:
            raise InputError(f"{file.label}: {file.suffix} files cannot be read. {advice}")
    if data.startswith(layers.GEOPACKAGE_START):
        return "geopackage"
    if data.startswith(layers.SHAPEFILE_START) or any(map(layers.is_shapefile_name, file.members)):
        return "shapefile"
    if data.startswith(b"PAR1"):
        return "parquet"
    if file.members or data.startswith(b"\xd0\xcf\x11\xe0"):
        return "xlsx"
    by_suffix = _SUFFIXES.get(file.suffix[1:])
    found = _content_format(file) or by_suffix
    if found == "epanet" and inp.SWMM_SECTIONS.search(file.text):
        return "swmm"
    if file.path.name.lower().startswith("link.csv") and "node.csv" in files_in(file.folder):
        return "gmns"
    return "csv" if found in (None, "edgelist") else str(found)


def _content_format(file: File) -> str | None:
    start = file.text[:100_000]
    if file.suffix == ".json" or re.match(r'\s*(\{\s*["}]|\[\s*[{\[\]])', start):
        return "pandapower" if "pandapowerNet" in file.text else "geojson"
    for name, pattern in _CONTENT.items():
        if re.search(pattern, start, re.IGNORECASE | re.MULTILINE):
            return name
    if re.match(r"\s*<(\?xml|!doctype|html)", start, re.IGNORECASE):
        raise InputError(
            f"{file.label} is XML or a web page, but neither GraphML nor GEXF. "
            "If it was downloaded, check that the link led to the file itself."
        )
    if start.startswith("version https://git-lfs"):
        raise InputError(f"{file.label} is only a Git LFS pointer. Fetch it with git lfs pull.")
    return None


def folder_formats(folder: File) -> list[str]:
    marks = {"pypsa": "buses.csv", "gmns": "link.csv", "csv": "edges.csv"}
    return [name for name, mark in marks.items() if mark in files_in(folder.path)]


def _folder_format(folder: File) -> str:
    paths, found = files_in(folder.path), folder_formats(folder)
    if len(found) > 1:
        raise InputError(f"{folder.label} could be {' or '.join(found)}. Choose with --format.")
    if not found:
        raise InputError(
            f"{folder.label} is a folder with no buses.csv (PyPSA), link.csv (GMNS) or edges.csv. "
            f"Give one of its files: {listed(sorted(path.name for path in paths.values()), 12)}."
        )
    return found[0]
