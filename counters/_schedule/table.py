"""Who runs for each command, and with what share. `rows` explains the fields.

The formulas are named by how far they are preprocessed:

    given      the caller's
    circuit    after the cheap passes that leave gates as gates
    reduced    after cheap elimination too
    narrowed   after the preset for exact counters
    hashable   after the preset for hashing
"""

from cnftools._formula.formula import Formula, defined_variables, literal_count
from cnftools._formula.roles import HIDDEN, roles_of
from cnftools._formula.variables import mask_of, used_mask
from cnftools._listing.weighing import listed_variables, suits_listing
from cnftools._runtime.budget import STEPS_A_SECOND, UNLIMITED, seconds_left
from counters._options import Request
from counters._schedule.rows import Lineup, Role, Row, Share, Steps
from preprocess._pipeline import is_preprocessed
from preprocess._xors.covered_xors import NARROW

K, M = 1000, 1_000_000
_PASSES, _SEARCH, _HASHING = "passes.Passes", "search.engine.Search", "hashing.engine.Hashing"
_ANY_ESTIMATE = Share(UNLIMITED - 1, 0)
_MANY_HIDDEN = 1000
_MOST_TO_TRY = 20_000  # a batch takes 2 kB for each
_FEW_TO_TRY = 16  # counted variables: listing them all takes no longer than an estimate
_FEW_INPUTS = 28  # some thousands of gates are simulated on them all in about a second


def _has_long_xors(formula: Formula, _: Request) -> bool:
    lengths = formula.xors.lengths()
    return bool(lengths[lengths > NARROW].sum() >= literal_count(formula) / 20)


def _has_few_inputs(formula: Formula) -> bool:
    """Whether few variables are counted, and they are known to define all the others."""
    if formula.projection is None or len(formula.projection) > _FEW_INPUTS:
        return False
    is_known = mask_of(formula.num_vars, defined_variables(formula))
    is_known[formula.projection] = True
    return bool(is_known[used_mask(formula)].all())


def _suits_simulation(formula: Formula, request: Request) -> bool:
    return _has_long_xors(formula, request) or _has_few_inputs(formula)


def _awaits_costly_passes(formula: Formula, request: Request) -> bool:
    return request.preprocess and not is_preprocessed(formula)


def _wants_frontier(_: Formula, request: Request) -> bool:
    return request.exact.frontier


# Exact counts.

# Many formulas are easy after the cheap passes, and would only wait for the costly ones.
_BRIEF_SEARCH = Row(
    "brief search", _SEARCH, "reduced",
    when=lambda f, request: _awaits_costly_passes(f, request) and not suits_listing(f),
    most=Steps(1 * M, 100, 300 * K), turn=UNLIMITED, tuning={"is_brief": True},
)  # fmt: skip
_BRIEFER_SEARCH = _BRIEF_SEARCH._replace(  # since listing has to wait for it
    when=lambda f, request: _awaits_costly_passes(f, request) and suits_listing(f),
    most=Steps(1 * M, 100, 80 * K),
)
# It starts from the circuit, since cheap elimination paid no heed to the width.
_NARROWING = Row(
    "exact passes", _PASSES, "circuit", gives="narrowed",
    tuning={"preset": "exact.for_own_search", "done": ("tidy_circuit",)},
)  # fmt: skip
_SHARING = {
    "youth": 3 * M,  # before it is cut into cubes: no less than a lineup's `one_core_steps`
    "youth_with_restart": 10 * M,  # since starting over would waste any cube
    "between_looks": 200 * K,  # at whether another core needs a cube
    "between_chores": 2 * M,
    "before_help": 20 * M,  # from simulation, on a component
    "worth_sharing": 20 * K,  # in one component
    "worth_saving": 10 * M,
    "stints": (5 * M, 100 * M),  # on a cluster: while workers lack cubes, and after
}
_LONG_SEARCH = Row(
    "search", _SEARCH, "narrowed", memory=1, tuning=_SHARING, takes=("checkpoint", "helper_of")
)

