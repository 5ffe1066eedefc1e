import click
import pytest

from barbet._cli.file_guard import guarded

CNF = "p cnf 3 2\n1 2 0\n-1 3 0\n"
FILES = {
    "f.cnf": CNF,
    "g.cnf": CNF,
    "model": "s SATISFIABLE\nv 1 2 3 0\n",
    "trace": "2 3 0\n",
    "map": "1 1\n",
    "r.jsonl": "",
    "c.bench": "INPUT(a)\nINPUT(b)\nOUTPUT(c)\nc = AND(a, b)\n",
    "c.aig": "aig 1 1 0 1 0\n2\n",
    "s.anf": "x1*x2 + x3\n",
    "wdsat.cnf": "p cnf 3 1\nx .2 1 2 3 0\n",
    "bound.cnf": "p knf 3 1\nk 2 1 2 3 0\n",
    "sums.xnf": "p xnf 3 1\n1+2 3 0\n",
    "p.opb": "* #variable= 2 #constraint= 1\n+1 x1 +1 x2 >= 1;\n",
}


@pytest.fixture
def folder(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "soft").symlink_to("f.cnf")
    (tmp_path / "hard").hardlink_to(tmp_path / "f.cnf")
    (tmp_path / "dangling").symlink_to("new")
    (tmp_path / "here").symlink_to(".")
    return tmp_path


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    "command",
    [
        *(f"{name} f.cnf -o f.cnf" for name in ("solve", "sample", "compile", "stats", "mangle")),
        *(f"count f.cnf -o {name}" for name in ("f.cnf", "soft", "hard", "here/./f.cnf")),
        "count -o f.cnf < f.cnf",
        "count /dev/stdin -o f.cnf < f.cnf",
        "count f.cnf >> f.cnf",
        "count f.cnf --checkpoint f.cnf",
        "count f.cnf --checkpoint new -o dangling",
        "solve f.cnf --proof g.cnf >> g.cnf",
        *(f"extend f.cnf g.cnf model -o {name}" for name in ("f.cnf", "g.cnf", "model")),
        "mangle f.cnf --html f.cnf",
        "mangle f.cnf --html new -o here/new",
        "mangle f.cnf --after g.cnf -o g.cnf",
        "mangle f.cnf --after g.cnf --map map --html map",
        "mangle f.cnf --after g.cnf --extension map -o map",
        "mangle f.cnf --trace trace -o trace",
        "batch report r.jsonl -o r.jsonl",
        "batch report r.jsonl --plot new.png -o new.png",
        "batch count f.cnf -o soft",
        "batch preprocess f.cnf --into new -o new",
        "convert f.cnf >> f.cnf",
        "convert f.cnf -o /dev/stdout >> f.cnf",
        "convert f.cnf --show 1 -o f.cnf",
        "preprocess --for solve f.cnf -o f.cnf",
        "preprocess --for solve --proof new f.cnf -o f.cnf",
        *(f"convert {name} -o {name}" for name in [*FILES][6:]),
    ],
)
def test_no_file_is_lost(shell, folder, command):
    before = contents(folder)
    done = shell(f"barbet {command}")
    assert (done.returncode, done.stdout) == (2, "")
    assert "is the same file as" in done.stderr
    assert contents(folder) == before


@pytest.mark.parametrize(
    "command", ["convert f.cnf", "subsume soft", "preprocess --for approx f.cnf", "blast < f.cnf"]
)
def test_a_formula_may_replace_one_that_it_stands_for(shell, folder, command):
    assert "int 4\n" in shell(f"barbet {command} -o f.cnf && barbet count f.cnf").stdout
    assert (folder / "f.cnf").read_text() != CNF


@pytest.mark.parametrize(
    "command",
    [
        "mangle f.cnf --html /dev/null -o /dev/null",
        "mangle f.cnf --after f.cnf --after soft --html /dev/stdout",
        "count f.cnf -o /dev/stdout > new",
        "convert f.cnf -o f.cnf.gz && barbet convert f.cnf.gz -o f.cnf.gz",
    ],
)
def test_devices_pipes_and_repeated_inputs_are_fine(shell, folder, command):
    assert shell(f"barbet {command}").returncode == 0


def test_a_new_option_is_taken_for_an_output(folder):
    parameters = [click.Argument(["file"], type=click.Path())]
    parameters.append(click.Option(["--log"], type=click.Path()))
    command = guarded(click.Command("new", params=parameters, callback=lambda **_: None))
    with pytest.raises(click.UsageError, match="--log"):
        command.main([str(folder / "f.cnf"), "--log", str(folder / "soft")], standalone_mode=False)
