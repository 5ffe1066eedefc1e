"""The limits on another program."""

import subprocess
import sys

import pytest

from cnftools._runtime.budget import time_limit
from cnftools._runtime.program import run_program, scratch_folder
from tests.barbet._cli.batch.test_batch import is_running, wait_until

STUBBORN = "trap '' TERM; sleep 100 & echo $$ $!; wait"


def test_a_program_has_its_streams_and_status(tmp_path):
    (path := tmp_path / "in").write_text("hello")
    ending = run_program(["sh", "-c", "cat; echo oh >&2; exit 7"], tmp_path, stdin=path)
    assert (ending.output, ending.told("sh")) == (b"hello", "sh ended with status 7: oh")


def test_its_own_time_limit_stops_all_that_it_started():
    with scratch_folder() as folder:
        ending = run_program(["sh", "-c", STUBBORN], folder, seconds=1)
    assert (ending.status, len(ending.output.split())) == (None, 2)
    wait_until(lambda: not any(map(is_running, map(int, ending.output.split()))))


def test_the_callers_time_limit_raises():
    with scratch_folder() as folder, time_limit(0.3), pytest.raises(TimeoutError):
        run_program(["sleep", "100"], folder, seconds=50)


def test_a_killed_host_leaves_no_program_and_no_folder(tmp_path):
    (folder := tmp_path / "scratch").mkdir()
    words = ["sh", "-c", f"exec > {(ids := tmp_path / 'ids')}; {STUBBORN}"]
    script = f"from cnftools._runtime.program import *; run_program({words}, {str(folder)!r})"
    with subprocess.Popen([sys.executable, "-c", script]) as host:
        wait_until(lambda: ids.exists() and ids.read_text())
        host.kill()
    wait_until(lambda: not any(map(is_running, map(int, ids.read_text().split()))))
    assert not folder.exists()
