"""What an ensemble keeps of its realizations. Its size does not depend on their number."""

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

    def add(self, **values: ArrayLike) -> None:
        for name, value in values.items():
            self.sums[name] = np.asarray(self.sums.get(name, 0) + np.asarray(value))

    def raise_to(self, **values: ArrayLike) -> None:
        for name, value in values.items():
            self.maxima[name] = np.asarray(np.maximum(self.maxima.get(name, value), value))

    def merge(self, later: "Tally") -> None:
        self.realizations += later.realizations
        self.add(**later.sums)
        self.raise_to(**later.maxima)

    def mean(self, name: str) -> NDArray[Any]:
        return self.sums[name] / self.realizations

    def joined(self, later: "Tally") -> "Tally":
        """`merge` into a new tally, so that an interruption cannot leave this one half merged."""
        total = Tally(self.realizations, dict(self.sums), dict(self.maxima))
        total.merge(later)
        return total
