"""Finding a network's trips, and matching their zones to its nodes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Flags, Integers
from shocknet._checks import number
from shocknet.errors import InputError
from shocknet.formats.roads.road_data import TRIPS_TABLE
from shocknet.formats.roads.trips import TripTable, read_trips, trips_beside
from shocknet.formats.roads.units import HOUR
from shocknet.formats.scenarios import table_options
from shocknet.formats.tables import entries
from shocknet.formats.tables.entries import Texts
from shocknet.formats.tables.table import Table, listed
from shocknet.network.network import Network
from shocknet.network.origin import Doubt
from shocknet.solvers.roads.inputs import Trips
from shocknet.studies.traffic.roads import RoadNetwork


@dataclass(frozen=True, eq=False)
class Demand:
    """The trips that need a road: not those of 0, nor those that stay in their zone."""

    model: Trips
    table: pd.DataFrame
    """Row for row with `model`: origin, destination and trips_vph."""
    zones: pd.Series
    """The solver's node for each id that trips and scenarios may name."""
    between_nodes: bool
    """The trips name nodes, although the network has zones."""
    label: str
    notes: list[str]
    warnings: list[str]


def prepare_trips(
    roads: RoadNetwork, network: Network, trips: Any = None, demand_scale: float = 1
) -> Demand:
    """`trips` is a path or a DataFrame. None takes the network's own, or the file beside it."""
    scale = number("demand_scale", demand_scale, lambda value: 0 < value <= 1e6, "above 0")
    given, notes = find_trips(network, trips)
    zones = roads.zones
    if given.between_nodes or zones.empty:
        zones = pd.Series(np.arange(network.node_count), network.ids)
    # A zone that no trip uses need not exist: published matrices have such rows of zeros.
    used = given.trips_vph > 0
    origin, destination = (
        _zone_places(ids, zones.index, given.table, used)
        for ids in (given.origin, given.destination)
    )
    if unknown := int(((origin < 0) | (destination < 0)).sum()):
        notes.append(
            f"Pairs with no trips that name an unknown zone were passed over: {unknown:,}."
        )
    vph = scale * given.trips_vph
    if within := vph[used & (origin == destination)].sum():
        notes.append(f"Trips within one zone use no road: {within:,.6g} an hour were left out.")
    kept = used & (origin != destination)
    if not kept.any():
        raise InputError(
            f"{given.table.label} has no trips between two zones. Give some, in vehicles an hour."
        )
    origin, destination, vph = origin[kept], destination[kept], vph[kept]
    ends = {"origin": zones.index[origin], "destination": zones.index[destination]}
    table = pd.DataFrame(ends, dtype=object).assign(trips_vph=vph)
    if repeated := int(table.duplicated(["origin", "destination"]).sum()):
        notes.append(f"Rows of trips that repeat a pair of zones ({repeated:,}) were added up.")
    model = Trips(zones.to_numpy()[origin], zones.to_numpy()[destination], vph / HOUR)
    warnings: list[str] = [note for note in given.table.notes if isinstance(note, Doubt)]
    notes = [note for note in [*given.table.notes, *notes] if note not in warnings]
    return Demand(model, table, zones, given.between_nodes, given.table.label, notes, warnings)


def _zone_places(ids: Texts, zones: pd.Index, table: Table, needed: Flags) -> Integers:
    """Where each id stands among the zones. An unknown one is refused if `needed`, or else -1."""
    found = zones.get_indexer(pd.Index(ids, dtype=object))
    if (unknown := found < 0).any():
        # A spreadsheet, or a DataFrame with blanks, writes the id 12 as 12.0.
        plain = entries.respell(ids[unknown], entries.whole_float_ids([ids[unknown]]))
        found[unknown] = zones.get_indexer(pd.Index(plain, dtype=object))
    if (wrong := (found < 0) & needed).any():
        row = int(wrong.argmax())
        raise table.error(
            row, f"the network has no zone {ids[row]!r}. Use one of its own: {listed(zones, 4)}."
        )
    return found


def find_trips(network: Network, trips: Any) -> tuple[TripTable, list[str]]:
    """The trips as their file has them, and a note if that file was not named."""
    options = table_options(network)
    if trips is not None:
        return read_trips(trips, options), []
    if TRIPS_TABLE in network.tables:
        return read_trips(network.tables[TRIPS_TABLE]), []
    source = network.origin.source or network.origin.changed_from
    if source and (path := trips_beside(source)):
        return read_trips(path, options), [f"The trips are from {path.name}."]
    raise InputError(
        f"{network.origin.source or network.name} comes with no trips, and queues depend on who "
        "drives where: in our tests, invented trips found the worst junctions no better than "
        "counting their roads did. Give --trips FILE, with the columns origin, destination and "
        "trips (vehicles an hour), a matrix, or TNTP's _trips file. A region's transport planning "
        "agency has such a table, and census commuting flows are a start. "
        "For a town that has its own, try: shocknet traffic streets"
    )
