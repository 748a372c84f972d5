# The registry: every public name, and so every study. Type checkers read it as a stub, and
# _registry.py reads it for `__all__`, the lazy imports, the commands and `load`.
#
# A study is its function, from function.py, and its result, from result.py. The command has the
# function's name, and `shocknet --help` lists the commands in this order.
# ruff: noqa: I001

from shocknet.studies.assess.function import assess as assess
from shocknet.studies.assess.result import Assessment as Assessment

from shocknet.studies.flood.function import flood as flood
from shocknet.studies.flood.result import Flood as Flood

from shocknet.studies.traffic.function import traffic as traffic
from shocknet.studies.traffic.result import Traffic as Traffic

from shocknet.studies.surge.function import surge as surge
from shocknet.studies.surge.result import Surge as Surge

from shocknet.studies.cascade.function import cascade as cascade
from shocknet.studies.cascade.result import Cascade as Cascade

from shocknet.studies.reinforce.function import reinforce as reinforce
from shocknet.studies.reinforce.result import Reinforcement as Reinforcement

from shocknet.studies.sweep.function import sweep as sweep
from shocknet.studies.sweep.result import Sweep as Sweep

from shocknet.studies.paper.function import reproduce as reproduce
from shocknet.studies.paper.result import Reproduction as Reproduction

# The other public names.
from shocknet._version import __version__ as __version__
from shocknet.ensemble.difference import Difference as Difference
from shocknet.errors import InputError as InputError
from shocknet.errors import ShocknetError as ShocknetError
from shocknet.errors import ShocknetWarning as ShocknetWarning
from shocknet.formats.read import read as read
from shocknet.network.generators import scale_free as scale_free
from shocknet.network.generators import watts_strogatz as watts_strogatz
from shocknet.network.network import Network as Network
from shocknet.report.network_plot import plot_network as plot_network
from shocknet.results.base import load as load
from shocknet.solvers.burgers.parameters import Model as Model
from shocknet.studies.assess.basins import basin_size as basin_size
from shocknet.studies.assess.simulation import Simulation as Simulation
from shocknet.studies.assess.simulation import simulate as simulate
