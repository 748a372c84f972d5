"""A surge's own mesh: only what it can reach, and fine enough to keep its travel times."""

import math

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet.ensemble.execution import Execution
from shocknet.ensemble.forecast import Duration, Memory, check_before_run
from shocknet.errors import InputError
from shocknet.solvers.burgers.engine.layout import PASS_STEPS
from shocknet.solvers.burgers.mesh import FEWEST_CELLS, Clipping, Mesh
from shocknet.solvers.burgers.parameters import Model
from shocknet.solvers.vectors import LANES
from shocknet.studies.surge.options import SurgeOptions
from shocknet.studies.surge.spread import Spread

COURANT, HOLD_STEPS = 0.5, 2
"""Twice the default time step and half as many steps, so that an interval lasts as long as usual. A
front of full height then advances one cell in each tick of the solver."""
SHORTEST = FEWEST_CELLS + 1
"""The fewest cells between two nodes: those of the edge, and the node at its end, which holds as
much as one cell."""

DISTANCE_ERROR = 0.01
CELLS_IN_REACH, CELLS_IN_PULSE, CELLS_IN_EDGE = 1000, 50, 25
"""The fewest cells wanted across the whole surge, its shortest pulse and the median edge."""
CELLS_A_NODE = 20
"""A node and its gauge take as long to compute as this many cells."""
AFFORDABLE, ENDLESS = 1e11, 7e14
"""Work, in cells times steps: what an automatic mesh may cost, and what is refused."""
CELL_STEPS_A_SECOND = 8e9


def choose_cell_length(spread: Spread, pulse: float, travel: float) -> float:
    """The longest round cell length that is accurate, or else the shortest that is affordable.

    `pulse` is the length of the shortest pulse, and `travel` how far a full front would get
    in the time that the run may take.
    """
    rung, median = _rung_below(longest_cell(spread)), spread.median_length
    wanted = min(spread.reach / CELLS_IN_REACH, pulse / CELLS_IN_PULSE, median / CELLS_IN_EDGE)
    while _cell_steps(spread, _round_length(rung - 1), travel) <= AFFORDABLE:
        cell_length = _round_length(rung)
        if cell_length <= wanted and distance_errors(spread, cell_length).max() <= DISTANCE_ERROR:
            break
        rung -= 1
    return _round_length(rung)


def longest_cell(spread: Spread) -> float:
    """The longest cell worth trying. At this length most edges have their fewest cells already."""
    return min(spread.median_length, spread.reach) / SHORTEST


def distance_errors(spread: Spread, cell_length: float) -> Floats:
    """How much the mesh changes each node's distance from the sources, as a share of it.

    Nodes nearer than a tenth of the largest distance are measured against that tenth.
    """
    true = spread.distance[spread.nodes]
    meshed = spread.distance_with(meshed_cells(spread, cell_length) * cell_length)
    scale = np.maximum(true, (true.max() or spread.reach) / 10)
    return np.abs(meshed - true) / scale


def meshed_cells(spread: Spread, cell_length: float) -> Floats:
    """The number of cells of each reachable edge, counting the node at its end as one.

    What an edge gains by rounding or clipping, the next ones give back as soon as they can, so
    that the errors do not add up along the way.
    """
    wanted = np.nan_to_num(spread.distance / cell_length, posinf=0)
    shift = _places(np.rint(wanted), spread.previous) - wanted
    upstream, downstream = (ends[spread.edges] for ends in spread.orientation)
    cells = spread.length[spread.edges] / cell_length + shift[downstream] - shift[upstream]
    return np.maximum(np.rint(cells), SHORTEST)


def _places(wanted: Floats, previous: Integers) -> Floats:
    """Each node's distance from the sources in cells.

    It is `wanted`, but at least SHORTEST more than that of the `previous` node on its path.
    """
    place, gap = wanted, np.where(previous < 0, 0, SHORTEST)
    ancestor = np.where(previous < 0, np.arange(len(previous)), previous)
    # Each round looks twice as far back.
    while True:
        place = np.maximum(place, place[ancestor] + gap)
        if (ancestor[ancestor] == ancestor).all():
            return place
        gap, ancestor = gap + gap[ancestor], ancestor[ancestor]


def check_cost(spread: Spread, cell_length: float, travel: float) -> None:
    """Refuse a run that cannot end or fit, and warn at once of a long one."""
    work = _cell_steps(spread, cell_length, travel)
    remedy = (
        "Raise cell_length, set until, or check that the sources' times and wave_speed are in "
        "the same unit."
    )
    if work > ENDLESS:
        raise InputError(f"This surge would take more than a day to follow. {remedy}")
    check_before_run(
        Execution(),
        memory=Memory(32 * _stored_cells(spread, cell_length), "This mesh", "Raise cell_length."),
        duration=lambda: Duration(work / CELL_STEPS_A_SECOND, remedy, "This surge may take"),
    )


def surge_model(
    options: SurgeOptions, cell_length: float, unit: float, concurrent: int | None
) -> Model:
    """The parameters that the engine runs with. `unit` is the height of a load of 1.

    A surge has no random perturbations, so `concurrent` only completes the record.
    """
    return Model(
        courant=COURANT,
        hold_steps=HOLD_STEPS,
        dissipation=options.dissipation,
        outlets=options.outlets,
        cell_length=cell_length,
        amplitude=unit,
        concurrent=concurrent,
    )


def reachable_mesh(whole: Mesh, spread: Spread, cell_length: float, model: Model) -> Mesh:
    """Its edges are one-way, its nodes are `spread.nodes`, and its capacities stay heights."""
    nodes, edges = spread.nodes, spread.edges
    upstream, downstream = (spread.among_reachable(ends[edges]) for ends in spread.orientation)
    too_short = int((np.rint(spread.length[edges] / cell_length) < SHORTEST).sum())
    return Mesh(
        model=model,
        source=upstream,
        target=downstream,
        one_way=np.ones(len(edges), dtype=bool),
        cells=(meshed_cells(spread, cell_length) - 1).astype(np.int32),
        clipping=Clipping(too_short, 0, 0),
        connected=whole.connected[nodes],
        source_weight=np.isin(nodes, spread.sources).astype(float),
        outlet=whole.outlet[nodes],
        potential=np.empty(0),
        capacity=whole.capacity[nodes],
    )


def _cell_steps(spread: Spread, cell_length: float, travel: float) -> float:
    cells = _stored_cells(spread, cell_length) + CELLS_A_NODE * max(len(spread.nodes), LANES)
    return cells * PASS_STEPS * max(travel, spread.reach) / cell_length


def _stored_cells(spread: Spread, cell_length: float) -> float:
    """How many cells the engine will store.

    It keeps one chain for each node, as long as its longest out-edge, and pads each vector of
    chains to the longest among them.
    """
    chains = np.zeros(len(spread.distance))
    upstream = spread.orientation.upstream[spread.edges]
    np.maximum.at(chains, upstream, np.maximum(spread.length[spread.edges] / cell_length, SHORTEST))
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
