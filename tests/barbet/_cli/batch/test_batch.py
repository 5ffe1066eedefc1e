import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from barbet._cli.batch.plan import formula_files
from corpora import make_samples
from tests.barbet._cli.test_pipes import HARD, SMALL
from tests.stored import FORMATS

SAMPLE = FORMATS / "batch-1.jsonl"
# Leaves its process number in a file, and answers once the file `go` exists.
GATED = """
import os, pathlib, sys, time
folder = pathlib.Path(sys.argv[1])
(folder / f"pid-{os.getpid()}").touch()
while not (folder / "go").exists():
    time.sleep(0.05)
print("c s exact arb int 3")
"""


def rows_in(folder):
    rows = map(json.loads, (folder / "r.jsonl").read_text().splitlines())
    listed = [((Path(row["file"]).name, row["method"]), row) for row in rows]
    assert len(dict(listed)) == len(listed)
    return dict(listed)


def wait_until(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.05)
    raise AssertionError("it never happened")


def is_running(pid):
    with contextlib.suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    return False


def gated_batch(folder, files, *more):
    (folder / "gated.py").write_text(GATED)
    for index in range(files):
        (folder / f"{index}.cnf").write_text("p cnf 2 1\n1 2 0\n")
    method = f"--no-preprocess --with-command '{sys.executable} {folder}/gated.py {folder}'"
    return subprocess.Popen(
        ["barbet", "batch", "count", ".", "-m", method, "-o", "r.jsonl", *more], cwd=folder
    )


def counters_started(folder):
    return [path.name.removeprefix("pid-") for path in folder.glob("pid-*")]


def test_each_failure_costs_only_its_row(shell, tmp_path):
    (tmp_path / "in" / "deep").mkdir(parents=True)
    for name, text in {
        "a.cnf": SMALL,
        "deep/bad.cnf": "1 y 0",
        "hard.cnf": HARD,
        "notes.txt": "",
    }.items():
        (tmp_path / "in" / name).write_text(text)
    done = shell("barbet batch count in gone.cnf --time-limit 5 -o r.jsonl")
    assert (done.returncode, done.stdout) == (0, "")
    assert done.stderr.startswith("barbet: warning: 2 rows are errors")
    rows = rows_in(tmp_path)
    statuses = {name: row["status"] for (name, _), row in rows.items()}
    assert statuses == {
        "a.cnf": "ok",
        "bad.cnf": "error",
        "hard.cnf": "timeout",
        "gone.cnf": "error",
    }
    assert rows["a.cnf", "auto"]["count"] == "16"
    assert rows["bad.cnf", "auto"]["error"].startswith("line 1: 'y' is not a literal")


@pytest.mark.parametrize(
    ("code", "status"),
    [
        ("bytearray(4 << 30)", "memory"),
        ("import os; os.killpg(os.getpgid(os.getppid()), 9)", "error"),
    ],
)
def test_memory_and_kills(shell, tmp_path, code, status):
    (tmp_path / "a.cnf").write_text(SMALL)
    (tmp_path / "bad.py").write_text(code)
    method = f"--no-preprocess --with-command '{sys.executable} bad.py'"
    assert (
        shell(
            f'barbet batch count a.cnf -m "{method}" -m exact --memory-limit 1500 -o r.jsonl'
        ).returncode
        == 0
    )
    rows = rows_in(tmp_path)
    assert (rows["a.cnf", method]["status"], rows["a.cnf", "exact"]["status"]) == (status, "ok")


def test_a_second_run_does_only_what_has_no_row(shell, tmp_path):
    script = "barbet batch count $SAMPLES -m exact -o r.jsonl"
    shell(script)
    whole = (tmp_path / "r.jsonl").read_text()
    (tmp_path / "r.jsonl").write_text(whole[:-40])
    assert shell(script).returncode == 0
    assert (tmp_path / "r.jsonl").read_text().splitlines()[:2] == whole.splitlines()[:2]
    counts = {name: int(row["count"]) for (name, _), row in rows_in(tmp_path).items()}
    assert counts == {name: known.models for name, known in make_samples.samples().items()}


