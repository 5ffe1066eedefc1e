"""A library is built again just if something that it reaches has changed."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from cnftools._kernels import build, store

PACKAGES = "cnftools", "preprocess", "counters"
SCRIPT = """
from cnftools._kernels import build, store
print(*map(store.file_stem, build.kernel_modules()))
"""


@pytest.fixture
def source(tmp_path):
    for package in PACKAGES:
        ignored = shutil.ignore_patterns("built", "__pycache__")
        shutil.copytree(Path(store.ROOT, package), tmp_path / package, ignore=ignored)
    return tmp_path


def rebuilt(source):
    stems = subprocess.check_output([sys.executable, "-B", "-c", SCRIPT], cwd=source, text=True)
    pairs = zip(build.kernel_modules(), stems.split(), strict=True)
    return {module for module, stem in pairs if stem != store.file_stem(module)}


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.skipif(build.CHECK_BOUNDS, reason="a checked kernel holds its line numbers")
def test_comments_and_docstrings_rebuild_nothing(source):
    for path in source.rglob("*.py"):
        text = re.sub(r"(?m)^(def .*:\n)", r"\1    # it's new\n\n", path.read_text())
        text = re.sub(r'(?m)^( {4})?"""(?=[A-Z])', r"\g<0>New. ", text)
        path.write_text(text.replace("  # ", "  # also ") + "# the end\n")
    assert rebuilt(source) == set()


def test_a_constant_rebuilds_the_kernels_that_use_it_though_its_module_has_none(source):
    edit(source / "cnftools/_formula/journal.py", "ELIMINATED = 1, 2, 3", "ELIMINATED = 3, 1, 2")
    assert "preprocess._mangling.trace.watch" in (modules := rebuilt(source))
    assert all(module.startswith("preprocess._mangling") for module in modules)


@pytest.mark.parametrize(
    ("path", "old", "new", "spared"),
    [
        ("_runtime/budget.py", "POLLS = 1 << 17", "POLLS = 1 << 16", "cnftools._formula.rows"),
        (
            "_runtime/budget.py",
            "spent: int\n    limit",
            "limit: int\n    spent",
            "cnftools._formula.rows",
        ),
        (
            "_formula/rows.py",
            "len(rows.offsets) - 1",
            "len(rows.offsets) - 2",
            "cnftools._kernels.lists",
        ),
    ],
    ids=["a callee's constant", "a state's layout", "a callee's code"],
)
def test_what_is_reached_through_calls_counts(source, path, old, new, spared):
    edit(source / "cnftools" / path, old, new)
    assert "preprocess._passes.eliminate" in (modules := rebuilt(source))
    assert spared not in modules


def test_the_toolchain_rebuilds_everything(source):
    edit(source / "cnftools/_kernels/toolchain/runtime.py", "i64 6)", "i64 8)")
    assert rebuilt(source) == set(build.kernel_modules())
