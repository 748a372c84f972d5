"""Small sewers for the water solvers, built straight from numbers."""

import numpy as np

from shocknet.solvers.water.hydraulics import (
    Conduits,
    Curve,
    Hydraulics,
    Links,
    Nodes,
    Orifice,
    Outfall,
    Outlet,
    Pump,
    Section,
    Tank,
    Weir,
)
from shocknet.solvers.water.storms import Storm

ROUGHNESS = 0.013


def curve(*points):
    return Curve(*np.array(points, dtype=float).T)


def circle(diameter):
    angle = 2 * np.arccos(1 - 2 * np.linspace(0, 1, 51))
    area = diameter**2 / 8 * (angle - np.sin(angle))
    radius = area / np.maximum(angle * diameter / 2, 1e-12)
    return Section(diameter, area, diameter * np.abs(np.sin(angle / 2)), radius, closed=True)


def channel(height, width):
    depth = np.linspace(0, height, 51)
    area = width * depth
    return Section(height, area, np.full(51, width), area / (width + 2 * depth), closed=False)


def storm(*triangles):
    """Of triangles (node, start in s, duration in s, peak in m³/s)."""
    node, *rest = np.reshape(np.array(triangles, dtype=float), (-1, 4)).T
    return Storm(node.astype(np.intp), *rest)


class Builder:
    """Each method adds one part, and returns its position."""

    def __init__(self):
        self.nodes, self.links, self.conduits, self.sections = [], [], [], []
        self.parts = {kind: [] for kind in (Outfall, Tank, Weir, Orifice, Outlet, Pump)}

    def node(self, invert, rim=3.0, surcharge=0.0, pond=0.0, initial=0.0, base=0.0):
        self.nodes.append((invert, rim, surcharge, pond, initial, base))
        return len(self.nodes) - 1

    def tank(self, invert, area, **options):
        area = area if isinstance(area, Curve) else curve((0, area))
        self.parts[Tank].append(Tank(node := self.node(invert, **options), area))
        return node

    def outfall(self, invert, kind="free", stage=None, gated=False):
        if stage is not None:
            kind, stage = "stage", stage if isinstance(stage, Curve) else curve((0, stage))
        self.parts[Outfall].append(Outfall(node := self.node(invert), kind, stage, gated))
        return node

    def structure(self, kind, source, target, *values, gated=False, **options):
        self.links.append((source, target, gated))
        self.parts[kind].append(kind(len(self.links) - 1, *values, **options))
        return len(self.links) - 1

    def pipe(
        self,
        source,
        target,
        section=0.5,
        length=100.0,
        *,
        offsets=(0, 0),
        barrels=1,
        losses=(0, 0, 0),
        limit=np.inf,
        gated=False,
    ):
        self.links.append((source, target, gated))
        self.sections.append(section if isinstance(section, Section) else circle(section))
        places = len(self.links) - 1, len(self.sections) - 1
        self.conduits.append((*places, barrels, length, ROUGHNESS, *offsets, *losses, limit))
        return len(self.links) - 1

    def build(self):
        source, target, gated = np.array(self.links, dtype=np.intp).T
        conduits = np.reshape(np.array(self.conduits, dtype=float), (-1, 11)).T
        return Hydraulics(
            Nodes(*np.array(self.nodes, dtype=float).T),
            Links(source, target, gated.astype(bool)),
            Conduits(*conduits[:2].astype(np.intp), *conduits[2:]),
            tuple(self.sections),
            *map(tuple, self.parts.values()),
        )


def town(base=0.005):
    """Some of everything: a loop, level and adverse pipes, each structure, a pond and a tide."""
    b = Builder()
    head, side = b.node(12.0, base=base), b.node(11.8, rim=1.5, pond=200)
    bend, dip = b.node(11.0, rim=2.0), b.node(10.6, surcharge=0.5)
    chamber, ditch = b.node(10.6), b.node(10.4, rim=1.0)
    tank = b.tank(8.5, curve((0, 20), (1, 60), (3, 80)), rim=4.0)
    well = b.tank(8.0, 15, rim=4.5)
    sea = b.outfall(9.8, stage=curve((0, 9.9), (3600, 10.7), (7200, 9.9)), gated=True)
    works = b.outfall(11.0)
    b.pipe(head, bend, 0.4, offsets=(0, 0.3), losses=(0.5, 1, 0))
    b.pipe(side, bend, 0.3, 80)
    b.pipe(side, head, 0.25, 60)
    b.pipe(bend, dip, 0.4, barrels=2)
    b.pipe(dip, chamber, 0.6, 40)
    b.structure(Weir, chamber, ditch, "transverse", 0.5, 0.4, 1.0, 1.8)
    b.structure(Orifice, chamber, tank, "side", True, 0.0, 0.2, 0.2, 0.65)
    b.structure(Outlet, tank, well, "head", 0.0, curve((0, 0), (0.5, 0.04), (3, 0.08)))
    b.structure(Pump, well, works, "lift", curve((1, 0.06), (5, 0.02)), 1.0, 0.3, False)
    b.pipe(ditch, sea, channel(1.0, 0.8), 150)
    return b.build()


def tangle(seed, size=30):
    """A badly built sewer: steep, level and adverse pipes of any size, loops, pumps and a tide."""
    rng, b = np.random.default_rng(seed), Builder()
    b.outfall(0.0, stage=curve((0, 0.2), (3000, rng.uniform(0, 2)), (9000, 0.0)))
    inverts = [0.0]

    def join(source, target, length):
        size = np.exp(rng.uniform(np.log(0.05), np.log(2.0)))
        section = channel(size, 3 * size) if rng.random() < 0.15 else size
        offsets = rng.choice([0, 0, 0, 0.4], 2)
        b.pipe(source, target, section, length, offsets=offsets, gated=rng.random() < 0.05)

    for node in range(1, size):
        below = int(rng.integers(max(node - 4, 0), node))
        length = np.exp(rng.uniform(0, np.log(400)))
        inverts.append(inverts[below] + length * rng.choice([-0.003, 0, 0.001, 0.01, 0.1]))
        options = {"rim": rng.uniform(2.4, 5), "pond": rng.choice([0, 0, 100]), "base": 2e-4}
        if rng.random() < 0.1:
            b.tank(inverts[-1], rng.uniform(2, 500), **options)
        else:
            b.node(inverts[-1], **options)
        match rng.integers(14):
            case 0:
                flows = curve((0.5, 0.05), (1.5, 0.2), (2, 0.3))
                b.structure(Pump, node, below, "depth steps", flows, 1.0, 0.2)
            case 1:
                b.structure(Pump, node, below, "lift", curve((0, 0.3), (8, 0.01)), 0.6, 0.3)
            case 2:
                b.structure(Weir, node, below, "transverse", 0.3, 0.5, rng.uniform(0.5, 8), 1.8)
            case 3:
                b.structure(
                    Orifice, node, below, rng.choice(["side", "bottom"]), True, 0, 0.4, 0, 0.6
                )
            case _:
                join(node, below, length)
    for _ in range(size // 6):
        join(*rng.choice(np.arange(1, size), 2, replace=False), rng.uniform(20, 200))
    return b.build()


def showers(sewer, count, peak, seed=0):
    """Storms of a few triangles each, some of which fall on the same node."""
    rng, nodes = np.random.default_rng(seed), len(sewer.nodes.rim_m)
    return [
        Storm(
            rng.integers(nodes, size=nodes),
            rng.uniform(0, 900, nodes),
            rng.uniform(1200, 3600, nodes),
            peak * rng.uniform(0.2, 2) * rng.random(nodes),
        )
        for _ in range(count)
    ]
