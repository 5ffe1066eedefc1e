"""Finds the clauses that elimination left of several gates, and the polynomial that they say.

Eliminating t from t = ab and t + c + d = e leaves clauses that say e = ab + c + d. So for each
variable of a long clause, take its other clauses over the same variables, and over a few more if
those do not yet force it. Their truth table gives the polynomial of the lowest degree. Where the
solver has deleted a clause as implied, the table has a hole, and a brief search must fill it.
"""

from typing import NamedTuple

import numpy as np

from cnftools._formula.formula import Formula
from cnftools._formula.literals import encode
from cnftools._formula.roles import Roles, roles_of
from cnftools._formula.rows import Mask, RowBuffer, Rows, Variables, end_xor, row_at, row_count
from cnftools._gf2.echelon import CONTRADICTORY, Echelon, insert_row, reset_echelon
from cnftools._kernels import Int8s, Int32s, Lists, Span, State, entry, kernel
from cnftools._runtime.budget import Budget, exhausted, poll_signals
from cnftools._sat.loading import new_solver
from cnftools._sat.search import assume, retract, solve
from cnftools._sat.state import UNSATISFIABLE, Solver
from preprocess._restoring.factoring import Gates, factor_polynomial

SHORTEST_BASE, LONGEST_BASE = 4, 12  # literals; no shorter clause is left of two gates and an XOR
_MOST_INPUTS, _MOST_ADDED = LONGEST_BASE - 1, 3
_LEAST_LONG_CLAUSES = 4  # of over two literals, of which a lone AND gate has one
_MOST_OCCURRENCES, _MOST_MONOMIALS, _MOST_TERMS = 2000, 256, 64
_CONFLICTS_A_HOLE = 10
_STEPS_A_SAVED_LITERAL = 100
_TRUE, _FALSE = 1, 2


class Fitted(NamedTuple):
    """Nodes are the new variables, each defined by earlier ones."""

    is_implied: Mask  # by clause
    polynomials: Rows  # XORs
    sums: Rows  # XORs, each of which defines its last variable
    operands: Variables  # by node: two literals if it is their product, and else zeros
    roles: Roles
    saving: int  # in literals
    is_whole: bool  # the steps lasted


class _Fitter(State):
    clauses: RowBuffer
    occurrences: Lists  # by variable
    is_implied: Int8s
    tried: Int32s  # by clause: a bit for each of its literals
    most_added: int
    fills_holes: bool
    output: int
    places: Int32s  # by variable: one more than its place among the inputs
    inside: Int32s  # the output's clauses that have no other variable than the inputs
    forced: Int8s  # by assignment to the inputs: the values that those clauses force
    values: Int8s  # by assignment: the polynomial's
    tallies: Int32s  # by variable; zero between uses
    by_degree: Int32s  # all monomials
    columns: Int32s
    row: Int32s
    monomials: Int32s
    matrix: Echelon
    gates: Gates
    polynomials: RowBuffer
    saving: int
    solver: Solver
    budget: Budget


def fitted(formula: Formula, steps: int) -> Fitted:
    """The steps grow with each polynomial that is found."""
    lengths, size, solver = formula.clauses.lengths(), formula.num_vars + 1, new_solver(formula)
    solver.budget = Budget(steps)
    masks = np.arange(1 << _MOST_INPUTS, dtype=np.int32)
    fitter = _Fitter(
        clauses=RowBuffer.reading(formula.clauses),
        is_implied=np.zeros(len(lengths)),
        tried=np.zeros(len(lengths)),
        places=np.zeros(size),
        tallies=np.zeros(size),
        by_degree=np.argsort(np.bitwise_count(masks), kind="stable"),
        matrix=Echelon(budget=solver.budget),
        gates=Gates(first_node=size, roles=roles_of(formula)),
        solver=solver,
        budget=solver.budget,
    )
    _list_occurrences(fitter)
    # The sure and cheap cases come first, lest a guess take half of one, or use up the steps.
    paired, others = _bases(formula.clauses)
    for bases, most_added, fills_holes in (
        (paired, 0, False),
        (paired, _MOST_ADDED, False),
        (paired, _MOST_ADDED, True),
        (others, _MOST_ADDED, True),
    ):
        fitter.most_added, fitter.fills_holes = most_added, fills_holes
        _fit_all(fitter, bases)
    return Fitted(
        is_implied=fitter.is_implied.take() != 0,
        polynomials=fitter.polynomials.take(),
        sums=fitter.gates.sums.take(),
        operands=fitter.gates.operands.take().reshape(-1, 2),
        roles=fitter.gates.roles.take(),
        saving=fitter.saving,
        is_whole=not solver.budget.is_spent(),
    )


