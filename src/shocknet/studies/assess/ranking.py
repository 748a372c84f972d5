"""An assessment's tables, and what its ranking does and does not show."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from shocknet._arrays import Floats, Integers
from shocknet.ensemble.shares import rivals_of_first
from shocknet.network.network import Network
from shocknet.report.colours import ColourScale
from shocknet.studies.assess.notes import LEAST_SPLIT_HALF
from shocknet.studies.assess.record import AssessmentRun

NAMED = 3
TITLES = {
    "vulnerability": "Vulnerability",
    "relative_load": "Load relative to the mean",
    "load_over_capacity": "Load over capacity",
    "mean_load": "Mean load",
    "basin_size": "Basin size",
    "degree": "Degree",
    "betweenness": "Betweenness",
    "estimate": "Flow estimate",
}


@dataclass(frozen=True, eq=False)
class Ranking:
    """The fields are those of an Assessment."""

    network: Network
    run: AssessmentRun
    nodes: pd.DataFrame
    edges: pd.DataFrame
    histogram: pd.DataFrame
    approach: pd.DataFrame

    @cached_property
    def order(self) -> Integers:
        """The nodes' positions in the network, by rank."""
        return self.network.ids.get_indexer(self.nodes.index)

    def column(self, name: str) -> Floats:
        """In the order of the network."""
        values = np.empty(len(self.order))
        values[self.order] = self.nodes[name]
        return values

    def connected(self, name: str) -> Floats:
        """By rank, without the lone nodes, which are left out of all statistics."""
        return self.nodes[name].to_numpy(dtype=float)[self.nodes["degree"].to_numpy() > 0]

    def colour_scale(self, name: str) -> ColourScale:
        values, title = self.connected(name), TITLES.get(name, name.replace("_", " ").capitalize())
        if name.startswith("vulnerability") or name == self.ranked_by == "load_over_capacity":
            return ColourScale.fit(values, title, percent=True)
        return ColourScale.fit(values, title, log=None)

    @property
    def ranked_by(self) -> str:
        return self.run["ranked_by"]

    @property
    def overloaded(self) -> bool:
        """Whether any node ever was."""
        return self.ranked_by == "vulnerability"

    @property
    def split_half(self) -> float | None:
        return self.run["correlations"]["split_half"]

    @property
    def always_overloaded(self) -> bool:
        """Every node in every realization, so that more of them would not help."""
        return self.run["realizations"] > 1 and bool((self.connected("vulnerability") == 1).all())

    @cached_property
    def tells_apart(self) -> bool:
        """Whether the two halves of the run agree, and the top node's interval clears another's."""
        if self.split_half is None or self.split_half < LEAST_SPLIT_HALF:
            return False
        low, high = self.connected("vulnerability_low"), self.connected("vulnerability_high")
        return not self.overloaded or bool(low[0] > high[-1])

    @cached_property
    def rivals(self) -> int:
        """The other nodes whose intervals overlap with that of the top node."""
        low, high = self.connected("vulnerability_low"), self.connected("vulnerability_high")
        return rivals_of_first(low, high)

    @property
    def leaders(self) -> int:
        """How many nodes may be named first. A few can stand clear while the rest are noise."""
        if self.tells_apart:
            return NAMED
        level = self.rivals + 1
        return level if level <= NAMED and level < len(self.connected("rank")) else 0
