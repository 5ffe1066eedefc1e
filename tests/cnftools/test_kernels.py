import shutil
import subprocess
import sys

import numpy as np
import pytest

from cnftools._kernels import store
from cnftools._rows import RowBuffer, Rows, _mark_repeats

PROBE = """
import sys
from cnftools._rows import Rows
print(Rows.of([[1], [2], [1]]).distinct(), "numba" in sys.modules)
"""
ANSWER = "[[1], [2]] False\n"


def start(script, folder, **environment):
    variables = {"PATH": "/usr/bin:/bin", "BARBET_JIT": "1", "BARBET_CACHE": str(folder / "cache")}
    variables |= {"PYTHONPATH": store.ROOT, **environment}
    command = [sys.executable, "-B", "-c", script]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.Popen(command, cwd=folder, env=variables, text=True, **pipes)


def test_arguments_are_checked():
    rows, flags = RowBuffer.reading(Rows.of([[1]])), np.zeros(1, np.int8)
    for table in np.zeros(4, np.int64), np.zeros(8, np.int32)[::2], [0, 0]:
        with pytest.raises(TypeError):
            _mark_repeats(rows, table, flags)


@pytest.mark.installs
def test_bounds_checks_raise(tmp_path):
    script = """
import numpy as np
from cnftools._rows import RowBuffer, Rows, _mark_repeats
_mark_repeats(RowBuffer.reading(Rows.of([[1], [1]])), np.zeros(4, "i4"), np.zeros(1, "i1"))
"""
    assert "IndexError" in start(script, tmp_path, NUMBA_BOUNDSCHECK="1").communicate()[0]


@pytest.mark.installs
@pytest.mark.parametrize(("compiler", "suffix"), [("no-such-compiler", ".o"), ("cc", ".so")])
def test_two_first_runs_at_once_fill_the_cache(tmp_path, compiler, suffix):
    if suffix == ".so" and not shutil.which(compiler):
        pytest.skip("no C compiler")
    runs = [start(PROBE, tmp_path, CC=compiler) for _ in range(2)]
    assert [run.communicate()[0] for run in runs] == [ANSWER] * 2
    [cached] = (tmp_path / "cache").iterdir()
    written = cached.stat().st_mtime_ns
    assert start(PROBE, tmp_path).communicate()[0] == ANSWER
    assert (cached.suffix, cached.stat().st_mtime_ns) == (suffix, written)


@pytest.mark.installs
def test_runs_with_no_writable_cache(tmp_path):
    (tmp_path / "cache").write_text("a file in the way")
    assert start(PROBE, tmp_path).communicate()[0] == ANSWER


def test_a_change_to_a_callee_changes_the_key(tmp_path):
    shutil.copytree(
        f"{store.ROOT}/cnftools", tmp_path / "cnftools", ignore=shutil.ignore_patterns("built")
    )
    script = "from cnftools._kernels import store; print(store.file_stem('cnftools._rows'))"
    before = start(script, tmp_path).communicate()[0]
    with (tmp_path / "cnftools" / "_sorting.py").open("a") as callee:
        callee.write("# changed\n")
    after = start(script, tmp_path).communicate()[0]
    assert before != after
    assert after.startswith("cnftools-_rows-")
