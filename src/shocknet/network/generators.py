"""The paper's two model networks, built on arrays so that a million nodes take seconds."""

import numpy as np
import pandas as pd

from shocknet._arrays import Flags, Integers
from shocknet._checks import whole_number
from shocknet._keywords import checks_keywords
from shocknet._memory import require_network_memory
from shocknet.errors import InputError
from shocknet.network.network import Network
from shocknet.network.origin import Origin

PAPER_NODES, PAPER_EDGES = 1254, 1811
REWIRING_PROBABILITY = 0.01
DEGREE_EXPONENT = 2.5
SHORTEST, LONGEST = 3, 20
NEGLIGIBLE_ASSORTATIVITY = 0.01
MOST_NODES = MOST_EDGES = 100_000_000


@checks_keywords
def watts_strogatz(nodes: int = PAPER_NODES, *, seed: int = 0) -> Network:
    """A ring with first and second neighbours, each edge rewired with probability 0.01.

    Args:
        nodes: How many. By default as many as the paper's grid has.
        seed: Fixes the rewiring and the lengths, which are whole numbers from 3 to 20.

    Returns:
        A `Network` with twice as many two-way edges as nodes.

    >>> import shocknet as sn
    >>> sn.watts_strogatz(100).edge_count
    200
    """
    whole_number("nodes", nodes, 5, MOST_NODES)
    whole_number("seed", seed, 0, 2**64)
    require_network_memory(nodes, 2 * nodes)
    random = np.random.default_rng(seed)
    source = np.repeat(np.arange(nodes), 2)
    target = (source + np.tile([1, 2], nodes)) % nodes
    shortcuts: set[frozenset[int]] = set()
    for edge in np.flatnonzero(random.random(2 * nodes) < REWIRING_PROBABILITY):
        # The number of tries matters only on a ring so small that no node is free.
        for other in random.integers(nodes, size=50):
            pair = frozenset((source[edge], other))
            if 2 < (other - source[edge]) % nodes < nodes - 2 and pair not in shortcuts:
                shortcuts.add(pair)
                target[edge] = other
                break
    return _network("watts-strogatz", {"nodes": nodes, "seed": seed}, source, target, random)


