"""Behind any pipe an answer is right for the original, or refused. `--keep` gets it answered."""

import random
from fractions import Fraction

import pytest

import counters
from barbet._cli.solutions import solution_writer
from cnftools import BarbetError, dumps, loads, project, values_by_name
from cnftools._formula.questions import listable
from preprocess import extend
from tests import brute
from tests.piping import as_a_stranger_reads, named_formula, random_pipe, stage

pytestmark = pytest.mark.filterwarnings("ignore:ignoring the")
SEEDS = 60


def exact(formula, **options):
    return counters.count(formula, rational=True, **options).value


def bits(literals, origin):
    return sum(1 << origin(x) - 1 for x in literals if x > 0)


def is_model(formula, literals):
    return bits(literals, abs) in brute.models(formula)


class Asker:
    """Each question is about the `chosen` variables, or about what `needs` says."""

    def __init__(self, pipe, chosen, rng):
        self.original, self.result, self.kept, self.chosen = *pipe[:3], chosen
        self.signed = [rng.choice((v, -v)) for v in chosen]
        self.by_name, self.rng = rng.random() < 0.5, rng

    def spelt(self, literals):
        if self.by_name:
            return [f"{'-' * (x < 0)}v{abs(x)}" for x in literals]
        return [self.number(abs(x)) * (1 if x > 0 else -1) for x in literals]

    def number(self, variable):
        return self.kept.index(variable) + 1 if self.kept else variable

    def origin(self, number):
        """What the user takes a number in an answer for."""
        return self.kept[number - 1] if number <= len(self.kept) else number

    def count(self):
        assert exact(self.result) == brute.count(self.original)

    def count_assuming(self):
        found = exact(self.result, assume=self.spelt(self.signed))
        assert found == brute.count(brute.given(self.original, self.signed))

    def count_shown(self):
        weights = {x: w for x, w in self.original.weights.items() if abs(x) in self.chosen}
        expected = brute.count(brute.but(self.original, projection=self.chosen, weights=weights))
        assert exact(project(self.result, self.spelt(self.chosen))) == expected

    def count_without_weights(self):
        expected = brute.count(brute.but(self.original, weights={}))
        assert exact(self.result, ignore_weights=True) == expected

    def count_with_new_weights(self):
        new = {s * v: Fraction(self.rng.randint(0, 4), 4) for v in self.chosen for s in (1, -1)}
        self.by_name = False
        circuit = counters.compile(self.result)
        found = circuit.count(weights=dict(zip(self.spelt(new), new.values(), strict=True)))
        expected = brute.count(brute.but(self.original, weights={**self.original.weights, **new}))
        assert float(found.value) == pytest.approx(float(expected))

    def solve_assuming(self):
        model = counters.solve(self.result, assume=self.spelt(self.signed))
        assert (model is not None) == bool(
            len(brute.models(brute.given(self.original, self.signed)))
        )
        if model:
            extended = extend(self.original, self.result, model)
            assert is_model(self.original, extended)

    def solve_by_name(self, show=()):
        text = solution_writer(self.result, show, names=True)(counters.solve(self.result))
        literals = [int(line[2:].replace("v", "")) for line in text.splitlines()[1:]]
        assert ("UNSAT" in text) == (not len(brute.models(self.original)))
        if "UNSAT" not in text:
            assert len(literals) == len(show or self.original.names)
            assert len(brute.models(brute.given(self.original, literals)))

    def solve_shown(self):
        self.solve_by_name(list(map(str, self.spelt(self.chosen))))

    def values_by_name(self):
        if model := counters.solve(self.result):
            values = values_by_name(self.result, model)
            literals = [int(name[1:]) * (1 if value else -1) for name, value in values.items()]
            assert set(map(abs, literals)) >= {*brute.counted(self.original)}
            assert len(brute.models(brute.given(self.original, literals)))

    def marginals(self):
        if brute.count(self.original):
            found, expected = counters.marginals(self.result).shares, brute.shares(self.original)
            found = {self.origin(number): share for number, share in found.items()}
            assert found == pytest.approx({v: expected[v] for v in found})
            assert set(found) >= ({*self.kept} & {*expected} if self.kept else {*expected})

    def models(self):
        found = counters.models(listable(self.result, for_extend=False))
        expected = brute.projected_models(self.original, brute.counted(self.original))
        assert sorted(bits(model, self.origin) for model in found) == expected

    def chances(self):
        """Those of the file's models, as any sampler has them, once they are carried back."""
        if not brute.count(self.original) or min(self.original.weights.values(), default=0) < 0:
            return
        if (drawn := as_a_stranger_reads(dumps(self.result))).num_vars > 60:
            return
        chances, variables = brute.chances(drawn), brute.counted(self.result)
        samples = [[v if model >> v - 1 & 1 else -v for v in variables] for model in chances]
        models = extend(self.original, self.result, samples * 2)
        found, mask = {}, bits(brute.counted(self.original), abs)
        for model, chance in zip(models, chances.values(), strict=False):
            found[bits(model, abs) & mask] = found.get(bits(model, abs) & mask, 0) + chance
        expected = brute.chances(self.original)
        assert {m: p for m, p in found.items() if p} == pytest.approx(
            {m: p for m, p in expected.items() if p}
        )


