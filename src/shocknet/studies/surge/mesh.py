"""A surge's own mesh: only what it can reach, and fine enough to keep its travel times."""

import math
from dataclasses import replace

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet.ensemble.execution import Execution
from shocknet.ensemble.forecast import Duration, Memory, check_before_run
from shocknet.errors import InputError
from shocknet.solvers.burgers.engine.layout import PASS_STEPS
from shocknet.solvers.burgers.mesh import FEWEST_CELLS, Clipping, Mesh
from shocknet.solvers.vectors import LANES
from shocknet.studies.surge.reach import Routes

COURANT, HOLD_STEPS = 0.5, 2
"""The model's interval, in half as many steps. A full front then advances a cell in a tick."""
SHORTEST = FEWEST_CELLS + 1
"""An edge and the node that it ends in, which holds as much as a cell and so counts as one."""

DISTANCE_ERROR = 0.01
CELLS_IN_REACH, CELLS_IN_PULSE, CELLS_IN_EDGE = 1000, 50, 25
"""The fewest, where they are affordable. The edge is the median one."""
CELLS_A_NODE = 20
"""What a node and its gauge cost."""
AFFORDABLE, ENDLESS = 1e11, 7e14
"""In cell steps."""
CELL_STEPS_A_SECOND = 8e9


def choose_cell_length(routes: Routes, pulse: float, travel: float) -> float:
    """The longest round one that is accurate, or else the shortest that is affordable.

    `pulse` is the length of the shortest pulse, and `travel` how far a full front would get
    in the time that the run may take.
    """
    rung, median = _rung_below(longest_cell(routes)), routes.median_length
    wanted = min(routes.reach / CELLS_IN_REACH, pulse / CELLS_IN_PULSE, median / CELLS_IN_EDGE)
    while _cell_steps(routes, _round_length(rung - 1), travel) <= AFFORDABLE:
        cell_length = _round_length(rung)
        if cell_length <= wanted and distance_errors(routes, cell_length).max() <= DISTANCE_ERROR:
            break
        rung -= 1
    return _round_length(rung)


def longest_cell(routes: Routes) -> float:
    """Longer ones would save little, with most edges at their least number already."""
    return min(routes.median_length, routes.reach) / SHORTEST


def distance_errors(routes: Routes, cell_length: float) -> Floats:
    """How much the mesh changes each node's distance from the sources, as a share of it.

    Nodes nearer than a tenth of the largest distance are measured against that tenth.
    """
    true = routes.distance[routes.nodes]
    meshed = routes.distance_with(meshed_cells(routes, cell_length) * cell_length)
    scale = np.maximum(true, (true.max() or routes.reach) / 10)
    return np.abs(meshed - true) / scale


def meshed_cells(routes: Routes, cell_length: float) -> Floats:
    """By reachable edge, with the node at its end.

    What an edge gains by rounding or clipping, the next ones give back as soon as they can, so
    that the errors do not add up along the way.
    """
    wanted = np.nan_to_num(routes.distance / cell_length, posinf=0)
    shift = _places(np.rint(wanted), routes.previous) - wanted
    upstream, downstream = (ends[routes.edges] for ends in routes.orientation)
    cells = routes.length[routes.edges] / cell_length + shift[downstream] - shift[upstream]
    return np.maximum(np.rint(cells), SHORTEST)


def _places(wanted: Floats, previous: Integers) -> Floats:
    """Each node where it wants to be, but at least SHORTEST beyond the one before it."""
    place, gap = wanted, np.where(previous < 0, 0, SHORTEST)
    ancestor = np.where(previous < 0, np.arange(len(previous)), previous)
    # Each round looks twice as far back.
    while True:
        place = np.maximum(place, place[ancestor] + gap)
        if (ancestor[ancestor] == ancestor).all():
            return place
        gap, ancestor = gap + gap[ancestor], ancestor[ancestor]


def check_cost(routes: Routes, cell_length: float, travel: float) -> None:
    """Refuse a run that cannot end or fit, and warn at once of a long one."""
    work = _cell_steps(routes, cell_length, travel)
    remedy = (
        "Raise cell_length, set until, or check that the sources' times and wave_speed are in "
        "the same unit."
    )
    if work > ENDLESS:
        raise InputError(f"This surge would take more than a day to follow. {remedy}")
    check_before_run(
        Execution(),
        memory=Memory(32 * _stored_cells(routes, cell_length), "This mesh", "Raise cell_length."),
        duration=lambda: Duration(work / CELL_STEPS_A_SECOND, remedy, "This surge may take"),
    )


def reachable_mesh(whole: Mesh, routes: Routes, cell_length: float) -> Mesh:
    """Its edges are one-way, and its nodes are `routes.nodes`."""
    nodes, edges = routes.nodes, routes.edges
    upstream, downstream = (routes.among_reachable(ends[edges]) for ends in routes.orientation)
    too_short = int((np.rint(routes.length[edges] / cell_length) < SHORTEST).sum())
    return Mesh(
        model=replace(whole.model, courant=COURANT, hold_steps=HOLD_STEPS, cell_length=cell_length),
        source=upstream,
        target=downstream,
        one_way=np.ones(len(edges), dtype=bool),
        cells=(meshed_cells(routes, cell_length) - 1).astype(np.int32),
        clipping=Clipping(too_short, 0, 0),
        connected=whole.connected[nodes],
        source_weight=np.isin(nodes, routes.sources).astype(float),
        outlet=whole.outlet[nodes],
        potential=np.empty(0),
        capacity=whole.capacity[nodes],
    )


def _cell_steps(routes: Routes, cell_length: float, travel: float) -> float:
    cells = _stored_cells(routes, cell_length) + CELLS_A_NODE * max(len(routes.nodes), LANES)
    return cells * PASS_STEPS * max(travel, routes.reach) / cell_length


def _stored_cells(routes: Routes, cell_length: float) -> float:
    """As the engine lays them out: a chain for each node, and the longest of a group for all."""
    chains = np.zeros(len(routes.distance))
    upstream = routes.orientation.upstream[routes.edges]
    np.maximum.at(chains, upstream, np.maximum(routes.length[routes.edges] / cell_length, SHORTEST))
    return float(np.sort(chains)[::-LANES].sum() * LANES)


_ROUND = (1, 1.25, 2, 2.5, 4, 5, 8)
"""Each divides a power of ten, so that round lengths tend to have whole numbers of cells."""


def _round_length(rung: int) -> float:
    power, step = divmod(rung, len(_ROUND))
    return float(f"{_ROUND[step]}e{power}")


def _rung_below(length: float) -> int:
    rung = (math.floor(math.log10(length)) + 1) * len(_ROUND)
    while _round_length(rung) > length:
        rung -= 1
    return rung
