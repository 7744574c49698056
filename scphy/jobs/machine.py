"""The cores and memory that this process may really use, also inside a container."""

import math
import os
from pathlib import Path

from scphy.errors import InputError, whole_number

CGROUP = Path("/sys/fs/cgroup")
OWN_GROUPS = Path("/proc/self/cgroup")


def _limits(controller: str, name: str) -> list[list[str]]:
    """The words of a control file, for this process's group and each group above it."""
    folders = {CGROUP / controller}
    try:
        for line in OWN_GROUPS.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if controller in controllers.split(","):
                path = Path(group.lstrip("/"))
                folders |= {CGROUP / controller / part for part in (path, *path.parents)}
    except OSError:
        pass
    found = []
    for folder in folders:
        try:
            found.append((folder / name).read_text().split())
        except OSError:
            continue
    return [words for words in found if words and words[0].isdigit()]


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    shares = [int(quota) / int(period) for quota, period in _limits("", "cpu.max")]
    periods = _limits("cpu", "cpu.cfs_period_us") or [["100000"]]
    shares += [int(quota) / int(periods[0][0]) for (quota,) in _limits("cpu", "cpu.cfs_quota_us")]
    return max(1, min([cores or 1, *map(math.ceil, shares)]))


def usable_memory() -> int:
    """Bytes: the machine's memory, or a lower limit of the container or of Binder."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for words in _limits("", "memory.max") + _limits("memory", "memory.limit_in_bytes"):
        limits.append(int(words[0]))
    if os.environ.get("MEM_LIMIT", "").isdigit():
        limits.append(int(os.environ["MEM_LIMIT"]))
    return min(limits)


def thread_count(threads: int | None) -> int:
    """The threads to use: those asked for, else all cores."""
    return usable_cores() if threads is None else whole_number(threads, "threads", 1)


def require_memory(needed: int, purpose: str, advice: str) -> None:
    """Refuse a run that the system would kill."""
    limit = usable_memory()
    if needed > limit:
        raise InputError(
            f"{purpose} needs about {needed / 1e9:.1f} GB of memory, "
            f"and only {limit / 1e9:.1f} GB may be used here. {advice}"
        )
