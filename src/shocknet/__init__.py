"""Find where sudden surges pile up in a power grid, road map or river system."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from shocknet._version import __version__
from shocknet.errors import InputError, ShocknetError, ShocknetWarning
from shocknet.solvers.burgers.parameters import Model

if TYPE_CHECKING:
    from shocknet.formats.read import read
    from shocknet.network.generators import scale_free, watts_strogatz
    from shocknet.network.network import Network
    from shocknet.results.base import load
    from shocknet.studies.assess.basins import basin_size
    from shocknet.studies.assess.function import assess
    from shocknet.studies.assess.result import Assessment
    from shocknet.studies.assess.simulation import Simulation, simulate
    from shocknet.studies.cascade.function import Cascade, cascade
    from shocknet.studies.paper.function import Reproduction, reproduce
    from shocknet.studies.reinforce.function import Reinforcement, reinforce
    from shocknet.studies.surge.function import Surge, surge
    from shocknet.studies.sweep.function import Sweep, sweep

# Imported on first use, so that `shocknet --help` does not wait for NumPy, pandas and Numba.
_HOMES = {
    "Assessment": "studies.assess.result",
    "assess": "studies.assess.function",
    "basin_size": "studies.assess.basins",
    "Cascade": "studies.cascade.function",
    "cascade": "studies.cascade.function",
    "load": "results.base",
    "Reinforcement": "studies.reinforce.function",
    "reinforce": "studies.reinforce.function",
    "Reproduction": "studies.paper.function",
    "reproduce": "studies.paper.function",
    "Surge": "studies.surge.function",
    "surge": "studies.surge.function",
    "Sweep": "studies.sweep.function",
    "sweep": "studies.sweep.function",
    "Simulation": "studies.assess.simulation",
    "simulate": "studies.assess.simulation",
    "Network": "network.network",
    "read": "formats.read",
    "scale_free": "network.generators",
    "watts_strogatz": "network.generators",
}

__all__ = [
    "Assessment",
    "Cascade",
    "InputError",
    "Model",
    "Network",
    "Reinforcement",
    "Reproduction",
    "ShocknetError",
    "ShocknetWarning",
    "Simulation",
    "Surge",
    "Sweep",
    "__version__",
    "assess",
    "basin_size",
    "cascade",
    "load",
    "read",
    "reinforce",
    "reproduce",
    "scale_free",
    "simulate",
    "surge",
    "sweep",
    "watts_strogatz",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'shocknet' has no attribute {name!r}")
    return getattr(import_module(f"shocknet.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
