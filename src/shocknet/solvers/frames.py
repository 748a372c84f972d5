"""A recording of one run, to play back: the loads of nodes and along edges, frame by frame."""

import io
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shocknet._arrays import Floats, Integers

MOST_KEPT = 20_000
"""A recording keeps this many nodes and this many edges, those with the highest loads."""
STRETCHES = 12
"""Into which a link is cut, where only a part of it may be covered."""


@dataclass(frozen=True, eq=False)
class Frames:
    """Loads are in units of the amplitude. Nodes are given by their position in the network.

    Nodes and edges that are left out carried no load, or less than all that are in.
    """

    times: Floats
    nodes: Integers
    node_loads: Floats
    """By frame and entry of `nodes`."""
    upstream: Integers
    downstream: Integers
    stretches: Integers
    """By edge: into how many equal stretches it is cut."""
    edge_loads: Floats
    """By frame and stretch, one edge after the other and each from upstream. It is the highest
    load in the stretch, so that a short pulse never vanishes."""
    failure_times: Floats
    """By node of the network, and NaN for one that lasts. Empty where nodes cannot fail."""
    links: Integers = field(default_factory=lambda: np.empty(0, dtype=int))
    """By edge, which of the model's links it is. Empty where edges are not told apart."""

    def pack(self) -> NDArray[np.uint8]:
        """One compressed array, which a result can save."""
        stream = io.BytesIO()
        np.savez_compressed(stream, **vars(self))
        return np.frombuffer(stream.getvalue(), dtype=np.uint8)

    @classmethod
    def unpack(cls, packed: NDArray[np.uint8]) -> "Frames":
        with np.load(io.BytesIO(packed.tobytes()), allow_pickle=False) as arrays:
            return cls(**arrays)

    def at(self, frames: Any) -> "Frames":
        """Only some frames, chosen by a slice or by their indices."""
        return replace(
            self,
            times=self.times[frames],
            node_loads=self.node_loads[frames],
            edge_loads=self.edge_loads[frames],
        )

    def busiest(self, count: int, least: float = 0.0) -> "Frames":
        """The `count` nodes and `count` edges with the highest loads, if those reach `least`."""
        starts = np.cumsum(self.stretches) - self.stretches
        edge_peaks = np.maximum.reduceat(_peaks(self.edge_loads), starts)
        nodes, edges = (
            (np.argsort(np.argsort(-peaks, kind="stable")) < count)
            & (peaks >= min(least, peaks.max()))
            for peaks in (_peaks(self.node_loads), edge_peaks)
        )
        return replace(
            self,
            nodes=self.nodes[nodes],
            node_loads=self.node_loads[:, nodes],
            upstream=self.upstream[edges],
            downstream=self.downstream[edges],
            stretches=self.stretches[edges],
            links=self.links[edges] if len(self.links) else self.links,
            edge_loads=self.edge_loads[:, np.repeat(edges, self.stretches)],
        )


def link_frames(
    times: Floats,
    node_values: Floats,
    source: Integers,
    target: Integers,
    link_values: Floats,
    covered: Floats | None = None,
) -> Frames:
    """From values by frame and node, and by frame and link. None are negative.

    `covered` is the share of each link that has its value, back from its target, as a queue does.
    """
    most = np.finfo(np.float16).max
    nodes, links = (
        np.abs(np.clip(np.nan_to_num(values), 0, most)).astype(np.float16)
        for values in (node_values, link_values)
    )
    rows, stretches = np.arange(len(source)), np.ones(len(source), dtype=int)
    frames = Frames(
        times, np.arange(nodes.shape[1]), nodes, source, target, stretches, links, np.empty(0), rows
    ).busiest(MOST_KEPT, float(np.finfo(np.float16).tiny))
    if covered is None:
        return frames
    # The last stretch shows as soon as any of it is covered, so that a short queue is seen.
    ahead = np.arange(STRETCHES)[::-1] / STRETCHES
    loads = frames.edge_loads[:, :, None] * (covered[:, frames.links, None] > ahead)
    return replace(
        frames, stretches=STRETCHES * frames.stretches, edge_loads=loads.reshape(len(times), -1)
    )


def _peaks(loads: Floats) -> Floats:
    # Floats that are not negative sort as their bits do, and NumPy is slow at float16.
    return loads.view(np.int16).max(axis=0).view(np.float16).astype(np.float32)
