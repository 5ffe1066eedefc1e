import ast
import re
from pathlib import Path

import pytest

from preprocess._pipeline import clause_passes

ROOT = Path(__file__).parent.parent
LAYERS = ["corpora", "barbet_cli", "counters", "preprocess", "barbet", "cnftools"]


def imported_packages(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path}: the kernel cache follows absolute imports only"
            yield node.module.split(".")[0]


@pytest.mark.parametrize("package", LAYERS)
def test_imports_point_down(package):
    above = set(LAYERS[: LAYERS.index(package)])
    paths = list((ROOT / package).rglob("*.py"))
    assert paths
    assert [path for path in paths if above & set(imported_packages(path))] == []


COUNTERS = [  # a part imports only from later lines, and from earlier in its own
    ["__init__"],
    ["_compile", "_sampling"],
    ["_refute", "_solve", "_methods", "_count", "_report"],
    ["_schedule"],
    ["_engines"],
    ["_compiled"],
    ["_external"],
    ["_preparation"],
    ["_numbers", "_processes"],
    ["_options", "_result", "_account"],
]


def imports_within_counters():
    """Pairs of the importing module and the imported, split at the dots. Late ones count too."""
    for path in (ROOT / "counters").rglob("*.py"):
        own = path.relative_to(ROOT / "counters").with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom | ast.Import):
                stem = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                names = [(stem + alias.name).split(".") for alias in node.names]
                yield from ((own, name[1:]) for name in names if name[0] == "counters")


def test_imports_point_down_inside_counters():
    order = [part for line in COUNTERS for part in reversed(line)]
    pairs = {(own[0], other[0]) for own, other in imports_within_counters()}
    assert {own for own, _ in pairs} >= {"_schedule", "_engines"}
    assert {(own, other) for own, other in pairs if order.index(own) > order.index(other)} == set()


def test_no_engine_imports_another():
    pairs = {(a[1], b[1]) for a, b in imports_within_counters() if a[0] == b[0] == "_engines"}
    assert ("search", "engine") in pairs
    assert {(own, other) for own, other in pairs if other not in (own, "engine")} == set()


def folders():
    return sorted({path.parent for package in LAYERS for path in (ROOT / package).rglob("*.py")})


@pytest.mark.parametrize("folder", folders(), ids=lambda folder: str(folder.relative_to(ROOT)))
def test_a_folder_says_where_to_start(folder):
    assert "Start at" in ast.get_docstring(ast.parse((folder / "__init__.py").read_text()))


def test_every_module_of_the_passes_folder_is_a_pass():
    modules = {path.stem for path in (ROOT / "preprocess" / "_passes").glob("[!_]*.py")}
    assert modules == set(clause_passes())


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
