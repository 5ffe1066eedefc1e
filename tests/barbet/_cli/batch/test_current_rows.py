"""A row is of the file as it is now, read as the user said, and hides no message."""

import hashlib
import json
import os
from pathlib import Path

import pytest

from barbet._cli.batch import tasks
from barbet._cli.batch.results import parse_rows
from tests.barbet._cli.batch.test_batch import SAMPLE, rows_in

THREE, ONE = "p cnf 2 1\n1 2 0\n", "p cnf 1 1\n1 1 0\n"
MORE_THAN_DECLARED = "p cnf 2 1\n1 2 0\n-1 2 0\n"


def counts(folder):
    return {key: row.get("count") for key, row in rows_in(folder).items()}


def test_a_changed_file_loses_its_rows_and_the_others_keep_theirs(shell, tmp_path):
    for name in "a.cnf", "b.cnf":
        (tmp_path / name).write_text(THREE)
    shell("barbet batch count . -m exact -m auto -o r.jsonl")
    before, status = rows_in(tmp_path), (tmp_path / "a.cnf").stat()
    (tmp_path / "a.cnf").write_text(ONE)  # of the same size and date
    os.utime(tmp_path / "a.cnf", ns=(status.st_atime_ns, status.st_mtime_ns))
    assert shell("barbet batch count . -m exact -o r.jsonl").returncode == 0
    after = rows_in(tmp_path)
    new = after.pop(("a.cnf", "exact"))
    assert (new["count"], new["sha256"]) == ("1", hashlib.sha256(ONE.encode()).hexdigest())
    assert after == {key: row for key, row in before.items() if key[0] == "b.cnf"}


def test_a_file_that_appears_is_run_and_one_that_has_gone_keeps_its_row(shell, tmp_path):
    script = "barbet batch count a.cnf -o r.jsonl"
    assert "1 rows are errors" in shell(script).stderr
    (tmp_path / "a.cnf").write_text(THREE)
    assert shell(f"{script} && rm a.cnf && {script}").stderr == ""
    assert counts(tmp_path) == {("a.cnf", "auto"): "3"}


def test_a_pipe_is_read_anew(shell, tmp_path):
    for text, models in (THREE, "3"), (ONE, "1"):
        shell("barbet batch count /dev/stdin -o r.jsonl", text)
        assert counts(tmp_path) == {("stdin", "auto"): models}


def test_a_row_with_no_digest_stands_until_it_is_made_again(shell, tmp_path):
    (tmp_path / "a.cnf").write_text(THREE)
    old = SAMPLE.read_text().replace("/data", str(tmp_path))
    (tmp_path / "r.jsonl").write_text(old)
    shell("barbet batch count a.cnf -m exact -o r.jsonl")
    found = counts(tmp_path)
    assert (len(found), found["a.cnf", "exact"], found["a.cnf", "approx"]) == (5, "3", "1024")
    interrupted = old + (tmp_path / "r.jsonl").read_text().splitlines()[-1]
    assert "1200" not in shell("barbet batch report --csv", interrupted).stdout


def test_the_sample_with_digests_is_read_whole(shell):
    sample = SAMPLE.with_name("batch-1-digests.jsonl")
    rows, _ = parse_rows(sample.read_bytes(), sample.name)
    assert rows == [*map(json.loads, sample.read_text().splitlines())]
    report = shell(f"barbet batch report {sample}").stdout
    assert "disagreements: 0\n" in report
    assert "errors: 1\n/data/gone.cnf: No such file" in report


def test_a_saved_formula_does_not_outlive_its_input(shell, tmp_path):
    script = "barbet batch preprocess a.cnf --into out -o r.jsonl"
    for text, models in (THREE, 3), (ONE, 1):
        (tmp_path / "a.cnf").write_text(text)
        assert f"arb int {models}\n" in shell(f"{script} && barbet count out/*").stdout
    (tmp_path / "a.cnf").write_text("1 y 0")
    shell(script)
    assert list((tmp_path / "out").iterdir()) == []


@pytest.mark.parametrize(
    ("command", "name"), [("count", "auto "), ("preprocess", "exact "), ("mangle", "")]
)
def test_reading_options_make_another_row(shell, tmp_path, command, name):
    (tmp_path / "a.cnf").write_text(THREE)
    for options in (
        "--outputs any",
        "--relaxed --outputs all --mux then-else",
        "--mux then-else --outputs all --relaxed",
    ):
        shell(f"barbet batch {command} a.cnf {options} -o r.jsonl")
    assert {method: row["status"] for (_, method), row in rows_in(tmp_path).items()} == {
        f"{name}--outputs any": "ok",
        f"{name}--mux then-else --outputs all --relaxed": "ok",
    }


def test_a_task_reads_a_copy_with_the_files_name(monkeypatch, tmp_path):
    """Only then does a reader see the suffix, on a worker too."""
    opened, start = [], tasks.run_program

    def starting(words, folder, **options):
        opened.extend(Path(word) for word in words if word.endswith("/a.b.cnf.gz"))
        assert opened[0].read_text() == THREE
        return start(words, folder, **options)

    monkeypatch.setattr(tasks, "run_program", starting)
    task = tasks.Task("count", "/elsewhere/a.b.cnf.gz", "auto", ["--json"], None, None)
    assert tasks.run_task(task, THREE.encode()).row["count"] == "3"
    assert not opened[0].parent.exists()


def test_warnings_and_refusals_are_told_each_time(shell, tmp_path):
    (tmp_path / "more.cnf").write_text(MORE_THAN_DECLARED)
    (tmp_path / "bad.cnf").write_text("1 y 0")
    warning, error = (
        shell(f"barbet count {name}").stderr.split(": ", 2)[2] for name in ("more.cnf", "bad.cnf")
    )
    for script in ["barbet batch count . -o r.jsonl 2>&1"] * 2 + ["barbet batch report r.jsonl"]:
        said = shell(script).stdout
        assert f"{tmp_path}/{warning}" in said and f"{tmp_path}/{error}" in said


def test_a_row_that_fails_keeps_its_warnings(shell, tmp_path):
    (tmp_path / "a.cnf").write_text(MORE_THAN_DECLARED)
    shell("barbet batch count a.cnf -m '--assume nobody' -o r.jsonl")
    [row] = rows_in(tmp_path).values()
    assert (row["status"], len(row["warnings"])) == ("error", 1)


def test_answers_to_different_questions_do_not_disagree(shell, tmp_path):
    (tmp_path / "a.cnf").write_text(THREE)
    shell("barbet batch count a.cnf -m exact -m '--assume 1' -m --assume=-1 -o r.jsonl")
    assert sorted(counts(tmp_path).values()) == ["1", "2", "3"]
    assert "disagreements: 0\n" in shell("barbet batch report r.jsonl").stdout


def test_rows_share_no_proof(shell):
    done = shell("barbet batch preprocess $SAMPLES -m 'solve --proof p' -o r.jsonl")
    assert (done.returncode, "names a file" in done.stderr) == (2, True)
