"""A container's limits, from mock control groups, and what the system refuses."""

import errno
import math
import os
import resource
import stat
import subprocess
import sys

import pytest

from barbet._cli.batch import runners
from barbet._cli.batch.plan import run_batch
from barbet._cli.batch.results import opened
from cnftools import Formula
from cnftools._io.output import atomic_output
from cnftools._runtime import machine as _machine
from cnftools._runtime.child_main import confine
from cnftools._runtime.machine import available_cores
from counters import External, count
from counters._options import default_memory

V2 = "30 1 0:1 {root} {top} rw shared:4 - cgroup2 cgroup2 rw\n"
V1 = (
    "31 1 0:2 {root} {top}/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
    "32 1 0:3 {root} {top}/memory rw - cgroup cgroup rw,memory\n"
)
V1_LIMITS = {
    "cpu/cpu.cfs_quota_us": 300000,
    "cpu/cpu.cfs_period_us": 100000,
    "memory/memory.limit_in_bytes": 600 << 20,
}
V1_GROUPS = "4:memory:/docker/a\n3:cpu,cpuacct:/docker/a\n0::/\n"


@pytest.fixture
def container(tmp_path, monkeypatch):
    def enter(groups, mounts, files, root="/"):
        top = tmp_path / "control groups"
        (tmp_path / "cgroup").write_text(groups)
        escaped = str(top).replace(" ", r"\040")
        (tmp_path / "mountinfo").write_text(mounts.format(root=root, top=escaped))
        for name, text in files.items():
            (top / name).parent.mkdir(parents=True, exist_ok=True)
            (top / name).write_text(f"{text}\n")

    monkeypatch.setattr(_machine, "_PROCESS", str(tmp_path))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    return enter


@pytest.mark.parametrize(
    ("setting", "cores", "megabytes"),
    [
        (("0::/\n", V2, {"cpu.max": "150000 100000", "memory.max": 1 << 29}), 2, 512),
        (("0::/\n", V2, {"cpu.max": "max 100000", "memory.max": "max"}), 64, math.inf),
        (("0::/\n", V2, {"cpu.max": "1000 100000", "memory.high": 1 << 30}), 1, 1024),
        (("0::/a/b\n", V2, {"a/cpu.max": "400000 100000", "a/b/memory.max": 1 << 28}), 4, 256),
        (("0::/a\n", V2, {"memory.max": 1 << 28, "a/memory.max": 1 << 30}), 64, 256),
        (("0::/a\n", V2, {"b/memory.max": 1 << 28, "a/cpu.max": "nonsense"}), 64, math.inf),
        ((V1_GROUPS, V1 + V2, V1_LIMITS, "/docker/a"), 3, 600),
        ((V1_GROUPS, V1, V1_LIMITS), 3, 600),
        ((V1_GROUPS, V1, {"memory/docker/a/memory.limit_in_bytes": 1 << 28}), 64, 256),
        ((V1_GROUPS, V1, V1_LIMITS | {"cpu/cpu.cfs_quota_us": -1}), 64, 600),
        ((V1_GROUPS, V1, {"memory/memory.limit_in_bytes": (1 << 63) - 4096}), 64, math.inf),
        (("", "", {}), 64, math.inf),
    ],
)
def test_the_defaults_follow_the_control_groups(container, setting, cores, megabytes):
    container(*setting)
    assert (available_cores(), _machine.container_megabytes()) == (cores, megabytes)
    assert default_memory() == min(megabytes / 2, 2000)


def test_the_library_and_the_command_take_that_default(container, tmp_path):
    container("0::/\n", V2, {"memory.max": 1 << 29})
    script = (
        f"from cnftools._runtime import machine; machine._PROCESS = {str(tmp_path)!r}\n"
        "import counters; from barbet._cli.count import count\n"
        "print(counters.ExactOptions().memory, count.make_context('c', []).params['memory'])"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [b"256.0"] * 2


def test_the_rows_of_a_batch_share_the_memory(container, tmp_path, monkeypatch):
    container("0::/\n", V2, {"memory.max": 1 << 30})
    (path := tmp_path / "f.cnf").write_text("p cnf 2 1\n1 2 0\n")
    seen, run = [], runners.run_task
    monkeypatch.setattr(runners, "run_task", lambda *a: (seen.append(a[0]), run(*a))[1])
    rows = run_batch("count", [str(path)], ["auto", "exact"], str(tmp_path / "rows"), jobs=2)
    assert [task.arguments[:2] for task in seen] == [["--memory", "256"]] * 2
    assert [row["count"] for row in rows] == ["3", "3"]


def test_a_memory_limit_that_cannot_be_set_is_a_warning(tmp_path, monkeypatch):
    refusal = "import resource\ndef refuse(*_): raise ValueError\nresource.setrlimit = refuse\n"
    (tmp_path / "sitecustomize.py").write_text(refusal)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.syspath_prepend(tmp_path)
    (path := tmp_path / "f.cnf").write_text("p cnf 2 1\n1 2 0\n")
    [row] = run_batch("count", [str(path)], ["auto"], str(tmp_path / "rows"), memory_limit=4000)
    assert (row["count"], row["warnings"]) == ("3", ["this system cannot enforce --memory-limit"])
    with pytest.warns(UserWarning, match="cannot enforce"):
        count(Formula([[1]]), external=External(package="ganak", memory_limit=4000))
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.delattr(resource, "RLIMIT_AS")
    assert not confine(4000)


@pytest.fixture
def syncs(monkeypatch):
    """In order: a file's size, `folder`, or `rename`."""
    events, replace = [], os.replace

    def sync(descriptor):
        status = os.fstat(descriptor)
        events.append("folder" if stat.S_ISDIR(status.st_mode) else status.st_size)

    monkeypatch.setattr(os, "fsync", sync)
    monkeypatch.setattr(os, "replace", lambda *a: (events.append("rename"), replace(*a)))
    return events


@pytest.mark.parametrize("name", ["out", "out.gz", "out.xz"])
def test_an_output_is_on_the_disk_before_it_is_renamed(name, syncs, tmp_path):
    with atomic_output(tmp_path / name) as file:
        file.write(b"whole")
    assert syncs == [(tmp_path / name).stat().st_size, "rename", "folder"]


def test_each_row_of_a_batch_is_on_the_disk(syncs, tmp_path):
    with opened(str(tmp_path / "rows")) as results:
        results.append({"status": "ok"})
        assert syncs == ["folder", (tmp_path / "rows").stat().st_size]


def test_only_a_sync_that_lost_data_is_an_error(tmp_path, monkeypatch):
    def write(text, code):
        def fail(_):
            raise OSError(code, os.strerror(code))

        monkeypatch.setattr(os, "fsync", fail)
        with atomic_output(tmp_path / "out") as file:
            file.write(text)

    write(b"old", errno.EINVAL)
    with pytest.raises(OSError, match="out"):
        write(b"new", errno.EIO)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
