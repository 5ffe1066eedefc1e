"""The one call that samples: from a circuit if the steps allow, or else by hashing."""

import contextlib
from collections.abc import Iterable, Iterator

import numpy as np

from cnftools._arguments import choice
from cnftools._budget import UNLIMITED
from cnftools._budget import time_limit as limited_to
from cnftools._errors import BarbetError
from cnftools._formula.assumptions import assuming
from cnftools._formula.formula import Formula, changed, counted_variables
from cnftools._formula.rows import Mask
from counters._compiled.answers import Samples, natural, no_models, refuse_signs
from counters._compiled.draws import drawn_tables
from counters._compiled.recorder import Recorder, brief_steps
from counters._compiled.scope import Scope, checked_formula
from counters._compiled.values import Evaluation, LeafWeights
from counters._preparation import simplified
from counters._result import AnsweredError
from preprocess._presets.exact import for_circuit
from preprocess._presets.hashing import for_hashed_samples
from preprocess._presets.table import Preset

SAMPLERS = ("auto", "exact", "hashing")
_HEAD_START, _HEAD_START_WITH_WEIGHTS = 30_000_000, 1_000_000_000  # steps
_SHARE_OF_PREPARING, _SHARE_OF_SAMPLING = 2, 0.25  # the circuit's steps, for each of hashing's


def sample(
    formula: Formula,
    n: int = 1,
    *,
    method: str = "auto",
    seed: int = 1,
    assume: Iterable[int | str] = (),
    jobs: int = 1,
    time_limit: float | None = None,
    preprocess: bool = True,
) -> Samples:
    """Draw `n` projected models, uniformly or in proportion to their weights.

    Raises `BarbetError` if there is none, or a weight is negative.
    """
    with limited_to(time_limit):
        scope = Scope(assuming(checked_formula(formula, "sample"), assume), preprocess)
        return Sampling(scope, n, seed, jobs).by(choice(method, "method", SAMPLERS))


class Sampling:
    def __init__(self, scope: Scope, n: int, seed: int, jobs: int) -> None:
        self._scope, self._n, self._seed = scope, natural(n, "n"), natural(seed, "seed")
        if not (jobs := natural(jobs, "jobs")):
            raise BarbetError("jobs must be at least 1")
        refuse_signs(weights := scope.weights)
        self._jobs = jobs
        self._weights = {x: w for x, w in weights.items() if w != weights[-x] or not w}
        self._recorder: Recorder | None = None
        self._evaluation: Evaluation | None = None

    def by(self, method: str) -> Samples:
        """Budgets are in steps, so the choice repeats."""
        scope = self._scope
        if method == "hashing":
            return self._by_hashing()
        if scope.preprocess:
            self._recorder = Recorder(changed(scope.formula, weights=self._weights), is_brief=True)
            if self._records(brief_steps(scope.formula)):
                return self._from_circuit()
        self._recorder = Recorder(self._reduced(for_circuit))
        if method == "exact":
            self._record(UNLIMITED)
        if self._records(_HEAD_START_WITH_WEIGHTS if self._weights else _HEAD_START):
            return self._from_circuit()
        return self._by_hashing()

    def _record(self, steps: int) -> None:
        recorder = self._recorder
        if recorder and not self._evaluation and (nodes := recorder.record(steps)):
            self._evaluation = Evaluation(nodes, LeafWeights(recorder.formula))

    def _records(self, steps: int) -> bool:
        try:
            self._record(steps)
        except MemoryError:  # hashing needs much less
            self._recorder = None
        return self._evaluation is not None

    def _reduced(self, preset: Preset) -> Formula:
        """Any variable that is not weighted may go, since those that stay then define it."""
        weighted = np.array(sorted(v for v in self._weights if v > 0), np.int32)
        formula = changed(self._scope.formula, weights=self._weights, untouched=weighted)
        return simplified(formula, preset) if self._scope.preprocess else formula

    def _from_circuit(self) -> Samples:
        assert self._recorder and self._evaluation
        formula, evaluation = self._recorder.formula, self._evaluation
        if not evaluation.total().mantissa:
            raise no_models(bool(self._weights))
        tables = self._completed(formula, drawn_tables(evaluation, self._n, self._seed))
        return Samples(self._scope.shown, tables, 0.0, self._recorder.delta)

    def _by_hashing(self) -> Samples:
        from counters._sampling.hashed import HashedSampler

        formula, spent = self._reduced(for_hashed_samples), 0
        sampler = HashedSampler(formula, self._seed, self._jobs)

        def take_turn(steps: int) -> None:
            nonlocal spent
            spent += steps
            if self._records(_SHARE_OF_PREPARING * steps):
                raise AnsweredError

        with contextlib.suppress(AnsweredError):
            sampler.cells.bird.on_pause = take_turn
            work_left = sampler.prepare(self._n)
            sampler.cells.bird.on_pause = None
            self._records(int(_SHARE_OF_SAMPLING * work_left * spent))
        if self._evaluation:
            return self._from_circuit()
        self._recorder, tables = None, self._completed(formula, sampler.tables(self._n))
        return Samples(self._scope.shown, tables, sampler.epsilon, sampler.plan.delta)

    def _completed(self, formula: Formula, tables: Iterator[Mask]) -> Iterator[Mask]:
        """From the columns of the formula's variables to those of the user's projection."""
        counted, wanted = counted_variables(formula), len(self._scope.shown)
        known = formula.origins[counted - 1]
        if len(known) == len(self._scope.variables):
            columns = counted[np.argsort(known)]
            return (table.take(columns, axis=1) for table in tables)
        from counters._sampling.completion import Completion

        complete = Completion(self._scope.formula, known, wanted)
        return (complete(table.take(counted, axis=1)) for table in tables)
