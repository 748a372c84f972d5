"""A network, its candidates, and what becomes of it under a plan."""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from shocknet._arrays import Flags, Floats, Integers
from shocknet.network.changes import with_edges
from shocknet.network.network import Network
from shocknet.network.origin import Origin
from shocknet.solvers.burgers.mesh import Mesh, build_mesh
from shocknet.studies.reinforce.actions import ADD_EDGE, CAPACITY, OUTLET, REMOVE_EDGE

Plan = tuple[int, ...]
"""Rows of the candidates, in the order in which they are carried out."""

ROUNDING = 1e-9
"""Costs of 0.1 and 0.2 must fit into a budget of 0.3."""


class Variant(NamedTuple):
    """The network under a plan, with the model of the unchanged one."""

    mesh: Mesh
    raised: Floats
    """The factor on each node's threshold."""
    structure: frozenset[int]
    """The steps that change loads. Variants that agree in this have the same loads."""


@dataclass(frozen=True, eq=False)
class Problem:
    """The arrays are the columns of the candidates."""

    mesh: Mesh
    fingerprint: str
    """Of the network."""
    seed: int
    search_realizations: int
    budget: float
    capacity_factor: float
    action: Integers
    first: Integers
    second: Integers
    edge: Integers
    length: Floats
    one_way: Flags
    cost: Floats
    cells: Integers

    @classmethod
    def pose(
        cls, network: Network, mesh: Mesh, candidates: pd.DataFrame, **settings: Any
    ) -> "Problem":
        columns: dict[str, Any] = {
            str(name): np.array(column) for name, column in candidates.items()
        }
        ends = (columns[name] for name in ("first", "second", "length", "one_way"))
        with_all = _with_edges(network, np.ones(network.edge_count, dtype=bool), *ends)
        # Only the lengths matter here, and a node need not have a potential.
        with_all = replace(with_all, nodes=network.nodes[[]])
        cells = build_mesh(with_all, replace(mesh.model, jitter=0)).cells[network.edge_count :]
        return cls(mesh, network.shape_fingerprint, **settings, **columns, cells=cells)

    @cached_property
    def identity(self) -> dict[str, Any]:
        columns = (self.action, self.first, self.second, self.one_way, self.cost, self.cells)
        settings = ("seed", "search_realizations", "budget", "capacity_factor")
        return {
            "network": self.fingerprint,
            "action or candidates": digest(*columns),
            **{name: getattr(self, name) for name in settings},
            **asdict(self.mesh.model),
        }

    def spent(self, plan: Sequence[int]) -> float:
        return float(self.cost[list(plan)].sum())

    def left(self, plan: Sequence[int]) -> float:
        return self.budget * (1 + ROUNDING) - self.spent(plan)

    def variant(self, plan: Sequence[int]) -> Variant:
        mesh, raised = self.mesh, np.ones(self.mesh.node_count)
        raised[self.first[self._steps(plan, CAPACITY)]] = self.capacity_factor
        structure = frozenset(row for row in plan if self.action[row] != CAPACITY)
        if structure:
            kept, added = self._kept_edges(plan), self._steps(plan, ADD_EDGE)
            mesh = replace(
                mesh,
                source=np.append(mesh.source[kept], self.first[added]),
                target=np.append(mesh.target[kept], self.second[added]),
                one_way=np.append(mesh.one_way[kept], self.one_way[added]),
                cells=np.append(mesh.cells[kept], self.cells[added]),
                outlet=self._outlets(plan),
            )
        return Variant(mesh, raised, structure)

    def changed_network(self, network: Network, plan: Plan, threshold: Floats) -> Network:
        """`threshold`, in the user's units, is what a raised capacity starts from."""
        added, raised = self._steps(plan, ADD_EDGE), self.first[self._steps(plan, CAPACITY)]
        ends = (column[added] for column in (self.first, self.second, self.length, self.one_way))
        changed = _with_edges(network, self._kept_edges(plan), *ends)
        columns: dict[str, NDArray[Any]] = {}
        # A dead end that gains an edge is one no longer, but was verified with its outlet.
        joined = self.mesh.outlet[np.append(self.first[added], self.second[added])]
        if len(self._steps(plan, OUTLET)) or joined.any():
            columns["outlet"] = self._outlets(plan)
        if len(raised):
            capacity = np.array(network.nodes.reindex(columns=["capacity"])["capacity"])
            capacity[raised] = threshold[raised] * self.capacity_factor
            columns["capacity"] = capacity
        changed = changed.with_nodes(**columns)
        return replace(changed, cell_length=self.mesh.model.cell_length, origin=Origin())

    def allows(self, plan: Sequence[int], row: int) -> bool:
        """False if this further step would split the network.

        Nodes that could reach each other along the one-way edges must still be able to. And none
        may become a dead end: on a river that would be a new mouth, a relief outlet for free.
        Added edges do not count, so that the steps are safe in any order.
        """
        if self.action[row] != REMOVE_EDGE:
            return True
        return self._pieces(self._kept_edges([*plan, row])) == self._whole

    @property
    def removable(self) -> int:
        """No more edges than this can be removed: a forest would be left."""
        return len(self.mesh.source) - self.mesh.node_count + self._whole[-1]

    @cached_property
    def _whole(self) -> tuple[int, ...]:
        return self._pieces(self._kept_edges([]))

    def _pieces(self, kept: Flags) -> tuple[int, ...]:
        """The numbers of strong components, of those with a way out, and of weak components."""
        mesh, both_ways = self.mesh, kept & ~self.mesh.one_way
        tails = np.append(mesh.source[kept], mesh.target[both_ways])
        heads = np.append(mesh.target[kept], mesh.source[both_ways])
        arcs = csr_array((np.ones(len(tails)), (tails, heads)), shape=(mesh.node_count,) * 2)
        strong, piece = connected_components(arcs, connection="strong")
        drained = np.unique(piece[tails][piece[tails] != piece[heads]])
        weak = connected_components(arcs, connection="weak")[0] if len(drained) else strong
        return strong, len(drained), weak

    def _steps(self, plan: Sequence[int], action: int) -> Integers:
        rows = np.array(plan, dtype=np.int64)
        return rows[self.action[rows] == action]

    def _kept_edges(self, plan: Sequence[int]) -> Flags:
        kept = np.ones(len(self.mesh.source), dtype=bool)
        kept[self.edge[self._steps(plan, REMOVE_EDGE)]] = False
        return kept

    def _outlets(self, plan: Sequence[int]) -> Flags:
        outlet = self.mesh.outlet.copy()
        outlet[self.first[self._steps(plan, OUTLET)]] = True
        return outlet


def digest(*values: Any) -> str:
    """A hash of arrays and plain values, for a job's identity."""
    plain = [value.tobytes() if isinstance(value, np.ndarray) else value for value in values]
    return hashlib.sha256(repr(plain).encode()).hexdigest()


def _with_edges(network: Network, kept: Flags, *added: NDArray[Any]) -> Network:
    """`added` are the source, target, length and one_way of the new edges."""
    # Lengths that are all 0 mean "unknown", and must still do so beside a new edge's.
    length = network.length if (network.length > 0).any() else network.length * np.nan
    return with_edges(replace(network, length=length), kept, *added)
