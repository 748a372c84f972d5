"""The limits that Docker, Slurm and systemd set on this process through its control groups."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

OWN_GROUPS, GROUP_ROOT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def usable_cores() -> int:
    """Those that the process may run on, or fewer if its quota of CPU time would not fill them."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *map(math.ceil, _cpu_quotas())])


def memory_limits() -> Iterator[int]:
    """In bytes."""
    for folder, version in _groups("memory"):
        name = "memory.limit_in_bytes" if version == 1 else "memory.max"
        with suppress(OSError, ValueError):  # no such file, or "max"
            yield int((folder / name).read_text())


def _cpu_quotas() -> Iterator[float]:
    """In cores."""
    for folder, version in _groups("cpu"):
        names = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if version == 1 else ("cpu.max",)
        with suppress(OSError, ValueError):  # no such file, or "max"
            words = [word for name in names for word in (folder / name).read_text().split()]
            quota, period = map(int, words)
            if quota > 0 and period > 0:  # version 1 has -1 for none
                yield quota / period


def _groups(controller: str) -> Iterator[tuple[Path, int]]:
    """Each group's folder, with the version of control groups that it has."""
    try:
        lines = OWN_GROUPS.read_text().splitlines()
    except OSError:
        return
    for line in lines:
        # Version 1 names its controllers; version 2 does not.
        _, controllers, path = line.split(":", 2)
        if controllers and controller not in controllers.split(","):
            continue
        group = Path(path.lstrip("/"))
        for folder in (group, *group.parents):
            yield GROUP_ROOT / controllers / folder, 1 if controllers else 2
