"""How far a ranking depends on pulse length and dissipation."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from shocknet.ensemble.statistics import spearman, top_found, top_size
from shocknet.network.network import Network
from shocknet.studies.sweep.setting import Setting

RANKING_COLUMNS = ["rank", "vulnerability", "relative_load"]
INTERVAL_COLUMNS = ["vulnerability_low", "vulnerability_high"]


def settings_table(
    network: Network, rankings: Mapping[Setting, pd.DataFrame], runs: Mapping[Setting, Any]
) -> pd.DataFrame:
    """Each setting's agreement with the first, over the nodes with an edge."""
    connected = network.ids[network.degree > 0]
    heights = {key: -table.loc[connected, "rank"].to_numpy() for key, table in rankings.items()}
    reference, rows = next(iter(rankings)), []
    for setting in sorted(rankings):
        run = runs[setting]
        rows.append(
            {
                **setting._asdict(),
                "reference": setting == reference,
                "spearman": spearman(heights[setting], heights[reference]),
                "split_half": run["correlations"]["split_half"],
                "top_found": top_found(heights[setting], heights[reference]),
                "ranked_by": run["ranked_by"],
                **{key: run["diagnostics"][key] for key in ("mean_vulnerability", "mean_load")},
                **{key: run["model"][key] for key in ("courant", "hold_steps", "settle")},
            }
        )
    return pd.DataFrame(rows).astype(dict.fromkeys(("spearman", "split_half", "top_found"), float))


def node_table(network: Network, rankings: Mapping[Setting, pd.DataFrame]) -> pd.DataFrame:
    """Each node's range over the settings, in the order of the first one's ranking."""
    reference = next(iter(rankings.values()))
    ranks, vulnerabilities = (
        np.array([table.loc[reference.index, column] for table in rankings.values()])
        for column in ("rank", "vulnerability")
    )
    names = network.nodes.loc[reference.index, network.nodes.columns.intersection(["name"])]
    return names.assign(
        rank=ranks[0],
        best_rank=ranks.min(axis=0),
        worst_rank=ranks.max(axis=0),
        settings_in_top=(ranks <= top_count(network)).sum(axis=0),
        vulnerability=vulnerabilities[0],
        least_vulnerability=vulnerabilities.min(axis=0),
        most_vulnerability=vulnerabilities.max(axis=0),
    ).join(reference[INTERVAL_COLUMNS])


def rankings_table(rankings: Mapping[Setting, pd.DataFrame]) -> pd.DataFrame:
    tables = [rankings[key].reset_index().assign(**key._asdict()) for key in sorted(rankings)]
    return pd.concat(tables, ignore_index=True)[[*Setting._fields, "node", *RANKING_COLUMNS]]


def top_count(network: Network) -> int:
    return top_size(int((network.degree > 0).sum()))
