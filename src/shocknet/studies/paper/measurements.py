"""What a reproduction measures, as tables. Every fit, verdict and figure is made from these."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NotRequired, TypedDict

import numpy as np
import pandas as pd

from shocknet._arrays import Floats, Integers
from shocknet.studies.assess.overloads import HISTOGRAM_EDGES
from shocknet.studies.paper.agenda import GRID, MAIN_SETTING, Agenda, Batch
from shocknet.studies.paper.uncertainty import Sums
from shocknet.studies.sweep.setting import Setting

STUDIES = ("loads", "sizes", "ranks", "vulnerability")
PREDICTORS = ("basin_size", "other_basin_size", "estimate")
"""The first is from the simulation's own realizations, and so shares some of their noise."""


class BatchResult(TypedDict):
    """What is kept of one batch's assessment."""

    histogram: Integers
    overload_counts: Integers
    split_half: float | None
    not_steady: int
    smaller_step: int
    overloads: NotRequired[Integers]
    """By node, like `basin_size`, and only for the rank plots."""
    basin_size: NotRequired[Floats]


@dataclass(frozen=True, eq=False)
class Measurements:
    """The tables that `Reproduction` describes, seen at one setting."""

    batches: pd.DataFrame
    load_counts: pd.DataFrame
    overload_counts: pd.DataFrame
    node_results: pd.DataFrame
    setting: Setting = MAIN_SETTING

    @property
    def settings(self) -> list[Setting]:
        pairs = self.batches[list(Setting._fields)].drop_duplicates().to_numpy().tolist()
        return sorted(map(Setting._make, pairs))

    def at(self, setting: Setting) -> "Measurements":
        return replace(self, setting=setting)

    def select(self, study: str, family: str, nodes: int | None = None) -> pd.DataFrame:
        rows = self.batches
        wanted = rows[f"in_{study}"] & (rows["family"] == family)
        for name, value in self.setting._asdict().items():
            wanted &= rows[name] == value
        return rows[wanted if nodes is None else wanted & (rows["nodes"] == nodes)]

    def sizes(self, study: str, family: str) -> list[int]:
        return sorted(set(self.select(study, family)["nodes"].tolist()))

    def loads(self, family: str) -> Sums:
        """Counts by batch and bin."""
        return self._histograms(self.select("loads", family))

    def loads_by_size(self, family: str) -> Sums:
        """Counts by batch, size and bin."""
        batches = [self.select("sizes", family, size) for size in self.sizes("sizes", family)]
        return np.stack([self._histograms(rows) for rows in batches], axis=1)

    def node_sums(self, family: str) -> Sums:
        """By batch, quantity and node, summed over realizations.

        The quantities are 1, overloads and the predictors.
        """
        sums = []
        for batch, count in self.select("ranks", family)["realizations"].items():
            rows = self.node_results[self.node_results["batch"] == batch]
            means = rows[list(PREDICTORS)].to_numpy().T
            sums.append([np.full(len(rows), count), rows["overloads"], *(means * count)])
        return np.array(sums, dtype=float)

    def overloads(self, family: str, nodes: int) -> Sums:
        """How many nodes were overloaded 0, 1, 2, … times, for each group of nodes."""
        batches = self.select("vulnerability", family, nodes)
        rows = self.overload_counts[self.overload_counts["batch"].isin(batches.index)]
        counts = np.zeros((rows["group"].max() + 1, batches["realizations"].max() + 1), dtype=int)
        np.add.at(counts, (rows["group"].to_numpy(), rows["overloads"].to_numpy()), rows["nodes"])
        return counts

    def _histograms(self, batches: pd.DataFrame) -> Sums:
        rows = self.load_counts[self.load_counts["batch"].isin(batches.index)]
        counts = np.zeros((len(batches), len(HISTOGRAM_EDGES) - 1), dtype=int)
        # Rounded, as another machine's powers of ten may differ in the last bit.
        bins = np.searchsorted(HISTOGRAM_EDGES, rows["low"] * (1 + 1e-9), side="right") - 1
        counts[batches.index.get_indexer(rows["batch"]), bins] = rows["count"]
        return counts


def gather(agenda: Agenda, results: Mapping[Batch, BatchResult]) -> dict[str, pd.DataFrame]:
    """The tables of `Measurements`. An estimate joins the simulated batch that it belongs to."""
    simulated = [batch for batch in agenda if batch.method == "simulate"]
    described = []
    parts: dict[str, list[pd.DataFrame]] = {}
    for number, batch in enumerate(simulated):
        described.append(_describe(batch, agenda[batch], results[batch]))
        estimate = results.get(batch.estimate)
        for name, table in _tables(batch, agenda[batch], results[batch], estimate).items():
            table.insert(0, "batch", number)
            parts.setdefault(name, []).append(table)
    batches = pd.DataFrame(described).astype({"split_half": float}).rename_axis("batch")
    joined = {name: pd.concat(tables, ignore_index=True) for name, tables in parts.items()}
    return {"batches": batches, **joined}


def _describe(batch: Batch, studies: list[str], found: BatchResult) -> dict[str, Any]:
    return {
        "family": batch.family,
        "nodes": batch.nodes,
        "realizations": batch.realizations,
        **{name: float(value) for name, value in batch.setting._asdict().items()},
        **{f"in_{study}": study in studies for study in STUDIES},
        "split_half": found["split_half"],
        "not_steady": found["not_steady"],
        "smaller_step": found["smaller_step"],
    }


def _tables(
    batch: Batch, studies: list[str], found: BatchResult, estimate: BatchResult | None
) -> dict[str, pd.DataFrame]:
    bins = found["histogram"].nonzero()[0]
    edges = {"low": HISTOGRAM_EDGES[bins], "high": HISTOGRAM_EDGES[bins + 1]}
    tables = {"load_counts": pd.DataFrame({**edges, "count": found["histogram"][bins]})}
    if "vulnerability" in studies and batch.family != GRID:
        groups, overloads = places = found["overload_counts"].nonzero()
        tables["overload_counts"] = pd.DataFrame(
            {"group": groups, "overloads": overloads, "nodes": found["overload_counts"][places]}
        )
    if "ranks" in studies:
        columns: dict[str, Any] = {
            "overloads": found["overloads"],
            "basin_size": found["basin_size"],
        }
        columns |= {"other_basin_size": np.nan, "estimate": np.nan}
        if estimate is not None:
            columns["other_basin_size"] = estimate["basin_size"]
            columns["estimate"] = estimate["overloads"] / batch.estimate.realizations
        tables["node_results"] = pd.DataFrame(columns)
    return tables
