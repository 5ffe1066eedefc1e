"""A component of up to 62 variables and 63 clauses, with each set of those as one word."""

from cnftools._kernels import Floats, Int8s, Int32s, Int64s, Records, State
from counters._engines.search.bits.table import Table

MOST_VARIABLES, MOST_CLAUSES = 62, 63


class Variable(State):
    positive: int  # the clauses that have it so
    negative: int
    low_code: int  # its part of a key's hash
    high_code: int
    bias: float  # for branching
    number: int  # in the formula
    pattern: int  # scratch for a truth table


class Clause(State):
    variables: int
    positive: int
    low_code: int
    high_code: int


class Part(State):
    variables: int
    clauses: int
    low_code: int
    high_code: int


class Variables(Records[Variable]):
    pass


class Clauses(Records[Clause]):
    pass


class Parts(Records[Part]):
    pass


class Masks(State):
    variables: Variables
    clauses: Clauses
    parts: Parts  # a stack of those to count, from the whole component up
    counted: int
    weighted: int
    # By variable of the formula: the two doubles of each of its weights and of their sum, over
    # 2^exponent; and how many bits the smaller weight is below the larger.
    weights: Floats
    exponents: Int32s
    ranges: Int32s
    is_unequal: Int8s
    table: Table
    stored: int
    lookups: int
    work: int  # left for this component
    most_clauses: int
    successes: int
    words: Int64s  # scratch
