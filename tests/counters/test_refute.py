import gzip
import io
import itertools
import random

import pytest

import barbet
import counters
from cnftools import BarbetError, Formula, dumps, loads
from cnftools._sat.proofs import prover
from cnftools._sat.proofs.files import as_checked
from counters import _refute
from counters._engines.cdcl.brief import BriefSolving
from counters._engines.cdcl.engine import Solving
from tests import proofs
from tests.seeds import seeded


def proof_of(formula, **options):
    text = io.StringIO()
    return None if counters.solve(formula, proof=text, **options) else text.getvalue()


@pytest.fixture(params=["usual", "short turns"])
def turns(request, monkeypatch):
    """Short ones bring matrices and passes into small formulas."""
    if request.param == "short turns":
        monkeypatch.setattr(prover, "_TURN", 30)
        monkeypatch.setattr(_refute, "_FIRST_STEPS", 40)


@pytest.mark.usefixtures("turns")
def test_random_clauses_and_xors():
    rng, refuted = random.Random(1), 0
    for _ in range(120):
        formula = proofs.mixed(rng)
        proof = proof_of(formula)
        assert (proof is None) == proofs.has_model(formula)
        assert proof is None or proofs.refutes(formula, proof)
        refuted += proof is not None
    assert refuted > 25


def test_every_reason_from_a_matrix_is_proved(monkeypatch):
    use_matrices = prover.Prover._use_matrices
    monkeypatch.setattr(prover.Prover, "_use_matrices", lambda self, _: use_matrices(self, True))
    rng, with_trees = random.Random(2), 0
    for _ in range(30):
        formula = proofs.mixed(rng, 36)
        if (proof := proof_of(formula)) is not None:
            assert proofs.refutes(formula, proof)
            highest = max(abs(int(word)) for word in proof.split() if word != "d")
            with_trees += highest > as_checked(formula).num_vars
    assert with_trees > 3


def lrat_of(formula, folder, **options):
    path = folder / "proof.lrat"
    return None if counters.solve(formula, proof=path, **options) else path.read_text()


@seeded(80)
@pytest.mark.parametrize("has_matrices", [False, True])
def test_lrat_has_every_hint(seeds, has_matrices, monkeypatch, tmp_path):
    monkeypatch.setattr(prover, "_TURN", 30)
    monkeypatch.setattr(_refute, "_FIRST_STEPS", 40)
    use = prover.Prover._use_matrices
    monkeypatch.setattr(prover.Prover, "_use_matrices", lambda p, x: use(p, x or has_matrices))
    refuted = 0
    for rng in map(random.Random, seeds):
        formula = proofs.mixed(rng, rng.randint(10, 36))
        proof = lrat_of(formula, tmp_path)
        assert (proof is None) == (counters.solve(formula) is not None)
        assert proof is None or proofs.lrat_refutes(dumps(formula, to="mcc"), proof)
        refuted += proof is not None
    assert refuted > len(seeds) / 6


@pytest.mark.parametrize(
    "text",
    [
        "p cnf 3 6\n1 -1 0\n2 2 3 0\n2 -3 -3 0\n3 2 -3 0\n-2 1 1 0\n-2 -1 -2 0\n",
        "p cnf 2 4\n1 2 0\n2 1 0\n-1 0\n-2 -2 0\nc MUST MULTIPLY BY 11\n",
        "p cnf 1 2\n1 0\n0\n",
    ],
)
def test_lrat_numbers_the_clauses_as_the_file_does(text, tmp_path):
    assert proofs.lrat_refutes(text, lrat_of(loads(text), tmp_path))


def test_assumptions_follow_the_file_in_lrat(tmp_path):
    text = "p cnf 3 2\n3 -3 0\n1 2 0\n"
    proof = lrat_of(loads(text), tmp_path, assume=[-1, -2])
    assert proofs.lrat_refutes(text + "-1 0\n-2 0\n", proof)


def test_no_odd_set_has_a_perfect_matching():
    edges = list(itertools.combinations(range(11), 2))
    stars = [[n for n, edge in enumerate(edges, 1) if vertex in edge] for vertex in range(11)]
    apart = [[-a, -b] for star in stars for a, b in itertools.combinations(star, 2)]
    formula = Formula([*stars, *apart])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_refute, "_FIRST_STEPS", 1000)
        patch.setattr(prover, "_TURN", 1000)
        assert proofs.refutes(formula, proof_of(formula))


def test_only_the_logged_search_goes_on_to_a_refutation(monkeypatch):
    monkeypatch.setattr(Solving, "__init__", None)
    assert proof_of(pigeons(8)).endswith("\n0\n")


def test_a_model_of_the_logged_search_leaves_no_proof(tmp_path, monkeypatch):
    monkeypatch.setattr(
        BriefSolving, "advance", lambda self, _: setattr(self, "has_given_up", 1) or 0
    )
    monkeypatch.setattr(_refute, "_FIRST_STEPS", 40)
    monkeypatch.setattr(prover, "_TURN", 30)
    formulas = [proofs.mixed(random.Random(seed), 40) for seed in range(6)]
    for formula in (each for each in formulas if counters.solve(each)):
        assert counters.solve(formula, proof=tmp_path / "proof.lrat")
        assert counters.solve(formula, proof=(text := io.StringIO()))
        assert (tmp_path / "proof.lrat").read_text() == text.getvalue() == ""


@pytest.mark.parametrize("degree", [3, 4, 7])
def test_parity_has_short_proofs(degree):
    formula = proofs.tseitin(random.Random(degree), 24, degree)
    assert proofs.refutes(formula, proof_of(formula))
    sizes = [len(proof_of(proofs.tseitin(random.Random(1), n, degree))) for n in (100, 1000)]
    assert sizes[1] < 40 * sizes[0]


