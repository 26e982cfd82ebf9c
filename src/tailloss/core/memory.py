"""How many scenarios fit in the memory that this process may use."""

import os
import sys
from contextlib import suppress
from pathlib import Path

_BYTES_A_SCENARIO = 64  # a loss and its weight, and the sorted copies and sums behind a quantile
_BYTES_OF_THE_LIBRARIES = 300_000_000
_ADDRESSES_OF_THE_LIBRARIES = 1_000_000_000  # they map much more than they use
_ALWAYS_TRIED = 2**20
_MEMORY_IF_UNKNOWN = 2**40


def too_many(scenarios: int) -> str | None:
    """Say why so many scenarios cannot be held, if they cannot."""
    if scenarios <= _ALWAYS_TRIED:
        return None
    room, memory = min(
        [(limit - _BYTES_OF_THE_LIBRARIES, limit) for limit in _memory_limits()]
        + [(limit - _ADDRESSES_OF_THE_LIBRARIES, limit) for limit in _address_limits()]
    )
    most = max(room // _BYTES_A_SCENARIO, _ALWAYS_TRIED)
    if scenarios <= most:
        return None
    return (
        f"is more than the {memory / 1e9:,.1f} GB of memory that this process may use can hold. "
        f"Stay below {most:,}"
    )


def _memory_limits() -> list[int]:
    """Return the machine's memory, and the limits of a container or a cluster's job."""
    limits = [_MEMORY_IF_UNKNOWN, *cgroup_limits(Path("/proc/self/cgroup"), Path("/sys/fs/cgroup"))]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    return [limit for limit in limits if limit > 0]


def _address_limits() -> list[int]:
    """Return what `ulimit -v` has set, if anything."""
    if sys.platform == "win32":
        return []
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    return [limit] if limit > 0 else []


def cgroup_limits(membership: Path, root: Path) -> list[int]:
    """Return the memory limits of the process's control group and of those above it."""
    files = []
    with suppress(OSError, ValueError):
        for line in membership.read_text("utf-8").splitlines():
            _, controllers, name = line.split(":", 2)
            group = Path(name.lstrip("/"))
            for folder in (group, *group.parents):
                if not controllers:  # version 2
                    files.append(root / folder / "memory.max")
                elif "memory" in controllers.split(","):
                    files.append(root / "memory" / folder / "memory.limit_in_bytes")
    limits = []
    for file in files:
        with suppress(OSError, ValueError):  # it is absent, or says "max"
            limits.append(int(file.read_bytes()))
    return limits
