"""The base of the results of the paper's model, and its part of their run records."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from shocknet.network.network import Network
from shocknet.results.base import Result
from shocknet.results.provenance import (
    NetworkRecord,
    Run,
    describe_network,
    record_run,
)
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.parameters import Model
from shocknet.studies.burgers.notes import DISCLAIMER, clipping_notes
from shocknet.studies.burgers.old_values import old_model_values


@dataclass(frozen=True, eq=False, repr=False)
class BurgersResult(Result):
    disclaimer = DISCLAIMER
    _since_format = 1
    _has_model_flags = True
    """False for a command whose own settings decide its model."""

    @property
    def model(self) -> Model:
        """The parameters, with the automatic ones as they were decided."""
        return Model(**self.run["model"])

    @classmethod
    def _complete(cls, run: Any) -> None:
        super()._complete(run)
        for name, value in old_model_values().items():
            run["model"].setdefault(name, value)

    def _command(self, **flags: object) -> str | None:
        defaults = asdict(Model())
        model = self.run["model"].items() if self._has_model_flags else ()
        changed = {name: value for name, value in model if value != defaults[name]}
        return super()._command(**changed | flags)


def describe_mesh(network: Network, mesh: Mesh) -> NetworkRecord:
    """What was read, and how it was cut into cells."""
    described = describe_network(network)
    described["cell_length"] = mesh.model.cell_length
    described["cells"] = int(mesh.cells.sum())
    described["clipped"] = mesh.clipping._asdict()
    return described


def record_mesh_run(
    record_type: type[Run],
    kind: str,
    network: Network,
    mesh: Mesh,
    settings: Mapping[str, object],
    *,
    notes: Iterable[str] = (),
    **outcome: Any,
) -> Run:
    """`record_run`, with the mesh and its model."""
    return record_run(
        record_type,
        kind,
        network,
        settings,
        model=asdict(mesh.model),
        described=describe_mesh(network, mesh),
        notes=[*clipping_notes(mesh), *notes],
        **outcome,
    )
