import os
import shutil
import stat
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from cnftools._formula.rows import RowBuffer, Rows, _mark_repeats
from cnftools._kernels import store

PROBE = """
import sys
from cnftools._formula.rows import Rows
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
from cnftools._formula.rows import RowBuffer, Rows, _mark_repeats
_mark_repeats(RowBuffer.reading(Rows.of([[1], [1]])), np.zeros(4, "i4"), np.zeros(1, "i1"))
"""
    lines = Path(store.ROOT, "cnftools/_formula/rows.py").read_text().splitlines()
    line = [each.strip() for each in lines].index("repeated[index] = 1") + 1
    said = output(script, tmp_path, NUMBA_BOUNDSCHECK="1")
    assert said.endswith(f"IndexError: out of bounds at cnftools/_formula/rows.py:{line}\n")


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


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    """Caches that hold the probe's kernels, by suffix, made under the laxest umask."""
    caches = {}
    for compiler in "no-such-compiler", "cc":
        folder = tmp_path_factory.mktemp("compiled")
        assert output(f"import os; os.umask(0){PROBE}", folder, CC=compiler) == ANSWER
        [file] = (folder / "cache").iterdir()
        caches[file.suffix] = file.parent
    return caches


def output(script, folder, **environment):
    return start(script, folder, **environment).communicate()[0]


def copy_of(compiled, suffix, folder):
    if suffix not in compiled:
        pytest.skip("no C compiler")
    [file] = shutil.copytree(compiled[suffix], folder).iterdir()
    return file


def break_numba(folder):
    """Return variables under which nothing can be compiled."""
    (folder / "broken").mkdir()
    (folder / "broken" / "numba.py").write_text("raise ImportError('no cgutils\\nany more')")
    return {"PYTHONPATH": os.pathsep.join([store.ROOT, str(folder / "broken")])}


@pytest.mark.installs
@pytest.mark.parametrize(("mode", "is_copied"), [(0o700, True), (0o777, False)])
def test_an_install_copies_from_a_trusted_cache(compiled, tmp_path, mode, is_copied):
    file = copy_of(compiled, ".so", tmp_path / "cache")
    file.parent.chmod(mode)
    script = (
        "from cnftools._kernels import build\n"
        "build.kernel_modules = lambda: ['cnftools._formula.rows']\n"
        f"build.compile_missing({str(tmp_path / 'built')!r})"
    )
    output(script, tmp_path, **break_numba(tmp_path))
    assert (tmp_path / "built" / file.name).exists() == is_copied


@pytest.mark.installs
def test_the_cache_is_private_whatever_the_umask(compiled):
    for cache in compiled.values():
        assert stat.S_IMODE(cache.stat().st_mode) == 0o700
        assert [file.stat().st_mode & 0o022 for file in cache.iterdir()] == [0]


@pytest.mark.long
@pytest.mark.installs
@pytest.mark.parametrize("suffix", [".so", ".o"])
@pytest.mark.parametrize("damage", ["cut short", "zeroed"])
def test_a_damaged_kernel_is_rebuilt_once(compiled, tmp_path, suffix, damage):
    file = copy_of(compiled, suffix, tmp_path / "cache")
    code = file.read_bytes()
    file.write_bytes(code[: len(code) // 3].ljust(len(code) if damage == "zeroed" else 0, b"\0"))
    assert output(PROBE, tmp_path) == ANSWER
    assert output(PROBE, tmp_path, **break_numba(tmp_path)) == ANSWER


@pytest.mark.installs
def test_a_built_kernel_for_a_newer_glibc_is_rebuilt(compiled, tmp_path):
    file = copy_of(compiled, ".so", tmp_path / "built")
    if b"GLIBC_2." not in file.read_bytes():
        pytest.skip("needs glibc")
    code = file.read_bytes().replace(b"GLIBC_2.", b"GLIBC_9.")
    file.write_bytes(code)
    file.rename(
        file.with_name(store.file_name(store.file_stem("cnftools._formula.rows"), code, ".so"))
    )
    script = f"from cnftools._kernels import store; store.BUILT = {str(file.parent)!r}{PROBE}"
    assert output(script, tmp_path, BARBET_JIT="0") == ANSWER
    assert len(list((tmp_path / "cache").iterdir())) == 1


@pytest.mark.installs
def test_a_linker_whose_libraries_do_not_load_is_done_without(tmp_path):
    assert output(PROBE, tmp_path, CC="sh -c 'echo junk > kernels.so'") == ANSWER
    assert output(PROBE, tmp_path, **break_numba(tmp_path)) == ANSWER


@pytest.mark.installs
@pytest.mark.parametrize(
    ("exposed", "mode"),
    [("folder", 0o770), ("folder", 0o1707), ("file", 0o666), ("parent", 0o777)]
    + [(exposed, None) for exposed in ("folder", "file")],
)
def test_code_that_others_could_replace_is_not_loaded(compiled, tmp_path, exposed, mode):
    file = copy_of(compiled, ".o", tmp_path / "cache")
    path = {"file": file, "folder": file.parent, "parent": tmp_path}[exposed]
    if mode:
        path.chmod(mode)
    elif os.geteuid() == 0:
        os.chown(path, 12345, -1)
    else:
        pytest.skip("only root can give a file away")
    said = output(PROBE, tmp_path, **break_numba(tmp_path))
    assert said.count("others can write to" if mode else "another user owns it") == 1
    assert "could not compile" in said


@pytest.mark.installs
def test_an_exposed_cache_is_not_filled(tmp_path):
    (tmp_path / "cache").mkdir()
    (tmp_path / "cache").chmod(0o777)
    assert output(PROBE, tmp_path).endswith(ANSWER)
    script = "import runpy; runpy.run_module('cnftools._kernels.build', run_name='__main__')"
    assert "others can write" in output(script, tmp_path, **break_numba(tmp_path))
    assert list((tmp_path / "cache").iterdir()) == []


@pytest.mark.parametrize("on_child", ["SIG_DFL", "SIG_IGN"])
def test_a_failed_compile_is_one_line_with_its_cause(tmp_path, on_child):
    script = f"""
import signal, sys
from barbet._cli.main import main
signal.signal(signal.SIGCHLD, signal.{on_child})
sys.argv[1:] = ["solve", {str(Path(store.ROOT, "corpora/samples/circuit.cnf"))!r}]
main()
"""
    [line] = output(script, tmp_path, **break_numba(tmp_path)).splitlines()
    assert line.startswith("barbet: error: could not compile")
    assert line.endswith("ImportError: no cgutils")


@pytest.mark.installs
@pytest.mark.parametrize("compiler", ["cc", "false"])
def test_threads_share_one_compile_with_sigchld_ignored(tmp_path, compiler):
    script = """
import signal, sys
from concurrent.futures import ThreadPoolExecutor
from cnftools._kernels import loader
signal.signal(signal.SIGCHLD, signal.SIG_IGN)
starts = []
sys.addaudithook(lambda event, _: event == "subprocess.Popen" and starts.append(event))
libraries = ThreadPoolExecutor(4).map(loader.library, ["cnftools._formula.rows"] * 4)
print(len(set(libraries)), len(starts))
"""
    assert output(script, tmp_path, CC=compiler) == "1 1\n"
