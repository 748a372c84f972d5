"""How fine a mesh is affordable depends on how long the surge lasts, which a rough run tells."""

from collections.abc import Sequence
from dataclasses import replace

from shocknet.solvers.burgers.mesh import Mesh
from shocknet.studies.surge.mesh import longest_cell
from shocknet.studies.surge.passage import follow
from shocknet.studies.surge.plan import Plan, make_plan
from shocknet.studies.surge.reach import Routes
from shocknet.studies.surge.settings import Settings
from shocknet.studies.surge.sources import Source

COARSER = 3
"""A pilot is worth its cost if its cells can be this many times as long."""


def piloted_plan(
    whole: Mesh, routes: Routes, sources: Sequence[Source], settings: Settings
) -> Plan:
    """In loops of one-way streets a surge lasts ten times as long as its reach suggests."""
    plan, rough = make_plan(whole, routes, sources, settings), longest_cell(routes)
    if settings.cell_length or settings.until is not None or rough < COARSER * plan.cell_length:
        return plan
    pilot = make_plan(whole, routes, sources, replace(settings, cell_length=rough))
    end = follow(pilot, watched=routes.sources[:0]).end
    return make_plan(whole, routes, sources, settings, end)
