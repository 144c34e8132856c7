"""How many cores this process may keep busy."""

import contextlib
import functools
import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath


def usable_cores() -> int:
    """The cores that the process may run on, or a container's CPU quota if that is less.

    A quota is rounded up: two threads can use 1.5 cores, and one cannot.
    """
    affinity = getattr(os, "sched_getaffinity", None)  # Linux only
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    return math.ceil(min(cores, _quota(Path("/"))))


@functools.cache
def _quota(root: Path) -> float:
    """The tightest limit, in cores, of the control groups that this process is in."""
    limits = [math.inf]
    for folder in _groups(root):
        # Version 2 writes "max" for no limit, and version 1 writes -1.
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with contextlib.suppress(OSError, ValueError):
                words = " ".join((folder / name).read_text() for name in names).split()
                quota, period = map(int, words)
                if quota > 0 and period > 0:
                    limits.append(quota / period)
    return min(limits)


def _groups(root: Path) -> Iterator[Path]:
    """The folders of this process's CPU groups and of their ancestors, whose limits apply too.

    A container may see its own group at the mount point, under a path that only the host has.
    The walk up from that path ends at the mount point, so it serves there as well.
    """
    try:
        lines = os.fsdecode((root / "proc/self/cgroup").read_bytes()).splitlines()
    except OSError:
        return
    for line in lines:
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or "cpu" in controllers.split(","):
            group = PurePosixPath(path.lstrip("/"))
            for level in (group, *group.parents):
                yield root / "sys/fs/cgroup" / ("cpu" if controllers else "") / level
