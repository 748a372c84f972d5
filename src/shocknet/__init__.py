"""Find where sudden surges pile up in a power grid, road map or river system."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from shocknet._version import __version__
from shocknet.errors import InputError, ShocknetError, ShocknetWarning
from shocknet.model.parameters import Model

if TYPE_CHECKING:
    from shocknet.api.assess import assess
    from shocknet.api.assessment import Assessment
    from shocknet.api.basins import basin_size
    from shocknet.api.cascade import Cascade, cascade
    from shocknet.api.reinforce import Reinforcement, reinforce
    from shocknet.api.reproduce import Reproduction, reproduce
    from shocknet.api.result import load
    from shocknet.api.simulation import Simulation, simulate
    from shocknet.api.surge import Surge, surge
    from shocknet.api.sweep import Sweep, sweep
    from shocknet.formats.read import read
    from shocknet.network.generators import scale_free, watts_strogatz
    from shocknet.network.network import Network

# Imported on first use, so that `shocknet --help` does not wait for NumPy, pandas and Numba.
_HOMES = {
    "Assessment": "api.assessment",
    "assess": "api.assess",
    "basin_size": "api.basins",
    "Cascade": "api.cascade",
    "cascade": "api.cascade",
    "load": "api.result",
    "Reinforcement": "api.reinforce",
    "reinforce": "api.reinforce",
    "Reproduction": "api.reproduce",
    "reproduce": "api.reproduce",
    "Surge": "api.surge",
    "surge": "api.surge",
    "Sweep": "api.sweep",
    "sweep": "api.sweep",
    "Simulation": "api.simulation",
    "simulate": "api.simulation",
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
