import json
import os
import shlex
import shutil
import signal
import subprocess

import pytest

import cnftools
import preprocess
from tests.barbet._cli.batch.test_batch import is_running, wait_until

HOSTILE = "</script><img/src=x/onerror=document.title=1>"
FORMULA = f"c 2 {HOSTILE}\np cnf 6 3\n1 2 0\nx -1 2 3 0\nx 4 5 6 0\n"
TRACE = "2 3 0\nd -1 2 3 0\n4 0\nd 4 5 6 0\n"


def test_table_json_and_explanation(shell):
    assert "mangled" in shell("barbet mangle", FORMULA).stdout
    stages = json.loads(shell("barbet mangle --passes subsume --json", FORMULA).stdout)["stages"]
    assert [(s["name"], s["fates"]["mangled"]) for s in stages] == [("blast", 0), ("subsume", 1)]
    assert stages[1]["rank"] == {"heule": 1, "barbet": 2, "complete": 2}
    lines = shell("barbet mangle --passes subsume --explain 1", FORMULA).stdout.splitlines()
    assert ["1", "-2", "3", "subsume", "1", "3"] in map(str.split, lines)
    assert shell("barbet mangle --explain 3", FORMULA).returncode == 2


def test_after(shell):
    script = (
        "barbet blast -o before; barbet subsume before -o after; barbet mangle before --after after"
    )
    assert (
        json.loads(shell(f"{script} --json", FORMULA).stdout)["stages"][1]["fates"]["mangled"] == 1
    )
    assert shell(f"{script} --plant 2", FORMULA).returncode == 2
    script = "barbet blast -o b; barbet renumber b -o a; barbet mangle b --after a"
    assert "have no origin" in shell(script, "p cnf 7 2\n1 0\nx 2 3 4 5 6 7 0\n").stderr


def test_each_map_goes_with_the_snapshot_before_it(shell, tmp_path):
    (tmp_path / "same").write_text(FORMULA)
    (tmp_path / "moved").write_text("p cnf 3 1\nx 1 2 3 0\n")
    (tmp_path / "map").write_text("4 1\n5 2\n6 3\n")
    done = shell("barbet mangle --after same --after moved --map map --after same --json", FORMULA)
    assert [xor["fates"] for xor in json.loads(done.stdout)["xors"]] == [
        ["intact", "intact", "removed", "intact"],
        ["intact"] * 4,
    ]
    assert done.stderr == ""
    for options in "--after same --map map --map map", "--map map", "--trace -", "--points 2":
        assert shell(f"barbet mangle {options}", FORMULA).returncode == 2


def test_a_trace_from_a_pipe_a_solver_or_the_library(shell, tmp_path):
    (tmp_path / "f.cnf").write_text(FORMULA)
    (tmp_path / "proof").write_text(TRACE)
    expected = preprocess.mangle(cnftools.loads(FORMULA), trace=tmp_path / "proof", points=2)
    assert [xor["break"]["kind"] for xor in expected["xors"]] == ["strengthened", "fixed"]
    named = {"label": "cp", "command": "cp proof {trace}"}
    for source, more in ("--trace -", {}), ("--with-command 'cp proof {trace}'", named):
        done = shell(f"gzip < proof | barbet mangle f.cnf {source} --points 2 --json")
        assert json.loads(done.stdout) == expected | more
    assert "1 strengthened, 1 fixed" in shell("barbet mangle f.cnf --trace proof").stdout
    explained = shell("barbet mangle f.cnf --trace proof --explain 1").stdout
    assert "step 2 deleted -1 2 3: strengthened" in explained


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("cp {} {after}", 0, ""),
        ("sh -c 'echo 1 0 > $0; exit 124' {trace}", 0, "warning: sh ended with status 124"),
        ("sh -c 'echo no licence >&2; exit 1' {trace}", 1, "no licence; it wrote no {trace}"),
        ("sh -c 'cp $0 $1; exit 124' {} {after}", 1, "may be incomplete"),
        ("sh -c 'echo d 1 7 0 > $0' {trace}", 1, "give --relaxed"),
        ("no-such-solver {} {trace}", 1, "no-such-solver"),
        ("cat {}", 2, "{trace} or {after}"),
    ],
)
def test_solvers_that_work_and_fail(shell, command, status, message):
    done = shell(f"barbet mangle --with-command {shlex.quote(command)}", FORMULA)
    assert (done.returncode, message in done.stderr, bool(done.stderr)) == (
        status,
        True,
        bool(message),
    )


