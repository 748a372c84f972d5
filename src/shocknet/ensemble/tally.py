"""What an ensemble keeps of its realizations. Only its `rows` grow with their number."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(eq=False)
class Tally:
    """Named sums and maxima over `realizations` realizations."""

    realizations: int = 0
    sums: dict[str, NDArray[Any]] = field(default_factory=dict)
    maxima: dict[str, NDArray[Any]] = field(default_factory=dict)
    rows: dict[str, NDArray[Any]] = field(default_factory=dict)
    """The columns of tables, in the order of the realizations."""
    counts: dict[str, NDArray[Any]] = field(default_factory=dict)
    """Two rows: whole numbers that have occurred, ascending, and how often each has. For pairs of
    places, of which too few occur to keep a sum for each."""

    def add(self, **values: ArrayLike) -> None:
        for name, value in values.items():
            self.sums[name] = np.asarray(self.sums.get(name, 0) + np.asarray(value))

    def raise_to(self, **values: ArrayLike) -> None:
        for name, value in values.items():
            self.maxima[name] = np.asarray(np.maximum(self.maxima.get(name, value), value))

    def append(self, **columns: ArrayLike) -> None:
        for name, column in columns.items():
            earlier = [self.rows[name]] if name in self.rows else []
            self.rows[name] = np.concatenate([*earlier, np.asarray(column)])

    def count(self, name: str, values: ArrayLike, times: ArrayLike = 1) -> None:
        new = np.array(np.broadcast_arrays(values, times), dtype=np.int64)
        both = np.hstack([self.counts.get(name, new[:, :0]), new])
        distinct, places = np.unique(both[0], return_inverse=True)
        self.counts[name] = np.array([distinct, np.bincount(places, both[1])], dtype=np.int64)

    def merge(self, later: "Tally") -> None:
        self.realizations += later.realizations
        self.add(**later.sums)
        self.raise_to(**later.maxima)
        self.append(**later.rows)
        for name, (values, times) in later.counts.items():
            self.count(name, values, times)

    def mean(self, name: str) -> NDArray[Any]:
        return self.sums[name] / self.realizations

    def joined(self, later: "Tally") -> "Tally":
        """`merge` into a new tally, so that an interruption cannot leave this one half merged."""
        groups = (self.sums, self.maxima, self.rows, self.counts)
        total = Tally(self.realizations, *map(dict, groups))
        total.merge(later)
        return total
