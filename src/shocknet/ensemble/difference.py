"""Two networks in the same scenarios, and the difference between them with its interval.

Most of a scenario's luck is the same on both sides and cancels, so these intervals are far
narrower than those of two separate runs.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from threading import Event
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shocknet._arrays import Floats, Integers
from shocknet._keywords import checks_keywords
from shocknet._warn import warn
from shocknet.ensemble.execution import Execution
from shocknet.ensemble.statistics import Z_95, mean_estimate
from shocknet.ensemble.tally import Tally

Measures = Mapping[str, NDArray[Any]]
"""By name, a row for each scenario and a column for each place: flags, or amounts."""


class Side(NamedTuple):
    """One of the two networks. It can be pickled."""

    measure: Callable[[int, int, Event], Measures]
    """Runs the scenarios from the first number up to the second."""
    places: pd.Index
    """Their ids, by which the two sides are matched."""
    identity: dict[str, Any]
    notes: Sequence[str] = ()
    """What was doubted or assumed in its input."""


@checks_keywords
@dataclass(frozen=True, eq=False, repr=False)
class Difference:
    """What a change to a network does, from the same scenarios before and after it.

    A change is after minus before. Columns that end in `_low` and `_high` are the ends of its
    95% interval.

    Attributes:
        totals: A row for each quantity, summed over the whole network and averaged over the
            scenarios, with the columns `before`, `after`, `change`, `change_low` and `change_high`.
        places: A row for each node or road that both networks have, the most changed first. Each
            quantity has the same five columns, as in NAME_change.
        scenarios: How many were run on each side.

    >>> import shocknet as sn
    >>> town = sn.read("streets:nodes=49")
    >>> wider = town.with_links(lanes=town.links.lanes + 1)
    >>> result = sn.traffic(town, realizations=32).what_if(wider)
    >>> bool(result.totals.change_high["delay_vehicle_hours"] < 0)
    True
    """

    totals: pd.DataFrame
    places: pd.DataFrame
    scenarios: int

    def __repr__(self) -> str:
        totals = self.totals.to_string(float_format="{:,.2f}".format)
        return f"Means over {self.scenarios:,} scenarios, each run before and after:\n{totals}"


def run_difference(
    execution: Execution,
    before: Side,
    after: Side,
    count: int,
    block_size: int,
    totals: Mapping[str, str],
) -> Difference:
    """`totals` has each measure's name, and what to call its sum over the places."""
    for note in after.notes:
        if note not in before.notes:
            warn(f"After the change: {note}")
    shared = before.places.intersection(after.places, sort=False)
    columns = before.places.get_indexer(shared), after.places.get_indexer(shared)
    job = _Pair(before, after, columns, block_size)
    tally = execution.run(job, count, "before and after")
    places = {
        f"{name}_{part}": values for name in totals for part, values in _parts(tally, name).items()
    }
    order = np.lexsort([-np.abs(places[f"{name}_change"]) for name in reversed(list(totals))])
    sums = {total: _parts(tally, f"{name}.total") for name, total in totals.items()}
    return Difference(
        pd.DataFrame.from_dict(sums, orient="index", dtype=float),
        pd.DataFrame(places, index=shared).iloc[order],
        count,
    )


@dataclass(frozen=True, eq=False)
class _Pair:
    before: Side
    after: Side
    columns: tuple[Integers, Integers]
    block_size: int

    @property
    def identity(self) -> dict[str, Any]:
        return {"before": self.before.identity, "after": self.after.identity}

    def run_block(self, start: int, stop: int, cancel: Event) -> Tally:
        tally = Tally(stop - start)
        before, after = (side.measure(start, stop, cancel) for side in (self.before, self.after))
        for name, old in before.items():
            new = after[name]
            _tally_pair(tally, name, old[:, self.columns[0]], new[:, self.columns[1]])
            _tally_pair(tally, f"{name}.total", *(x.sum(axis=1, dtype=float) for x in (old, new)))
        return tally


def _tally_pair(tally: Tally, name: str, old: NDArray[Any], new: NDArray[Any]) -> None:
    kind = np.int64 if old.dtype == bool else float
    old, new = old.astype(kind), new.astype(kind)
    parts = {"before": old, "after": new, "change": new - old, "squares": (new - old) ** 2}
    tally.add(**{f"{name}.{part}": values.sum(axis=0) for part, values in parts.items()})


def _parts(tally: Tally, name: str) -> dict[str, Floats]:
    change, squares = tally.sums[f"{name}.change"], tally.sums[f"{name}.squares"]
    means = {part: tally.mean(f"{name}.{part}") for part in ("before", "after")}
    found = mean_estimate(change, squares, tally.realizations).columns("change")
    if change.dtype.kind == "i":
        # Bonett and Price's interval for paired shares adds one change each way. Student's would
        # have no width where no scenario changed.
        count = tally.realizations + 2
        centre = change / count
        reach = Z_95 * np.sqrt(((squares + 2) / count - centre**2) / count)
        found |= {
            "change_low": np.maximum(centre - reach, -1),
            "change_high": np.minimum(centre + reach, 1),
        }
    return means | found
