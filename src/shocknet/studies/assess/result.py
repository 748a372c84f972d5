"""The result of `assess`."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shocknet._checks import check_choice, whole_number
from shocknet._keywords import checks_keywords
from shocknet.report.network_map import draw_network
from shocknet.report.wording import counted
from shocknet.results.exports import Exports
from shocknet.studies.assess import figures, reasons
from shocknet.studies.assess.groups import vulnerable_groups
from shocknet.studies.assess.page import assessment_page
from shocknet.studies.assess.ranking import Ranking
from shocknet.studies.assess.record import AssessmentRun
from shocknet.studies.burgers.control_variate import OLD_VALUES
from shocknet.studies.burgers.result import BurgersResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap


@checks_keywords
@dataclass(frozen=True, eq=False, repr=False)
class Assessment(BurgersResult, Exports):
    """The result of `assess`. Loads are in the units of the amplitude, fluxes in its square.

    Each `plot_` method returns the Matplotlib axes that it drew on.

    Attributes:
        nodes: By node id, sorted by `rank`. `vulnerability` is the share of realizations in which
            the node is overloaded, with a 95% interval from `vulnerability_low` to
            `vulnerability_high`; `overloaded_share` is the plain count behind a sharpened one.
            `mean_load` is over time and realizations, and `relative_load` is over the mean of all
            nodes. `peak_load` and `peak_inflow` are the highest ever, and empty for an estimate.
            `basin_size`, `degree` and, if asked for, `betweenness` are predictors. With
            capacities there is `load_over_capacity`.
        edges: `source`, `target`, `length`, `one_way`, its number of `cells`, the `mean_flux`
            into it, and the same signed from source to target as `net_flux`.
        histogram: The mean loads of all nodes in all realizations: the `count` from `low` up to
            `high`.
        approach: The `mean_load` by `interval`, over the realizations. Empty for an estimate.
        network: The network that was studied.
        run: The contents of run.json: the settings, the diagnostics and the notes.

    >>> import shocknet as sn
    >>> result = sn.assess(sn.scale_free(100), realizations=200, method="estimate")
    >>> top = result.nodes.iloc[0]
    >>> bool(top.vulnerability_low < top.vulnerability < top.vulnerability_high)
    True
    """

    run: AssessmentRun
    nodes: pd.DataFrame
    edges: pd.DataFrame
    histogram: pd.DataFrame
    approach: pd.DataFrame

    csv_tables = ("nodes", "edges")
    other_files = ("report.html",)
    old_values = OLD_VALUES

    def plot_map(
        self,
        column: str | None = None,
        *,
        labels: int = 5,
        ax: "Axes | None" = None,
        cmap: "str | Colormap | None" = None,
    ) -> "Axes":
        """Draw the network, with its nodes coloured and its edges as wide as their flux.

        Args:
            column: A column of numbers in `nodes`. By default the one that ranks them.
            labels: How many of the top nodes to name.
            ax: The axes to draw on. By default those of a new figure.
            cmap: A Matplotlib colour map, or its name.
        """
        ranking = self._ranking
        column = column or ranking.ranked_by
        check_choice("column", column, tuple(self.nodes.select_dtypes("number")))
        return draw_network(
            self.network,
            ranking.column(column),
            ranking.colour_scale(column),
            edge_weights=self.edges["mean_flux"].to_numpy(),
            labelled=ranking.order[: whole_number("labels", labels, 0)],
            ax=ax,
            cmap=cmap,
        )

    def plot_feeders(self, node: object = None, *, ax: "Axes | None" = None) -> "Axes":
        """Draw where the inflow of a node starts.

        Args:
            node: Its id. By default the top node.
            ax: The axes to draw on. By default those of a new figure.
        """
        position = self.network.position(self.nodes.index[0] if node is None else node)
        (reason,) = reasons.explain(self._ranking, np.array([position]))
        return figures.draw_reason(self._ranking, reason, ax)

    def plot_groups(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw how many edges join the top 5% of the nodes, against nodes drawn by chance.

        Args:
            ax: The axes to draw on. By default those of a new figure.
        """
        return figures.group_chart(vulnerable_groups(self._ranking)).draw(ax)

    def plot_loads(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the distribution of the nodes' mean loads, over all realizations.

        Args:
            ax: The axes to draw on. By default those of a new figure.
        """
        return figures.load_chart(self._ranking).draw(ax)

    def plot_vulnerability(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the distribution of the nodes' vulnerabilities.

        Args:
            ax: The axes to draw on. By default those of a new figure.
        """
        return figures.vulnerability_chart(self._ranking).draw(ax)

    def plot_ranks(self, predictor: str = "basin_size", *, ax: "Axes | None" = None) -> "Axes":
        """Draw each node's rank against its rank by a predictor.

        Args:
            predictor: "basin_size", "degree" or "betweenness".
            ax: The axes to draw on. By default those of a new figure.
        """
        known = tuple(name for name in self.run["correlations"] if name in self.nodes)
        check_choice("predictor", predictor, known)
        return figures.rank_chart(self._ranking, predictor).draw(ax)

    def plot_approach(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the mean load on its way to the steady state.

        Args:
            ax: The axes to draw on. By default those of a new figure.
        """
        return figures.approach_chart(self._ranking).draw(ax)

    def plot_mass_budget(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw where the injected mass went.

        Args:
            ax: The axes to draw on. By default those of a new figure.
        """
        return figures.draw_mass_budget(self._ranking, ax)

    def write_other_files(self, folder: Path) -> None:
        page = assessment_page(self._ranking, self._command())
        (folder / "report.html").write_text(page, encoding="utf-8")

    @cached_property
    def _ranking(self) -> Ranking:
        return Ranking(
            self.network, self.run, self.nodes, self.edges, self.histogram, self.approach
        )

    def __repr__(self) -> str:
        done = "estimated" if self.run["method"] == "estimate" else "simulated"
        rivals = self._ranking.rivals if self._ranking.overloaded else 0
        noise = f" or {counted(rivals, 'other')}" if rivals else ""
        return (
            f"<Assessment of {self.network.name!r}: {self.run['realizations']:,} realizations "
            f"{done}, top node {self.nodes.index[0]!r}{noise}>"
        )

    def _repr_html_(self) -> str:
        shares = ["vulnerability", "vulnerability_low", "vulnerability_high"]
        columns = ["name", "rank", *shares, "mean_load", "relative_load"]
        columns += ["load_over_capacity", "basin_size", "degree"]
        return self._notebook(self.nodes.filter(columns), shares)
