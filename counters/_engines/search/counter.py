"""Sets up the exact counter's state, and drives its search in slices."""

import contextlib
import copy
import functools
import hashlib
import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from cnftools._decomposition.decompose import decompose
from cnftools._decomposition.depths import depths_in
from cnftools._decomposition.graph import primal_graph
from cnftools._formula.formula import Formula
from cnftools._formula.roles import COUNTED, DEFINED, roles_of
from cnftools._formula.rows import Rows, Variables
from cnftools._formula.variables import mask_of
from cnftools._gf2.echelon import Echelon
from cnftools._kernels import Int8s, entry
from cnftools._runtime.budget import UNLIMITED, Budget, check_time
from cnftools._sat.deferred import allow_deferring
from cnftools._sat.loading import new_solver
from cnftools._sat.order import activities, adopt_activities, decide_only_on_request
from cnftools._sat.search import settle
from counters._engines.search import search as outcomes
from counters._engines.search.bits.table import SLOT_BYTES, Table, share
from counters._engines.search.cache import Cache, Shards, new_shards
from counters._engines.search.leaves.dense_component import new_dense
from counters._engines.search.leaves.small_component import new_masks
from counters._engines.search.parts.blocking import list_partners
from counters._engines.search.search import close_frame, search, start_over, take_up
from counters._engines.search.state import Counter, Heuristics
from counters._numbers.reals import to_limbs
from counters._numbers.tally import ZERO, Tally, tally_of
from counters._numbers.weights import IntegerWeights
from counters._options import ExactOptions
from counters._result import Count

_DECOMPOSITION_STEPS = 2_000_000
_DEPTH_WEIGHT, _HEAVIEST_DEPTH = 100, 1e7
_ACTIVITY_DECAY = 0.99  # slower than a solver's, since most of the work is refutation
_FIRST_SPLITTING_CREDIT = 2_000
_OF_USE, _NARROW = 2.2, 3  # variables for each one of a decomposition's width
_MEGABYTE = 1 << 20
AMPLE_LOOKUPS = 1 << 48


