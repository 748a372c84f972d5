"""GMNS, the General Modeling Network Specification: link.csv, node.csv and config.csv."""

from dataclasses import replace

from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.edge_table import from_table
from shocknet.formats.files.file import File, files_in
from shocknet.formats.gis import geometry
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables.reading import read_table


def read(file: File, options: ReadOptions) -> Draft:
    paths = files_in(file.folder)
    links = paths.get("link.csv") if file.path.is_dir() else file.path
    if links is None:
        raise InputError(f"{file.label} has no link.csv. Give the folder or the file of links.")
    draft = from_table(read_table(links, options), options)
    draft.name, draft.may_be_degrees = file.folder.resolve().name, True
    # Older files have no column "directed", and all of their links are.
    draft.one_way = True
    if (column := draft.edges.spelled("directed")) and options.one_way_column is None:
        draft.one_way = draft.edges.flags(column, blank=True)
        draft.roles["one_way"], draft.columns["one_way"] = None, column
    if "node.csv" in paths:
        draft.nodes = read_table(paths["node.csv"], replace(options, header=True))
    if "config.csv" in paths:
        config = read_table(paths["config.csv"], replace(options, header=True))
        if config.spelled("crs") and len(config):
            draft.crs = geometry.standard_crs(config.texts("crs")[0])
    return draft