# Where each model is hard to find, CDCL does better than the search, and ever more so. Once it has
# found more than a few, there are most likely far too many.
_LISTING = Row(
    "listing", "listing.engine.Listing", "circuit", Role.RIVAL,
    start=Steps(1), share=Share(1 * M, 0.6, 100 * M, 1),
    dim_share=Share(1 * M, 1 / 64, 100 * M, 1 / 16), turn=500 * K,
)  # fmt: skip
# Its first estimates can be far too high, so it has a short trial in any case.
_BULK_LISTING = Row(
    "bulk listing", "listing.engine.BulkListing", "circuit", Role.RIVAL,
    when=lambda formula, _: suits_listing(formula),
    start=Steps(1), share=Share(1 * M, 2), sight=Share(10 * M, 3),
    dim_share=Share(1 * M, 1 / 16, 20 * M, 1 / 200), turn=500 * K,
)  # fmt: skip

# The share is for planning. An estimate is rarely far out, so a run may then cost several times
# what was spent in vain. Search is at its worst on long XORs, and a circuit with few inputs is sure
# of a cheap plan; others may end without one.
_EARLY_SIMULATION = Row(
    "simulation", "simulation.engine.Simulating", "circuit", Role.RIVAL, when=_suits_simulation,
    start=Steps(1, 50), share=Share(12 * M, 1 / 2), sight=Share(20 * M, 6), turn=500 * K,
    takes_idle_core=False, tuning={"planning_steps": 11 * M},
)  # fmt: skip
_SIMULATION = (
    _EARLY_SIMULATION,
    _EARLY_SIMULATION._replace(
        when=lambda *given: not _suits_simulation(*given),
        start=Steps(30 * M, 100),
        tuning={"planning_steps": 26 * M},
    ),
)


def _tree(on: str, memory: float = 0.3) -> Row:
    """It soon knows about what it needs, and gets little while that is far off."""
    return Row(
        "tree", "tree.engine.Counting", on, Role.RIVAL, when=_wants_frontier,
        behind=on, start=Steps(1 * M), share=Share(4 * M, 1 / 2, 100 * M, 0.15),
        dim_share=Share(4 * M, 0.15, 50 * M, 0.01), sight=Share(30 * M, 5), turn=500 * K,
        memory=memory, spares_passes=True,
    )  # fmt: skip


def _frontier(on: str) -> Row:
    """It either ends soon or never, so gets little until its end is in sight."""
    return Row(
        "frontier", "frontier.engine.Attempts", on, Role.RIVAL, when=_wants_frontier,
        behind=on, start=Steps(10 * M), share=Share(0, 0.38, 150 * M, 0.05),
        dim_share=Share(0, 0.135, 40 * M, 0.01), sight=Share(0, 4), turn=500 * K, memory=0.08,
        tuning={"trial_steps": 2 * M, "most_plans": 12},
    )  # fmt: skip


def _exact(tree_memory: float) -> tuple[Row, ...]:
    """Elimination may narrow a formula or widen it, so the tree and the frontier try both."""
    return (
        _BRIEF_SEARCH, _BRIEFER_SEARCH, _NARROWING, _LONG_SEARCH,
        *_SIMULATION, _BULK_LISTING, _LISTING,
        _tree("narrowed", tree_memory), _tree("circuit", 0.08),
        _frontier("circuit"), _frontier("narrowed"),
    )  # fmt: skip


EXACT = Lineup(_exact(0.3))

# The search gives a component to simulation once it has cost about as much as that would.
HANDOVER_PATIENCE = 4 * M  # in one component, before it is priced
HANDOVER_PLAN, HANDOVER_SHARE = 3 * M, 1 / 30  # for one plan, and for all that were in vain

PHASES = Lineup((Row("phases", "phases.engine.Phases", "given", turn=UNLIMITED),))
# The sum over phases joins what is left into one dense component, which a narrow formula may beat.
EXACT_BESIDE_UNSUMMED = Lineup((
    *_exact(0.08),
    Row(
        "unsummed passes", _PASSES, "unsummed", Role.HEIR, gives="unsummed, narrowed",
        share=Share(-2 * M, 1), tuning={"preset": "exact.for_own_search"},
    ),
    _LONG_SEARCH._replace(
        name="unsummed search", on="unsummed, narrowed", role=Role.HEIR, share=Share(0, 1.5),
        memory=0.2, takes=(),
    ),
    _tree("unsummed, narrowed", 0.08),
    _frontier("unsummed, narrowed"),
))  # fmt: skip

MOST_SIMULATED_INPUTS = 100
SIMULATE = Lineup((
    _EARLY_SIMULATION._replace(
        role=Role.LEAD, when=lambda *_: True, start=Steps(0), sight=_ANY_ESTIMATE,
        tuning={"planning_steps": 300 * M, "most_inputs": MOST_SIMULATED_INPUTS},
    ),
))  # fmt: skip

