"""The exact counter's state: the formula as it is split, and the stacks of the search."""

from cnftools._gf2.echelon import Echelon
from cnftools._gf2.quadratic_form import Form
from cnftools._kernels import Floats, Int8s, Int32s, Int64s, Lists, Records, Span, State, kernel
from cnftools._sat.state import Solver
from counters._engines.search.bits.dense_order import Dense
from counters._engines.search.bits.masks import Masks
from counters._engines.search.cache import Cache
from counters._numbers.numbers import Arithmetic, multiply

DONE = -1  # in place of a choice: the component's count is already in the product


class Component(State):
    """Its key, in `Counter.keys`, is its variables, then its clauses, then its XORs."""

    start: int
    variables: int
    clauses: int
    xors: int
    choice: int  # the variable to branch on, and later its first literal
    has_witness: bool
    skips: int  # levels since it was split off; see `parts.skipping`


class Frame(State):
    """A component being counted, and the branch of it that is open."""

    component: int
    opened_at: int  # in steps
    first_saved: int  # where the product above it is, in `saved_starts`
    has_models: bool
    is_second: bool
    is_witnessed: bool  # the open branch agrees with a model of the component
    first_child: int
    next_child: int
    next_checked: int  # the children from here on are known to have a model
    branch_failed: bool


class Components(Records[Component]):
    pass


class Frames(Records[Frame]):
    pass


class Heuristics(State):
    depth_scores: Floats  # by variable, from the tree decomposition
    is_narrow: bool  # so that even a small component does best to follow the decomposition
    lowest_role: int  # of a variable to branch on
    uses_cache_scores: bool
    cache_scores: Floats
    selects_phases: bool
    literal_counts: Int32s
    was_decided: Int8s
    is_random: bool
    restart_after: int  # decisions; 0 for never
    job: int


class Splitter(State):
    parents: Int32s  # by variable
    frequencies: Int32s  # by variable: an even weight for each clause, plus one if in an XOR
    slots: Int32s  # by variable: the number of its part
    open: Int32s
    active: Int32s  # pairs of an open constraint and one of its variables
    cursors: Int64s  # by part: where its next element goes


class Blocking(State):
    occurrences: Lists  # by hidden variable that has few
    starts: Int32s  # by variable, into `partners`
    partners: Int64s  # for each of its clauses: a bit for each other that it has a resolvent with
    is_open: Int8s  # by clause
    is_pending: Int8s
    pending: Int32s
    kept: Int32s
    credit: int
    dropped: int


class Counter(State):
    solver: Solver
    num_vars: int
    roles: Int8s
    # Constraints are named by their offsets here, past the variables' numbers. Each is its
    # literal codes and a 0. An XOR has two names, by the parity that is left, at its first two.
    constraints: Int32s
    weights: Int64s  # numbers: for each variable its true literal's, its false one's, their sum
    weight_starts: Int64s
    has_weights: Int8s
    turns: Int8s  # by variable, if its true weight is its false one times i, -1 or -i
    arithmetic: Arithmetic
    cache: Cache
    heuristics: Heuristics
    splitter: Splitter
    blocking: Blocking
    masks: Masks
    dense: Dense
    system: Echelon
    form: Form
    pairs: Int64s  # the binary clauses of a linear component
    components: Components
    keys: Int32s
    stack_capacity: int
    assumed: Int32s  # the literals under which the first component is counted
    frames: Frames
    floor: int  # the frame whose open branch is being counted; those before it are handed over
    product: Int64s  # of the open branch
    saved: Int64s  # for each frame, the product above it and then any first branch's count
    saved_starts: Int64s
    factor: Int64s  # scratch
    witness: Int8s  # by variable: its sign bit in the last model found of its component
    checking_credit: int  # steps that checks for a model have earned
    checks_on_credit: int
    splitting_credit: int  # decisions that splits have lately saved, less their cost
    waste_noted_at: int
    patience: int  # steps that a search for a model may take beyond its slice
    steps_before: int  # this slice
    decisions: int
    most_hashed: int
    skipped_splits: int


@kernel
def steps_of(c: Counter) -> int:
    return c.steps_before + c.solver.budget.spent


@kernel
def variables_of(c: Counter, component: Component) -> Span:
    return c.keys.span(component.start, component.variables)


@kernel
def clauses_of(c: Counter, component: Component) -> Span:
    return c.keys.span(component.start + component.variables, component.clauses)


@kernel
def xors_of(c: Counter, component: Component) -> Span:
    return c.keys.span(component.start + component.variables + component.clauses, component.xors)


@kernel
def key_of(c: Counter, component: Component) -> Span:
    return c.keys.span(component.start, component.variables + component.clauses + component.xors)


@kernel
def weigh(c: Counter, variable: int, which: int) -> None:
    start = 3 * variable + which
    multiply(c.arithmetic, c.product, c.weights, c.weight_starts[start], c.weight_starts[start + 1])