def _bases(clauses: Rows) -> tuple[Variables, Variables]:
    """The longest first. Those with another over the same variables, as in an XOR, and the rest."""
    lengths = clauses.lengths()
    bases = np.flatnonzero((lengths >= SHORTEST_BASE) & (lengths <= LONGEST_BASE)).astype(np.int32)
    bases = bases[np.argsort(-lengths[bases], kind="stable")]
    chosen = clauses.at(bases)
    unsigned = Rows(np.abs(chosen.literals), chosen.offsets)
    firsts = unsigned.indices_in(unsigned)
    has_twin = np.bincount(firsts)[firsts] > 1
    return bases[has_twin], bases[~has_twin]


@kernel
def _stranger(f: _Fitter, clause: Span) -> int:
    """Its one variable that is neither input nor output; 0 if it has none, and -1 if several."""
    found = 0
    for literal in clause:
        if not f.places[abs(literal)] and abs(literal) != f.output:
            if found:
                return -1
            found = abs(literal)
    return found


@kernel
def _cube(f: _Fitter, clause: Span) -> tuple[int, int, int]:
    """The inputs that it leaves free, the others' values that make it force, and what it forces."""
    free, values, forces = len(f.forced) - 1, 0, _TRUE
    for literal in clause:
        if abs(literal) == f.output:
            forces = _TRUE if literal > 0 else _FALSE
        elif f.places[abs(literal)]:
            free ^= 1 << (f.places[abs(literal)] - 1)
            values |= (literal < 0) << (f.places[abs(literal)] - 1)
    return free, values, forces


@kernel
def _count_in(table: Int8s, free: int, values: int, wanted: int) -> int:
    count, part = int(table[values] == wanted), free
    while part:
        count += table[values | part] == wanted
        part = (part - 1) & free
    return count


@kernel
def _tabulate(f: _Fitter) -> int:
    """Return the number of holes."""
    f.inside.clear()
    f.forced.clear()
    f.forced.grow(1 << len(f.gates.inputs), 0)
    f.budget.spent += (len(f.occurrences[f.output]) >> 1) + (len(f.forced) >> 3)
    for index in f.occurrences[f.output]:
        if not _stranger(f, row_at(f.clauses, index)):
            f.inside.append(index)
            free, values, forces = _cube(f, row_at(f.clauses, index))
            f.forced[values] |= forces
            part = free
            while part:
                f.forced[values | part] |= forces
                part = (part - 1) & free
    return _count_in(f.forced, len(f.forced) - 1, 0, 0)


@kernel
def _add_input(f: _Fitter, variable: int) -> None:
    f.gates.inputs.append(variable)
    f.places[variable] = len(f.gates.inputs)


@kernel
def _grow(f: _Fitter, holes: int) -> bool:
    """Add the input whose clauses cover the most holes, if that is a good part of them."""
    best = 0
    f.row.clear()
    f.budget.spent += len(f.occurrences[f.output])
    for index in f.occurrences[f.output]:
        variable = _stranger(f, row_at(f.clauses, index))
        if variable > 0:
            free, values, _ = _cube(f, row_at(f.clauses, index))
            f.row.append(variable)
            f.tallies[variable] += _count_in(f.forced, free, values, 0)
            best = variable if f.tallies[variable] > f.tallies[best] else best
    is_worth_it = 2 * f.tallies[best] >= holes > 0  # the holes double with a new input
    for variable in f.row:
        f.tallies[variable] = 0
    if is_worth_it:
        _add_input(f, best)
    return is_worth_it


@kernel
def _solve_for_monomials(f: _Fitter) -> bool:
    """Elimination prefers the first columns, which are those of the lowest degree."""
    f.columns.clear()
    for monomial in f.by_degree:
        if monomial < len(f.forced) and len(f.columns) < _MOST_MONOMIALS:
            f.columns.append(monomial)
    reset_echelon(f.matrix, len(f.columns))
    f.budget.spent += len(f.forced) * len(f.columns) >> 5
    for point in range(len(f.forced)):
        if f.forced[point] in (_TRUE, _FALSE):
            f.row.clear()
            for column in range(len(f.columns)):
                if not f.columns[column] & ~point:
                    f.row.append(column)
            if insert_row(f.matrix, f.row.whole(), f.forced[point] == _TRUE) == CONTRADICTORY:
                return False
    f.monomials.clear()
    for row in range(len(f.matrix.pivots)):
        if f.matrix.odd[row]:
            f.monomials.append(f.columns[f.matrix.pivots[row]])
    return len(f.monomials) <= _MOST_TERMS


