"""How much memory a search may take by default."""

import os
import sys
from contextlib import suppress
from pathlib import Path

_ASSUMED = 8 << 30
_CGROUP_FILES = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def default_ceiling() -> int:
    """Half of the tightest of: free memory, the container's limit and what `ulimit -v` leaves."""
    limits = [_free_memory()]
    for name in _CGROUP_FILES:
        with suppress(OSError, ValueError):
            limits.append(int(Path(name).read_text()))
    if sys.platform != "win32":
        import resource

        for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
            limit = resource.getrlimit(kind)[0]
            if limit != resource.RLIM_INFINITY:
                limits.append(limit - (_kilobytes("/proc/self/status", "VmSize:") or 0) * 1024)
    return max(min(limits) // 2, 1 << 20)


def _free_memory() -> int:
    if available := _kilobytes("/proc/meminfo", "MemAvailable:"):
        return available * 1024
    with suppress(AttributeError, OSError, ValueError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return _ASSUMED


def _kilobytes(path: str, key: str) -> int | None:
    with suppress(OSError, ValueError, IndexError):
        return int(Path(path).read_text().split(key)[1].split()[0])
    return None
