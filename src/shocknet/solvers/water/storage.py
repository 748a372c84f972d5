"""The volume that each node holds at each depth."""

import numpy as np

from shocknet.solvers.water.hydraulics import Floats, Hydraulics, Positions, Tank
from shocknet.solvers.water.lines import Line, Lines, ranges, simplified
from shocknet.solvers.water.pipes import Pipes

RISER_M2 = 0.3
"""A manhole's area above its highest crown. SWMM gives it none, but a step needs a little."""
_LEAST_GROWTH = 2e-4  # of a node's volume with each metre, so that float32 tells millimetres apart
SPILL_AREA_M2 = 1e4
"""Water that is lost spreads over at least this until the step ends, so the head barely rises."""


def tank_volume(tank: Tank, top: float) -> Line:
    """The volume of a tank alone, up to the depth `top`."""
    x, area = tank.area_m2.x, tank.area_m2.y
    if x[0] > 0:  # as in SWMM, the curve starts from no area at no depth
        x, area = np.append(0.0, x), np.append(0.0, area)
    if len(x) > 1 and x[-1] < top:
        widening = max((area[-1] - area[-2]) / max(x[-1] - x[-2], 1e-9), 0.0)
        x, area = np.append(x, top), np.append(area, area[-1] + widening * (top - x[-1]))
    top = max(top, 1e-3)
    depth = np.union1d(top * np.linspace(0, 1, 200) ** 2, x[(x > 0) & (x < top)])
    middle = np.interp((depth[1:] + depth[:-1]) / 2, x, area)
    volume = np.append(0.0, np.cumsum(middle * np.diff(depth)))
    return simplified(depth, volume, 0.005, 1e-5 * volume[-1] + 1e-9, fill=False)


def storage_of(sewer: Hydraulics, pipes: Pipes, crown: Floats, top: Floats) -> Lines:
    """A node holds its tank and half of each conduit, and is never narrower than a shaft.

    Above `crown` there is only a riser, and above `top` its pond.
    Below its floor the first piece runs on, for Newton's method.
    """
    count = len(top)
    everywhere, none = np.arange(count), np.zeros(count)
    # Each is (nodes, depths, how much the surface widens there).
    changes = [(everywhere, none, none), (everywhere, crown, none), (everywhere, top, none)]

    areas = [shape.coarse_area for shape in pipes.shapes]
    widenings = Lines.of([Line(a.x, np.diff(a.slope, prepend=0.0), a.slope) for a in areas])
    counts = np.diff(widenings.first)[pipes.shape]
    piece = ranges(widenings.first[pipes.shape], counts)
    pipe = np.repeat(np.arange(len(counts)), counts)
    widening = widenings.y[piece] * (pipes.area / pipes.height * pipes.length / 2)[pipe]
    for end, offset in (pipes.high, pipes.high_offset), (pipes.low, pipes.low_offset):
        changes.append(
            (end[pipe], offset[pipe] + widenings.x[piece] * pipes.height[pipe], widening)
        )
        # Over an open channel's banks, the water stands as wide as they are.
        bank, surface = offset + pipes.height, pipes.open_width * pipes.length / 2
        changes += [(end, bank, surface), (end, np.maximum(bank, crown[end]), -surface)]
    for tank in sewer.tanks:
        own = tank_volume(tank, top[tank.node])
        changes.append((np.full(len(own.x), tank.node), own.x, np.diff(own.slope, prepend=0.0)))

    node, depth, change = (np.concatenate(column) for column in zip(*changes, strict=True))
    depth = np.minimum(depth, top[node])
    order = np.lexsort((change, depth, node))
    node, depth = node[order], depth[order]
    area = np.cumsum(change[order])  # every node's changes add up to nothing
    # Depths that float32 could not tell apart are one.
    last = np.append((np.diff(node) > 0) | (np.diff(depth) > 1e-6 * (1 + depth[1:])), True)
    node, depth, area = node[last], depth[last], np.maximum(area[last], sewer.shaft_m2)

    first = np.searchsorted(node, np.arange(count + 1))
    area[depth >= crown[node] - 1e-5] = RISER_M2
    area = np.maximum(area, _LEAST_GROWTH * _volumes(first, node, depth, area))
    pond = sewer.nodes.ponded_m2
    spill = np.maximum(SPILL_AREA_M2, 100 * area[np.maximum(first[1:] - 2, first[:-1])])
    area[first[1:] - 1] = np.where(pond > 0, np.maximum(pond, sewer.shaft_m2), spill)
    return Lines(first, depth, _volumes(first, node, depth, area), area)


def _volumes(first: Positions, node: Positions, depth: Floats, area: Floats) -> Floats:
    """What each node holds below each of its depths."""
    layers = np.where(np.diff(node) > 0, 0.0, area[:-1] * np.diff(depth))
    volume = np.append(0.0, np.cumsum(layers))
    return volume - volume[first[node]]
