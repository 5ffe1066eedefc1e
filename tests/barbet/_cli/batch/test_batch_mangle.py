import copy
import csv
import io
import json
from pathlib import Path

import pytest

from tests.barbet._cli.mangle.test_mangle import FORMULA, TRACE
from tests.stored import FORMATS

SAMPLE = FORMATS / "batch-1-mangle.jsonl"
RUN = "barbet batch mangle cnf --with-command 'cp proof {trace}' -m '--points 2' -o r.jsonl"


def cells(text):
    return [line.split() for line in text.splitlines()]


def test_a_batch_resumes_and_gives_a_line_for_each_file_and_stage(shell, tmp_path):
    (tmp_path / "cnf").mkdir()
    (tmp_path / "proof").write_text(TRACE)
    (tmp_path / "cnf" / "a, b.cnf").write_text(FORMULA)
    assert shell(RUN).returncode == 0
    first = (tmp_path / "r.jsonl").read_text()
    (tmp_path / "cnf" / "bad.cnf").write_text("p cnf 1 1\nnonsense\n")
    assert "1 rows are errors" in shell(RUN).stderr
    assert (tmp_path / "r.jsonl").read_text().startswith(first) and json.loads(first)["xors"] == 2
    lines = list(csv.DictReader(io.StringIO(shell("barbet batch report --csv r.jsonl").stdout)))
    columns = "stage", "intact", "mangled", "heule", "barbet", "status"
    assert [[Path(line["file"]).name, *map(line.get, columns)] for line in lines] == [
        ["a, b.cnf", "before", "2", "0", "2", "2", "ok"],
        ["a, b.cnf", "step 2", "1", "1", "1", "2", "ok"],
        ["a, b.cnf", "step 4", "0", "2", "1", "3", "ok"],
        ["bad.cnf", "", "", "", "", "", "error"],
    ]
    assert lines[0]["method"].startswith("'--points")


@pytest.mark.parametrize(
    "options",
    [
        "-m '--after x'",
        "-m '--points 3'",
        "-m '--passes nothing'",
        "--with-command 'cadical {}'",
        "--with-command 'a {trace}' --with-command 'b {trace}' --label a",
        "--with-command 'a {trace}' -m '--with-command \"b {trace}\"'",
    ],
)
def test_a_method_that_cannot_work_is_refused_at_once(shell, tmp_path, options):
    assert shell(f"barbet batch mangle $SAMPLES {options} -o r.jsonl").returncode == 2
    assert not (tmp_path / "r.jsonl").exists()


def test_totals_line_up_runs_of_different_lengths(shell):
    report = cells(shell(f"barbet batch report '{SAMPLE}'").stdout)
    assert ["strengthened", "2", "50.0%", "2"] in report
    assert ["never", "1", "25.0%", "1"] in report
    assert [line[:3] for line in report if line and line[0].endswith("%")] == [
        ["0%", "4", "0"],
        ["25%", "4", "0"],
        ["50%", "3", "1"],
        ["75%", "2", "2"],
        ["100%", "1", "3"],
    ]
    assert ["subsume", "1", "1"] in [line[:3] for line in report]


def test_solvers_are_compared_on_the_files_that_all_finished(shell, tmp_path):
    (tmp_path / "cnf").mkdir()
    (tmp_path / "proof").write_text(TRACE)
    for name in "a", "b":
        (tmp_path / "cnf" / f"{name}.cnf").write_text(FORMULA)
    one = "--with-command 'cp proof {trace}' --label =one"
    other = "--with-command 'cp {} {after}' --label other"
    assert shell(f"barbet batch mangle cnf/a.cnf {one} {other} -o r.jsonl").returncode == 0
    assert shell(f"barbet batch mangle cnf {one} -o r.jsonl").returncode == 0
    report = shell("barbet batch report r.jsonl").stdout
    assert "Totals over 1 file, without 1 that" in report and "=one: cp proof {trace}" in report
    assert ["XORs", "2", "2"] in cells(report)
    assert "'=one" in shell("barbet batch report r.jsonl --csv").stdout


def test_a_method_that_older_rows_lack(shell, tmp_path):
    old = json.loads(SAMPLE.read_text().splitlines()[0])
    new = copy.deepcopy(old) | {"method": "--with-command 'newer {trace}'"}
    for stage in new["stages"]:
        stage |= {"restored": 1, "absorbed_by": {"eliminated": 2}}
        stage["recovered"] = {"heule": 0, "barbet": 0, "restore": 1, "complete": 0}
    (tmp_path / "r.jsonl").write_text(f"{json.dumps(old)}\n{json.dumps(new)}\n")
    report = [*map(" ".join, cells(shell("barbet batch report r.jsonl").stdout))]
    assert {"lost to elimination 0 2", "of those, got back by restore - 1"} <= set(report)
    assert report[report.index("got back by restore - 1") - 1].startswith("got back by Barbet")
    pytest.importorskip("matplotlib")
    assert shell("barbet batch report r.jsonl --plot p.svg").returncode == 0
    assert "restore" in (tmp_path / "p.svg").read_text()


def test_the_plot(shell, tmp_path):
    pytest.importorskip("matplotlib")
    assert shell(f"barbet batch report '{SAMPLE}' --plot p.svg").returncode == 0
    assert "share of each run" in (tmp_path / "p.svg").read_text()


def test_counts_as_csv(shell):
    sample = SAMPLE.with_name("batch-1.jsonl")
    lines = csv.DictReader(io.StringIO(shell(f"barbet batch report --csv '{sample}'").stdout))
    rows = map(json.loads, sample.read_text().splitlines())
    assert [line["count"] for line in lines] == [row.get("count", "") for row in rows]
