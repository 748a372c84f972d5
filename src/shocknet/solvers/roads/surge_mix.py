"""Which origins a scenario's extra vehicles come from, and so which way they turn."""

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet.solvers.roads.inputs import Events
from shocknet.solvers.roads.timeline import active_steps
from shocknet.solvers.roads.wiring import Wiring

# A surge that is over keeps this much of its weight, so that its stragglers still find their way.
_TRACE = 1e-6


class SurgeMix:
    """The mix changes whenever a further surge starts, so that an evening's crowd does not follow
    the morning's. It is of the vehicles added from a warm-up before then until the next change.
    """

    def __init__(self, wiring: Wiring, surges: Events, count: int) -> None:
        origin, (first, stop) = wiring.origin_at(surges.place), active_steps(surges)
        adds = (origin >= 0) & (surges.factor > 1) & (stop > first)
        self._wiring, self._count = wiring, count
        self._origin, self._scenario = origin[adds], surges.scenario[adds]
        self._first, self._stop, self._extra = first[adds], stop[adds], surges.factor[adds] - 1
        self._opening = self._next_start(np.full(len(self._first), -1))

    def changes(self) -> list[tuple[int, int]]:
        """Each step and scenario at which the mix changes, in order."""
        later = self._first > self._opening
        pairs = zip(self._first[later].tolist(), self._scenario[later].tolist(), strict=True)
        return sorted(set(pairs))

    def weights(self, step: int) -> Floats:
        """For `Wiring.turn_shares`: a column for each scenario, at step 0 or at its change."""
        since = np.maximum(self._first, step - self._wiring.warm_steps)
        until = np.minimum(self._stop, self._next_start(np.maximum(self._opening, step)))
        steps = np.maximum(until - since, _TRACE * (self._stop - self._first))
        weights = np.zeros((len(self._wiring.origins), self._count))
        np.add.at(weights, (self._origin, self._scenario), self._extra * steps)
        return weights

    def _next_start(self, after: Integers) -> Integers:
        """For each row, the first start in its scenario that comes after its own step."""
        starts, later = np.full(self._count, np.iinfo(np.int64).max), self._first > after
        np.minimum.at(starts, self._scenario[later], self._first[later])
        return starts[self._scenario]