# Estimates.

HASHING = Lineup((Row("hashing", _HASHING, "hashable", takes=("scale", "is_dnf", "method")),))

# Hashing gets about as much as all exact engines, and everything once they have had a fifth of
# what it needs. Each side has its own preset, since what helps one slows the other.
_AS_MUCH = Share(-1 * M, 1.5)
_ESTIMATING = (
    Row(
        "hashing passes", _PASSES, "reduced", Role.HEIR, gives="hashable", share=_AS_MUCH,
        tuning={"preset": "hashing.for_hashing", "done": ("tidy_circuit", "reduce_circuit")},
    ),
    Row(
        "hashing", _HASHING, "hashable", Role.HEIR,
        share=_AS_MUCH, sight=Share(0, 5), grace=Share(2 * M, 0.1, 130 * M),
        tuning={"method": "approx"},
    ),
)  # fmt: skip
# Where they work at all they take no time, so the exact engines first have a second or two.
_TRIALS = Row(
    "trials", "trials.engine.Trials", "reduced", Role.RIVAL,
    when=lambda formula, _: _FEW_TO_TRY < len(listed_variables(formula)) <= _MOST_TO_TRY,
    start=Steps(25 * M), share=Share(1 * M, 1 / 8), dim_share=Share(1 * M, 1 / 100),
    sight=Share(0, 4), grace=Share(2 * M, 0.1, 130 * M), turn=500 * K,
)  # fmt: skip
# Hashing waits for the exact passes, which may leave next to nothing of a formula.
AUTO = Lineup((*EXACT.rows, _TRIALS, *(r._replace(behind="narrowed") for r in _ESTIMATING)))
# Among so many hidden variables the exact engines have little chance, so here it does not wait.
AUTO_MOSTLY_HIDDEN = Lineup((*EXACT.rows, _TRIALS, *_ESTIMATING))


def is_mostly_hidden(formula: Formula) -> bool:
    used = used_mask(formula)
    hidden = (used & (roles_of(formula) == HIDDEN)).sum()
    return bool(hidden >= max(_MANY_HIDDEN, used.sum() / 2))


