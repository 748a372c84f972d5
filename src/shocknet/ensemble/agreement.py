"""Running some scenarios in a reference tool too, and scoring how well the two agree."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from threading import Event
from typing import Any, Literal, NamedTuple

import numpy as np

from shocknet._arrays import Flags, Integers
from shocknet.ensemble.execution import Execution
from shocknet.ensemble.statistics import spearman
from shocknet.ensemble.tally import Tally

LEAST_EVENTS = 20
"""With fewer, one event more or less moves a score by over 0.05."""
LEAST_SPEARMAN, LEAST_CSI = 0.8, 0.6
"""Below either, agreement is poor. That CSI is an F1 of 0.75."""


class Agreement(NamedTuple):
    """Events are pairs of a scenario and a place. A score that is undefined is None.

    `_asdict()` is what run.json keeps of it.
    """

    scenarios: int
    hits: int
    misses: int
    """Found by the reference tool alone."""
    false_alarms: int
    """Found by shocknet alone."""
    spearman: float | None
    """Between the two counts of events at each place."""
    csi: float | None
    """The critical success index: hits / (hits + misses + false alarms)."""
    f1: float | None
    verdict: Literal["good", "poor", "too little"]


def tally_agreement(tally: Tally, name: str, ours: Flags, theirs: Flags) -> None:
    """Both have a row for each scenario and a column for each place."""
    found = {"ours": ours, "theirs": theirs, "both": ours & theirs}
    tally.add(**{f"{name}.{side}": events.sum(axis=0) for side, events in found.items()})


def counts_in(tally: Tally, name: str) -> tuple[Integers, Integers]:
    """The events at each place: shocknet's, and the reference tool's."""
    return tally.sums[f"{name}.ours"], tally.sums[f"{name}.theirs"]


def agreement_in(tally: Tally, name: str) -> Agreement:
    ours, theirs = counts_in(tally, name)
    hits = int(tally.sums[f"{name}.both"].sum())
    misses, false_alarms = int(theirs.sum()) - hits, int(ours.sum()) - hits
    events, rank = hits + misses + false_alarms, spearman(ours, theirs)
    csi, f1 = (hits / events, 2 * hits / (events + hits)) if events else (None, None)
    poor = hits < LEAST_CSI * events or (rank is not None and rank < LEAST_SPEARMAN)
    return Agreement(
        tally.realizations,
        hits,
        misses,
        false_alarms,
        rank,
        csi,
        f1,
        "too little" if events < LEAST_EVENTS else "poor" if poor else "good",
    )


def agreement_of(ours: Flags, theirs: Flags) -> Agreement:
    """For events that are all at hand: a row for each scenario and a column for each place."""
    tally = Tally(len(ours))
    tally_agreement(tally, "events", np.asarray(ours), np.asarray(theirs))
    return agreement_in(tally, "events")


def verify(
    execution: Execution,
    compare: Callable[[int, Event], Tally],
    scenarios: Sequence[int],
    identity: dict[str, Any],
    stage: str,
) -> Tally:
    """Merge `compare(scenario, cancel)`, a tally of one realization, over these scenarios.

    `compare` can be pickled. `identity` is that of the study's own job. Reference tools are
    slow, so this has threads, progress and a checkpoint like any ensemble.
    """
    job = _Verification(compare, tuple(scenarios), identity | {"verified": list(scenarios)})
    return execution.run(job, len(scenarios), stage, derived=True)


@dataclass(frozen=True)
class _Verification:
    compare: Callable[[int, Event], Tally]
    scenarios: tuple[int, ...]
    identity: dict[str, Any]
    block_size: int = 1

    def run_block(self, start: int, stop: int, cancel: Event) -> Tally:
        return self.compare(self.scenarios[start], cancel)
