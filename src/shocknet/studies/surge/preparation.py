"""Everything that is decided before a surge runs, and the way between its units and the user's."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet.errors import InputError
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.orientation import Orientation, outflow_counts
from shocknet.studies.surge.mesh import check_cost, choose_cell_length, reachable_mesh, surge_model
from shocknet.studies.surge.options import SurgeOptions
from shocknet.studies.surge.sources import Source
from shocknet.studies.surge.spread import Spread

THRESHOLD = 0.01
"""Of the highest source."""
TAIL = 0.5 / THRESHOLD
"""The tail of a surge falls to THRESHOLD after this many crossings of a full front."""


@dataclass(frozen=True, eq=False)
class Setup:
    """Arrays are by node of `mesh`. A load of 1 is the highest that a source puts on an edge."""

    options: SurgeOptions
    sources: Sequence[Source]
    spread: Spread
    mesh: Mesh
    branches: Integers
    """The number of ways out of each node: its out-edges, and its outlet if it discharges."""
    source_loads: Floats
    """By source, at its peak."""
    threshold: float
    start: float
    end_of_sources: float

    @property
    def orientation(self) -> Orientation:
        return Orientation(self.mesh.source, self.mesh.target)

    @property
    def unit(self) -> float:
        """The height, in the user's units, of an edge with a load of 1."""
        return self.mesh.model.amplitude

    @property
    def cell_length(self) -> float:
        return self.mesh.model.cell_length or 1.0

    @property
    def crossing_time(self) -> float:
        """How long a front of full height takes to get to the farthest point."""
        return self.spread.reach / self.options.speed

    @cached_property
    def capacity(self) -> Floats:
        """In the user's units, and NaN where there is none."""
        return np.nan_to_num(self.mesh.capacity, nan=self.options.capacity or np.nan, posinf=np.inf)

    def heights(self, loads: Floats, nodes: Integers | slice = slice(None)) -> Floats:
        """The loads of nodes in the user's units. A node's flux is all that it sends."""
        return self.unit * (self.branches[nodes] * loads**2 if self.options.flux else loads)

    def loads(self, heights: Floats | float) -> Floats:
        """The reverse of `heights`, with infinity for NaN."""
        shares = np.broadcast_to(heights, len(self.branches)) / self.unit
        loads = np.sqrt(shares / self.branches) if self.options.flux else shares
        return np.where(np.isnan(loads), np.inf, loads)


def usual_duration(spread: Spread, options: SurgeOptions) -> float:
    """The time in which a full front gets a quarter of the way, to two digits."""
    return float(f"{spread.reach / options.speed / 4:.2g}")


def make_setup(
    whole: Mesh,
    spread: Spread,
    sources: Sequence[Source],
    options: SurgeOptions,
    expected_end: float | None = None,
) -> Setup:
    followed = Orientation(*(ends[spread.edges] for ends in spread.orientation))
    out_degree, discharges = outflow_counts(whole, followed)
    branches = out_degree + discharges
    peaks = np.array([source.peak for source in sources])
    on_edges = peaks / branches[spread.sources] if options.flux else peaks
    source_loads = (on_edges / on_edges.max()) ** (0.5 if options.flux else 1)
    starts, ends = zip(*(source.span for source in sources), strict=True)
    start, end = min(starts), max(ends)

    threshold = options.threshold or THRESHOLD * float(peaks.max())
    if threshold >= peaks.max():
        raise InputError(
            f"threshold is {threshold:g}, and the highest source only {peaks.max():g}. "
            "Give a lower threshold, in the units of the sources' heights."
        )
    if options.until is not None and options.until <= start:
        raise InputError(
            f"until is {options.until:g}, and the surge starts at {start:g}. Give a later time."
        )
    expected_end = options.until if expected_end is None else expected_end
    if expected_end is None:
        travel = (end - start) * options.speed + TAIL * spread.reach
    else:
        travel = (expected_end - start) * options.speed
    pulse = shortest_pulse(sources, source_loads, options)
    cell_length = options.cell_length or choose_cell_length(spread, pulse, travel)
    check_cost(spread, cell_length, travel)
    model = surge_model(options, cell_length, float(on_edges.max()), whole.model.concurrent)
    return Setup(
        options=options,
        sources=sources,
        spread=spread,
        mesh=reachable_mesh(whole, spread, cell_length, model),
        branches=branches[spread.nodes],
        source_loads=source_loads,
        threshold=threshold,
        start=start,
        end_of_sources=end,
    )


def shortest_pulse(sources: Sequence[Source], loads: Floats, options: SurgeOptions) -> float:
    """How far the front of the briefest source gets while it lasts."""
    return float((np.array([source.width for source in sources]) * loads).min()) * options.speed
