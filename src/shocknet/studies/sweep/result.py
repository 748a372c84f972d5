"""The result of `sweep`."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from shocknet._keywords import checks_keywords
from shocknet.results.exports import Exports
from shocknet.studies.burgers.control_variate import OLD_VALUES
from shocknet.studies.burgers.result import BurgersResult
from shocknet.studies.sweep.record import SweepRun


@checks_keywords
@dataclass(frozen=True, eq=False, repr=False)
class Sweep(BurgersResult, Exports):
    """The result of `sweep`. The reference is the setting of the model that was given.

    Attributes:
        nodes: By node id: the reference's `rank` and `vulnerability`, with the ends of its 95%
            interval, `vulnerability_low` and `vulnerability_high`; over the settings its
            `best_rank`, `worst_rank`, `least_vulnerability` and `most_vulnerability`; and
            `settings_in_top`, at how many it is in the top 5%.
        settings: For each `pulse_length` and `dissipation`: whether it is the `reference`, the
            `spearman` correlation with the reference's ranks, the share of the reference's top 5%
            that it keeps (`top_found`), the correlation between its own halves (`split_half`),
            the column that it is `ranked_by`, its `mean_vulnerability` and `mean_load`, and the
            `courant`, `hold_steps` and `settle` that it ran with.
        rankings: For each setting and `node`: `rank`, `vulnerability` and `relative_load`.
        network: The network that was studied.
        run: The contents of run.json: the settings, the diagnostics and the notes.

    >>> import shocknet as sn
    >>> result = sn.sweep(sn.scale_free(100), realizations=200, method="estimate")
    >>> bool((result.nodes.best_rank <= result.nodes.worst_rank).all())
    True
    """

    run: SweepRun
    nodes: pd.DataFrame
    settings: pd.DataFrame
    rankings: pd.DataFrame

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
