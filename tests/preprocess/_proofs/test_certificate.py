import io
import itertools
import random
from fractions import Fraction

import pytest

import barbet
from barbet import BarbetError, Formula, dumps, loads
from cnftools._formula.formula import changed
from cnftools._formula.rows import Rows
from cnftools._runtime import budget
from cnftools._sat.proofs import prover
from preprocess._pipeline import all_passes
from preprocess._proofs import padoa
from preprocess._proofs.certificate import UNCERTIFIED
from tests import brute, proofs
from tests.seeds import seeded


def check(formula, **options):
    """Return the count if the checker gave one, the certificate and the stages."""
    result, text, stages = proofs.certified(formula, **options)
    assert not len(result.xors)
    return barbet.check(formula, result, io.StringIO(text)), text, stages


def check_whole(formula, **options):
    count, text, stages = check(formula, **options)
    assert [stage for stage in stages if stage.startswith("undo ")] == []
    return count, text, stages


@seeded(60)
def test_the_presets(seeds):
    for seed in seeds:
        rng, formula = random.Random(seed), brute.random_formula(seed, 14)
        purpose = rng.choice(["exact", "approx", "ganak", "tididi"])
        keep = rng.sample(range(1, formula.num_vars + 1), rng.choice([0, 0, 2]))
        count, _, _ = check_whole(formula, purpose=purpose, keep=keep)
        assert count in (None, brute.count(formula))


@pytest.mark.long
@pytest.mark.parametrize("name", sorted(set(all_passes()) - UNCERTIFIED))
def test_no_other_pass_steps_aside(name):
    rng = random.Random(name)
    for _ in range(8):
        formula = rng.choice([proofs.mixed(rng), brute.random_formula(rng.random(), 16)])
        check_whole(formula, passes=[rng.choice(["recover", "blast", "subsume"]), name])


def test_fused_gates_are_restored():
    rng = random.Random(1)
    clauses = []
    for t in range(21, 41):
        a, b, *rest = rng.sample(range(1, 21), 5)
        clauses += [[a, -t], [b, -t], [-a, -b, t], *brute.xor_clauses([t, *rest])]
    fused = barbet.eliminate(Formula(clauses, projection=range(1, 21)), growth=8)
    result, *_ = proofs.certified(fused, passes=["restore"])
    assert result.num_vars > fused.num_vars
    check_whole(fused, passes=["restore"])


def test_a_grid_is_factored():
    grid = Formula([[a, b] for a in range(1, 6) for b in range(6, 11)])
    assert proofs.certified(grid, passes=["factor"])[0].num_vars == 11
    check_whole(grid, passes=["factor"])


@pytest.mark.parametrize("is_projected", [False, True])
def test_a_parity_formula_is_counted_by_its_certificate(is_projected):
    first, *rest = proofs.tseitin(random.Random(2), 60, 4).xors
    formula = Formula(xors=[[-first[0], *first[1:]], *rest], num_vars=120)
    formula = barbet.project(formula, range(1, 100)) if is_projected else formula
    count, text, _ = check_whole(barbet.blast(formula))
    assert count == barbet.count(formula).value
    assert " x " not in text


@seeded(16)
def test_dense_xors_are_left_to_the_checker(seeds, monkeypatch):
    monkeypatch.setattr(prover, "_ROWS_TO_SUM", 5)
    monkeypatch.setattr(padoa, "_MANY_LITERALS", 5)
    sums = 0
    for rng in map(random.Random, seeds):
        xors = [brute.literals(rng, 24, rng.randint(7, 14)) for _ in range(rng.randint(6, 18))]
        clauses = [brute.literals(rng, 16, 3) for _ in range(rng.choice([0, 10, 30]))]
        projection = rng.choice([None, range(1, 20)])
        sums += check_whole(Formula(clauses, xors=xors, projection=projection))[1].count(" x ")
    assert sums > 10


def test_a_contradiction_among_xors_is_a_sum_too(monkeypatch):
    """The pass does not see it, but the search for its proof does."""
    monkeypatch.setattr(prover, "_ROWS_TO_SUM", -1)
    xors = [[*range(1, 11)], [*range(6, 16)], [*range(1, 6), *range(11, 16)]]
    formula = Formula([[1, 6, 11]], xors=xors)
    assert " x 0 " in check_whole(formula, passes=["support"])[1]


@pytest.mark.parametrize("to", [None, "mcc", "xor", "ind"])
def test_every_dialect_holds_the_certified_formula(to):
    rng, text = random.Random(3), io.StringIO()
    clauses = [brute.literals(rng, 30, 3) for _ in range(60)]
    formula = Formula(clauses, xors=[range(1, 20)], projection=[*range(1, 25), 33, 34])
    result = barbet.preprocess(formula, proof=text)
    assert barbet.check(formula, loads(dumps(result, to=to)), io.StringIO(text.getvalue())) is None


@pytest.mark.parametrize("weight", ["0.123456789", "0." + "123456789" * 7, "0.5+2i"])
def test_long_and_complex_weights(weight):
    chain = [[s * v, -s * (v + 1)] for v in range(1, 12) for s in (1, -1)]
    weights = {x: weight if x > 0 else "0.7" for v in range(1, 16) for x in (v, -v)}
    check_whole(Formula([*chain, [1, 13, 14], [-13, -14, -1]], weights=weights), purpose="ganak")


def test_a_file_that_barbet_wrote_is_an_original_too():
    formula = Formula([[1, 2, 9], [-9, 3]], xors=[range(1, 9)], projection=range(1, 9))
    check_whole(loads(dumps(barbet.support(loads(dumps(formula, to="mcc"))))))
    check_whole(loads(dumps(barbet.substitute(loads("p cnf 3 1\n1 2 0\nc MUST MULTIPLY BY 6\n")))))


def test_a_pass_that_is_wrong_steps_aside(monkeypatch):
    def wrong(formula):
        return changed(formula, clauses=Rows.of([[1, 2]]))

    monkeypatch.setitem(all_passes(), "wrong", wrong)
    _, _, stages = check(Formula([[1, 2], [3, 4], [1, 2, 3]]), passes=["subsume", "wrong"])
    assert "undo wrong" in stages


def test_a_time_limit_at_any_moment_leaves_a_formula_and_its_certificate(monkeypatch):
    """The clock jumps past the limit once it has been read so many times."""
    formula, now, were_undone = brute.random_formula(11, 16), budget._now, set()
    for moment in [*range(1, 200, 9), 100_000]:
        reads = itertools.count()
        monkeypatch.setattr(budget, "_now", lambda r=reads, m=moment: now() + 1e6 * (next(r) >= m))
        were_undone.add(check(formula, time_limit=1000)[2][-1:] == ["undo"])
    assert were_undone == {False, True}


def test_what_has_no_certificate_is_refused(tmp_path):
    third = Formula([[1, 2]], weights={1: Fraction(1, 3)})
    for_solver = barbet.preprocess(Formula([[1, 2]]), purpose="solve")
    for formula, purpose, cause in [
        (third, "d4", "no finite decimal"),
        (third, "sample", "needs a counter"),
        (for_solver, "exact", "needs a counter"),
    ]:
        with pytest.raises(BarbetError, match=cause):
            barbet.preprocess(formula, purpose=purpose, proof=tmp_path / "f.cert")
    assert not list(tmp_path.iterdir())


def test_the_result_keeps_nothing_of_its_history():
    result = barbet.preprocess(Formula([[1, 2], [2, 3]]), proof=io.StringIO())
    assert type(result) is Formula
    assert "_history" not in vars(result)
