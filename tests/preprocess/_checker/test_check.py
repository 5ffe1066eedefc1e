import gzip
import io
import random
import re
import tracemalloc

import pytest

import barbet
from barbet import CertificateError, Formula, dumps, loads
from cnftools._sat.proofs import prover
from tests import brute, proofs
from tests.seeds import seeded
from tests.stored import FORMATS


def holds(original, output, text):
    try:
        count = barbet.check(original, output, io.StringIO(text))
    except CertificateError:
        return False
    assert count in (None, brute.count(output))
    return True


def damaged_formula(rng, formula):
    rows, shown = list(formula.clauses), brute.counted(formula)
    weights, variable = dict(formula.weights), rng.randint(1, formula.num_vars)
    match rng.randrange(5):
        case 0 if rows:
            rows[rng.randrange(len(rows))] = brute.literals(rng, formula.num_vars, 2)
        case 1 if rows and (row := rng.choice(rows)):
            row[rng.randrange(len(row))] *= -1
        case 2:
            shown = sorted(set(shown) ^ {variable})
        case 3:
            weights |= {variable: rng.choice(brute.WEIGHTS), -variable: rng.choice(brute.WEIGHTS)}
        case _:
            rows = rows[1:] if rng.random() < 0.5 else [*rows, [variable]]
    weights = {literal: w for literal, w in weights.items() if abs(literal) in shown}
    return brute.but(formula, clauses=rows, projection=shown, weights=weights)


def damaged_text(rng, text):
    lines = text.splitlines()
    steps = [at for at, line in enumerate(lines) if line[0].isalpha()]
    at = rng.choice(steps) if rng.random() < 0.6 else rng.randrange(len(lines))
    words = lines[at].split()
    match rng.randrange(5):
        case 0:
            stop = next((step for step in steps if step > at and lines[step][:2] != "so"), at + 1)
            del lines[at:stop]
            return "\n".join(lines)
        case 1 if len(words) > 1:
            del words[rng.randrange(1, len(words))]
        case 2 if len(words) > 2:
            first, second = rng.sample(range(1, len(words)), 2)
            words[first], words[second] = words[second], words[first]
        case 3:
            words.insert(rng.randint(1, len(words)), str(rng.randint(-12, 12)))
        case _:
            word = rng.choice(["show", "hide", "tie", "remove"])
            lines.insert(rng.choice(steps), f"{word} {rng.randint(1, 9)}" + " 0" * (word == "tie"))
            return "\n".join(lines)
    return "\n".join([*lines[:at], " ".join(words), *lines[at + 1 :]])


@seeded(60)
def test_whatever_is_accepted_has_the_count(seeds, monkeypatch):
    verdicts = []
    for seed in seeds:
        rng, original = random.Random(seed), brute.random_formula(seed, 10)
        monkeypatch.setattr(prover, "_ROWS_TO_SUM", rng.choice([-1, 1000]))
        passes = rng.choice([None, ["substitute", "renumber"], ["linear", "support"], ["forget"]])
        output, text, _ = proofs.certified(original, passes=passes)
        for _ in range(40 * (output.num_vars < 18)):
            parts = [original, output, text]
            for at in rng.choices(range(3), [1, 2, 3], k=rng.randint(1, 2)):
                parts[at] = (damaged_text if at == 2 else damaged_formula)(rng, parts[at])
            verdicts.append(holds(*parts))
            assert not verdicts[-1] or brute.count(parts[0]) == brute.count(parts[1])
    assert 0.02 < sum(verdicts) / len(verdicts) < 0.4


