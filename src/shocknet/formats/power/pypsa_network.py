"""PyPSA: CSV folders, NetCDF files and live networks."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

from shocknet.errors import InputError
from shocknet.formats import geometry
from shocknet.formats.assembly.draft import Draft
from shocknet.formats.files import netcdf
from shocknet.formats.files.file import File, files_in
from shocknet.formats.options import ReadOptions
from shocknet.formats.power.records import zero_as_unknown
from shocknet.formats.tables import names
from shocknet.formats.tables.entries import Texts
from shocknet.formats.tables.reading import read_table
from shocknet.formats.tables.table import Table

BRANCHES = ("lines", "transformers", "links", "processes", "converters")
_ID = "component name"


def read(file: File, options: ReadOptions) -> Draft:
    if netcdf.is_netcdf(file):
        return _read_netcdf(file)
    folder = file.folder
    paths = files_in(folder)
    if "buses.csv" not in paths:
        raise InputError(f"{folder} has no buses.csv. Write it with export_to_csv_folder.")
    settings = ReadOptions(encoding=options.encoding, decimal=options.decimal, header=True)
    tables = {
        name: read_table(paths[f"{name}.csv"], settings)
        for name in ("buses", "network", *BRANCHES)
        if f"{name}.csv" in paths
    }
    for table in tables.values():
        for name in ("bus0", "bus1", "length", "active", "x", "y", "srid"):
            table.frame = table.frame.rename(columns={table.spelled(name): name})
    for name in BRANCHES:
        if len(tables.get(name, ())) and "bus0" not in tables[name].columns:
            raise InputError(
                f"{tables[name].label} has no column 'bus0', so the folder is not PyPSA's. "
                f"Give that file itself, with --nodes {paths['buses.csv']}."
            )
    about = tables.pop("network", None)
    stated = about is not None and len(about) and "srid" in about.columns
    draft = _draft(tables, str(folder), about.texts("srid")[0] if about and stated else 4326)
    draft.name = folder.resolve().name
    return draft


def _read_netcdf(file: File) -> Draft:
    """Not through PyPSA, which would load every time series, and takes seconds to import."""
    tables = {}
    with netcdf.dataset(file) as opened:
        for kind in ("buses", *BRANCHES):
            own = [name for name in opened.variables if name.startswith(f"{kind}_")]
            static = [name for name in own if not name.startswith(f"{kind}_t_")]
            frame = netcdf.columns(file, opened, static, f"{kind}_i")
            frame.columns = [name.removeprefix(f"{kind}_") for name in frame.columns]
            if "i" in frame:
                frame = frame.set_index("i").rename_axis("name")
                tables[kind] = Table.from_frame(frame, f"{file.label}, {kind}")
        srid = getattr(opened, "network_srid", 4326)
        scenarios = len(opened.dimensions.get("scenario", ()))
    if "buses" not in tables:
        raise InputError(f"{file.label} has no buses. Write it with export_to_netcdf.")
    return _noting_scenarios(_draft(tables, file.label, srid), scenarios)


def _noting_scenarios(draft: Draft, count: int) -> Draft:
    if count > 1:
        draft.notes.append(f"The network has {count} scenarios. The grid of the first was read.")
    return draft


def from_network(network: Any) -> Draft:
    tables = {}
    for name in ("buses", *BRANCHES):
        component = getattr(network, name, None)
        frame = (
            component if isinstance(component, pd.DataFrame) else getattr(component, "static", None)
        )
        if frame is not None:
            if frame.index.nlevels > 1:  # a stochastic network has a row for each scenario
                scenario = frame.index.get_level_values(0)
                frame = frame[scenario.isin(scenario[:1])].droplevel(0)
            tables[name] = Table.from_frame(frame.rename_axis("name"), f"The network's {name}")
    draft = _draft(tables, "The PyPSA network", getattr(network, "srid", None) or 4326)
    draft.name = network.name
    return _noting_scenarios(draft, len(getattr(network, "scenarios", ())))


def _draft(tables: dict[str, Table], label: str, srid: object) -> Draft:
    buses = tables.pop("buses")
    tables = {kind: table for kind, table in tables.items() if len(table)}
    ids = _branch_ids(tables)
    parts = [part for kind, table in tables.items() for part in _edges(table, ids[kind])]
    if not parts:
        raise InputError(f"{label} has no lines, transformers or links. Check the export.")
    edges = Table(pd.concat(parts), label, "", notes=[n for t in tables.values() for n in t.notes])
    # A column that holds only its default, 0, is left out of an export.
    if {"x", "y"} & set(buses.columns):
        x, y = (buses.numbers(axis) if axis in buses.columns else 0.0 for axis in "xy")
        buses.frame = buses.frame.assign(x=x, y=y)
        buses.frame.loc[(x == 0) & (y == 0), ["x", "y"]] = float("nan")
    # The first column may be a row number that pandas has added.
    bus_id = next((name for name in buses.columns if not name.isdigit()), None)
    if not names.candidates([bus_id or ""], "id"):
        bus_id = buses.spelled("name") or buses.columns[0]
    return Draft(
        zero_as_unknown(edges, "length"),
        buses,
        roles={"id": bus_id, "name": buses.spelled("osm_name"), "length": "length"}
        | {"in_service": "active", "link_id": _ID, "link_name": "osm_name"},
        crs=geometry.standard_crs(srid),
        columns={"source": "bus0", "target": "bus1"},
    )


def _branch_ids(tables: dict[str, Table]) -> dict[str, Texts]:
    """PyPSA's names. A line and a transformer may share one, and then all get their kind."""
    ids = {
        kind: table.texts(table.spelled("name") or table.columns[0])
        for kind, table in tables.items()
    }
    own = [set(texts) for texts in ids.values()]
    if len(set().union(*own)) == sum(map(len, own)):
        return ids
    return {kind: f"{kind} " + texts for kind, texts in ids.items()}


def _edges(table: Table, ids: Texts) -> list[pd.DataFrame]:
    """A link joins its bus0 to each of its other buses."""
    places = [f"{Path(table.label).name} {table.row_name(row)}" for row in range(len(table))]
    frame = table.frame.assign(source=table.ids("bus0"), target=table.ids("bus1"), **{_ID: ids})
    if "length" in table.columns:
        frame["length"] = table.numbers("length", signed=False)
    frame = frame.astype(object).set_axis(places)
    parts = [frame]
    for port in table.columns:
        if re.fullmatch(r"bus([2-9]|\d\d)", port):
            buses = table.texts(port)
            parts.append(frame.assign(target=buses).astype(object)[buses != ""])
    return parts
