import json
import shlex

import pytest

from tests.barbet._cli.mangle.test_mangle import FORMULA, HOSTILE, TRACE, page  # noqa: F401

MARKUP = f"_$\\nonsense$ {HOSTILE}"
COMMANDS = ["cp both {trace}", f"sh -c 'cp one $0' {{trace}} '{MARKUP}'", "cp {} {after}"]
RUNS = "barbet mangle f.cnf " + " ".join(f"--with-command {shlex.quote(c)}" for c in COMMANDS)
LABELLED = f"{RUNS} --label A --label {shlex.quote(MARKUP)} --label C"


@pytest.fixture(autouse=True)
def files(tmp_path):
    (tmp_path / "f.cnf").write_text(FORMULA)
    (tmp_path / "both").write_text(TRACE)
    (tmp_path / "one").write_text("4 0\nd 4 5 6 0\n")


def test_each_run_is_as_it_would_be_alone(shell):
    runs = json.loads(shell(f"{RUNS} --json --explain 2").stdout)["runs"]
    assert [run["label"] for run in runs] == ["cp #1", "sh", "cp #2"]
    for run, command in zip(runs, COMMANDS, strict=True):
        named = shlex.join(["--with-command", command, "--label", run["label"]])
        assert json.loads(shell(f"barbet mangle f.cnf {named} --json --explain 2").stdout) == run
        assert run["command"] == command


def test_the_text_has_the_commands_and_one_table(shell):
    lines = [" ".join(line.split()) for line in shell(LABELLED).stdout.splitlines()]
    assert {
        f"A: {COMMANDS[0]}",
        "first broken as strengthened 1 0 -",
        "first broken as fixed 1 1 -",
        "destroyed: not intact 2 1 0",
        "got back by Barbet 2 2 2",
    } <= set(lines)
    assert shell(f"{RUNS} --explain 2").stdout.count("First broken when") == 2
    alone = shell("barbet mangle f.cnf --with-command 'cp one {trace}'").stdout
    assert alone.startswith("cp: cp one {trace}\n")


@pytest.mark.parametrize(
    "options", ["--label A", "--label A --label A --label C", "--points 2", "--plot p.txt"]
)
def test_what_cannot_work_is_refused(shell, options):
    assert shell(f"{RUNS} {options}").returncode == 2


@pytest.mark.parametrize("command", [LABELLED, "barbet mangle --label A <<< 'p cnf 1 0'"])
def test_the_plot_shows_texts_as_typed(shell, tmp_path, command):
    pytest.importorskip("matplotlib")
    done = shell(f"{command} --plot p.svg")
    assert (done.returncode, done.stderr) == (0, "")
    assert "<!-- A -->" in (tmp_path / "p.svg").read_text()


def test_the_page_sets_the_runs_side_by_side(shell, tmp_path, page):  # noqa: F811
    assert shell(f"{LABELLED} --html page.html").returncode == 0
    page.goto((tmp_path / "page.html").as_uri())
    assert page.locator("#commands dd").all_inner_texts() == COMMANDS
    assert page.locator("#comparison th").all_inner_texts() == ["", "A", MARKUP, "C"]
    first = page.locator(".xor").first.locator("td").all_inner_texts()[3:]
    assert [text.split() for text in first] == [
        ["mangled", "first", "broken", "as", "strengthened"],
        ["intact"],
        ["intact"],
    ]
    page.select_option("#fate", "mangled")
    assert page.inner_text("#shown") == "2 of 2 match"
    page.locator("[data-run='1'] .strip").nth(2).click()
    assert (page.input_value("#run"), page.inner_text("#shown")) == (MARKUP, "1 of 2 match")
    page.click(".xor")
    assert page.locator(".detail h3").all_inner_texts() == ["A", MARKUP, "C"]
    assert page.locator("img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
