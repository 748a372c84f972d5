"""The result of `reproduce`."""

import shlex
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from shocknet.formats.tables.spreadsheet import write_table
from shocknet.studies.burgers.result import BurgersResult
from shocknet.studies.paper.claims import claims_table, sweep_table
from shocknet.studies.paper.measurements import Measurements
from shocknet.studies.paper.record import ReproductionRun
from shocknet.studies.paper.tables import FIGURES, TABLES, figure_tables


@dataclass(frozen=True, eq=False, repr=False)
class Reproduction(BurgersResult):
    """The result of `reproduce`. Its fields are measurements, and all else is made from them."""

    run: ReproductionRun
    steady_state: pd.DataFrame
    """The `mean_load` of each node of the grid in one realization."""
    batches: pd.DataFrame
    """A row for each call of `assess`: its network, setting and realizations."""
    load_counts: pd.DataFrame
    """The `count` of mean loads from `low` up to `high` in each `batch`."""
    overload_counts: pd.DataFrame
    """How many `nodes` in each `group` of a model network had so many `overloads`."""
    node_results: pd.DataFrame
    """For the rank plots: a row for each node with an edge in each `batch`."""

    other_files = (
        "report.html",
        *(f"{name}.csv" for name in ("claims", "sweep", *TABLES)),
        *(f"{name}.png" for name in FIGURES),
    )
    _has_model_flags = False

    @cached_property
    def claims(self) -> pd.DataFrame:
        """Each claim's rule, measured `value`, 95% interval from `low` to `high`, and `verdict`."""
        return claims_table(self._measurements)

    @cached_property
    def sweep(self) -> pd.DataFrame:
        """The claims again, at each `pulse_length` and `dissipation`."""
        return sweep_table(self._measurements)

    def write_other_files(self, folder: Path) -> None:
        from shocknet.studies.paper.page import write_reproduction

        tables = {
            "claims": self.claims.reset_index(),
            "sweep": self.sweep,
            **figure_tables(self._measurements, self.network, self.steady_state),
        }
        for name, table in tables.items():
            write_table(table, folder / f"{name}.csv")
        write_reproduction(folder, self.network, self.run, tables, self._command())

    @property
    def _measurements(self) -> Measurements:
        return Measurements(self.batches, self.load_counts, self.overload_counts, self.node_results)

    def _command(self, **flags: object) -> str | None:
        """This command takes its network with a flag."""
        command = super()._command(**flags)
        return command and shlex.join(
            ["shocknet", "reproduce", "--grid", *shlex.split(command)[2:]]
        )

    def __repr__(self) -> str:
        return f"<Reproduction on {self.network.name!r} at the {self.run['scale']} scale>"
