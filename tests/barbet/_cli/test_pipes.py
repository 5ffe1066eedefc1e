import contextlib
import json
import os
import pty
import random
import signal
import subprocess
import sys
import time

import pytest

from cnftools import Formula, dumps, loads
from tests import brute

SMALL = "p cnf 6 3\n1 -2 0\n2 3 0\nx 1 3 4 5 6 0\n"
HARD = dumps(Formula(brute.literals(random.Random(seed), 2000, 3) for seed in range(9000)))


def test_a_pipe_of_passes_ends_in_the_competition_format(shell):
    stages = ["blast", "subsume", "eliminate", "recover", "reconstruct", "support", "count"]
    done = shell("gzip | " + " | ".join(f"barbet {stage}" for stage in stages), SMALL)
    assert (done.returncode, done.stderr) == (0, "")
    lines = done.stdout.splitlines()
    assert lines[0] == "s SATISFIABLE"
    assert lines[2:4] == ["c s log10-estimate 1.20411998265592", "c s exact arb int 16"]


def test_no_models_is_a_result(shell):
    done = shell("barbet count", "p cnf 1 2\n1 0\n-1 0\n")
    assert done.returncode == 0
    assert done.stdout.startswith("s UNSATISFIABLE\n")
    assert "c s exact arb int 0\n" in done.stdout


def test_json(shell):
    assert json.loads(shell("barbet count --json", SMALL).stdout)["count"] == "16"
    facts = json.loads(shell("barbet blast | barbet stats --json", SMALL).stdout)
    assert (facts["variables"], facts["xors"], facts["passes"]) == (7, 0, ["blast"])


def test_bad_input_is_one_line_and_no_output(shell, tmp_path):
    (tmp_path / "bad.cnf").write_text("p cnf 2 9\n1 2 0\n1 y 0\n")
    done = shell("barbet subsume bad.cnf")
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr == "barbet: error: bad.cnf: line 3: 'y' is not a literal\n"
    assert shell("barbet subsume bad.cnf -o bad.cnf").returncode == 1
    assert [path.read_text()[:9] for path in tmp_path.iterdir()] == ["p cnf 2 9"]


