import re

import pytest

import cnftools
from corpora import xor_families


@pytest.mark.parametrize(
    ("command", "engine"),
    [("count", "search"), ("solve", "cdcl"), ("sample -n 3", "recording")],
)
def test_verbose_leaves_the_answer_alone(command, engine, shell):
    quiet, told = (shell(f"barbet {command} {flag} $SAMPLES/tseitin.cnf") for flag in ("", "-v"))
    assert (told.stdout, told.returncode, quiet.stderr) == (quiet.stdout, quiet.returncode, "")
    assert re.search(rf"{engine} \(\w+\) +[\d.]+ +[\d.]+M +answered", told.stderr)


def test_a_count_that_times_out_says_where_the_time_went(shell, tmp_path):
    cnftools.write(xor_families.planted_quadratic_system(60, 40, seed=1), tmp_path / "f.cnf")
    done = shell("barbet count -v --method exact --time-limit 2 f.cnf")
    assert done.returncode == 3
    assert re.search(r"subsume +[\d.]+ +[\d,]+ variables, [\d,]+ clauses", done.stderr)
    assert re.search(r"listing \(circuit\) .* stopped, \d+ cubes", done.stderr)


def test_what_the_presets_share_runs_once(shell, tmp_path):
    cnftools.write(xor_families.planted_quadratic_system(60, 40, seed=1), tmp_path / "f.cnf")
    told = shell("barbet count -v --jobs 2 --time-limit 3 f.cnf").stderr
    assert "exact passes" in told
    assert "hashing passes" in told
    assert len(re.findall(r" probe ", told)) == 1
