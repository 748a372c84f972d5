"""The user's own storms, from a table of scenarios."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from shocknet._arrays import Integers
from shocknet.formats.scenarios import read_scenarios, table_options
from shocknet.network.network import Network
from shocknet.solvers.water.storms import Storm

COLUMNS = ("node", "start_min", "duration_min", "peak_m3s")
MOST_M3S = 1e6
"""Five times the Amazon."""


@dataclass(frozen=True, eq=False)
class GivenStorms:
    """Numbered in the order of the table. `storms[k]` is storm k."""

    names: list[str]
    rows: Storm
    """The triangles of all storms, one storm after the other."""
    starts: Integers
    """Where each storm's rows start, and where the last one's end."""
    notes: tuple[str, ...] = ()

    def __getitem__(self, index: int) -> Storm:
        own = slice(self.starts[index], self.starts[index + 1])
        return Storm(*(column[own] for column in vars(self.rows).values()))


def read_storms(source: Any, network: Network) -> GivenStorms:
    """From a path or a DataFrame."""
    table = read_scenarios(source, COLUMNS, options=table_options(network))
    columns: tuple[Any, ...] = (
        table.positions("node", network.ids, f"a node of {network.name}"),
        *table.times_s(),
        table.amounts("peak_m3s", most=MOST_M3S),
    )
    order = np.argsort(table.scenario, kind="stable")
    starts = np.searchsorted(table.scenario[order], np.arange(len(table.names) + 1))
    rows = Storm(*(column[order] for column in columns))
    return GivenStorms(table.names, rows, starts, tuple(table.notes))


def inflow_table(network: Network, storms: GivenStorms) -> pd.DataFrame:
    """What `read_storms` reads. A storm without rows gets one that is blank."""
    rows, sizes = storms.rows, np.diff(storms.starts)
    values = (network.ids[rows.node], rows.start_s / 60, rows.duration_s / 60, rows.peak_m3s)
    table = pd.DataFrame(dict(zip(COLUMNS, values, strict=True)))
    table.index = pd.Index(np.repeat(np.arange(len(sizes)), sizes))
    table = pd.DataFrame({"scenario": storms.names}).join(table).reset_index(drop=True)
    return table.astype({"scenario": object, "node": object})


def one_storm(name: object, storm: Storm) -> GivenStorms:
    return GivenStorms([str(name)], storm, np.array([0, len(storm.node)]))