@pytest.mark.parametrize(
    ("script", "status", "message"),
    [
        ("barbet stats missing.cnf", 1, "missing.cnf: No such file"),
        ("barbet stats .", 1, "Is a directory"),
        ("barbet convert -o nowhere/f", 1, "nowhere/f: No such file"),
        ("barbet convert > /dev/full", 1, "No space"),
        ("barbet count -o nowhere/", 1, "No such file"),
        ("barbet count >&-", 1, "closed"),
        ("barbet blast --cut 2", 2, "--cut"),
        ("barbet count --epsilon nan", 2, "--epsilon"),
        ("barbet preprocess --passes subsume,polish", 2, "polish"),
        ("barbet polish", 2, "No such command"),
    ],
)
def test_exit_statuses(shell, script, status, message):
    done = shell(script, SMALL)
    assert (done.returncode, done.stdout) == (status, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def test_output_may_name_the_input(shell, tmp_path):
    (tmp_path / "f.cnf").write_text(SMALL)
    assert shell("barbet blast f.cnf -o f.cnf").stdout == ""
    assert brute.count(loads((tmp_path / "f.cnf").read_text())) == 16


def test_naming_standard_output_appends(shell):
    done = shell("echo old > log; barbet count -o /dev/stdout >> log; head -n 2 log", SMALL)
    assert done.stdout == "old\ns SATISFIABLE\n"


def test_warnings_go_to_standard_error(shell):
    done = shell("barbet convert", "1 2 0\n")
    assert done.stderr.startswith("barbet: warning: standard input: line 1")
    assert loads(done.stdout) == Formula([[1, 2]])


def test_a_closed_pipe_ends_quietly(shell):
    done = shell("barbet convert | head -n 1", dumps(Formula([v, v + 1] for v in range(1, 99_999))))
    assert (done.returncode, done.stdout, done.stderr) == (0, "c barbet 1\n", "")


def test_an_interrupt_within_generated_code_gives_the_same_status(tmp_path):
    (tmp_path / "interrupted.py").write_text(
        "import barbet._cli.main as cli\n"
        "cli._run = lambda: exec('raise KeyboardInterrupt')\n"
        "cli.main()\n"
    )
    assert subprocess.run([sys.executable, "-m", "interrupted"], cwd=tmp_path).returncode == 130


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_signals_stop_a_long_run_and_leave_nothing(tmp_path, number):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(
        ["barbet", "count", "-o", "out"], cwd=tmp_path, text=True, **pipes
    ) as run:
        run.stdin.write(HARD)  # more than a pipe holds, so this returns once barbet is reading
        run.stdin.close()
        time.sleep(0.5)
        run.send_signal(number)
        with contextlib.suppress(subprocess.TimeoutExpired):
            run.wait(30)
        run.kill()
        assert (run.wait(), run.stdout.read(), run.stderr.read()) == (130, "", "")
    assert list(tmp_path.iterdir()) == []


def test_a_signal_that_lands_in_a_finaliser_is_not_lost(shell):
    script = """
import signal, time, barbet._cli.main as cli
class Finalised:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)
cli._run = lambda: Finalised() and time.sleep(20)
cli.main()
"""
    done = shell(f"'{sys.executable}' -", script)
    assert (done.returncode, done.stderr) == (130, "")


def test_verbose_prints_a_table_beside_the_same_output(shell):
    quiet, verbose = (
        shell(f"barbet preprocess {flag} $SAMPLES/circuit.cnf") for flag in ("", "-v")
    )
    assert (quiet.stdout, quiet.stderr) == (verbose.stdout, "")
    rows = [line.split() for line in verbose.stderr.splitlines()]
    assert rows[0] == ["pass", "variables", "clauses", "xors", "support", "seconds", "width"]
    assert {"input", "linear", "eliminate"} <= {row[0] for row in rows}


def test_stats_counts_the_xors_in_the_clauses(shell):
    whole, mangled = "4 5 0\n-4 -5 0\n4 5 0\n", "1 2 0\n1 3 0\n-1 2 3 0\n-1 -2 -3 0\n"
    text = f"p cnf 6 8\n{whole}{mangled}x 1 4 6 0\n"
    facts = json.loads(shell("barbet stats --json", text).stdout)
    assert (facts["xors"], facts["xors_in_clauses"]) == (1, 2)
    lines = shell("barbet recover | barbet stats", text).stdout
    assert "\nxors                3\nxors in clauses     0\n" in lines


def test_stats_gives_the_widths(shell):
    facts = json.loads(shell("barbet stats --json", "p cnf 9 1\n1 2 3 4 5 6 7 8 9 0\n").stdout)
    assert (facts["primal_width"], facts["incidence_width"]) == (8, 1)


def test_plain_output(shell):
    done = shell("barbet convert --to plain", SMALL + "c p show 1 2 4 0\n")
    assert "\nc t mc\n" in done.stdout
    assert brute.count(loads(done.stdout)) == 6


@pytest.mark.parametrize("lines", ["c hello\ns SATISFIABLE\nv 1\nv -2 0\n", "SAT\n1 -2 0\n"])
def test_extend_across_pipe_stages(shell, tmp_path, lines):
    (tmp_path / "in").write_text("p cnf 5 5\n1 0\n-2 3 0\n2 -3 0\n-1 3 5 0\nx 2 4 0\n")
    script = "barbet renumber in | barbet substitute | barbet renumber -o out; barbet extend in out"
    assert shell(script, lines).stdout == "s SATISFIABLE\nv 1 2 3 -4 -5 0\n"
    for bad, cause in [("s UNKNOWN\n", "no answer"), ("v 1", "end with 0"), ("v 9 0", "9")]:
        done = shell("barbet extend in out", bad)
        assert (done.returncode, done.stdout) == (1, "")
        assert cause in done.stderr


def test_a_terminal_gets_progress():
    screen, terminal = pty.openpty()
    command = ["barbet", "backbone", "--effort", "1e6", "--time-limit", "2.5"]
    environment = {**os.environ, "TERM": "xterm"}
    options = {"stdout": subprocess.DEVNULL, "stderr": terminal, "env": environment}
    subprocess.run(command, input=HARD.encode(), check=True, **options)
    os.write(terminal, b"end")
    assert b"barbet backbone: " in os.read(screen, 4096)


def test_solve_exits_with_10_or_20(shell):
    done = shell("barbet solve", "p cnf 3 3\n1 0\nx 1 2 0\nx 2 3 0\n")
    assert (done.returncode, done.stdout) == (10, "s SATISFIABLE\nv 1 -2 3 0\n")
    done = shell("barbet solve", "p cnf 3 3\nx 1 3 0\nx 1 2 0\nx 2 3 0\n")
    assert (done.returncode, done.stdout) == (20, "s UNSATISFIABLE\n")


def test_dnf_is_counted_and_otherwise_refused_by_name(shell):
    dnf = "p dnf 3 2\n1 2 0\n-3 0\n"
    assert "c s exact arb int 5\n" in shell("barbet count", dnf).stdout
    for command in "preprocess", "solve", "count --method sparsecount":
        done = shell(f"barbet {command}", dnf)
        assert (done.returncode, done.stdout) == (1, "")
        assert "DNF" in done.stderr


@pytest.mark.parametrize("command", ["count", "count --method approx --oracle cms", "solve"])
def test_a_time_limit_with_no_result(shell, command):
    if "cms" in command:
        pytest.importorskip("pycryptosat")
    done = shell(f"barbet {command} --time-limit 0.5", HARD)
    assert (done.returncode, done.stdout) == (3, "")
    assert "time limit" in done.stderr


def test_models_end_with_their_reader(shell):
    done = shell("barbet models | head -n 3", stdin="p cnf 400 1\n1 2 0\n")
    assert (done.returncode, done.stderr, len(set(done.stdout.splitlines()))) == (0, "", 3)


def test_samples_say_what_they_promise(shell):
    done = shell("barbet sample -n 3 --method hashing $SAMPLES/xor-system.cnf -o s.gz && zcat s.gz")
    way, promise, *lines = done.stdout.splitlines()
    assert (way, len(lines)) == ("c sampling approx: by hashing, and almost uniform", 3)
    assert promise.endswith("delta: 0.05")
    refused = shell("barbet sample --assume '1 -1'", stdin="p cnf 1 0\n")
    assert (refused.returncode, refused.stdout) == (1, "")
    assert "unsatisfiable" in refused.stderr


def test_marginals_as_json_and_estimated(shell):
    answer = json.loads(shell("barbet marginals --json $SAMPLES/../../docs/phone.cnf").stdout)
    assert answer["exact"]
    assert answer["marginals"][5] == {"variable": 6, "share": 1 / 3, "name": "Maps"}
    estimated = shell(
        "barbet marginals --method samples -n 100 $SAMPLES/../../docs/phone.cnf"
    ).stdout
    assert estimated.startswith("c estimated from 100 samples")


def test_a_short_command_loads_numpy_late_and_nothing_for_a_terminal(shell):
    script = """
import atexit, sys, barbet._cli.main as cli
print("numpy" in sys.modules)
atexit.register(lambda: print({"tqdm", "tabulate", "matplotlib"} & sys.modules.keys()))
cli.main()
"""
    done = shell(f"'{sys.executable}' - count $SAMPLES/tseitin.cnf -o out", script)
    assert (done.returncode, done.stdout) == (0, "False\nset()\n")