@kernel
def _evaluate(f: _Fitter) -> None:
    f.values.clear()
    for point in range(len(f.forced)):
        value = False
        for monomial in f.monomials:
            value ^= not monomial & ~point
        f.values.append(_TRUE if value else _FALSE)


@kernel
def _follows(f: _Fitter, index: int) -> bool:
    """Whether the polynomial implies this clause."""
    free, values, forces = _cube(f, row_at(f.clauses, index))
    return not _count_in(f.values, free, values, _TRUE + _FALSE - forces)


@kernel
def _holds_in_holes(f: _Fitter) -> bool:
    solver, inputs = f.solver, f.gates.inputs
    for point in range(len(f.forced)):
        if not f.forced[point]:
            retract(solver, 0)
            assume(solver, encode(-f.output if f.values[point] == _TRUE else f.output))
            for at in range(len(inputs)):
                assume(solver, encode(inputs[at] if point >> at & 1 else -inputs[at]))
            if solve(solver, _CONFLICTS_A_HOLE) != UNSATISFIABLE:
                return False
    return True


@kernel
def _factor(f: _Fitter, is_trial: bool) -> bool:
    gates = f.gates
    gates.is_trial, gates.cost = is_trial, 0
    gates.polynomials[0].clear()
    for monomial in f.monomials:
        gates.polynomials[0].append(monomial)
    return factor_polynomial(gates, 0)


@kernel
def _replace(f: _Fitter, base: int) -> bool:
    """If there is a polynomial that implies the base, and is shorter than what it implies."""
    long = saved = 0
    for index in f.inside:
        long += len(row_at(f.clauses, index)) > 2
    if long < _LEAST_LONG_CLAUSES or not _solve_for_monomials(f):
        return False
    _evaluate(f)
    for index in f.inside:
        saved += len(row_at(f.clauses, index)) * (not f.is_implied[index] and _follows(f, index))
    _factor(f, True)
    saved -= f.gates.cost + len(f.gates.terms[0]) + 1
    if not (saved > 0 and _follows(f, base) and _holds_in_holes(f)):
        return False
    constant = _factor(f, False)
    f.polynomials.literals.append(f.output)
    for term in f.gates.terms[0]:
        f.polynomials.literals.append(term)
    end_xor(f.polynomials, constant)
    for index in f.inside:
        f.is_implied[index] |= _follows(f, index)
    f.saving += saved
    f.budget.limit += _STEPS_A_SAVED_LITERAL * saved * (f.budget.limit > 0)
    return True


@kernel
def _mark_tried(f: _Fitter, size: int) -> None:
    """Another base over the same variables would only repeat the attempt."""
    for index in f.inside:
        clause = row_at(f.clauses, index)
        for at in range(size * (len(clause) == size)):
            f.tried[index] |= (abs(clause[at]) == f.output) << at


@kernel
def _fit(f: _Fitter, base: int, output: int) -> None:
    inputs, clause, f.output = f.gates.inputs, row_at(f.clauses, base), output
    for literal in clause:
        if abs(literal) != output:
            _add_input(f, abs(literal))
    most, holes = min(len(inputs) + f.most_added, _MOST_INPUTS), _tabulate(f)
    _mark_tried(f, len(clause))
    while not (4 * holes <= len(f.forced) * f.fills_holes and _replace(f, base)):
        if len(inputs) == most or not _grow(f, holes):
            break
        holes = _tabulate(f)
    while len(inputs):
        f.places[inputs.pop()] = 0


@entry
def _list_occurrences(f: _Fitter) -> None:
    f.occurrences.grow(len(f.places), 0)
    f.gates.polynomials.grow(_MOST_INPUTS + 2, 0)
    f.gates.terms.grow(_MOST_INPUTS + 2, 0)
    for index in range(row_count(f.clauses)):
        poll_signals(index)
        for literal in row_at(f.clauses, index):
            f.occurrences[abs(literal)].append(index)


@entry
def _fit_all(f: _Fitter, bases: Int32s) -> None:
    for base in bases:
        f.tried[base] = 0
    for base in bases:
        clause = row_at(f.clauses, base)
        for at in range(len(clause)):
            is_open = not f.is_implied[base] and not f.tried[base] >> at & 1
            if is_open and len(f.occurrences[abs(clause[at])]) <= _MOST_OCCURRENCES:
                if exhausted(f.budget):
                    return
                _fit(f, base, abs(clause[at]))
