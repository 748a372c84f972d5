"""Stopping once the intervals are narrow enough."""

import math
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from shocknet._checks import number, whole_number
from shocknet.ensemble.statistics import Z_95, wilson_interval
from shocknet.ensemble.tally import Tally

DEFAULT_REALIZATIONS = 1000


class MarginRecord(TypedDict):
    """In run.json: the half-width asked for, and the widest that the run ended with."""

    wanted: float
    widest: float


@dataclass(frozen=True)
class Margin:
    """The half-width that every node's 95% interval must come down to."""

    wanted: float
    successes: str
    """The sum that counts them. Its last axis is the nodes, and any others are added up."""

    def __post_init__(self) -> None:
        wanted = "from 0.000001 to below 0.5, such as 0.01 for ±1 percentage point"
        checked = number("margin", self.wanted, lambda value: 1e-6 <= value < 0.5, wanted)
        object.__setattr__(self, "wanted", checked)

    @property
    def most_realizations(self) -> int:
        """Enough for a share of one half, which has the widest interval."""
        return self._needed_for(0.5)

    def widest(self, tally: Tally) -> float:
        low, high = wilson_interval(np.array(self._nearest_half(tally)), tally.realizations)
        return float(high - low) / 2

    def record(self, tally: Tally) -> MarginRecord:
        return {"wanted": self.wanted, "widest": self.widest(tally)}

    def reached(self, tally: Tally) -> bool:
        return tally.realizations > 0 and self.widest(tally) <= self.wanted

    def expected_realizations(self, tally: Tally) -> int:
        """Where the run will stop, as far as this tally tells."""
        if not tally.realizations:
            return self.most_realizations
        needed = self._needed_for(self._nearest_half(tally) / tally.realizations)
        return max(needed, tally.realizations + 1)

    def shortfall(self, tally: Tally) -> list[str]:
        """The warning for a run that ended at its cap, if it did."""
        if self.reached(tally):
            return []
        return [
            f"After {tally.realizations:,} realizations the widest interval is "
            f"±{self.widest(tally):.2g}, not yet ±{self.wanted:g}. That takes about "
            f"{self.expected_realizations(tally):,}: allow more, or leave realizations out."
        ]

    def _needed_for(self, share: float) -> int:
        return math.ceil(Z_95**2 * share * (1 - share) / self.wanted**2)

    def _nearest_half(self, tally: Tally) -> int:
        counts = tally.sums[self.successes]
        counts = counts.reshape(-1, counts.shape[-1]).sum(axis=0)
        return int(counts[np.abs(counts - tally.realizations / 2).argmin()])


def planned_realizations(realizations: int | None, margin: Margin | None) -> int:
    """The count, or with a margin the cap."""
    if realizations is not None:
        return whole_number("realizations", realizations, 1)
    return margin.most_realizations if margin else DEFAULT_REALIZATIONS
