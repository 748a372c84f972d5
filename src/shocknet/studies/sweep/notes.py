"""A sweep's answer and warnings, in words."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from shocknet.ensemble.statistics import TOP_SHARE
from shocknet.network.network import Network
from shocknet.studies.assess.record import AssessmentRun
from shocknet.studies.assess.vulnerability import PLAIN, SHARPENED
from shocknet.studies.sweep.setting import Setting
from shocknet.studies.sweep.tables import top_count


def answer(network: Network, nodes: pd.DataFrame, settings: pd.DataFrame) -> str:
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
