"""Refuse a job that cannot fit in memory, before the system has to kill it."""

import sys

import psutil

from shocknet._container import memory_limits
from shocknet.errors import InputError

GENERATED_NODE_BYTES, GENERATED_EDGE_BYTES = 300, 130
"""With the mesh, without which a network is of no use."""


def require_memory(needed: float, job: str, remedy: str) -> None:
    """`needed` is in bytes, on top of what is in use. `job` starts the message."""
    free, bound = free_memory()
    if needed > free:
        raise InputError(
            f"{job} needs about {_size(needed)} of memory, and only {_size(free)} is free "
            f"{bound}. {remedy}"
        )


def require_network_memory(nodes: int, edges: int) -> None:
    """Call before generating a network."""
    require_memory(
        nodes * GENERATED_NODE_BYTES + edges * GENERATED_EDGE_BYTES,
        f"A network of {nodes:,} nodes and {edges:,} edges",
        "Ask for a smaller one, or use a machine with more memory.",
    )


def free_memory() -> tuple[int, str]:
    """The bytes that this process can still take, and in words what sets that bound."""
    used = psutil.Process().memory_info()
    bounds = [(psutil.virtual_memory().available, "on this machine")]
    # A group's own count of its usage includes the file cache, which would give way.
    bounds += [(limit - used.rss, "within the container's limit") for limit in memory_limits()]
    if sys.platform == "linux":
        limit = psutil.Process().rlimit(psutil.RLIMIT_AS)[0]
        if limit != psutil.RLIM_INFINITY:
            bounds.append((limit - used.vms, "within the limit set by ulimit -v"))
    free, bound = min(bounds)
    return max(free, 0), bound


def _size(count: float) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{count / 1e6:.0f} MB"
