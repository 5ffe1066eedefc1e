"""The cores and the memory that this process may use, within its container's limits."""

import contextlib
import math
import os
import re
from collections.abc import Iterator

_PROCESS = "/proc/self"
_NO_LIMIT = 1 << 60  # cgroup v1 writes a number near 2^63 for none


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quotas = [cores or 1]
    for folder in _control_groups("cpu"):
        match _numbers(folder, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            case [quota, period]:
                quotas.append(math.ceil(quota / period))
    return min(quotas)


def container_megabytes() -> float:
    """Infinite if no control group limits the memory."""
    names = "memory.max", "memory.high", "memory.limit_in_bytes"
    limits = (limit for folder in _control_groups("memory") for limit in _numbers(folder, *names))
    return min(limits, default=math.inf) / 2**20


def _text(folder: str, name: str) -> str:
    with contextlib.suppress(OSError), open(os.path.join(folder, name), "rb") as file:
        return os.fsdecode(file.read())
    return ""


def _numbers(folder: str, *names: str) -> list[int]:
    """Without `max`, -1 and whatever else stands for no limit."""
    words = (word for name in names for word in _text(folder, name).split())
    return [int(word) for word in words if word.isdecimal() and 0 < int(word) < _NO_LIMIT]


def _control_groups(controller: str) -> Iterator[str]:
    """The folders of this process's groups and of their ancestors, whose limits bind it too."""
    groups: dict[str, str] = {}  # by controller, which is "" for cgroup v2
    for names, group in re.findall(r"^\d+:([^:\n]*):(.*)", _text(_PROCESS, "cgroup"), re.M):
        groups |= dict.fromkeys(names.split(","), group)
    mount = r"^\S+ \S+ \S+ (\S+) (\S+) .* - cgroup(2?) \S+ (\S+)"
    for root, top, is_v2, options in re.findall(mount, _text(_PROCESS, "mountinfo"), re.M):
        group = groups.get("" if is_v2 else controller)
        if group and (is_v2 or controller in options.split(",")):
            steps = os.path.relpath(group, _unescaped(root)).split("/")
            # A container may see its own group at the top, under the name that the host gives it.
            depth = 0 if ".." in steps or steps == ["."] else len(steps)
            yield from (os.path.join(_unescaped(top), *steps[:n]) for n in range(depth + 1))


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), path)
