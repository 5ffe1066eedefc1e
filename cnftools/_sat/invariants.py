"""What must hold of the solver between calls. The bounds-checked build asks after each."""

from cnftools._formula.rows import is_odd, row_at, row_count
from cnftools._kernels import entry, kernel
from cnftools._sat.state import DELETED, FLAGS, HEADER, SIZE, Solver, clause_at, level_of

_LARGEST_CHECKED = 5000  # words and variables; a check is linear, and calls are many


@kernel
def _check_trail(s: Solver) -> None:
    level = assigned = 0
    for index in range(len(s.trail)):
        literal = s.trail[index]
        while level < level_of(s) and s.level_starts[level] <= index:
            level += 1
        if s.values[literal] != 1 or s.values[literal ^ 1] != -1:
            raise AssertionError("a literal on the trail is not true")
        if s.levels[literal >> 1] != level:
            raise AssertionError("a literal's level is not that of its place on the trail")
        if level and s.reasons[literal >> 1] >= 0:
            for other in clause_at(s, s.reasons[literal >> 1]):
                if other != literal and (s.values[other] >= 0 or s.levels[other >> 1] > level):
                    raise AssertionError("a reason does not imply its literal")
    for value in s.values:
        assigned += value > 0
    if assigned != len(s.trail):
        raise AssertionError("a true literal is not on the trail")


@kernel
def _check_model(s: Solver) -> None:
    clause = 0
    while clause < len(s.arena):
        holds = s.arena[clause + FLAGS] & DELETED != 0
        for literal in clause_at(s, clause):
            holds |= s.values[literal] > 0
        if not holds:
            raise AssertionError("the model breaks a clause")
        clause += HEADER + s.arena[clause + SIZE]
    for index in range(row_count(s.matrices.xors)):
        xor = row_at(s.matrices.xors, index)
        is_broken = is_odd(xor)
        for literal in xor:
            is_broken ^= s.values[2 * abs(literal)] > 0
        if is_broken:
            raise AssertionError("the model breaks an XOR")


@entry
def check_invariants(s: Solver, has_model: bool) -> None:
    if len(s.arena) + len(s.matrices.xors.literals) + s.num_vars <= _LARGEST_CHECKED:
        _check_trail(s)
        if has_model:
            _check_model(s)
