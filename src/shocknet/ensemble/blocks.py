"""For jobs whose solver runs scenarios side by side, and returns a row for each.

A block is one call of the solver. Its columns are places: nodes, or links.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from threading import Event
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shocknet._arrays import Flags, Integers
from shocknet.ensemble.tally import Tally

MOST_ROUNDS = 4
"""Scenarios for each lane of a block. More would keep lanes busier, but cores less evenly so."""
MOST_VALUES = 500_000
"""Scenarios times places in a block, which bounds its memory and the work that Ctrl-C loses."""
_LOW_BITS = 2**31 - 1


def block_size(lanes: int, places: int) -> int:
    """A multiple of the solver's `lanes`, and a smaller one on a larger network."""
    return lanes * min(max(MOST_VALUES // (lanes * places), 1), MOST_ROUNDS)


def stop_check(cancel: Event) -> Callable[[], None]:
    """For a solver to call now and then: it ends the block once the run has been cancelled."""

    def check() -> None:
        if cancel.is_set():
            raise CancelledError

    return check


def keep_rows(tally: Tally, table: str, **columns: NDArray[Any]) -> None:
    """Add rows of numbers to one of the tally's tables."""
    tally.append(**{f"{table}.{name}": column for name, column in columns.items()})


def keep_events(tally: Tally, first: int, happened: Flags, **values: NDArray[Any]) -> None:
    """Add a row to the table "events" for each scenario and place at which something `happened`.

    `first` is the number of the block's first scenario. All `values` have the shape of `happened`.
    """
    rows, places = np.nonzero(happened)
    keep_rows(
        tally,
        "events",
        scenario=(first + rows).astype(np.int32),
        place=places.astype(np.int32),
        **{name: value[rows, places] for name, value in values.items()},
    )


def kept_table(tally: Tally, table: str, names: Sequence[str]) -> pd.DataFrame:
    """One of the tally's tables, with `names` for the numbers in its column scenario."""
    prefix = f"{table}."
    kept = {
        key.removeprefix(prefix): tally.rows[key] for key in tally.rows if key.startswith(prefix)
    }
    scenario = pd.Series(np.array(names, dtype=object)[kept["scenario"]], dtype=object)
    return pd.DataFrame(kept).assign(scenario=scenario)


class Worst(NamedTuple):
    """Each has an entry for each group, and -1 for a group without scenarios."""

    scenario: Integers
    size: NDArray[np.float32]


def keep_worst(
    tally: Tally,
    name: str,
    first: int,
    sizes: NDArray[Any],
    groups: Integers | None = None,
    group_count: int = 1,
) -> None:
    """Remember the scenario of the greatest size, in each group. Of equal ones, the first.

    Sizes are not negative, and are compared in single precision. NaN counts as the greatest.
    """
    # Floats that are not negative sort as their bits do, so one maximum carries both numbers.
    bits = np.abs(np.asarray(sizes, dtype=np.float32)).view(np.int32).astype(np.int64)
    keys = bits << 31 | (_LOW_BITS - first - np.arange(len(bits)))
    best = np.full(group_count, -1, dtype=np.int64)
    np.maximum.at(best, np.zeros(len(bits), dtype=int) if groups is None else groups, keys)
    tally.raise_to(**{name: best})


def worst(tally: Tally, name: str) -> Worst:
    """What `keep_worst` has remembered."""
    keys = tally.maxima[name]
    sizes = (keys >> 31).astype(np.int32).view(np.float32)
    return Worst(
        np.where(keys < 0, -1, _LOW_BITS - (keys & _LOW_BITS)),
        np.where(keys < 0, np.float32(-1), sizes),
    )
