"""The paper's claims, each with what is measured for it and the rule that judges it.

The rules come from the paper's words. They are not to be fitted to any result.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from shocknet.studies.paper import distributions as load
from shocknet.studies.paper import vulnerability
from shocknet.studies.paper.agenda import FAMILIES, GRID, SCALE_FREE, TITLES, WATTS_STROGATZ
from shocknet.studies.paper.measurements import Measurements
from shocknet.studies.paper.uncertainty import Measured, Sums, jackknife
from shocknet.studies.paper.verdicts import Rule, about, near

STRONG, WEAK = Rule(least=0.7), Rule(most=0.5)
HALF_AS_WIDE = Rule(most=0.5)
LEAST_DEPTH = 1 / 3

Measure = Callable[[Measurements], Measured]
Feature = Callable[[Sums], float]


class Claim(NamedTuple):
    key: str
    family: str
    claim: str
    quantity: str
    unit: str
    rule: Rule
    measure: Measure
    swept: bool = True
    """Whether the sweep measures it again at every setting."""


def _of_loads(family: str, feature: Feature) -> Measure:
    return lambda data: jackknife(feature, data.loads(family))


def _of_sizes(family: str, feature: Feature, pick: Callable[[np.ndarray], float]) -> Measure:
    """`pick` makes one value of the feature's values, which are in order of size."""
    return lambda data: jackknife(
        lambda counts: pick(np.array([feature(row) for row in counts])), data.loads_by_size(family)
    )


def _of_grid(feature: Feature) -> Measure:
    return lambda data: jackknife(feature, data.node_sums(GRID))


def _as_load(position: Measure) -> Measure:
    """No position is known better than its bin."""
    return lambda data: (
        position(data).at_least_as_wide(load.BIN_WIDTH / 2).through(lambda decades: 10**decades)
    )


def _width_ratio(which: int) -> Measure:
    return lambda data: vulnerability.width_ratio(
        data, data.sizes("vulnerability", WATTS_STROGATZ)[which]
    )


def _largest(values: np.ndarray) -> float:
    return values[-1]


def _farthest_from(target: float) -> Callable[[np.ndarray], float]:
    return lambda values: values[np.abs(values - target).argmax()]


def _depth(counts: Sums) -> float:
    return load.dip(counts).depth


def _loaded(counts: Sums) -> float:
    """The paper defines a negligible load as one below ρ₀."""
    return load.share_above(counts, 1)


def _negligible(counts: Sums) -> float:
    return 1 - _loaded(counts)


def _bend(counts: Sums) -> float:
    fit = load.two_power_laws(counts)
    return abs(fit.upper_slope - fit.lower_slope)


def _bimodality(family: str) -> list[Claim]:
    position = _as_load(_of_loads(family, lambda counts: load.dip(counts).position))
    return [
        Claim(
            f"{family}-bimodal", family, "The load distribution is bimodal",
            "depth of the dip, as a share of the lower peak",
            "share", Rule(least=LEAST_DEPTH), _of_loads(family, _depth),
        ),
        Claim(
            f"{family}-dip", family, "The dip is near ρ₀", "position of the dip",
            "load", near(1), position,
        ),
    ]  # fmt: skip


def _correlation(family: str, strength: str, rule: Rule) -> Claim:
    return Claim(
        f"{family}-correlation", family, f"The rank correlation is {strength}",
        "Spearman correlation of basin size with vulnerability",
        "number", rule, partial(vulnerability.correlation, family=family, predictor="basin_size"),
        swept=family == GRID,
    )  # fmt: skip


