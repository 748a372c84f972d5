"""The mesh of a run that may continue a checkpoint."""

from dataclasses import replace

from shocknet.ensemble.execution import Execution
from shocknet.network.network import Network
from shocknet.solvers.burgers.mesh import Mesh, build_mesh
from shocknet.solvers.burgers.parameters import Model


def mesh_to_run(
    network: Network, model: Model | None, execution: Execution, stage: str | None = None
) -> Mesh:
    """`build_mesh`, but automatic outlets stay closed if the checkpoint began with them closed.

    The first release closed dead ends by default, and its commands must resume as they began.
    """
    mesh = build_mesh(network, model)
    if mesh.model.outlets != "dead-ends" or (model and model.outlets):
        return mesh
    saved = execution.saved_settings({}, stage)
    if (saved.get("network"), saved.get("outlets")) != (network.shape_fingerprint, "closed"):
        return mesh
    return build_mesh(network, replace(mesh.model, outlets="closed"))
