"""A sweep's answer and warnings, in words."""

from collections.abc import Mapping

import pandas as pd

from shocknet.ensemble.shares import rivals_of_first
from shocknet.network.network import Network
from shocknet.report.wording import counted
from shocknet.studies.assess.notes import LEAST_SPLIT_HALF
from shocknet.studies.assess.record import AssessmentRun
from shocknet.studies.assess.vulnerability import PLAIN, SHARPENED
from shocknet.studies.sweep.setting import Setting
from shocknet.studies.sweep.tables import INTERVAL_COLUMNS, top_count


def answer(network: Network, nodes: pd.DataFrame, settings: pd.DataFrame) -> str:
    """The result in plain words."""
    top, others = top_count(network), settings[~settings["reference"]]
    staying = int((nodes["settings_in_top"] == len(settings)).sum())
    least = others.loc[others["spearman"].idxmin()]
    kept = None if pd.isna(least["top_found"]) else round(least["top_found"] * top)
    noisy = not (settings["split_half"] >= LEAST_SPLIT_HALF).all()
    return (
        f"{staying:,} of the top {top:,} nodes stay{'s' * (staying == 1)} among the top {top:,} "
        f"at all {len(settings)} settings. "
        f"The ranking changes most at {Setting(least['pulse_length'], least['dissipation'])}"
        + ("." if kept is None else f", which keeps {kept:,} of the {top:,}.")
        + " Some of these rankings are largely chance, so run more realizations." * noisy
        + _open_lead(nodes)
    )


def _open_lead(nodes: pd.DataFrame) -> str:
    """The settings share their seed, so a node that leads by luck can lead at all of them."""
    # A result of the first release has no intervals.
    if "vulnerability_low" not in nodes or not nodes["vulnerability"].iloc[0]:
        return ""
    rivals = rivals_of_first(*(nodes[name].to_numpy() for name in INTERVAL_COLUMNS))
    return bool(rivals) * (
        f" First place is open: the top node's interval overlaps with {counted(rivals, 'other')}, "
        "so another seed may give another order."
    )


def sweep_notes(reference: AssessmentRun, runs: Mapping[Setting, AssessmentRun]) -> list[str]:
    """The reference's notes on the network and on reading a ranking, and where shares are plain."""
    found = [note for note in reference["notes"] if not note.startswith((SHARPENED, PLAIN))]
    if not reference["control_variate"]:
        return found
    plain = [setting for setting, run in runs.items() if not run.get("correction")]
    if len(plain) == len(runs):
        return [*found, f"{PLAIN} The control variate helped at no setting."]
    but = f", but are plain shares at {'; '.join(map(str, plain))}" if plain else ""
    return [*found, f"{SHARPENED}{but}."]


def sweep_warnings(runs: Mapping[Setting, AssessmentRun]) -> list[str]:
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
