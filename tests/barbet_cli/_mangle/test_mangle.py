import json
import os
import shutil

import pytest

HOSTILE = "</script><img/src=x/onerror=document.title=1>"
FORMULA = f"c 2 {HOSTILE}\np cnf 6 3\n1 2 0\nx -1 2 3 0\nx 4 5 6 0\n"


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
    assert "number their" in shell(script, "p cnf 7 2\n1 0\nx 2 3 4 5 6 7 0\n").stderr


@pytest.mark.parametrize("width", [1280, 360])
def test_the_page_filters_and_opens_rows(shell, tmp_path, width):
    if not (chromium := shutil.which("chromium")) and not os.environ.get("CI"):
        pytest.skip("needs chromium")
    sync_playwright = pytest.importorskip("playwright.sync_api").sync_playwright

    (tmp_path / "<b>&amp.cnf").write_text(FORMULA)
    assert shell("barbet mangle '<b>&amp.cnf' --passes subsume --html page.html").returncode == 0
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page, requests = browser.new_page(viewport={"width": width, "height": 800}), []
        page.on("request", lambda request: requests.append(request.url))
        page.goto((tmp_path / "page.html").as_uri())
        assert (page.inner_text("#name"), page.locator(".xor").count()) == ("<b>&amp.cnf", 2)
        page.select_option("#fate", "mangled")
        page.click(".xor")
        assert page.inner_text("#shown") == "1 of 2 match"
        assert HOSTILE in page.inner_text(".detail")
        assert "subsume" in page.inner_text(".detail table")
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        page.select_option("#fate", "")
        page.fill("#search", "5")
        assert "4 5 6" in page.locator(".xor").inner_text()
        assert (page.locator("img").count(), len(requests)) == (0, 1)
