"""Everything that is decided before a surge runs, and the way between its units and the user's."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet.errors import InputError
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.orientation import Orientation, outflow_counts
from shocknet.studies.surge.mesh import check_cost, choose_cell_length, reachable_mesh
from shocknet.studies.surge.reach import Routes
from shocknet.studies.surge.settings import Settings
from shocknet.studies.surge.sources import Source

THRESHOLD = 0.01
"""Of the highest source."""
TAIL = 0.5 / THRESHOLD
"""The tail of a surge falls to THRESHOLD after this many crossings of a full front."""


@dataclass(frozen=True, eq=False)
class Plan:
    """Arrays are by node of `mesh`. A load of 1 is the highest that a source puts on an edge."""

    settings: Settings
    sources: Sequence[Source]
    routes: Routes
    mesh: Mesh
    branches: Integers
    """The out-edges and the outlet. A sink that stores has none."""
    source_loads: Floats
    """By source, at its peak."""
    unit: float
    """The height, in the user's units, of an edge with a load of 1."""
    threshold: float
    start: float
    end_of_sources: float

    @property
    def orientation(self) -> Orientation:
        return Orientation(self.mesh.source, self.mesh.target)

    @property
    def cell_length(self) -> float:
        return self.mesh.model.cell_length or 1.0

    @property
    def crossing_time(self) -> float:
        """For a front of full height."""
        return self.routes.reach / self.settings.speed

    @cached_property
    def capacity(self) -> Floats:
        """In the user's units, and NaN where there is none."""
        return np.nan_to_num(
            self.mesh.capacity, nan=self.settings.capacity or np.nan, posinf=np.inf
        )

    def heights(self, loads: Floats, nodes: Integers | slice = slice(None)) -> Floats:
        """The loads of nodes in the user's units. A node's flux is all that it sends."""
        return self.unit * (self.branches[nodes] * loads**2 if self.settings.flux else loads)

    def loads(self, heights: Floats | float) -> Floats:
        """The reverse of `heights`, with infinity for NaN."""
        shares = np.broadcast_to(heights, len(self.branches)) / self.unit
        loads = np.sqrt(shares / self.branches) if self.settings.flux else shares
        return np.where(np.isnan(loads), np.inf, loads)


def usual_duration(routes: Routes, settings: Settings) -> float:
    """The time in which a full front gets a quarter of the way, to two digits."""
    return float(f"{routes.reach / settings.speed / 4:.2g}")


def make_plan(
    whole: Mesh,
    routes: Routes,
    sources: Sequence[Source],
    settings: Settings,
    expected_end: float | None = None,
) -> Plan:
    out_degree, discharges = outflow_counts(whole, routes.orientation)
    branches = out_degree + discharges
    peaks = np.array([source.peak for source in sources])
    on_edges = peaks / branches[routes.sources] if settings.flux else peaks
    source_loads = (on_edges / on_edges.max()) ** (0.5 if settings.flux else 1)
    starts, ends = zip(*(source.span for source in sources), strict=True)
    start, end = min(starts), max(ends)

    threshold = settings.threshold or THRESHOLD * float(peaks.max())
    if threshold >= peaks.max():
        raise InputError(
            f"threshold is {threshold:g}, and the highest source only {peaks.max():g}. "
            "Give a lower threshold, in the units of the sources' heights."
        )
    if settings.until is not None and settings.until <= start:
        raise InputError(
            f"until is {settings.until:g}, and the surge starts at {start:g}. Give a later time."
        )
    expected_end = settings.until if expected_end is None else expected_end
    if expected_end is None:
        travel = (end - start) * settings.speed + TAIL * routes.reach
    else:
        travel = (expected_end - start) * settings.speed
    pulse = shortest_pulse(sources, source_loads, settings)
    cell_length = settings.cell_length or choose_cell_length(routes, pulse, travel)
    check_cost(routes, cell_length, travel)
    return Plan(
        settings=settings,
        sources=sources,
        routes=routes,
        mesh=reachable_mesh(whole, routes, cell_length),
        branches=branches[routes.nodes],
        source_loads=source_loads,
        unit=float(on_edges.max()),
        threshold=threshold,
        start=start,
        end_of_sources=end,
    )


def shortest_pulse(sources: Sequence[Source], loads: Floats, settings: Settings) -> float:
    """How far the front of the briefest source gets while it lasts."""
    return float((np.array([source.width for source in sources]) * loads).min()) * settings.speed