def test_a_proof_without_a_needed_step_is_rejected():
    formula = proofs.tseitin(random.Random(3), 16, 4)
    lines = proof_of(formula).splitlines(keepends=True)
    assert proofs.refutes(formula, "".join(lines))
    added = [at for at, line in enumerate(lines) if line[0] != "d"]
    verdicts = [
        proofs.refutes(formula, "".join(lines[:at] + lines[at + 1 :])) for at in added[::40]
    ]
    assert verdicts.count(False) > len(verdicts) / 2


def test_a_proof_deletes_what_it_is_done_with():
    lines = proof_of(proofs.tseitin(random.Random(4), 300, 4)).splitlines()
    assert sum(line[0] == "d" for line in lines) > 0.49 * len(lines)


@pytest.mark.parametrize(
    "text",
    [
        "p cnf 1 1\n0\n",
        "p cnf 2 2\nc p show 0\n1 0\n-1 0\n",
        "x0*x1 + x2 + x3 + x4 + x5\nx0*x1 + x2 + x3 + x4 + x5 + x6\nx6*x0 + 1\n",
        "p knf 8 2\nk 5 1 2 3 4 5 6 7 8 0\nk 4 -1 -2 -3 -4 -5 -6 -7 -8 0\n",
        "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nx = XOR(a, b)\nz = AND(a, b)\ny = AND(x, z)\n",
        "p xnf 3 4\n1+2 3 0\n-3 0\n1 -2 0\nx -1 2 0\n",
    ],
)
def test_other_formats_refute_what_convert_writes(text):
    assert proofs.refutes(loads(text), proof_of(loads(text)))


def test_a_multiplier_is_a_comment_to_the_checker():
    text = dumps(barbet.blast(proofs.tseitin(random.Random(5), 24, 4))).replace("c barbet 1", "c")
    assert proofs.check(text, proof_of(loads(f"{text}c MUST MULTIPLY BY 11\n"))).ok


def test_a_multiplier_of_zero_refutes_nothing():
    formula = loads("c MUST MULTIPLY BY 0\np cnf 2 1\n1 2 0\n")
    for call in proof_of, counters.core:
        with pytest.raises(BarbetError, match="MULTIPLY BY 0"):
            call(formula)


def test_assumptions_are_unit_clauses():
    formula = Formula([[1, 2, 3]], xors=[[1, 2, 3, 4, 5, 6], [4, 5, 6]])
    proof = proof_of(formula, assume=[-1, -2])
    assert proofs.refutes(formula, proof, [-1, -2])
    assert not proofs.refutes(formula, proof)


def test_the_file_is_packed_and_whole_or_absent(tmp_path):
    formula, path = proofs.tseitin(random.Random(6), 10, 3), tmp_path / "proof.drat.gz"
    counters.solve(formula, proof=path)
    assert proofs.refutes(formula, gzip.decompress(path.read_bytes()).decode())
    counters.solve(Formula([[1]]), proof=path)
    assert gzip.decompress(path.read_bytes()) == b""
    with pytest.raises(TimeoutError):
        counters.solve(pigeons(14), proof=tmp_path / "late.drat", time_limit=0.2)
    assert list(tmp_path.iterdir()) == [path]
    with pytest.raises(BarbetError, match="path or an open file"):
        counters.solve(formula, proof=True)


def pigeons(holes):
    seats = [range(at * holes + 1, at * holes + holes + 1) for at in range(holes + 1)]
    apart = [[-a[h], -b[h]] for i, a in enumerate(seats) for b in seats[:i] for h in range(holes)]
    return Formula([*seats, *apart])


def test_a_long_search_deletes_lemmas_and_keeps_track_of_its_core(monkeypatch):
    formula, start = pigeons(7), prover.Prover._start

    def reducing_early(self, clauses):
        start(self, clauses)
        self._book.solver.schedule.next_reduction = -1400

    monkeypatch.setattr(prover.Prover, "_start", reducing_early)
    proof = proof_of(formula)
    assert proof.count("d") > 10
    assert proofs.refutes(formula, proof)
    padded = Formula([*formula.clauses, [1, 100], [-100, 101]])
    assert counters.core(padded)[0].clauses == formula.clauses


def test_a_core_is_a_part_with_no_model():
    rng, kept, given = random.Random(7), 0, 0
    for _ in range(300):
        formula = proofs.mixed(rng)
        assumed = proofs.signed(
            rng, rng.choices(range(1, formula.num_vars + 1), k=rng.randint(0, 4))
        )
        core = counters.core(formula, assume=assumed)
        whole = Formula([*formula.clauses, *([x] for x in assumed)], xors=formula.xors)
        assert (core is None) == proofs.has_model(whole)
        if core:
            part, literals = core
            assert set(literals) <= set(assumed)
            assert all(row in list(formula.clauses) for row in part.clauses)
            assert all(row in list(formula.xors) for row in part.xors)
            assert not proofs.has_model(
                Formula([*part.clauses, *([x] for x in literals)], xors=part.xors)
            )
            kept, given = kept + len(part.clauses), given + len(formula.clauses)
    assert 0 < kept < 0.6 * given


def test_a_core_of_xors_leaves_out_the_rest():
    parity = proofs.tseitin(random.Random(8), 60, 6)
    formula = Formula([[1, 500]], xors=[[2, 3, 501, 502, 503, 504], *parity.xors])
    part, literals = counters.core(formula, assume=[504])
    assert (len(part.clauses), part.xors, literals) == (0, parity.xors, [])
