"""A sewer made ready to solve, and the model's constants. The reference and the engine share it."""

from dataclasses import dataclass

import numpy as np

from shocknet.solvers.water.hydraulics import Flags, Floats, Hydraulics, Outfall, Rule
from shocknet.solvers.water.lines import Line, Lines
from shocknet.solvers.water.pipes import Pipes, pipes_of
from shocknet.solvers.water.ratings import Lifter, Regulator, lifters_of, regulators_of
from shocknet.solvers.water.storage import storage_of

STEP_S = 30.0
DAMP = 1e-3
"""A conduit's coefficients are those of at least this share of its height, so none is 0 / 0."""
LEAST_SLOPE_SHARE = 0.01
"""In a pool, the normal-flow limit takes the water's slope as at least this share of the bed's."""
LEAST_MOVING_AREA = 0.25
"""Inertia goes by at least this share of the full area, or a dry conduit could never start."""
LEAST_INERTIA = 2e-3
"""In m for each m³/s of change in a step. It bounds the stiffness of a very short conduit."""
AT_CROWN_M = 1e-4
"""A level this near a crown is at it. An open channel's node can get no higher."""


@dataclass(frozen=True, eq=False)
class Model:
    """Depths are in metres above each node's invert."""

    pipes: Pipes
    regulators: tuple[Regulator, ...]
    lifters: tuple[Lifter, ...]
    rules: tuple[Rule, ...]
    link_count: int
    storage: Lines
    top: Floats  # above this, water floods
    ponds: Flags
    crown: Floats  # the highest of the node's links
    tank: Flags
    stages: dict[int, Line]  # each outfall's depth, by time
    initial_depth: Floats
    base_inflow: Floats

    @property
    def outfall(self) -> Flags:
        return np.isin(np.arange(len(self.top)), list(self.stages))


def model_of(sewer: Hydraulics) -> Model:
    nodes, pipes, regulators = sewer.nodes, pipes_of(sewer), regulators_of(sewer)
    ponds = nodes.ponded_m2 > 0
    top = nodes.rim_m + np.where(ponds, 0.0, nodes.surcharge_m)  # SWMM's ponds have no covers
    tank = np.isin(np.arange(len(top)), [tank.node for tank in sewer.tanks])
    crown = _crowns(sewer, pipes)
    return Model(
        pipes=pipes,
        regulators=regulators,
        lifters=lifters_of(sewer),
        rules=sewer.rules,
        link_count=len(sewer.links.source),
        storage=storage_of(sewer, pipes, np.where(tank, top, crown), top),
        top=top,
        ponds=ponds,
        crown=crown,
        tank=tank,
        stages={each.node: _stage(each, nodes.invert_m[each.node]) for each in sewer.outfalls},
        initial_depth=np.minimum(nodes.initial_m, top),
        base_inflow=nodes.base_inflow_m3s,
    )


def _crowns(sewer: Hydraulics, pipes: Pipes) -> Floats:
    """The top of the highest opening at each node, or the rim where it has only pumps."""
    crown = np.zeros(len(sewer.nodes.rim_m))
    np.maximum.at(crown, pipes.high, pipes.high_offset + pipes.height)
    np.maximum.at(crown, pipes.low, pipes.low_offset + pipes.height)
    openings = [(weir.link, weir.crest_m, weir.height_m) for weir in sewer.weirs]
    openings += [(hole.link, hole.offset_m, hole.height_m) for hole in sewer.orifices]
    openings += [(outlet.link, outlet.offset_m, 0.0) for outlet in sewer.outlets]
    for link, offset, height in openings:
        # SWMM counts the offset from the floor at either end.
        ends = [sewer.links.source[link], sewer.links.target[link]]
        crown[ends] = np.maximum(crown[ends], max(offset, 0.0) + height)
    return np.where(crown > 0, crown, sewer.nodes.rim_m)


def _stage(outfall: Outfall, invert: float) -> Line:
    if outfall.kind != "stage" or outfall.stage_m is None:
        return Line.through([0.0], [0.0])
    time, stage = outfall.stage_m.x, outfall.stage_m.y
    # Before time 0, while the base flow settles, the stage stands still.
    times = np.append([-1.0, 0.0], time[time > 0])
    return Line.through(times, np.interp(np.maximum(times, 0.0), time, stage) - invert)
