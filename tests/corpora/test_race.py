import sys

RACE = f"'{sys.executable}' -m corpora.timing.race $SAMPLES/xor-system.cnf --limit 60"


def test_agreeing_commands_and_one_that_fails(shell):
    done = shell(f"{RACE} -c 'barbet count $FILE' -c 'barbet solve $CNF' -c false")
    assert done.returncode == 0
    assert "| `barbet count $FILE` | 1 |" in done.stdout
    assert "| `barbet solve $CNF` | 1 |" in done.stdout
    assert "| `false` | 0 | 120 | 0 |" in done.stdout


def test_a_wrong_answer_fails_the_race(shell):
    for wrong in "c s log10-estimate 8.57", "s UNSATISFIABLE":
        done = shell(f"{RACE} -c 'barbet count $FILE' -c 'echo {wrong}'")
        assert (done.returncode, done.stderr) == (1, "the answers disagree on 1 files\n")
