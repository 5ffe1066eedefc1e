import json

import pytest

from barbet._cli.solutions import solution_writer
from cnftools import Formula
from cnftools._formula.formula import changed

TEA = "c 1 tea\nc 2 milk\nc 3 K[1]\nc 4 K[2]\np cnf 5 4\n1 0\n-2 0\n-3 0\n4 0\n"


@pytest.mark.parametrize(
    ("command", "output"),
    [
        ("models --names | sort", "tea -milk K=0x2 -5\ntea -milk K=0x2 5\n"),
        ("models --show 1-4 --csv", "tea,milk,K[1],K[2]\n1,0,0,1\n"),
        ("models --show '' --names", "\n"),
        ("models --assume milk --show tea --csv", "tea\n"),
        ("sample -n 2 --show K --show 't*' --csv --names", "tea,K\n1,0x2\n1,0x2\n"),
        ("sample --show 'K[2]' --names | tail -1", "K[2]\n"),
        ("solve --show 'K milk'", "s SATISFIABLE\nv -2 -3 4 0\n"),
        ("solve --names --assume 5", "s SATISFIABLE\nv tea\nv -milk\nv K=0x2\nv 5\n"),
        ("solve --names --assume K=1", "s UNSATISFIABLE\n"),
        ("marginals --show milk", "2 0 milk\n"),
        ("convert --show K | grep 'c p show'", "c p show 3 4 0\n"),
        ("preprocess --show K | barbet count | grep exact", "c s exact arb int 1\n"),
        ("stats --show K | grep counted", "counted variables   2\n"),
    ],
)
def test_commands(shell, command, output):
    done = shell(f"barbet {command}", TEA)
    assert (done.stdout, done.stderr) == (output, "")


def test_other_commands(shell):
    done = shell(
        "cat > f.cnf; barbet preprocess f.cnf -o s.cnf; barbet solve s.cnf > model;"
        "barbet mangle --show K --plant 1 f.cnf > table && barbet compile --show K f.cnf > nnf &&"
        "barbet extend f.cnf s.cnf model --names --show 'K tea'",
        TEA,
    )
    assert done.stdout == "s SATISFIABLE\nv tea\nv K=0x2\n"


def test_batch_keeps_projections_apart(shell):
    run = "barbet batch count f.cnf -o rows"
    done = shell(f"cat > f.cnf; {run} && {run} --show 'K t*' && cat rows", TEA)
    assert [json.loads(line)["count"] for line in done.stdout.splitlines()] == ["2", "1"]


def test_awkward_names(shell):
    text = 'c 1 =a,"b\nc 2 2 Trays\nc 3 \x1b[0m\np cnf 3 3\n1 0\n-2 0\n3 0\n'
    assert shell("barbet models --names", text).stdout == '=a,"b, -2 Trays, 3\n'
    assert shell("barbet models --csv", text).stdout == '"\'=a,""b",2 Trays,\\x1b[0m\n1,0,1\n'


def test_a_line_of_names_reads_back(shell):
    names = "c barbet 1\nc 1 3\nc 2 e_{1,2}\nc 4 a,b\nc 5 a\nc 6 b\n"
    text = names + "p cnf 6 3\n-1 0\n2 0\n-4 0\n"
    line = "-3 e_{1,2} #3 -a,b a -b"
    done = shell(f"barbet models --names --assume '{line}'", text)
    assert (done.stdout, done.stderr) == (f"{line}\n", "")


def test_names_are_parted_by_what_none_holds(shell):
    text = "c 1 Red\nc 2 large\nc 3 Red, large\np cnf 3 0\n"
    line = "Red; large; -Red, large"
    assert shell(f"barbet models --names --assume '{line}'", text).stdout == f"{line}\n"


def test_a_pattern_with_no_match(shell):
    done = shell("barbet count --show 'z*'", TEA)
    assert (done.returncode, done.stdout) == (1, "")
    assert "no name matches 'z*'" in done.stderr


def test_helpers_are_not_written():
    formula = changed(Formula(num_vars=3), declared=2, hides_helpers=True)
    assert solution_writer(formula, [], False)([1, -2, 3]) == "s SATISFIABLE\nv 1 -2 0\n"
