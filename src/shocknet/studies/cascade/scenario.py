"""What a user decides about a cascade: the capacities, the first failures and the failed load."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from shocknet._arrays import Floats
from shocknet._checks import check_choice, number
from shocknet.errors import InputError
from shocknet.network.network import Network
from shocknet.solvers.burgers.mesh import Mesh

DEFAULT_TOLERANCE = 0.5
INFINITE = "inf"
"""JSON has no number for it."""


@dataclass(frozen=True)
class Scenario:
    """With neither a `capacity` nor a `tolerance`, capacities come from the node column."""

    capacity: float | None
    """In the user's units."""
    tolerance: float | None
    named: tuple[int, ...]
    """The positions of the nodes that fail at the start."""
    failed_load: str

    @property
    def sheds(self) -> bool:
        return self.failed_load == "shed"

    def capacities(self, mesh: Mesh, intact_peak: Floats) -> Floats:
        """By node. Like `intact_peak`, in units of the amplitude."""
        if self.tolerance is not None:
            return (1 + self.tolerance) * np.maximum(intact_peak, 1)
        if self.capacity is not None:
            return np.full(mesh.node_count, self.capacity / mesh.model.amplitude)
        return np.where(np.isnan(mesh.capacity), np.inf, mesh.capacity)

    def settings(self, fail: list[Any]) -> dict[str, Any]:
        """As JSON, under the names of the arguments."""
        return {
            "capacity": INFINITE if self.capacity == math.inf else self.capacity,
            "tolerance": self.tolerance,
            "fail": fail,
            "failed_load": self.failed_load,
        }


def check_scenario(
    network: Network, mesh: Mesh, capacity: object, tolerance: object, fail: Any, failed_load: str
) -> Scenario:
    check_choice("failed_load", failed_load, ("shed", "lost"))
    named = _positions(network, fail)
    if capacity is not None and tolerance is not None:
        raise InputError(
            "capacity and tolerance are two ways to set the capacities. Give only one of them."
        )
    if capacity is not None:
        return Scenario(_capacity(capacity), None, named, failed_load)
    if tolerance is None and not np.isnan(mesh.capacity[mesh.connected]).all():
        return Scenario(None, None, named, failed_load)
    tolerance = DEFAULT_TOLERANCE if tolerance is None else tolerance
    wanted = "from 0 to 1,000,000,000, such as 0.2 for 20% above the intact peak"
    checked = number("tolerance", tolerance, lambda value: 0 <= value <= 1e9, wanted)
    return Scenario(None, checked, named, failed_load)


def _capacity(given: object) -> float:
    if isinstance(given, str | Real) and given in (INFINITE, math.inf):
        return math.inf
    if isinstance(given, Iterable) and not isinstance(given, str):
        raise InputError(
            "capacity must be one number for all nodes. To give each its own, use the network's "
            "capacity column: network.with_nodes(capacity=...)."
        )
    return number("capacity", given, lambda value: value > 0, "above 0, or inf")


def _positions(network: Network, fail: Any) -> tuple[int, ...]:
    if fail is None:
        return ()
    nodes = fail if np.iterable(fail) and not isinstance(fail, str) else [fail]
    positions = sorted({network.position(node) for node in nodes})
    for position in positions:
        if not network.degree[position]:
            raise InputError(
                f"Node {network.ids[position]!r} has no edge, so its failure would change "
                "nothing. Name another node to fail."
            )
    return tuple(positions)
