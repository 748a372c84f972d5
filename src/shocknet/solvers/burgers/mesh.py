"""A network and a model as plain arrays: what all realizations of an ensemble share."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from shocknet._arrays import Flags, Floats, Integers
from shocknet.errors import InputError
from shocknet.network.assignments import check_assignments
from shocknet.network.exits import dead_ends
from shocknet.network.generators import PAPER_NODES
from shocknet.network.network import Network
from shocknet.solvers.burgers.parameters import Model, Outlets

FEWEST_CELLS, MOST_CELLS, CELLS_IF_UNKNOWN = 3, 200, 10


class Clipping(NamedTuple):
    """How many edges did not get the number of cells that their length asks for."""

    too_short: int
    too_long: int
    unknown_length: int


@dataclass(frozen=True, eq=False)
class Mesh:
    """The edges in cells, before they have a direction. Loads are in units of the amplitude."""

    model: Model
    """With `concurrent`, `cell_length` and `outlets` decided."""
    source: Integers
    target: Integers
    one_way: Flags
    cells: Integers
    clipping: Clipping
    connected: Flags
    """False for a lone node, which is never perturbed and is left out of means."""
    source_weight: Floats
    """How often each node is drawn for a perturbation, relative to the others."""
    outlet: Flags
    """The nodes with a relief outlet. With `outlets="dead-ends"`, the dead ends too."""
    potential: Floats
    """Empty without a user's potentials."""
    capacity: Floats
    """NaN where a node has none, and `overload_factor` decides."""

    @property
    def node_count(self) -> int:
        return len(self.connected)


def resolve(network: Network, model: Model) -> Model:
    """The model with each automatic parameter that depends on the network decided."""
    positive = network.length[network.length > 0]
    cell_length = float(np.median(positive)) / CELLS_IF_UNKNOWN if len(positive) else 1.0
    connected = int(np.count_nonzero(network.degree))
    return replace(
        model,
        concurrent=model.concurrent or max(1, round(connected / PAPER_NODES)),
        cell_length=model.cell_length or network.cell_length or cell_length,
        outlets=model.outlets or _usual_outlets(network),
    )


def _usual_outlets(network: Network) -> Outlets:
    if network.one_way.all():
        return "open"
    return "dead-ends" if dead_ends(network).any() else "closed"


def build_mesh(network: Network, model: Model | None, most_cells: int = MOST_CELLS) -> Mesh:
    if not isinstance(network, Network):
        raise InputError(
            f"Expected a Network, not a {type(network).__name__}. Make one with shocknet.read()."
        )
    if not isinstance(model, Model | None):
        raise InputError(f"Expected a Model, not a {type(model).__name__}. Use shocknet.Model().")
    check_assignments(network)
    model = resolve(network, model or Model())
    cells, clipping = _count_cells(network.length, model, most_cells)
    connected, outlet = network.degree > 0, _column(network, "outlet", 0) == 1
    if model.outlets == "dead-ends":
        outlet |= dead_ends(network)
    return Mesh(
        model=model,
        # Copies of one type and layout, so that each kernel is compiled once.
        source=np.array(network.source, dtype=np.int32),
        target=np.array(network.target, dtype=np.int32),
        one_way=np.array(network.one_way, dtype=bool),
        cells=cells,
        clipping=clipping,
        connected=connected,
        source_weight=_source_weight(network, connected),
        outlet=outlet,
        potential=_potential(network, model),
        capacity=_column(network, "capacity", np.nan) / model.amplitude,
    )


def _count_cells(length: Floats, model: Model, most_cells: int) -> tuple[Integers, Clipping]:
    unknown = np.isnan(length) if (length > 0).any() else np.ones(len(length), dtype=bool)
    assert model.cell_length is not None
    wanted = np.where(unknown, CELLS_IF_UNKNOWN, np.rint(length / model.cell_length))
    clipping = Clipping(
        too_short=int((wanted < FEWEST_CELLS).sum()),
        too_long=int((wanted > most_cells).sum()),
        unknown_length=int(unknown.sum()),
    )
    return np.clip(wanted, FEWEST_CELLS, most_cells).astype(np.int32), clipping


def _column(network: Network, name: str, absent: float) -> Floats:
    if name in network.nodes:
        return np.array(network.nodes[name], dtype=float)
    return np.full(network.node_count, absent, dtype=float)


def _source_weight(network: Network, connected: Flags) -> Floats:
    weight = np.nan_to_num(_column(network, "source_weight", 1)) * connected
    if not weight.any():
        raise InputError(
            "No node with an edge has a source_weight above 0, so nothing can be perturbed. "
            "Give some nodes a weight, or remove the column."
        )
    return weight / weight.max()


def _potential(network: Network, model: Model) -> Floats:
    if "potential" not in network.nodes:
        if model.jitter:
            raise InputError(
                "jitter is noise on the nodes' potentials, and this network has none. "
                "Add a potential column to the node table, or leave jitter at 0."
            )
        return np.empty(0)
    potential = _column(network, "potential", np.nan)
    needed = np.union1d(network.source[~network.one_way], network.target[~network.one_way])
    missing = needed[np.isnan(potential[needed])]
    if len(missing):
        raise InputError(
            f"Node {network.ids[missing[0]]!r} has a two-way edge but no potential "
            f"({len(missing)} such nodes in all). Fill them in, or remove the column."
        )
    return np.nan_to_num(potential)
