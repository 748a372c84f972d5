"""How the paper's words become ranges, and an interval becomes a verdict."""

import math
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from shocknet.studies.paper.uncertainty import Measured
from shocknet.studies.sweep.setting import Setting

REPRODUCED, NOT_REPRODUCED, INCONCLUSIVE = "reproduced", "not reproduced", "inconclusive"
ABOUT, NEAR = 1.5, 3.0

HOW_JUDGED = (
    "A claim is reproduced if the whole 95% interval meets its rule, and not reproduced if none "
    "of it does. Otherwise, or if the value is undefined, it is inconclusive. The paper's "
    f"“about” is read as within a factor of {ABOUT:g}, and “near” as within a factor of {NEAR:g}."
)


class Rule(NamedTuple):
    """The range in which a value agrees with the paper."""

    least: float = -math.inf
    most: float = math.inf

    def verdict(self, measured: Measured) -> str:
        # Every comparison with NaN is false.
        if self.least <= measured.low and measured.high <= self.most:
            return REPRODUCED
        if measured.high < self.least or measured.low > self.most:
            return NOT_REPRODUCED
        return INCONCLUSIVE

    def in_words(self, unit: str) -> str:
        least, most = (written(end, unit, digits=2) for end in self)
        if self.most == math.inf:
            return f"at least {least}"
        return f"at most {most}" if self.least == -math.inf else f"{least} to {most}"


def about(value: float) -> Rule:
    return Rule(value / ABOUT, value * ABOUT)


def near(value: float) -> Rule:
    return Rule(value / NEAR, value * NEAR)


def written(value: float, unit: str, digits: int = 3) -> str:
    """`unit` is "share", "load" or "number"."""
    if math.isnan(value):
        return "undefined"
    rounded = float(f"{value * 100 if unit == 'share' else value:.{digits}g}")
    number = np.format_float_positional(rounded, trim="-") if abs(rounded) < 1e6 else f"{rounded:g}"
    return number.replace("-", "−") + {"share": "%", "load": " ρ₀", "number": ""}[unit]


def tally_in_words(verdicts: Collection[str]) -> str:
    counts = Counter(verdicts)
    parts = (f"{counts[name]} {name}" for name in (REPRODUCED, NOT_REPRODUCED, INCONCLUSIVE))
    return f"Of {len(verdicts)} checks of the paper's claims: {', '.join(parts)}."


def elsewhere(claims: pd.DataFrame, sweep: pd.DataFrame) -> list[dict[str, object]]:
    """The claims that fail at the main setting, with the `settings` of the sweep that give them.

    These are None for a claim that the sweep does not measure.
    """
    found = []
    for claim in claims[claims["verdict"] != REPRODUCED].to_dict("records"):
        rows = sweep[sweep["key"] == claim["key"]]
        good = rows.loc[rows["verdict"] == REPRODUCED, list(Setting._fields)].to_numpy().tolist()
        found.append(claim | {"settings": good if len(rows) else None})
    return found


def best_settings_in_words(sweep: pd.DataFrame) -> str:
    passed = (
        (sweep["verdict"] == REPRODUCED).groupby([sweep[name] for name in Setting._fields]).sum()
    )
    best = "; at ".join(str(Setting(*pair)) for pair in passed.index[passed == passed.max()])
    return (
        f"Of the {sweep['key'].nunique()} checks repeated at each of {len(passed)} settings, "
        f"the most that hold together are {passed.max()}, at {best}."
    )
