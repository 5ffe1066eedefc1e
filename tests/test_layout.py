import ast
from pathlib import Path

import pytest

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
