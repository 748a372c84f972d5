"""Random surges and incidents.

Every draw is addressed by the name of its zone or road, and not by its position. So a network
with a changed or added road meets the same scenarios under the same seed, and the difference
between two such runs is the road's doing.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from hashlib import blake2b

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet._compiled import compiled
from shocknet.errors import InputError
from shocknet.solvers.roads.assignment import Routes
from shocknet.solvers.roads.inputs import Events, Roads, Scenarios
from shocknet.solvers.streams import subkey, uniform

FEWEST_SURGING, ZONES_PER_SURGE = 3, 10
MULTIPLIERS = (3.0, 8.0)
CAPACITY_LEFT = (0.0, 0.5)
DURATIONS = (15 * 60.0, 30 * 60.0)

# The numbers that each zone or road draws in each scenario.
_TICKET, _FACTOR, _DURATION = range(3)


def draw_surges(
    key: np.uint64, first: int, count: int, routes: Routes, node_names: Sequence[str]
) -> Scenarios:
    """Scenarios `first` to `first + count`, numbered from 0.

    In each, a tenth of the origins, and at least three, multiply their trips after the warm-up.
    """
    origins = np.unique(routes.trips.origin)
    surging = min(max(FEWEST_SURGING, len(origins) // ZONES_PER_SURGE), len(origins))
    addresses = _addresses(str(node_names[node]) for node in origins)
    tickets = _draw_all(key, first, count, addresses)
    chosen = np.sort(np.argsort(tickets, axis=1)[:, :surging], axis=1)
    return Scenarios(
        count, surges=_events(key, first, chosen, origins, addresses, MULTIPLIERS, routes.warm_up)
    )


def draw_incidents(
    key: np.uint64, first: int, count: int, roads: Roads, routes: Routes, node_names: Sequence[str]
) -> Scenarios:
    """Scenarios `first` to `first + count`, numbered from 0.

    In each, one road, drawn by its vehicle-kilometres, loses capacity after the warm-up.
    """
    driven = np.where(roads.connector, 0, routes.volume)
    weight = driven * roads.length if (driven * roads.length).any() else driven
    links = np.flatnonzero(weight > 0)
    if not len(links):
        raise InputError(
            "No trip drives on a road other than a connector, so there is nowhere for an incident. "
            "Check that the trips belong to this network."
        )
    addresses = _addresses(_link_names(roads, node_names, links))
    # Each road waits an exponential time, shorter for more weight, and the first one wins. A
    # change in one road's weight then moves few incidents, and only to or from that road.
    chosen = np.empty((count, 1), np.int64)
    for scenario in range(count):
        tickets = _draw_all(key, first + scenario, 1, addresses)[0]
        chosen[scenario] = np.argmin(-np.log1p(-tickets) / weight[links])
    events = _events(key, first, chosen, links, addresses, CAPACITY_LEFT, routes.warm_up)
    return Scenarios(count, incidents=events)


def _link_names(roads: Roads, node_names: Sequence[str], links: Integers) -> list[str]:
    """By their ends. Parallel links are told apart by their order."""
    seen: Counter[tuple[int, int]] = Counter()
    names = []
    for source, target in zip(roads.source.tolist(), roads.target.tolist(), strict=True):
        names.append((source, target, seen[source, target]))
        seen[source, target] += 1
    return [f"{node_names[a]}\0{node_names[b]}\0{n}" for a, b, n in (names[k] for k in links)]


def _addresses(names: Iterable[str]) -> Integers:
    digests = (blake2b(name.encode(errors="replace"), digest_size=8).digest() for name in names)
    return np.frombuffer(b"".join(digests), "<i8").astype(np.int64)


def _draw_all(key: np.uint64, first: int, count: int, addresses: Integers) -> Floats:
    """The ticket of each place (column) in each scenario (row)."""
    return _draw(np.uint64(key), first, np.tile(addresses, (count, 1)), _TICKET)


def _events(
    key: np.uint64,
    first: int,
    chosen: Integers,
    places: Integers,
    addresses: Integers,
    factors: tuple[float, float],
    start: float,
) -> Events:
    """`chosen` has a row for each scenario, of positions in `places` and `addresses`."""

    def between(low: float, high: float, purpose: int) -> Floats:
        numbers = _draw(np.uint64(key), first, np.ascontiguousarray(addresses[chosen]), purpose)
        return low + (high - low) * numbers.ravel()

    return Events(
        scenario=np.repeat(np.arange(len(chosen)), chosen.shape[1]),
        place=places[chosen].ravel(),
        factor=between(*factors, _FACTOR),
        start=np.full(chosen.size, start),
        duration=between(*DURATIONS, _DURATION),
    )


@compiled
def _draw(key: np.uint64, first: int, addresses: Integers, purpose: int) -> Floats:
    numbers = np.empty(addresses.shape)
    for row in range(addresses.shape[0]):
        scenario_key = subkey(key, first + row)
        for column in range(addresses.shape[1]):
            numbers[row, column] = uniform(subkey(scenario_key, addresses[row, column]), purpose)
    return numbers
