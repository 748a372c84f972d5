"""Recording the engine's run as frames."""

import numpy as np

from shocknet._arrays import Floats, Integers
from shocknet._compiled import compiled
from shocknet.solvers.burgers.engine.solver import Solver
from shocknet.solvers.frames import MOST_KEPT, Frames
from shocknet.solvers.vectors import LANES

STRETCHES = 16_000
"""A frame shows the edges in about this many stretches in all, and each edge in at least one."""
FEWEST_FRAMES, MOST_FRAMES = 32, 320
MOST_VALUES = 40_000_000


class Recorder:
    """Offer it frames at a steady pace, for any length of time: it keeps an even selection."""

    def __init__(self, solver: Solver) -> None:
        self._solver, self._first_cells = solver, solver.first_cells()
        cells_each = max(1.0, solver.cell_counts.sum() / STRETCHES)
        self._stretches = np.maximum(np.rint(solver.cell_counts / cells_each), 1).astype(np.int32)
        width = int(self._stretches.sum()) + len(solver.layout.slot)
        self._room = min(max(MOST_VALUES // width, FEWEST_FRAMES), MOST_FRAMES) // 2 * 2
        self._kept: list[tuple[float, Floats, Floats]] = []
        self._offered, self._spacing = 0, 1

    def sample(self, time: float) -> None:
        """Offer the solver's present state. A frame that is not wanted costs nothing."""
        if self._offered % self._spacing == 0:
            if len(self._kept) == self._room:
                self._kept, self._spacing = self._kept[::2], 2 * self._spacing
            self._kept.append(self._frame(time))
        self._offered += 1

    def frames(self, time: float, failure_times: Floats | None = None) -> Frames:
        """The recording, with the present state, at `time`, as its last frame."""
        kept = [frame for frame in self._kept if frame[0] < time] + [self._frame(time)]
        times, node_loads, edge_loads = map(np.array, zip(*kept, strict=True))
        upstream, downstream = self._solver.orientation
        return Frames(
            times=times.astype(float),
            nodes=np.arange(node_loads.shape[1], dtype=np.int32),
            node_loads=node_loads,
            upstream=upstream,
            downstream=downstream,
            stretches=self._stretches,
            edge_loads=edge_loads,
            failure_times=np.array([] if failure_times is None else failure_times, dtype=float),
        ).busiest(MOST_KEPT)

    def _frame(self, time: float) -> tuple[float, Floats, Floats]:
        solver = self._solver
        along = _highest_in_stretches(
            self._first_cells, solver.cell_counts, self._stretches, solver.state.cells
        )
        return time, _rounded(solver.loads()), _rounded(along / solver.level)


def highest_on_edges(solver: Solver) -> Floats:
    """By edge: the highest load of its cells."""
    whole = np.ones(len(solver.cell_counts), dtype=np.int32)
    cells = solver.state.cells
    return (
        _highest_in_stretches(solver.first_cells(), solver.cell_counts, whole, cells) / solver.level
    )


def _rounded(loads: Floats) -> Floats:
    """Three digits are more than a picture shows."""
    return np.clip(loads, 0, np.finfo(np.float16).max).astype(np.float16)


@compiled
def _highest_in_stretches(
    first_cells: Integers, counts: Integers, stretches: Integers, cells: Floats
) -> Floats:
    """The cells are up to three steps ahead of the nodes, which is less than a frame shows."""
    highest, start = np.zeros(stretches.sum()), 0
    for edge, first in enumerate(first_cells):
        count, parts = counts[edge], stretches[edge]
        for part in range(parts):
            for cell in range(part * count // parts, (part + 1) * count // parts):
                highest[start + part] = max(highest[start + part], cells[first + cell * LANES])
        start += parts
    return highest
