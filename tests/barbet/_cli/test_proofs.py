import random
import signal
import subprocess
import time

import pytest

from cnftools import dumps, loads
from tests import proofs

PARITY = dumps(proofs.tseitin(random.Random(1), 16, 5))


def test_solve_refutes_what_convert_writes(shell):
    done = shell("tee f.cnf | barbet solve --proof p.drat.xz", PARITY)
    assert (done.returncode, done.stdout) == (20, "s UNSATISFIABLE\n")
    proof = shell("python -c \"import lzma; print(lzma.open('p.drat.xz', 'rt').read())\"").stdout
    assert proofs.check(shell("barbet convert --to mcc f.cnf").stdout, proof).ok


def test_a_solvers_proof_follows_the_derivation(shell):
    formula = next(
        f for seed in range(99) if not proofs.has_model(f := proofs.mixed(random.Random(seed), 20))
    )
    script = (
        "barbet preprocess --for solve --passes linear,eliminate --to mcc --proof 1.drat"
        " | barbet solve --proof 2.drat >&2; cat 1.drat 2.drat"
    )
    assert proofs.refutes(formula, shell(script, dumps(formula)).stdout)


def test_a_core_is_a_file_with_no_model(shell):
    done = shell("barbet solve --core", PARITY.replace("c barbet 1", "c") + "x 1 2 3 4 5 41 0\n")
    assert done.returncode == 20
    assert loads(done.stdout.removeprefix("s UNSATISFIABLE\n")).xors == loads(PARITY).xors
    assert shell("barbet solve --core", "p cnf 1 1\n1 0\n").stdout == "s SATISFIABLE\nv 1 0\n"


@pytest.mark.parametrize("command", ["solve", "preprocess --for solve"])
def test_a_full_disk_is_an_error_and_leaves_nothing(shell, tmp_path, command):
    done = shell(f"trap '' XFSZ; ulimit -f 1; barbet {command} --proof p.drat", PARITY)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr == "barbet: error: p.drat: File too large\n"
    assert not list(tmp_path.iterdir())


def test_a_reader_that_leaves_is_an_error(shell):
    large = dumps(proofs.tseitin(random.Random(1), 400, 4))
    done = shell("barbet solve --proof >(head -c 1 > /dev/null)", large)
    assert (done.returncode, done.stdout) == (1, "")
    assert "closed the pipe" in done.stderr


@pytest.mark.parametrize(
    "command",
    [
        "solve --proof - f.cnf",
        "solve --proof f.cnf f.cnf",
        "solve --proof f.cnf < f.cnf",
        "solve --proof /dev/stdout f.cnf",
        "preprocess --for solve --proof out -o ./out f.cnf",
        "preprocess --for sample --proof p.drat f.cnf",
        "preprocess --for solve --to plain --proof p.drat f.cnf",
    ],
)
def test_bad_usage_loses_nothing(shell, tmp_path, command):
    done = shell(f"cat > f.cnf; barbet {command}", PARITY)
    assert done.returncode == 2
    assert "--proof" in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == [PARITY]


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_a_killed_run_leaves_no_proof(tmp_path, how):
    """Simulation refutes this at once, and the logging search takes long."""
    rng, monomials = random.Random(2), [f"x{a}*x{b}" for a in range(26) for b in range(a + 1)]
    (tmp_path / "f.anf").write_text(
        "".join(f"{'+'.join(rng.sample(monomials, rng.randint(90, 99)))}+1\n" for _ in range(52))
    )
    with subprocess.Popen(["barbet", "solve", "f.anf", "--proof", "p.drat"], cwd=tmp_path) as run:
        while run.poll() is None and not any(p.stat().st_size for p in tmp_path.glob(".barb*/*")):
            time.sleep(0.02)
        run.send_signal(how)
    assert run.returncode in (130, -signal.SIGKILL)
    assert not (tmp_path / "p.drat").exists()
    assert how == signal.SIGKILL or len(list(tmp_path.iterdir())) == 1
