"""Conduits as the solvers see them: pointing downhill, each with a shape and its scales."""

from dataclasses import dataclass

import numpy as np

from shocknet.solvers.water.hydraulics import Flags, Floats, Hydraulics, Positions, Section
from shocknet.solvers.water.lines import Line, simplified

GRAVITY = 9.81


@dataclass(frozen=True, eq=False)
class Shape:
    """A section at any size. Depth, area and conveyance are shares of those when it is full."""

    area: Line
    coarse_area: Line  # for storage, where each node gets the pieces of all its conduits
    conveyance: Line
    best_depth: float  # where a closed section carries most, a little below its crown
    critical_depth: Line  # by flow, as a share of A √(g D)


@dataclass(frozen=True, eq=False)
class Pipes:
    """A value for every conduit, with its barrels together. Forward is from `high` to `low`."""

    link: Positions
    turned: Flags  # the link is drawn from `low` to `high`
    high: Positions
    low: Positions
    high_offset: Floats
    low_offset: Floats
    drop: Floats
    length: Floats
    height: Floats
    open_width: Floats  # between the banks; 0 for a closed conduit
    area: Floats
    conveyance: Floats  # A R^(2/3) / n
    losses: Floats  # in velocity heads
    least_flow: Floats  # 0 behind a flap gate, and otherwise negative
    most_flow: Floats
    # The least depth of water that leaves by an end, in critical depths. It is 0 where the
    # conduit runs on at the node's floor, 1 at a fall, and large at an outfall of normal depth.
    high_brink: Floats
    low_brink: Floats
    shape: Positions
    shapes: tuple[Shape, ...]

    @property
    def capacity(self) -> Floats:
        """Manning's flow when just full."""
        return self.conveyance * np.sqrt(self.drop / self.length)


def open_ways(sewer: Hydraulics) -> tuple[Flags, Flags]:
    """Whether the flap gates of links and outfalls let each link flow forward, and backward."""
    gated = np.zeros(len(sewer.nodes.invert_m), dtype=bool)
    gated[[outfall.node for outfall in sewer.outfalls if outfall.gated]] = True
    return ~gated[sewer.links.source], ~gated[sewer.links.target] & ~sewer.links.gated


def pipes_of(sewer: Hydraulics) -> Pipes:
    conduits, invert = sewer.conduits, sewer.nodes.invert_m
    ends = np.array([sewer.links.source[conduits.link], sewer.links.target[conduits.link]])
    offsets = np.maximum([conduits.source_offset_m, conduits.target_offset_m], 0.0)
    ways = np.array(open_ways(sewer))[:, conduits.link]
    fall = np.round((invert[ends[0]] + offsets[0]) - (invert[ends[1]] + offsets[1]), 9)
    # A level conduit goes by its nodes, so that the way it is drawn changes nothing at all.
    turned = (fall < 0) | ((fall == 0) & (ends[0] > ends[1]))
    ends, offsets, ways = (np.where(turned, pair[::-1], pair) for pair in (ends, offsets, ways))

    brink = np.zeros(len(invert))
    for outfall in sewer.outfalls:
        brink[outfall.node] = 1e3 if outfall.kind == "normal" else 1.0
    brinks = np.maximum(brink[ends], offsets > 1e-6)

    fulls = [
        (
            each.height_m,
            0.0 if each.closed else each.width_m[-1],
            each.area_m2[-1],
            each.radius_m[-1],
        )
        for each in sewer.sections
    ]
    height, width, area, radius = np.reshape(fulls, (-1, 4))[conduits.section].T
    shape, shapes = _shapes(sewer.sections)
    limit = conduits.max_flow_m3s * conduits.barrels
    return Pipes(
        link=conduits.link,
        turned=turned,
        high=ends[0],
        low=ends[1],
        high_offset=offsets[0],
        low_offset=offsets[1],
        drop=np.abs(fall),
        length=conduits.length_m,
        height=height,
        open_width=width * conduits.barrels,
        area=area * conduits.barrels,
        conveyance=area * conduits.barrels * radius ** (2 / 3) / conduits.roughness,
        losses=conduits.entry_loss + conduits.exit_loss + conduits.average_loss,
        least_flow=np.where(ways[1], -limit, 0.0),
        most_flow=np.where(ways[0], limit, 0.0),
        high_brink=brinks[0],
        low_brink=brinks[1],
        shape=shape[conduits.section],
        shapes=shapes,
    )


def _shapes(sections: tuple[Section, ...]) -> tuple[Positions, tuple[Shape, ...]]:
    """Each section's shape. All circles have one, which keeps it in the CPU's cache."""
    known: dict[bytes, int] = {}
    shapes: list[Shape] = []
    chosen = []
    for section in sections:
        full = section.area_m2[-1]
        tables = np.array(
            [
                section.area_m2 / full,
                section.radius_m / section.radius_m[-1],
                section.width_m * section.height_m / full,
            ]
        ).round(7)
        if (key := tables.tobytes()) not in known:
            known[key] = len(shapes)
            shapes.append(_shape(*tables))
        chosen.append(known[key])
    return np.array(chosen, dtype=np.intp), tuple(shapes)


def _shape(area: Floats, radius: Floats, width: Floats) -> Shape:
    depth = np.linspace(0, 1, len(area))
    # No water passes at no depth, and some at any other.
    area = np.maximum.accumulate(np.maximum(np.append(0.0, area[1:]), 1e-6 * depth))
    conveyance = np.maximum(area * radius ** (2 / 3), 1e-9 * depth)
    best = conveyance.argmax()
    conveyance[:best] = np.maximum.accumulate(conveyance[:best])
    line = simplified(depth, conveyance, 0.015, 1e-3)

    # A closed section narrows to nothing at its crown, where the critical flow has no bound.
    critical = area * np.sqrt(area / np.maximum(width, 0.05 * np.maximum.accumulate(width) + 1e-9))
    rising = np.append(True, np.diff(np.maximum.accumulate(critical)) > 0)
    return Shape(
        area=simplified(depth, area, 0.05, 1e-3),
        coarse_area=simplified(depth, area, 0.03, 3e-3, fill=False),
        conveyance=line,
        best_depth=float(line.x[line.y.argmax()]),
        critical_depth=simplified(critical[rising], depth[rising], 0.02, 2e-3),
    )
