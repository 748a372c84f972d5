"""Formats that are recognised but not read, each with a way to convert it."""

import re
from typing import NamedTuple

from shocknet.errors import InputError
from shocknet.formats.files.file import File


class _Format(NamedTuple):
    name: str
    suffixes: str
    start: str
    """A pattern that the start of the file holds, or blank."""
    advice: str


def _root(tag: str) -> str:
    return rf"\A\s*(?><!--(?s:.*?)-->\s*|<[?!][^>]*>\s*)*+<(\w+:)?({tag})[\s>]"


def _netconvert(option: str) -> str:
    return f"Convert it with SUMO: netconvert --{option} FILE -o roads.net.xml"


_GDAL = "Convert it with GDAL: ogr2ogr lines.gpkg FILE"
_OSM = "Convert it with SUMO (netconvert --osm-files FILE -o roads.net.xml), or with OSMnx."
_IGRAPH = "In Python, convert it with igraph.Graph.Read(FILE{}).write_graphml('graph.graphml')."
_NETWORKX = "In Python, pass networkx.{} to shocknet.read, or save it with write_graphml."
_PANDAPOWER = "In Python, load it with pandapower's {}, and save it with pandapower.to_json."
_POWSYBL = "In Python, convert it with pypowsybl.network.load(FILE).save('case.mat', 'MATPOWER')."
_CLOSED = "Only its own program opens it. Ask its author for an export as PSS/E .raw or MATPOWER."
_GEPHI = "Open it in Gephi, and export it as GraphML."
_FORMATS = [
    _Format(*row)
    for row in (
        # Any field
        ("a pickle", ".p .pkl .pickle .gpickle", "",
         "A pickle can run code. Export JSON, GraphML or CSV."),
        ("an archive", ".tar .tgz .7z .rar", "", "Unpack it, and give the network's file."),
        ("NumPy's binary format", ".npy .npz", r"\A\x93NUMPY",
         "In Python, save the matrix with scipy.io.mmwrite('graph.mtx', matrix)."),
        ("R's binary format", ".rds .rdata .rda", "",
         "In R, save it with write.csv, or with igraph's write_graph as GraphML."),
        ("Arrow's Feather format", ".feather .arrow", r"\AARROW1",
         "In Python, convert it with pandas.read_feather(FILE).to_parquet('edges.parquet')."),
        ("a document or a picture", ".pdf .docx .png .jpg", r"\A%PDF-",
         "Give the table or the model file that it was made from."),
        ("a Git LFS pointer", "", r"\Aversion https://git-lfs", "Fetch it with git lfs pull."),
        # Graphs
        ("a Graphviz graph", ".dot .gv", r'^[ \t]*(strict\s+)?(di)?graph(\s+("[^"]*"|\w+))?\s*\{',
         "Convert it with Graphviz: gv2gml -o graph.gml FILE"),
        ("a DIMACS graph", ".gr", r"\A(c\b.*\n|\s*\n)*+p +(sp|edge|col|max|min) +\d+ +\d+",
         "Keep its edges with grep '^[ae] ' FILE | cut -c 3- > edges.txt; arcs need --one-way."),
        ("a Cytoscape SIF file", ".sif", "",
         "Open it in Cytoscape, and export it as GraphML."),
        ("an XGMML graph", ".xgmml", r"xmlns=\"http://www.cs.rpi.edu/XGMML",
         "Open it in Cytoscape, and export it as GraphML."),
        ("a UCINET DL file", ".dl", r"\A\s*dl[\s,]+n\s*=", _IGRAPH.format(", 'dl'")),
        ("an LGL graph", ".lgl", "", _IGRAPH.format(", directed=False")),
        ("a GDF graph or a Gephi project", ".gdf .gephi", r"\Anodedef>", _GEPHI),
        ("a Trivial Graph Format file", ".tgf", "", _GEPHI),
        ("a LEDA graph", ".leda", r"^LEDA\.GRAPH", _NETWORKX.format("read_leda(FILE)")),
        ("a graph6 or sparse6 file", ".g6 .s6", r"\A>>(graph|sparse)6<<",
         _NETWORKX.format("read_graph6(FILE) or read_sparse6(FILE)")),
        ("a multiline adjacency list", "", r"\A(#.*\n)*+(\S+ 0\n)*+\S+ \d+\n\S+ \{",
         _NETWORKX.format("read_multiline_adjlist(FILE)")),
        ("a graph-tool file", ".gt", "", "Load it with graph-tool, and save it as .graphml."),
        # Power
        ("a binary case of PSS/E, PSLF, PowerWorld or PowerFactory", ".sav .pwb .pfd", "", _CLOSED),
        ("a PSS/E RAWX case", ".rawx", r'\A\s*\{\s*"(general|network)"(?s:.{0,300})"caseid"',
         _POWSYBL),
        ("a PowSyBl network", ".xiidm .iidm .jiidm .biidm", r"xmlns:iidm=", _POWSYBL),
        ("a PowerFactory DGS export", ".dgs", r"^\$\$General;", _POWSYBL),
        ("a CIM or CGMES model", "", r"xmlns:cim=", _PANDAPOWER.format("from_cim")),
        ("a UCTE-DEF case", ".uct .ucte", r"\A##C \d{4}\.", _PANDAPOWER.format("from_ucte")),
        ("an IEEE Common Data Format case", "", r"^BUS DATA FOLLOWS",
         "Convert it with MATPOWER, which runs in GNU Octave: cdf2mpc('FILE', 'case.m')"),
        ("a PYPOWER case", "", r"^[ \t]*ppc\[.bus.\] *=",
         "In Python, save what its function returns: scipy.io.savemat('case.mat', {'mpc': ppc})."),
        ("a PowerModels case", "", r'"source_type": *"(matpower|pti)"|"source_id": *\[\s*"bus"',
         "In Julia, convert it with PowerModels' parse_file and export_matpower."),
        ("an OpenDSS model", ".dss", r"^new\s+\"?(object=)?(circuit|line)\.",
         "With OpenDSSDirect.py, save each line's and transformer's two buses as CSV."),
        # Roads
        ("OpenStreetMap data", ".osm", _root("osm"), _OSM),
        ("OpenStreetMap data", ".pbf", "",
         "Convert it with GDAL: ogr2ogr roads.gpkg FILE lines -where 'highway IS NOT NULL'"),
        ("a plain edge or node file of SUMO", "", _root("edges|nodes"),
         "Build the network with: netconvert -n NAME.nod.xml -e NAME.edg.xml -o roads.net.xml"),
        ("a SUMO configuration", ".sumocfg", "", "Give the .net.xml file that it names."),
        ("a MATSim network", "", r"<!DOCTYPE network\b",
         _netconvert("matsim.keep-length --matsim-files")),
        ("an OpenDRIVE map", ".xodr", _root("OpenDRIVE"), _netconvert("opendrive-files")),
        ("a Visum network", "", r"\A\$VISION", _netconvert("visum-file")),
        ("a Vissim network", ".inpx", "", _netconvert("vissim-file")),
        # Water and maps
        ("an EPANET project", "", r"\A.{0,9}<EPANET2>",
         "Open it in EPANET, and write an .inp file with File, Export, Network."),
        ("a part of a shapefile", ".dbf .shx .prj", "", "Give the .shp file beside it."),
        ("KML or GPX", ".kml .kmz .gpx", _root("kml|gpx"), _GDAL),
        ("geographic GML", "", r"xmlns:gml=", _GDAL),
        ("a DXF drawing", ".dxf", "", _GDAL),
        ("a DWG drawing", ".dwg", "", f"Make a DXF file of it with LibreDWG's dwg2dxf. {_GDAL}"),
        ("a FlatGeobuf or MapInfo layer", ".fgb .mif", "", _GDAL),
        ("an Esri geodatabase", ".gdb", "", _GDAL),
        ("TopoJSON", ".topojson", r'\A\s*\{\s*"type": *"Topology"', _GDAL),
        ("Esri JSON", "", r'"geometryType": *"esriGeometry(?s:.*)"paths"', _GDAL),
    )
]  # fmt: skip


def refuse_by_suffix(file: File) -> None:
    for known in _FORMATS:
        if file.suffix in known.suffixes.split():
            raise _refusal(file, known)


def refuse_by_content(file: File) -> None:
    start = file.data[:20_000].decode("latin-1").removeprefix("\xef\xbb\xbf").replace("\r", "")
    for known in _FORMATS:
        if known.start and re.search(known.start, start, re.IGNORECASE | re.MULTILINE):
            raise _refusal(file, known)


def _refusal(file: File, known: _Format) -> InputError:
    return InputError(f"{file.label} is {known.name}, which cannot be read. {known.advice}")