@checks_keywords
def scale_free(nodes: int = PAPER_NODES, edges: int | None = None, *, seed: int = 0) -> Network:
    """A simple graph with Pareto degrees of exponent 2.5, no lone node and no assortativity.

    Args:
        nodes: How many. By default as many as the paper's grid has.
        edges: By default 1811 for 1254 nodes, as on that grid, and otherwise twice `nodes`.
        seed: Fixes the edges and their lengths, which are whole numbers from 3 to 20.

    Returns:
        A `Network` of two-way edges.

    >>> import shocknet as sn
    >>> net = sn.scale_free(100, 150)
    >>> net.node_count, net.edge_count
    (100, 150)
    """
    whole_number("nodes", nodes, 5, MOST_NODES)
    if edges is None:
        edges = PAPER_EDGES if nodes == PAPER_NODES else 2 * nodes
    whole_number("edges", edges, (nodes + 1) // 2, min(nodes * (nodes - 1) // 2, MOST_EDGES))
    whole_number("seed", seed, 0, 2**64)
    require_network_memory(nodes, edges)
    random = np.random.default_rng(seed)
    for _ in range(100):
        degree = _pareto_degrees(nodes, 2 * edges, random)
        ends = random.permutation(np.repeat(np.arange(nodes), degree)).reshape(2, -1)
        if _make_simple(ends, nodes, random):
            _remove_degree_correlations(ends, degree, random)
            options = {"nodes": nodes, "edges": edges, "seed": seed}
            return _network("scale-free", options, ends[0], ends[1], random)
    raise InputError(f"{edges} edges are too dense for {nodes} scale-free nodes. Ask for fewer.")


def _pareto_degrees(nodes: int, total: int, random: np.random.Generator) -> Integers:
    draws = 1 + random.pareto(DEGREE_EXPONENT - 1, nodes)

    def degrees(scale: float) -> Integers:
        return np.clip(np.rint(scale * draws), 1, nodes - 1).astype(np.int64)

    # The sum rises in steps of one, so bisection lands on the total.
    low, high = 0.0, float(nodes)
    while (excess := (degree := degrees(scale := (low + high) / 2)).sum() - total) != 0:
        low, high = (low, scale) if excess > 0 else (scale, high)
    return degree


def _keys(first: Integers, second: Integers, nodes: int) -> Integers:
    return np.minimum(first, second) * nodes + np.maximum(first, second)


def _make_simple(ends: Integers, nodes: int, random: np.random.Generator) -> bool:
    """Swap the ends of self-loops and repeated edges with those of random other edges."""
    for _ in range(200):
        faulty = (ends[0] == ends[1]) | pd.Index(_keys(ends[0], ends[1], nodes)).duplicated()
        if not faulty.any():
            return True
        # Several partners for each, as a swap between two edges of one hub mends nothing.
        one = np.tile(np.flatnonzero(faulty), 8)
        other = random.integers(ends.shape[1], size=len(one))
        ends[:, other] = ends[::-1, other]
        allowed = _swappable(ends, one, other, nodes)
        _swap(ends, one[allowed], other[allowed])
    return False


def _remove_degree_correlations(
    ends: Integers, degree: Integers, random: np.random.Generator
) -> None:
    """Make the swaps that bring the degrees' rank correlation closer to 0. Degrees stay.

    Pearson's would not do: a hub has to have small neighbours, and making up for that pairs the
    other small nodes off into islands.
    """
    edges = ends.shape[1]
    ends_by_degree = np.bincount(degree, weights=degree)
    rank = ((np.cumsum(ends_by_degree) - ends_by_degree / 2) / (2 * edges) - 0.5)[degree]
    variance = rank[ends].var()
    for _ in range(30):
        excess = (rank[ends[0]] * rank[ends[1]]).sum()
        if abs(excess) <= NEGLIGIBLE_ASSORTATIVITY * edges * variance:
            return
        one, other = random.permutation(edges)[: edges // 2 * 2].reshape(2, -1)
        (a, b), (c, d) = rank[ends[:, one]], rank[ends[:, other]]
        gain = np.sign(excess) * (a - c) * (b - d)
        useful = np.flatnonzero((gain > 0) & (gain <= abs(excess)))
        useful = useful[_swappable(ends, one[useful], other[useful], len(degree))]
        useful = useful[np.cumsum(gain[useful]) <= abs(excess)]
        _swap(ends, one[useful], other[useful])


def _swappable(ends: Integers, one: Integers, other: Integers, nodes: int) -> Flags:
    """Which pairs of edges (a, b), (c, d) can become (a, d), (c, b), all at the same time.

    No swap may make a self-loop or a repeated edge, or use an edge that another swap uses.
    """
    (a, b), (c, d) = ends[:, one], ends[:, other]
    made = np.column_stack([_keys(a, d, nodes), _keys(c, b, nodes)])
    present = np.sort(_keys(ends[0], ends[1], nodes))
    exists = present[np.searchsorted(present, made) % len(present)] == made
    allowed = (a != d) & (c != b) & ~exists.any(axis=1)
    for claimed in (made, np.column_stack([one, other])):
        repeated = pd.Index(claimed[allowed].ravel()).duplicated()
        allowed[allowed] = ~repeated.reshape(-1, 2).any(axis=1)
    return allowed


def _swap(ends: Integers, one: Integers, other: Integers) -> None:
    ends[1, one], ends[1, other] = ends[1, other], ends[1, one]


def _network(
    name: str,
    options: dict[str, int],
    source: Integers,
    target: Integers,
    random: np.random.Generator,
) -> Network:
    ids = pd.Index([str(node) for node in range(options["nodes"])], dtype=object, name="node")
    recipe = ",".join(f"{option}={value}" for option, value in options.items())
    return Network(
        nodes=pd.DataFrame(index=ids),
        source=source.astype(np.int32),
        target=target.astype(np.int32),
        length=random.integers(SHORTEST, LONGEST + 1, len(source)).astype(float),
        one_way=np.zeros(len(source), dtype=bool),
        name=name,
        cell_length=1.0,
        origin=Origin(source=f"{name}:{recipe}", format=name),
    )
