"""The result of `reproduce`."""

import shlex
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from shocknet._keywords import checks_keywords
from shocknet.formats.tables.spreadsheet import write_table
from shocknet.studies.burgers.result import BurgersResult
from shocknet.studies.paper.claims import claims_table, sweep_table
from shocknet.studies.paper.measurements import Measurements
from shocknet.studies.paper.record import ReproductionRun
from shocknet.studies.paper.tables import FIGURES, TABLES, figure_tables


@checks_keywords
@dataclass(frozen=True, eq=False, repr=False)
class Reproduction(BurgersResult):
    """The result of `reproduce`. Read `claims` and `sweep`, which are made from these measurements.

    Attributes:
        steady_state: The `mean_load` of each node of the grid in one realization.
        batches: A row for each call of `assess`: the network's `family` and `nodes`, the
            `realizations`, `pulse_length` and `dissipation`; the figures it serves (`in_loads`,
            `in_sizes`, `in_ranks`, `in_vulnerability`); its `split_half` correlation; and how many
            realizations were `not_steady` or needed a `smaller_step`.
        load_counts: The `count` of mean loads from `low` up to `high` in each `batch`.
        overload_counts: How many `nodes` in each `group` of a model network had so many
            `overloads`.
        node_results: For the rank plots, a row for each node with an edge in each `batch`: its
            `overloads`, `basin_size`, that from other realizations (`other_basin_size`), and the
            flow `estimate`.
        network: The grid.
        run: The contents of run.json: the settings, the diagnostics and the notes.

    >>> import shocknet as sn
    >>> result = sn.reproduce(sn.scale_free(60), "tiny")
    >>> set(result.claims.verdict) <= {"reproduced", "not reproduced", "inconclusive"}
    True
    """

    run: ReproductionRun
    steady_state: pd.DataFrame
    batches: pd.DataFrame
    load_counts: pd.DataFrame
    overload_counts: pd.DataFrame
    node_results: pd.DataFrame

    other_files = (
        "report.html",
        *(f"{name}.csv" for name in ("claims", "sweep", *TABLES)),
        *(f"{name}.png" for name in FIGURES),
    )
    _has_model_flags = False

    @cached_property
    def claims(self) -> pd.DataFrame:
        """A row for each `claim` on each `network`.

        It has the `quantity` measured, its `unit`, the `rule` that it must meet, its `value` with a
        95% interval from `low` to `high`, the `verdict`, and for a correlation its `split_half`.
        """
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
