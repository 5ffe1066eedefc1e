"""The examples in the README and the manual are run."""

import doctest
import inspect
import io
import re
from pathlib import Path

import pytest

import barbet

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
    assert tried > 10 or page.stem != "python"


@pytest.mark.parametrize(("command", "output"), EXAMPLES, ids=range(len(EXAMPLES)))
def test_shell_examples(shell, command, output):
    assert shell(f"cd '{ROOT}' && {command}").stdout == output


def test_every_public_name_is_in_the_manual():
    manual = "".join(page.read_text() for page in PAGES)
    assert [name for name in barbet.__all__ if f"`{name}`" not in manual] == []


@pytest.mark.parametrize("name", barbet.__all__)
def test_docstrings(name):
    public = getattr(barbet, name)
    text = inspect.getdoc(public)
    if inspect.isfunction(public):
        arguments = text.partition("Args:")[2].partition("Example:")[0]
        assert [
            each for each in inspect.signature(public).parameters if each not in arguments
        ] == []
        assert ">>>" in text.partition("Example:")[2]
    if "pysat" in name:
        pytest.importorskip("pysat")
    names = {each: getattr(barbet, each) for each in barbet.__all__} | {"io": io}
    examples = doctest.DocTestParser().get_doctest(text, names, name, None, None)
    assert doctest.DocTestRunner().run(examples).failed == 0


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CHANGELOG.md"], ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_completion(shell):
    done = shell("_BARBET_COMPLETE=bash_complete COMP_WORDS='barbet rec' COMP_CWORD=1 barbet")
    assert done.stdout.split() == ["plain,recover", "plain,reconstruct"]
