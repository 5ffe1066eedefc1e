"""The examples in the README and the manual are run."""

import doctest
import importlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CONSOLE = re.compile(r"```console\n\$ ([^\n]*)\n(.*?)```", re.DOTALL)
EXAMPLES = [example for page in PAGES for example in CONSOLE.findall(page.read_text())]


@pytest.mark.parametrize("page", [p for p in PAGES if ">>>" in p.read_text()], ids=lambda p: p.stem)
def test_library_examples(page):
    if "pysat" in page.read_text():
        pytest.importorskip("pysat")
    failed, tried = doctest.testfile(str(page), module_relative=False)
    assert (failed, tried) == (0, page.read_text().count("\n>>> "))
    assert tried > 10 or page.stem != "library"


@pytest.mark.parametrize(("command", "output"), EXAMPLES, ids=range(len(EXAMPLES)))
def test_shell_examples(shell, command, output):
    assert shell(f"cd '{ROOT}' && {command}").stdout == output


@pytest.mark.parametrize("package", ["cnftools", "barbet", "preprocess", "counters"])
def test_every_public_name_is_in_the_manual(package):
    manual = "".join(page.read_text() for page in PAGES)
    assert [
        name for name in importlib.import_module(package).__all__ if f"`{name}`" not in manual
    ] == []


def test_completion(shell):
    done = shell("_BARBET_COMPLETE=bash_complete COMP_WORDS='barbet rec' COMP_CWORD=1 barbet")
    assert done.stdout.split() == ["plain,recover", "plain,reconstruct"]