OR, EITHER = Formula([[1, 2]]), Formula([[1, 2], [-1, -2]])
BIASED = Formula([[1, 2], [-1, -2]], weights={1: "0.3"})
DEFINES_1 = "define 2 1;5 1 -3 0 1 4 0;6 -1 3 0 2 3 0;so 5 6"
FORGERIES = [
    (OR, "add;2 1 0 0;so 2", "do not lead to a conflict"),  # blocked, but on a counted variable
    (OR, "add;2 3 0 0;3 -3 0 0;so 2 3", "do not lead to a conflict"),
    (OR, "add;2 3 1 0 0;3 3 2 0 0;4 -3 -1 0 -2 -2 0;so 4", "leave out a clause"),
    (OR, "add;2 3 1 0 0;3 3 2 0 0;4 -3 -1 0 -2 0;so 4", "leave out a clause"),
    (OR, "add;2 3 0 0;2 d 2 0;3 -3 0 0;so 2 3", "not that of a live clause"),
    (OR, "add;1 d 1 0;so", "premise cannot be deleted"),
    (OR, "add;2 3 0 1 0;so 2", "more than one literal open"),
    (OR, "add;so 1", "only a new clause"),
    (OR, f"add;2 3 0 0{' ' * 3_000_000};3 5000000 0 0;so", "far past"),
    (OR, "add;7 1 2 0 1 0;so 7", "next free number"),
    (OR, "add;2 2000000000 0 0;so 2", "far past"),
    (OR, "add;2 99999999999 0 0;so 2", "below 2\\^31"),
    (OR, "add;2 x -1 -2 0 1 0;so 2", "not that of a live clause"),
    (Formula([[1, 2], [1, -2]]), "add;3 x -1 -2 0 1 0;so 3", "not the clauses of XORs"),
    (EITHER, "add;3 x 1 -2 0 1 0;so 3", "not the clauses of XORs"),
    (EITHER, "add;3 x 1 0 1 0;so 3", "not the clauses of XORs"),
    (OR, "add;2 3 1 0 0;3 -3 -1 0 -2 0;4 x 3 1 0 2 0;4 d 2 3 0;5 3 0 0;so 5", "lead to a conflict"),
    (EITHER, "remove 2;so 1", "does not imply"),
    (EITHER, "remove 3;so 1", "not that of a clause"),
    (OR, "define 2 1;so 1 2", "does not imply"),
    (OR, "define 1 1;so 1 2", "would clash"),
    (OR, "define 2 1;3 -3 1 0 -2 1 0;so 3 3", "lead to a conflict"),
    (EITHER, f"{DEFINES_1};define 2 2;5 2 -4 0 1 4 0;so 5 5", "lead to a conflict"),
    (BIASED, DEFINES_1, "two different weights"),
    (OR, "show 3", "only a defined variable"),
    (OR, "hide 1", "only if it is in no clause"),
    (OR, "hide 2000000000", "far past"),
    (OR, "tie 1 -2", "no clause says"),
    (OR, "tie 1 0", "no clause says"),
    (EITHER, f"{DEFINES_1};tie 2 -1", "only counted variables"),
    (OR, "refuted;end", "not both refuted"),
    (OR, "output 1 1;clauses 1;tie;end", "each have one name"),
    (EITHER, "output 1 2;clauses 1;tie;end", "other clauses"),
    (Formula([[1, 2]], num_vars=3), "output 1 2;clauses 1;tie;end", "another projection"),
    (Formula([[1, 2]], weights={1: 1, -1: 2}), "output 1 2;clauses 1;tie;end", "other weights"),
    (OR, "output 1 2;clauses 1;tie", "cut off"),
    (OR, "output 1 2;clauses 1;tie;end;end", "more follows"),
    (OR, "fold 1", "is no step"),
]


@pytest.mark.parametrize(("original", "steps", "fault"), FORGERIES, ids=range(len(FORGERIES)))
def test_each_condition_is_checked(original, steps, fault):
    header = f"certificate 1 {original.num_vars} {len(original.clauses)}\n"
    tracemalloc.start()
    with pytest.raises(CertificateError, match=fault):
        barbet.check(original, OR, io.StringIO(header + steps.replace(";", "\n")))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50_000_000