@pytest.mark.parametrize("text", ["my notes", "p cnf 1 0\n", '{"format": 2}\n'])
def test_a_file_that_is_not_results_is_left_alone(shell, tmp_path, text):
    (tmp_path / "r.jsonl").write_text(text)
    assert shell("barbet batch count $SAMPLES -o r.jsonl").returncode == 1
    assert (tmp_path / "r.jsonl").read_text() == text


def test_a_mistyped_method_is_bad_usage(shell, tmp_path):
    assert shell("barbet batch count $SAMPLES -m 'exact --quick' -o r.jsonl").returncode == 2
    assert list(tmp_path.iterdir()) == []


def test_preprocess_keeps_the_formulas(shell, tmp_path):
    shell(
        "barbet batch preprocess $SAMPLES/xor-system.cnf -m 'approx --to mcc' --into out -o r.jsonl"
    )
    [row] = rows_in(tmp_path).values()
    assert shell("barbet batch preprocess out --into . -o other.jsonl").returncode == 1
    models = make_samples.samples()["xor-system.cnf"].models
    assert f" {models}\n" in shell(f"barbet count --method exact {row['output']}").stdout


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_child_outlives_the_batch(tmp_path, number):
    run = gated_batch(tmp_path, 1)
    try:
        wait_until(lambda: counters_started(tmp_path))
        run.send_signal(number)
        wait_until(lambda: not any(map(is_running, counters_started(tmp_path))))
        assert run.wait(30) == (130 if number == signal.SIGINT else -9)
    finally:
        run.kill()
        (tmp_path / "go").touch()
    assert rows_in(tmp_path) == {}


def test_the_report_on_format_version_1(shell, tmp_path):
    pytest.importorskip("matplotlib")
    lines = shell(f"barbet batch report {SAMPLE} --plot cactus.png").stdout.splitlines()
    assert [line.split() for line in lines[1:5]] == [
        ["exact", "2", "1", "1", "0", "0", "20.5"],
        ["approx", "1", "1", "0", "0", "0", "0.2"],
        ["ganak", "1", "1", "0", "0", "0", "1.0"],
        ["preprocess", "exact", "1", "0", "0", "0", "1", "-"],
    ]
    assert lines[6:8] == ["disagreements: 2", "/data/a.cnf: exact gives 1200, ganak 3"]
    assert (tmp_path / "cactus.png").read_bytes().startswith(b"\x89PNG")


@pytest.fixture
def cluster(tmp_path_factory):
    """A real scheduler and two workers on loopback, each in a folder with no formula."""
    pytest.importorskip("distributed")
    folder, processes = tmp_path_factory.mktemp("cluster"), []

    def start(kind, *arguments):
        command = [
            sys.executable,
            "-m",
            f"distributed.cli.dask_{kind}",
            "--no-dashboard",
            "--host",
            "127.0.0.1",
        ]
        options = ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", "address.json"]
        processes.append(
            subprocess.Popen(
                [*command, *options, *arguments], cwd=folder, stderr=subprocess.DEVNULL
            )
        )

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "1", "--no-nanny")
        wait_until(
            lambda: (
                (folder / "address.json").exists()
                and (folder / "address.json").read_text().endswith("}")
            )
        )
        yield json.loads((folder / "address.json").read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_survives_a_killed_worker_and_counts_rounds(cluster, shell, tmp_path):
    address, workers = cluster
    run = gated_batch(tmp_path, 4, "--scheduler", address)
    try:
        wait_until(lambda: len(counters_started(tmp_path)) == 2)
        os.kill(workers[0].pid, signal.SIGKILL)
        wait_until(lambda: sum(map(is_running, counters_started(tmp_path))) == 1)
        (tmp_path / "go").touch()
        assert run.wait(120) == 0
    finally:
        run.kill()
    assert [row["count"] for row in rows_in(tmp_path).values()] == ["3"] * 4
    script = "barbet count --method approxmc2 $SAMPLES/xor-system.cnf"
    assert shell(f"{script} --scheduler {address}").stdout == shell(script).stdout != ""


def test_folders_are_searched_for_weighted_and_projected_files(tmp_path):
    names = ["a.pcnf", "b.pwcnf", "c.wcnf.gz", "d.wpcnf"]
    for name in [*names, "e.txt"]:
        (tmp_path / name).touch()
    assert formula_files([str(tmp_path)]) == [str(tmp_path / name) for name in names]
