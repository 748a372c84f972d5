"""A reproduction as a list of batches, each of which is one call of `assess`."""

import zlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from shocknet.network.generators import scale_free, watts_strogatz
from shocknet.network.network import Network
from shocknet.solvers.burgers.parameters import Method, Model
from shocknet.studies.paper.scales import Counts, LoadStudies, Scale
from shocknet.studies.sweep.setting import Setting

GRID, SCALE_FREE, WATTS_STROGATZ = FAMILIES = ("grid", "scale-free", "watts-strogatz")
MODEL_FAMILIES = (SCALE_FREE, WATTS_STROGATZ)
TITLES = {GRID: "grid", SCALE_FREE: "scale-free", WATTS_STROGATZ: "Watts–Strogatz"}

PAPER_MODEL = Model(concurrent=1)
MAIN_SETTING = Setting.of(PAPER_MODEL)
GRID_BATCHES = 10
"""Independent parts of the grid's ensemble, whose scatter gives the uncertainties."""
ESTIMATES_PER_REALIZATION = 10


def paper_model(network: Network) -> Model:
    """As in the paper, dead ends store like any other sink. Only a river has open outlets."""
    return replace(PAPER_MODEL, outlets="open" if network.one_way.all() else "closed")


class Batch(NamedTuple):
    """Realizations of one network. Batches with different numbers are independent."""

    family: str
    nodes: int
    number: int
    realizations: int
    setting: Setting = MAIN_SETTING
    method: Method = "simulate"

    def model(self, network: Network) -> Model:
        return self.setting.applied_to(paper_model(network))

    @property
    def estimate(self) -> "Batch":
        """The flow estimate on the same network, from other realizations."""
        count = self.realizations * ESTIMATES_PER_REALIZATION
        return self._replace(method="estimate", realizations=count)

    def network(self, grid: Network, seed: int) -> Network:
        if self.family == GRID:
            return grid
        generator = scale_free if self.family == SCALE_FREE else watts_strogatz
        return generator(self.nodes, seed=self.seed(seed, "network"))

    def seed(self, seed: int, purpose: str) -> int:
        """The same at every setting, so that the sweep compares like with like."""
        return zlib.crc32(f"{seed} {self.family} {self.nodes} {self.number} {purpose}".encode())


Agenda = dict[Batch, list[str]]
"""Each batch, in the order in which they run, with the studies that use it."""


def make_agenda(scale: Scale, grid_nodes: int) -> Agenda:
    agenda: Agenda = {}
    for study, batch in _batches(scale, grid_nodes):
        agenda.setdefault(batch, []).append(study)
    return agenda


def _batches(scale: Scale, grid_nodes: int) -> Iterator[tuple[str, Batch]]:
    yield from _load_studies(scale.main, grid_nodes, MAIN_SETTING)
    for batch in [*_grid(scale.main, grid_nodes, MAIN_SETTING), *_models(scale.ranks)]:
        yield "ranks", batch
        yield "vulnerability", batch
        yield "ranks", batch.estimate
    for counts in scale.large:
        yield from (("vulnerability", batch) for batch in _models(counts))
    for setting in map(Setting._make, product(scale.pulse_lengths, scale.dissipations)):
        if setting != MAIN_SETTING:
            yield from _load_studies(scale.sweep, grid_nodes, setting)
            yield from (("ranks", batch) for batch in _grid(scale.sweep, grid_nodes, setting))


def _load_studies(
    studies: LoadStudies, grid_nodes: int, setting: Setting
) -> Iterator[tuple[str, Batch]]:
    for batch in [*_grid(studies, grid_nodes, setting), *_models(studies.loads, setting)]:
        yield "loads", batch
    for counts in studies.sizes:
        yield from (("sizes", batch) for batch in _models(counts, setting))


def _grid(studies: LoadStudies, nodes: int, setting: Setting) -> list[Batch]:
    parts = min(GRID_BATCHES, studies.grid_realizations)
    size, left = divmod(studies.grid_realizations, parts)
    return [Batch(GRID, nodes, number, size + (number < left), setting) for number in range(parts)]


def _models(counts: Counts, setting: Setting = MAIN_SETTING) -> list[Batch]:
    return [
        Batch(family, counts.nodes, number, counts.realizations, setting)
        for family, number in product(MODEL_FAMILIES, range(counts.networks))
    ]