def test_a_false_optshow_line_is_rejected():
    original = Formula([[1, 2]], projection=[1])
    output = loads("c barbet 1\np cnf 2 1\nc p show 1 0\nc p optshow 1 2 0\n1 2 0\n")
    text = "certificate 1 2 1\noutput 1 2\nclauses 1\ntie\nend\n"
    assert holds(original, original, text)
    assert not holds(original, output, text)
    assert not holds(original, loads("p cnf 2 1\nc p show 1 0\nc p optshow 1 2 0\n1 2 0\n"), text)


def test_an_output_that_barbet_would_read_by_its_notes_is_rejected():
    noted = loads(
        dumps(barbet.preprocess(Formula(xors=[[1, 2]]), passes=["prune"], purpose="ganak"))
    )
    with pytest.raises(CertificateError, match="`core` notes"):
        barbet.check(
            EITHER, noted, io.StringIO("certificate 1 2 2\noutput 1 2\nclauses 1 2\ntie\nend")
        )
    narrow = barbet.project(noted, [])
    output, text, _ = proofs.certified(narrow)
    assert barbet.check(narrow, output, io.StringIO(text)) == 1


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (b"", "cut off"),
        (b"1 2 0\n0\n", "not a certificate"),
        (random.Random(1).randbytes(5000), "not a"),
        (b"certificate 2 2 1\n", "of version 1, not 2"),
        (b"certificate 1 9 1\n", "another size"),
        (gzip.compress(b"certificate 1 2 1\n" * 99)[:-9], "damaged or cut off"),
    ],
)
def test_a_foreign_file_is_named(content, fault):
    with pytest.raises(CertificateError, match=fault):
        barbet.check(OR, OR, io.BytesIO(content))


def test_the_first_format_however_it_was_saved():
    formulas = [barbet.read(FORMATS / f"certificate-1-{name}.cnf") for name in ("in", "out")]
    text = (FORMATS / "certificate-1.txt").read_text()
    assert {line.split()[0] for line in text.splitlines()} > {"define", "tie", "hide", "remove"}
    for content in f"{text} \n\n".encode(), text.replace("\n", "\r\n").encode("utf-16"):
        assert barbet.check(*formulas, io.BytesIO(gzip.compress(content))) is None


def test_the_command(shell, tmp_path):
    (tmp_path / "f.cnf").write_text(dumps(Formula(xors=[[1, 2, 3], [3, 4, 5, 6]])))
    done = shell("barbet preprocess f.cnf -o g.cnf --proof p.gz && barbet check f.cnf g.cnf p.gz")
    assert (done.returncode, done.stdout) == (0, "s VERIFIED\nc count 16\n")
    done = shell("gunzip < p.gz | head -n -1 | barbet check f.cnf g.cnf -")
    assert (done.returncode, done.stdout) == (1, "")
    assert re.fullmatch(r"barbet: error: .*: line \d+: the certificate is cut off\n", done.stderr)


def test_each_derivation_goes_to_cake_lpr(tmp_path):
    """A script stands in for it, and keeps what it is given."""
    original, program = barbet.blast(proofs.tseitin(random.Random(1), 8, 3)), tmp_path / "cake"
    output, text, _ = proofs.certified(original)
    program.write_text(f'#!/bin/sh\ncp "$@" {tmp_path}\necho s VERIFIED TRANSFORMATION\n')
    program.chmod(0o755)
    assert barbet.check(original, output, io.StringIO(text), cake_lpr=program) == 0
    given = [(tmp_path / name).read_text() for name in ("premises.cnf", "lines.lrat")]
    assert proofs.lrat_refutes(*given)
    assert list(barbet.read(tmp_path / "derived.cnf").clauses) == [[]]
    program.write_text("#!/bin/sh\necho c Checking failed >&2\n")
    with pytest.raises(CertificateError, match=r"cake_lpr does not accept.*Checking failed"):
        barbet.check(original, output, io.StringIO(text), cake_lpr=program)
