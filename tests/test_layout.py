"""The rules of layout that import-linter, in `make lint`, does not hold."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import barbet
import cnftools
import counters
import preprocess
from preprocess._pipeline import all_passes

ROOT = Path(__file__).parent.parent
LAYERS = ["corpora", "barbet", "counters", "preprocess", "cnftools"]


@pytest.mark.parametrize("package", [cnftools, preprocess, counters])
def test_barbet_gives_every_public_name(package):
    for name in package.__all__:
        assert name in barbet.__all__
        assert getattr(barbet, name) is getattr(package, name)


def test_importing_barbet_loads_no_more_than_its_names():
    script = "import sys, barbet; print(barbet.__version__, 'numpy' in sys.modules)"
    said = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert said.split() == [barbet.__version__, "False"]


def folders():
    return sorted({path.parent for package in LAYERS for path in (ROOT / package).rglob("*.py")})


@pytest.mark.parametrize("folder", folders(), ids=lambda folder: str(folder.relative_to(ROOT)))
def test_a_folder_says_where_to_start(folder):
    assert "Start at" in ast.get_docstring(ast.parse((folder / "__init__.py").read_text()))


def test_every_pass_is_public():
    assert {name: getattr(preprocess, name) for name in all_passes()} == all_passes()


def test_only_cnftools_reaches_into_a_formula():
    private = re.compile(
        r"(?<!preprocess)(?<!counters)\._(defined|origins|passes|cubes|fill)\b(?! import)"
    )
    paths = [path for package in LAYERS[:-1] for path in (ROOT / package).rglob("*.py")]
    assert [path for path in paths if private.search(path.read_text().replace('"._', ""))] == []


def test_only_the_solver_writes_into_its_order_and_schedule():
    writes = re.compile(
        r"\b(s|solver)\.(order|schedule)\.\w+(\[.*?\])?((, [\w.\[\]]+)* \+?= |\.assign)"
    )
    paths = [path for package in LAYERS[:-1] for path in (ROOT / package).rglob("*.py")]
    assert [path for path in paths if writes.search(path.read_text())] == []
