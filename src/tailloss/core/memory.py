"""How many scenarios fit in the memory that this process may use."""

import os
import sys
from contextlib import suppress
from pathlib import Path

_BYTES_A_SCENARIO = 64  # a loss and its weight, and the sorted copies and sums behind a quantile
_BYTES_OF_THE_LIBRARIES = 300_000_000
_ALWAYS_TRIED = 2**20
_MEMORY_IF_UNKNOWN = 2**40


def too_many(scenarios: int) -> str | None:
    """Say why so many scenarios cannot be held, if they cannot."""
    if scenarios <= _ALWAYS_TRIED:
        return None
    memory = memory_limit()
    most = max((memory - _BYTES_OF_THE_LIBRARIES) // _BYTES_A_SCENARIO, _ALWAYS_TRIED)
    if scenarios <= most:
        return None
    return (
        f"is more than the {memory / 1e9:,.1f} GB of memory that this process may use can hold. "
        f"Stay below {most:,}"
    )


def memory_limit() -> int:
    """Return the least of the machine's memory, `ulimit -v`, and a container's or job's limit."""
    limits = [_MEMORY_IF_UNKNOWN, *cgroup_limits(Path("/proc/self/cgroup"), Path("/sys/fs/cgroup"))]
    if sys.platform != "win32":
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
        with suppress(ValueError, OSError):
            limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    return min(limit for limit in limits if limit > 0)  # -1 is no limit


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