QUESTIONS = [
    name for name in vars(Asker) if name[0] != "_" and name not in ("spelt", "number", "origin")
]
NEED_ALL_COUNTED = ("count_without_weights", "models", "chances")
NEED_ALL = ("solve_by_name", "values_by_name")


def chosen_for(question, original, rng):
    everything = list(original.names)
    is_projected = question in ("marginals", "count_with_new_weights")
    pool = brute.counted(original) if is_projected else everything
    chosen = rng.sample(pool, min(len(pool), rng.randint(1, 3)))
    return chosen


@pytest.mark.long
@pytest.mark.parametrize("block", range(3))
def test_an_answer_is_right_or_refused(block):
    answered, refused = set(), set()
    for seed in range(block * SEEDS, (block + 1) * SEEDS):
        pipe, rng = random_pipe(seed, named_formula(seed)), random.Random(seed)
        for question in QUESTIONS:
            try:
                getattr(Asker(pipe, chosen_for(question, pipe.original, rng), rng), question)()
                answered.add(question)
            except BarbetError:
                refused.add(question)
            except AssertionError as error:
                error.add_note(f"{seed} {question} {pipe.steps}")
                raise
    assert answered == set(QUESTIONS)
    assert refused == set(QUESTIONS)


@pytest.mark.long
@pytest.mark.parametrize("block", range(3))
def test_with_keep_it_is_answered(block):
    for seed in range(block * SEEDS * 3, (block + 1) * SEEDS * 3):
        original, rng = named_formula(seed), random.Random(seed)
        question = QUESTIONS[seed % len(QUESTIONS)]
        chosen = kept = chosen_for(question, original, rng)
        if question in NEED_ALL_COUNTED + NEED_ALL:
            kept = list(original.names) if question in NEED_ALL else brute.counted(original)
            rng.shuffle(kept)
        pipe = random_pipe(seed, original, kept)
        try:
            getattr(Asker(pipe, chosen, rng), question)()
        except (AssertionError, BarbetError) as error:
            # A solver's preset keeps no count, and a weight of 0 hides what a new one would count.
            is_for_solver = pipe.result.stands_for == "satisfiability"
            is_hidden = question == "count_with_new_weights" and 0 in original.weights.values()
            if (
                isinstance(error, BarbetError)
                and (
                    is_hidden or (is_for_solver and question.startswith(("count", "marg", "chan")))
                )
                and question != "count_shown"
            ):
                continue
            error.add_note(f"{seed} {question} {kept} {pipe.steps}")
            raise


@pytest.mark.long
@pytest.mark.parametrize("block", range(3))
def test_the_next_program_reads_what_it_could_before(block):
    for seed in range(block * SEEDS * 2, (block + 1) * SEEDS * 2):
        original, rng = named_formula(seed), random.Random(seed)
        keyword = rng.choice(["c p show"] + ["c ind"] * (not original.weights))
        given = dumps(original).replace("c p show", keyword)
        names = ["exact", "approx", "sample", "eliminate", "fold", "support", "forget", "prune"]
        names += ["quantify", "factor", "substitute", "blast", "renumber", "subsume"]
        text = given
        for name in (steps := rng.sample(names, rng.randint(1, 3))):
            try:
                result = stage(loads(text), name)
            except BarbetError:
                assert name == "sample"
                continue
            text = dumps(result)
            assert loads(text) == result, (seed, steps)
        assert "\nx " not in text or len(original.xors), (seed, steps)
        assert "/" not in text or "/" in given, (seed, steps)
        readers = [(keyword,)] if original.projection is not None else [("c p show",), ()]
        for reader in readers:
            read = as_a_stranger_reads(text, reader)
            assert brute.count(read) == brute.count(original), (seed, steps, reader)
