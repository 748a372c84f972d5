"""Steady flows on routes, as the platoons of whole vehicles that UXsim drives."""

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet.solvers.roads.assignment import Routes
from shocknet.solvers.roads.inputs import Events
from shocknet.solvers.roads.links import STEP
from shocknet.solvers.roads.timeline import factors_by_step

_GOLDEN = (5**0.5 - 1) / 2


class Departures:
    """Each origin sends a platoon whenever enough of its trips have gathered.

    UXsim's own demand gathers them pair by pair. That drops each pair with less than a platoon,
    and sends the others in bursts, since all start to count together. Here successive platoons go
    round the origin's routes by the golden ratio, which keeps every road's flow close to steady.
    """

    def __init__(self, routes: Routes) -> None:
        origin = routes.trips.origin[routes.pair]
        driven = np.split(routes.links, routes.bounds[1:-1])
        # Routes that begin alike lie side by side, so a shared road is one stretch of the list.
        order = np.array(sorted(range(len(origin)), key=lambda r: (origin[r], driven[r].tolist())))
        self._origins, firsts = np.unique(np.sort(origin), return_index=True)
        self._routes = np.split(order, firsts)[1:]
        self._shares = [np.cumsum(routes.rate[own]) for own in self._routes]

    def platoons(
        self, surges: Events, steps: int, size: int, rng: np.random.Generator
    ) -> tuple[Floats, Integers]:
        """When each platoon of one scenario sets out, and on which route."""
        gathered = np.cumsum(factors_by_step(surges, self._origins, steps), axis=0) * STEP / size
        times: list[Floats] = [np.empty(0)]
        routes = [np.empty(0, np.int64)]
        for column, (own, shares) in enumerate(zip(self._routes, self._shares, strict=True)):
            head_start, turn = rng.random(2)
            due = head_start + gathered[:, column] * shares[-1]
            numbers = np.arange(1, int(due[-1]) + 1)
            times.append(np.searchsorted(due, numbers) * STEP)
            routes.append(own[np.searchsorted(shares, (turn + numbers * _GOLDEN) % 1 * shares[-1])])
        return np.concatenate(times), np.concatenate(routes)
