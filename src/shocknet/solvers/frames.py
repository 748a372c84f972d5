"""A recording of one run, to play back: the loads of nodes and along edges, frame by frame."""

import io
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shocknet._arrays import Floats, Integers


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
            edge_loads=self.edge_loads[:, np.repeat(edges, self.stretches)],
        )


def _peaks(loads: Floats) -> Floats:
    # Floats that are not negative sort as their bits do, and NumPy is slow at float16.
    return loads.view(np.int16).max(axis=0).view(np.float16).astype(np.float32)