def weighted_auto() -> Lineup:
    """Hashing seldom wins on weights, so it tries once and late: after 15 s, or half the time."""
    patience = int(STEPS_A_SECOND * min(15, seconds_left() / 2))
    estimate = Row(
        "weighted hashing", "hashing.weighted.estimate_if_narrow", "narrowed", Role.RIVAL,
        start=Steps(patience // 2), share=Share(patience, 0), most=Steps(patience),
        tuning={"widest": 160},  # no wider formula of the competition's was estimated in time
    )  # fmt: skip
    return Lineup((*EXACT.rows, estimate))


# `approx` tries each component exactly: briefly always, and at length if hashing would be slow.
_PART = Row("part search", _SEARCH, "hashable", tuning={"is_whole": True})
BRIEF_PART = Lineup((_PART._replace(most=Steps(200 * K)),), may_fail=True)
_NARROW_PART = _tree("hashable")._replace(tuning={"is_shared": False}), _frontier("hashable")
LONG_PART = Lineup((_PART._replace(most=Steps(50 * M)), *_NARROW_PART), may_fail=True)
# The rounds take ten times the first guess or more, so the search may have four times its steps.
APPROX = Lineup(
    (
        _PART._replace(name="whole search"), *_NARROW_PART,
        Row(
            "hashing", _HASHING, "hashable", Role.HEIR,
            share=Share(15 * M, 1 / 4), sight=_ANY_ESTIMATE, is_needed=True, takes=("scale",),
        ),
    ),
    is_repeatable=True,
)  # fmt: skip

DNF = Lineup((
    _BRIEF_SEARCH._replace(
        name="negation search", on="negation", most=Steps(200 * K),
        when=lambda formula, _: literal_count(formula) <= 5000,
    ),
    Row("dnf", "dnf.engine.Coverage", "given", turn=UNLIMITED),
))  # fmt: skip

# Solving. The passes come between these two.

BRIEF_SOLVE = Lineup((
    Row("brief cdcl", "cdcl.brief.BriefSolving", "given", most=Steps(500 * K, 10), turn=UNLIMITED),
))  # fmt: skip
# Ciphers are the usual case here, and repay a search for the fewest bits to guess.
_FOR_A_MODEL = {"stops_at_model": True, "searches": True}
_SIMULATION_FOR_A_MODEL = [
    row._replace(tuning={**row.tuning, **_FOR_A_MODEL}) for row in _SIMULATION
]
# It can find a model but never refute, and most formulas make it give up soon.
_DECODING = Row(
    "decoding", "decoding.engine.Decoding", "given", Role.RIVAL,
    when=lambda formula, _: len(formula.xors.literals) >= literal_count(formula) / 20,
    start=Steps(2 * M), share=Share(1 * M, 1 / 2, 50 * M, 1 / 8), turn=1 * M,
)  # fmt: skip
SOLVE = Lineup((
    Row("cdcl", "cdcl.engine.Solving", "reduced", turn=1 * M, tuning={"first_conflicts": 5000}),
    *_SIMULATION_FOR_A_MODEL,
    # It can only refute, and its steps take three times as long as the solver's, so it gets few.
    Row(
        "parities", "parity.engine.Parities", "given", Role.RIVAL,
        start=Steps(4 * M), share=Share(2 * M, 1 / 24, 40 * M, 1 / 100),
        dim_share=Share(300 * K, 1 / 120), turn=500 * K,
    ),
    _DECODING,
))  # fmt: skip
# A model needs no proof, so the others may look for one beside the search that keeps a log.
PROVE = Lineup((
    Row("logged cdcl", "cdcl.logged.Logged", "given", is_needed=True, takes=("search",)),
    *(row._replace(tuning={**row.tuning, "may_refute": False}) for row in _SIMULATION_FOR_A_MODEL),
    _DECODING,
))  # fmt: skip

# Circuits and samples, on one core, so that a seed fixes the samples.

_RECORDING = Row("recording", "search.recorder.Recording", "narrowed", memory=1, takes=("weights",))
_COMPILING = (
    _RECORDING._replace(  # this costs less than the searching passes would
        name="brief recording", on="reduced", when=lambda _, request: request.preprocess,
        most=Steps(8 * M, 100, 100 * K), tuning={"is_brief": True}, memory=None,
    ),
    Row(
        "exact passes", _PASSES, "given", gives="narrowed", turn=UNLIMITED,
        tuning={"preset": "exact.for_circuit"},
    ),
)  # fmt: skip
_TREE_RECORDING = _tree("narrowed")._replace(
    name="tree recording", engine="tree.recording.Recording", takes=("weights",)
)
# It leads if the search runs out of memory. Its clock then stands still, so it cannot start late.
_TREE_HEIR = _TREE_RECORDING._replace(role=Role.HEIR, start=Steps(0))
RECORD = Lineup((*_COMPILING, _RECORDING, _TREE_HEIR))
# Only the search gives a decision-DNNF, which some readers need, so it has some ten seconds alone.
_LATE = Share(-300 * M, 1, 330 * M, 0.15)
COMPILE = Lineup((*_COMPILING, _RECORDING, _TREE_HEIR._replace(share=_LATE, dim_share=None)))
# Past some ten seconds, shares from samples are worth their error.
MARGINALS = Lineup(
    (*_COMPILING, _RECORDING._replace(most=Steps(300 * M)), _TREE_RECORDING), may_fail=True
)

_SAMPLER = (
    Row(
        "hashing passes", _PASSES, "given", gives="hashable", turn=UNLIMITED,
        tuning={"preset": "hashing.for_hashed_samples"},
    ),
    Row("sampler", "hashing.sampler.Preparation", "hashable", takes=("samples", "jobs")),
)  # fmt: skip
HASHED_SAMPLE = Lineup(_SAMPLER)


def _sample(head_start: int) -> Lineup:
    """Exact samples are worth twice the steps of hashing's preparation, and a quarter of all."""
    share, grace = Share(-head_start // 2, 1 / 2), Share(0, 1 / 4)
    heirs = (
        row._replace(role=Role.HEIR, behind="narrowed", share=share, grace=grace)
        for row in _SAMPLER
    )
    return Lineup((*_COMPILING, _RECORDING, _TREE_RECORDING, *heirs))


SAMPLE, WEIGHTED_SAMPLE = _sample(30 * M), _sample(1000 * M)  # weights make hashing far slower
