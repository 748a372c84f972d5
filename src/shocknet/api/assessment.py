"""The result of `assess`."""

from dataclasses import dataclass

import pandas as pd

from shocknet.api.result import Result


@dataclass(frozen=True, eq=False, repr=False)
class Assessment(Result):
    """The result of `assess`. Loads are in the units of the amplitude, fluxes in its square."""

    nodes: pd.DataFrame
    """By node id, sorted by rank."""
    edges: pd.DataFrame
    histogram: pd.DataFrame
    """The mean loads of all nodes in all realizations: the `count` from `low` up to `high`."""
    approach: pd.DataFrame
    """The mean load over time, averaged over the realizations. Empty for an estimate."""

    csv_tables = ("nodes", "edges")

    def __repr__(self) -> str:
        done = "estimated" if self.run["method"] == "estimate" else "simulated"
        return (
            f"<Assessment of {self.network.name!r}: {self.run['realizations']:,} realizations "
            f"{done}, top node {self.nodes.index[0]!r}>"
        )
