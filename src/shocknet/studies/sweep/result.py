"""The result of `sweep`."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from shocknet.results.exports import Exports
from shocknet.studies.burgers.control_variate import OLD_VALUES
from shocknet.studies.burgers.result import BurgersResult
from shocknet.studies.sweep.record import SweepRun


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(BurgersResult, Exports):
    """The result of `sweep`. The reference is the setting of the model that was given."""

    run: SweepRun
    nodes: pd.DataFrame
    """By node id: the reference's rank and vulnerability, and their ranges over the settings."""
    settings: pd.DataFrame
    """A row for each setting, with how well its ranking agrees with the reference's."""
    rankings: pd.DataFrame
    """A row for each setting and node."""

    csv_tables = ("nodes", "settings", "rankings")
    other_files = ("report.html",)
    old_values = OLD_VALUES

    def write_other_files(self, folder: Path) -> None:
        from shocknet.studies.sweep.page import write_sweep

        write_sweep(folder, self.network, self.run, self.nodes, self.settings, self._command())

    def _repr_html_(self) -> str:
        shares = ["vulnerability", "least_vulnerability", "most_vulnerability"]
        return self._notebook(self.nodes, shares=shares)

    def __repr__(self) -> str:
        return (
            f"<Sweep of {self.network.name!r}: {len(self.settings)} settings, least Spearman "
            f"correlation {self.settings['spearman'].min():.2f}>"
        )