class ExactCounter:
    def __init__(
        self,
        formula: Formula,
        options: ExactOptions,
        seed: int,
        *,
        rational: bool = False,
        is_brief: bool = False,
        jobs: int = 1,
        memory_share: float = 1,
    ) -> None:
        """A run that `is_brief` could not repay a long search for a good decomposition."""
        self._retry_steps = _DECOMPOSITION_STEPS // (8 if is_brief else 1)
        self.formula, self._options, self._seed, self.jobs = formula, options, seed, jobs
        self._memory = int(options.memory * memory_share * _MEGABYTE)
        self._weights = IntegerWeights(formula, rational)
        self.may_round = self._weights.precision > 0
        self._hash_bits, self._allowed_delta = options.hash_bits, options.cache_delta
        self._constraints, self.whole = _constraints_and_root(formula)
        self.state = self._new_state()
        self.width = 0  # of its decomposition
        self._is_started = self._is_refuted = self._is_broken = False

    @property
    def steps(self) -> int:
        return self.state.steps_before

    def effort(self) -> tuple[int, int, int]:
        """Steps, decisions and lookups so far."""
        return self.steps, self.state.decisions, self.state.cache.hashed

    def _new_state(self) -> Counter:
        formula, weights, options = self.formula, self._weights, self._options
        roles, solver = roles_of(formula), new_solver(formula)
        if not options.support:
            roles[roles == DEFINED] = COUNTED
        literals = formula.clauses.literals
        heuristics = Heuristics(
            depth_scores=np.zeros(len(roles)),
            lowest_role=DEFINED if options.branch_on_defined else COUNTED,
            uses_cache_scores=options.csvsads,
            selects_phases=options.phase_selection,
            literal_counts=np.bincount(_codes(literals), minlength=2 * len(roles)),
            is_random=options.edr,
            restart_after=options.restart_after,
        )
        solver.random.seed = self._seed & (1 << 62) - 1
        return Counter(
            solver=solver,
            num_vars=formula.num_vars,
            roles=roles,
            constraints=self._constraints,
            components=[
                (0, formula.num_vars, len(formula.clauses), len(formula.xors), 0, False, 0)
            ],
            splitting_credit=_FIRST_SPLITTING_CREDIT,
            keys=self.whole,
            stack_capacity=max(self._memory // 4, 1 << 28),
            weights=weights.words,
            weight_starts=weights.starts,
            has_weights=weights.is_weighted,
            turns=weights.turns(),
            arithmetic=weights.new_arithmetic(),
            heuristics=heuristics,
            dense=new_dense(),
            system=Echelon(),
        )

    def _decompose(self) -> None:
        size = self.formula.num_vars
        if not size:
            return
        tree = decompose(primal_graph(self.formula), self._retry_steps, self._seed % 1009)
        # The narrower the decomposition for its size, the more it overrules the other scores.
        depths = depths_in(tree)[: size + 1]
        weight = _DEPTH_WEIGHT * math.exp(min(size / max(tree.width, 1), 20)) / size
        weight *= size >= _OF_USE * tree.width
        scores = min(weight, _HEAVIEST_DEPTH) * (1 - depths / max(depths.max(), 1))
        self.state.heuristics.depth_scores.assign(scores)
        self.state.heuristics.is_narrow, self.width = size >= _NARROW * tree.width, tree.width

    def _use_new_cache(self) -> None:
        """With t keys the chance of any collision is below t^2 / 2^(bits + 1)."""
        options, bits = self._options, 64 if self._options.exact_keys else self._hash_bits
        width = (bits + 63) // 64
        # Importing numpy's generators would take as long as counting a small formula.
        stream = hashlib.shake_128(f"{self._seed:x} {bits}".encode())
        random = stream.digest(8 * width * len(self.state.constraints))
        codes = np.frombuffer(random, np.uint64).reshape(-1, width).copy()
        codes[:, -1] >>= np.uint64(64 * width - bits)
        self._codes = codes.reshape(-1).view(np.int64)
        has_masks = options.bit_search and width <= 2 and not options.exact_keys
        slots = (1 << (self._memory // (3 * SLOT_BYTES)).bit_length() >> 1) * has_masks
        self._attach(
            new_shards(self._memory - SLOT_BYTES * slots, self.jobs), Table(most=slots, jobs=1)
        )
        self._allowed_delta /= 2  # so that all attempts together stay within the option
        log2_most = (math.log2(self._allowed_delta) + bits + 1) / 2
        self.state.most_hashed = UNLIMITED if options.exact_keys else int(2 ** min(log2_most, 62))
        start_over(self.state)

    def _attach(self, shards: Shards, table: Table) -> None:
        state, width = self.state, len(self._codes) // len(self._constraints)
        state.masks = new_masks(state.num_vars, self._weights.pairs, self.may_round, table)
        state.cache = Cache(width=width, has_exact_keys=self._options.exact_keys, shards=shards)
        state.cache.codes.borrow(self._codes)

    def _lengthen_hash(self) -> None:
        self._hash_bits *= 2
        self._use_new_cache()

    def _settle(self) -> bool:
        is_in_xor = mask_of(self.state.num_vars, self.formula.xors.literals)
        return _prepare(self.state, is_in_xor.view(np.int8))

    def _start(self) -> None:
        if self._is_started:
            return
        self._is_started, self._is_refuted = True, not self._settle()
        if not self._is_refuted:
            if self._options.tree_decomposition:
                self._decompose()
            self._use_new_cache()

    def run(self, steps: int = UNLIMITED) -> Count | None:
        """Go on for so many steps. Raises `TimeoutError` when the time is up."""
        tally = self.advance(steps)
        return tally and self.as_count(tally)

    def advance(self, steps: int) -> Tally | None:
        """Like `run`, for the cube that is taken up, less what has been peeled off it."""
        state = self.state
        with self._spending(steps):
            self._start()
            if self._is_refuted:
                return ZERO
            while (outcome := search(state)) == outcomes.HASH_TOO_SHORT:
                self._lengthen_hash()
        if outcome == outcomes.OUT_OF_BUDGET:
            check_time()
            return None
        return tally_of(state.product.array().tolist(), outcome == outcomes.COUNTED_ALL)

    def ready_for_cubes(self) -> None:
        """A search that has handed out cubes cannot start again with a longer hash."""
        with self._spending(UNLIMITED):
            self._start()
            while not self._is_refuted and self.state.most_hashed < AMPLE_LOOKUPS:
                self._lengthen_hash()
            self.state.most_hashed = UNLIMITED

    def take_up(self, literals: Variables, elements: Variables) -> None:
        """Drop the search, and turn to a part of the formula under these literal codes."""
        first_xor = self.whole[-len(self.formula.xors)] if len(self.formula.xors) else UNLIMITED
        variables, others = np.searchsorted(elements, [self.state.num_vars + 1, first_xor]).tolist()
        self.state.assumed.assign(literals)
        self.state.keys.assign(elements)
        if not self._is_refuted:
            with self._spending(UNLIMITED):
                take_up(self.state, variables, others - variables)

    def helpers(self, count: int) -> list[Callable[[], "ExactCounter"]]:
        """Functions that make counters for other threads, with this cache and these scores."""
        if count:
            share(self.state.masks.table, count + 1)
        scores = activities(self.state.solver.order)
        return [functools.partial(self._helper, job + 1, scores) for job in range(count)]

    def _helper(self, job: int, scores: NDArray[np.float64]) -> "ExactCounter":
        helper, lead = copy.copy(self), self.state
        helper._seed, helper._is_broken = self._seed + job, False
        state = helper.state = helper._new_state()
        with helper._spending(UNLIMITED):
            helper._is_refuted = not helper._settle()
        helper._attach(lead.cache.shards, lead.masks.table)
        adopt_activities(state.solver.order, scores)
        state.heuristics.depth_scores.assign(lead.heuristics.depth_scores.array())
        state.heuristics.is_narrow, state.heuristics.job = lead.heuristics.is_narrow, job
        state.splitting_credit = min(state.splitting_credit, lead.splitting_credit)
        state.heuristics.restart_after, state.most_hashed = 0, UNLIMITED
        return helper

    def close_frame(self, frame: int, count: int, has_models: bool) -> None:
        """Take an open component's count, scaled as `IntegerWeights` does, from elsewhere."""
        with self._guarded():
            close_frame(self.state, frame, np.array(to_limbs(count), np.int64), has_models)

    @contextlib.contextmanager
    def _guarded(self) -> Iterator[None]:
        """An exception in a kernel leaves a step half done, and the search must not resume."""
        if self._is_broken:
            raise MemoryError("the exact counter ran out of memory")
        self._is_broken = True
        yield
        self._is_broken = False

    @contextlib.contextmanager
    def _spending(self, steps: int) -> Iterator[None]:
        state = self.state
        with self._guarded():
            budget = state.solver.budget = state.system.budget = Budget(steps)
            yield
            state.steps_before, budget.spent = state.steps_before + budget.spent, 0

    def as_count(self, tally: Tally) -> Count:
        state, hashed = self.state, self.state.cache.hashed
        pairs = 0 if self._options.exact_keys else hashed * (hashed - 1) // 2
        return Count(
            value=self._weights.count(tally.mantissa, tally.exponent),
            exact=True,
            satisfiable=tally.has_models,
            delta=math.ldexp(pairs, -self._hash_bits),
            method="exact",
            engine="search",
            decisions=state.decisions,
        )


def _codes(literals: Variables) -> Variables:
    return np.asarray(2 * np.abs(literals) + (literals < 0), np.int32)


def _by_length(formula: Formula) -> NDArray[np.intp]:
    """Loops over clauses of one length are easy for the processor to predict."""
    return np.argsort(formula.clauses.lengths(), kind="stable")


def row_names(formula: Formula) -> Variables:
    """What keys call each clause and then each XOR, in the formula's order."""
    names = _constraints_and_root(formula)[1][formula.num_vars :]
    names[_by_length(formula)] = names[: len(formula.clauses)].copy()
    return names


def _constraints_and_root(formula: Formula) -> tuple[Variables, Variables]:
    """The constraints laid out as `Counter` describes, and the key that has everything."""
    rows: Rows = formula.clauses.at(_by_length(formula)) + formula.xors
    first = formula.num_vars + 1
    listed = np.insert(_codes(rows.literals), rows.offsets[1:], 0)
    names = first + rows.offsets[:-1] + np.arange(len(rows))
    root = np.concatenate([np.arange(1, first), names]).astype(np.int32)
    return np.concatenate([np.zeros(first, np.int32), listed]), root


@entry
def _prepare(c: Counter, is_in_xor: Int8s) -> bool:
    """Return whether the formula may have a model."""
    s, h, splitter = c.solver, c.heuristics, c.splitter
    allow_deferring(s)
    if not settle(s):
        return False
    # For their activities alone: only a search for a model fills the heap.
    decide_only_on_request(s.order, _ACTIVITY_DECAY)
    for vector in (splitter.parents, splitter.frequencies, splitter.slots):
        vector.grow(c.num_vars + 1, 0)
    h.cache_scores.grow(c.num_vars + 1, 0.0)
    c.witness.grow(c.num_vars + 1, 1)
    h.was_decided.grow(c.num_vars + 1, 0)
    list_partners(c, is_in_xor)
    return True
