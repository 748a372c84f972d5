"""How fine a mesh is affordable depends on how long the surge lasts, which a rough run tells."""

from collections.abc import Sequence
from dataclasses import replace

from shocknet.solvers.burgers.mesh import Mesh
from shocknet.studies.surge.job import follow
from shocknet.studies.surge.mesh import longest_cell
from shocknet.studies.surge.options import SurgeOptions
from shocknet.studies.surge.preparation import Setup, make_setup
from shocknet.studies.surge.sources import Source
from shocknet.studies.surge.spread import Spread

COARSER = 3
"""A pilot is worth its cost if its cells can be this many times as long."""


def piloted_setup(
    whole: Mesh, spread: Spread, sources: Sequence[Source], options: SurgeOptions
) -> Setup:
    """The setup, after a rough run to learn how long the surge lasts, where that is worth it.

    Distances alone mislead: in loops of one-way streets a surge lasts ten times as long as they
    suggest.
    """
    setup, rough = make_setup(whole, spread, sources, options), longest_cell(spread)
    if options.cell_length or options.until is not None or rough < COARSER * setup.cell_length:
        return setup
    pilot = make_setup(whole, spread, sources, replace(options, cell_length=rough))
    end = follow(pilot, watched=spread.sources[:0]).end
    return make_setup(whole, spread, sources, options, end)
