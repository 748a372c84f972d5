"""How far a ranking depends on pulse length and dissipation."""

from collections.abc import Callable, Iterable, Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from shocknet._checks import number
from shocknet.ensemble.statistics import TOP_SHARE, spearman, top_found, top_size
from shocknet.errors import InputError
from shocknet.network.network import Network
from shocknet.solvers.burgers.parameters import Model
from shocknet.studies.sweep.setting import Setting

PULSE_FACTORS = (0.25, 1, 4)
DISSIPATION_FACTORS = (0.5, 1, 4)
"""Of the model's own. Time grows as 1/dissipation, hence the shorter step down."""
RANKING_COLUMNS = ["rank", "vulnerability", "relative_load"]


def sweep_values(
    model: Model, pulse_lengths: Iterable[float] | None, dissipations: Iterable[float] | None
) -> tuple[list[float], list[float]]:
    """Both lists, checked, sorted and without repeats."""
    if pulse_lengths is None:
        pulse_lengths = [model.pulse_length * factor for factor in PULSE_FACTORS]
    if dissipations is None:
        scaled = (model.dissipation * factor for factor in DISSIPATION_FACTORS)
        dissipations = [value for value in scaled if value < 1]
    return (
        _values(
            "pulse_lengths", pulse_lengths, lambda value: value >= 1e-6, "of at least 0.000001"
        ),
        _values("dissipations", dissipations, lambda value: 0 <= value < 1, "from 0 to below 1"),
    )


def sweep_models(
    model: Model, pulse_lengths: list[float], dissipations: list[float]
) -> dict[Setting, Model]:
    """The model itself comes first, as the reference."""
    own = Setting.of(model)
    models = {own: model}
    for setting in map(Setting._make, product(pulse_lengths, dissipations)):
        if not np.allclose(setting, own, rtol=1e-9, atol=0):
            models[setting] = setting.applied_to(model)
    if len(models) == 1:
        raise InputError(
            f"The only setting is the model's own: {own}. Give other pulse_lengths or dissipations."
        )
    return models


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
    )


def rankings_table(rankings: Mapping[Setting, pd.DataFrame]) -> pd.DataFrame:
    tables = [rankings[key].reset_index().assign(**key._asdict()) for key in sorted(rankings)]
    return pd.concat(tables, ignore_index=True)[[*Setting._fields, "node", *RANKING_COLUMNS]]


def top_count(network: Network) -> int:
    return top_size(int((network.degree > 0).sum()))


def finding(network: Network, nodes: pd.DataFrame, settings: pd.DataFrame) -> str:
    """The result in two sentences."""
    top, others = top_count(network), settings[~settings["reference"]]
    staying = int((nodes["settings_in_top"] == len(settings)).sum())
    least = others.loc[others["spearman"].idxmin()]
    noise = "undefined" if np.isnan(least["split_half"]) else f"{least['split_half']:z.2f}"
    return (
        f"{staying:,} of the top {top:,} stay{'s' * (staying == 1)} in the top {TOP_SHARE:.0%} of "
        f"nodes at all {len(settings)} settings. "
        f"The ranking differs most at {Setting(least['pulse_length'], least['dissipation'])}, "
        f"where its Spearman correlation with the reference is {least['spearman']:.2f} "
        f"(split-half {noise})."
    )


def sweep_warnings(runs: Mapping[Setting, Any]) -> list[str]:
    """Each of the assessments' warnings once, with the settings that it concerns."""
    concerned: dict[str, list[Setting]] = {}
    for setting, run in runs.items():
        for message in run["warnings"]:
            concerned.setdefault(message, []).append(setting)
    found = []
    for message, settings in concerned.items():
        where = "every setting" if len(settings) == len(runs) else "; ".join(map(str, settings))
        found.append(f"At {where}: {message}")
    return found


def _values(
    name: str, given: Iterable[float], allowed: Callable[[float], bool], wanted: str
) -> list[float]:
    values = list(given) if np.iterable(given) and not isinstance(given, str) else []
    if not values:
        raise InputError(f"{name} is {given!r}. Use a list of one number or more.")
    return sorted({number(f"One of {name}", value, allowed, wanted) for value in values})