# fmt: off
CLAIMS = (
    *(claim for family in FAMILIES for claim in _bimodality(family)),
    Claim(
        "grid-overloaded", GRID, "A small share of nodes is above 10 ρ₀",
        "share of loads above 10 ρ₀",
        "share", Rule(0.001, 0.1), _of_loads(GRID, partial(load.share_above, load=10)),
    ),
    Claim(
        "watts-strogatz-negligible", WATTS_STROGATZ, "Over 90% of nodes have a negligible load",
        "share of loads below ρ₀, at the size where it is least",
        "share", Rule(least=0.9), _of_sizes(WATTS_STROGATZ, _negligible, np.min),
    ),
    Claim(
        "watts-strogatz-negligible-largest", WATTS_STROGATZ,
        "Over 90% have a negligible load, at the largest size alone",
        "share of loads below ρ₀",
        "share", Rule(least=0.9), _of_sizes(WATTS_STROGATZ, _negligible, _largest),
    ),
    Claim(
        "watts-strogatz-cut-off", WATTS_STROGATZ, "The cut-off is near ρ₀",
        "load that 1% of loads exceed, at the largest size",
        "load", near(1), _as_load(_of_sizes(WATTS_STROGATZ, load.cut_off, _largest)),
    ),
    Claim(
        "watts-strogatz-fading", WATTS_STROGATZ, "Bimodality fades with size",
        "depth of the dip at the smallest size less that at the largest",
        "share", Rule(least=0.1),
        _of_sizes(WATTS_STROGATZ, _depth, lambda depths: depths[0] - depths[-1]),
    ),
    Claim(
        "scale-free-power-laws", SCALE_FREE, "Two power laws describe the distribution",
        "misfit in decades, at the size where it is worst",
        "number", Rule(most=0.15),
        _of_sizes(SCALE_FREE, lambda counts: load.two_power_laws(counts).misfit, np.max),
    ),
    Claim(
        "scale-free-regimes", SCALE_FREE, "The power laws are two regimes, not one",
        "difference of their exponents, at the size where it is least",
        "number", Rule(least=0.5), _of_sizes(SCALE_FREE, _bend, np.min),
    ),
    Claim(
        "scale-free-crossing", SCALE_FREE, "The power laws cross at ρ₀",
        "crossing, at the size where it is farthest from ρ₀",
        "load", near(1),
        _as_load(_of_sizes(
            SCALE_FREE, lambda counts: load.two_power_laws(counts).crossing, _farthest_from(0)
        )),
    ),
    Claim(
        "scale-free-loaded", SCALE_FREE, "About 10% of nodes have a load that is not negligible",
        "share of loads above ρ₀, at the size where it is farthest from 10%",
        "share", about(0.1), _of_sizes(SCALE_FREE, _loaded, _farthest_from(0.1)),
    ),
    Claim(
        "scale-free-loaded-largest", SCALE_FREE,
        "About 10% have a load that is not negligible, at the largest size alone",
        "share of loads above ρ₀",
        "share", about(0.1), _of_sizes(SCALE_FREE, _loaded, _largest),
    ),
    Claim(
        "grid-between", GRID, "About 30% of nodes have a vulnerability between 0.1% and 5%",
        "share of such nodes",
        "share", about(0.3), _of_grid(vulnerability.share_between),
    ),
    Claim(
        "grid-basin-size", GRID, "Some basin sizes are above 10", "largest mean basin size",
        "number", Rule(least=vulnerability.RED_BASIN_ABOVE),
        _of_grid(lambda sums: vulnerability.means(sums)["basin_size"].max()),
        swept=False,
    ),
    _correlation(GRID, "strong", STRONG),
    _correlation(SCALE_FREE, "strong", STRONG),
    _correlation(WATTS_STROGATZ, "weak", WEAK),
    Claim(
        "watts-strogatz-correlation-5000", WATTS_STROGATZ,
        "The rank correlation is weak even with the paper's lower noise",
        "with basin size from other realizations, projected to 5000 realizations",
        "number", WEAK, partial(vulnerability.correlation_at_papers_count, family=WATTS_STROGATZ),
        swept=False,
    ),
    Claim(
        "watts-strogatz-narrow", WATTS_STROGATZ, "The vulnerability distribution is narrow",
        "its relative width over that on scale-free networks, at the largest size",
        "number", HALF_AS_WIDE, _width_ratio(-1), swept=False,
    ),
    Claim(
        "watts-strogatz-narrow-smallest", WATTS_STROGATZ,
        "The vulnerability distribution is narrow, at the size of the rank plots",
        "its relative width over that on scale-free networks",
        "number", HALF_AS_WIDE, _width_ratio(0), swept=False,
    ),
)
# fmt: on


def claims_table(data: Measurements) -> pd.DataFrame:
    """Every claim at the main setting, by key."""
    rows = [
        {
            "key": claim.key,
            "network": TITLES[claim.family],
            "claim": claim.claim,
            "quantity": claim.quantity,
            "unit": claim.unit,
            "rule": claim.rule.in_words(claim.unit),
            **_judge(claim, data),
            "split_half": (
                vulnerability.split_half(data, claim.family)
                if "correlation" in claim.key
                else math.nan
            ),
        }
        for claim in CLAIMS
    ]
    return pd.DataFrame(rows).set_index("key")


def sweep_table(data: Measurements) -> pd.DataFrame:
    """The claims that the sweep measures, at every setting."""
    rows = [
        {"key": claim.key, **setting._asdict(), **_judge(claim, data.at(setting))}
        for claim in CLAIMS
        if claim.swept
        for setting in data.settings
    ]
    return pd.DataFrame(rows)


def _judge(claim: Claim, data: Measurements) -> dict[str, float | str]:
    measured = claim.measure(data)
    if claim.unit == "share":
        measured = measured.within(-1, 1)
    return {**measured._asdict(), "verdict": claim.rule.verdict(measured)}
