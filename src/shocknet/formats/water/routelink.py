"""The RouteLink files of WRF-Hydro and the National Water Model."""

from dataclasses import replace

from shocknet.errors import InputError
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.edge_table import from_table
from shocknet.formats.files import netcdf
from shocknet.formats.files.file import File
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables.table import Table

MARKS = {"link", "to"}


def read(file: File, options: ReadOptions) -> Draft:
    """Each `link` flows into `to`. The variable `from` is not needed, and is mostly 0."""
    with netcdf.dataset(file) as opened:
        along = opened["link"].dimensions[0] if "link" in opened.variables else ""
        reaches = netcdf.columns(file, opened, ["link", "to", "Length"], along)
        points = netcdf.columns(file, opened, ["link", "lon", "lat", "alt", "gages"], along)
    if not MARKS.issubset(reaches):
        raise InputError(f"{file.label} has no variables link and to. Check the --format.")
    by_reach = replace(options, reach_column="link", downstream_column="to")
    draft = from_table(Table.from_frame(reaches, file.label, "reach"), by_reach)
    draft.nodes = Table.from_frame(points, file.label, "reach")
    draft.roles |= {"id": "link", "name": "gages"}
    if "lon" in points:
        draft.notes.append(
            "The node at the top of each reach is drawn at the one point that the file gives for "
            "the reach, which is often its middle."
        )
    return draft