def test_a_long_line_is_one_xor_whatever_the_solver_writes(shell):
    for command in "cp {} {after}", "touch {trace}":
        done = shell(
            f"barbet mangle --with-command '{command}' --json", "p cnf 6 1\nx 1 2 3 4 5 6 0\n"
        )
        [xor] = json.loads(done.stdout)["xors"]
        assert (len(xor["literals"]), xor["fates"][-1]) == (6, "intact")


def test_a_stopped_run_leaves_no_solver_and_no_file(tmp_path):
    (tmp_path / "f.cnf").write_text(FORMULA)
    (scratch := tmp_path / "scratch").mkdir()
    solver = "sh -c 'echo $$ > p; mv p pid; exec sleep 100' {trace}"
    arguments = ["barbet", "mangle", "f.cnf", "--with-command", solver]
    with subprocess.Popen(arguments, cwd=tmp_path, env={**os.environ, "TMPDIR": scratch}) as run:
        wait_until((tmp_path / "pid").exists)
        run.send_signal(signal.SIGTERM)
    wait_until(lambda: not is_running(int((tmp_path / "pid").read_text())))
    assert (run.returncode, list(scratch.iterdir())) == (130, [])


@pytest.fixture(params=[1280, 360])
def page(request):
    if not (chromium := shutil.which("chromium")) and not os.environ.get("CI"):
        pytest.skip("needs chromium")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        yield browser.new_page(viewport={"width": request.param, "height": 800})


def test_the_page_shows_a_run_over_time(shell, tmp_path, page):
    (tmp_path / "proof").write_text(TRACE)
    done = shell("barbet mangle --trace proof --html page.html --json", FORMULA)
    last = json.loads(done.stdout)["stages"][-1]
    page.goto((tmp_path / "page.html").as_uri())
    assert page.locator("polygon").count() == len(last["fates"])
    assert page.locator("polyline").count() == len(last["rank"]) + len(last["recovered"])
    page.select_option("#break", "strengthened")
    assert "mangled" in page.locator(".xor").inner_text()
    page.locator(".strip").nth(1).click()
    assert page.input_value("#stage") == "2. step 1"
    assert "intact" in page.locator(".xor").inner_text()
    page.click(".xor")
    assert page.inner_text(".history").split() == ["before:", "intact", "step", "2:", "mangled"]
    assert "step 2 deleted -1 2 3: strengthened" in page.inner_text(".detail")
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def test_the_page_filters_and_opens_rows(shell, tmp_path, page):
    (tmp_path / "<b>&amp.cnf").write_text(FORMULA)
    assert shell("barbet mangle '<b>&amp.cnf' --passes subsume --html page.html").returncode == 0
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "page.html").as_uri())
    assert (page.inner_text("#name"), page.locator(".xor").count()) == ("<b>&amp.cnf", 2)
    page.select_option("#fate", "mangled")
    page.click(".xor")
    assert page.inner_text("#shown") == "1 of 2 match"
    assert HOSTILE in page.inner_text(".detail")
    assert "subsume" in page.inner_text(".detail table")
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
    page.select_option("#fate", "")
    page.fill("#search", "5")
    assert "4 5 6" in page.locator(".xor").inner_text()
    assert (page.locator("img").count(), len(requests)) == (0, 1)
