"""A system of polynomials over GF(2), as the readers collect it, and its encoding.

Each monomial gets one AND helper, shared by all lines, and each polynomial one XOR.
A sum in brackets gets an XOR helper, so nothing is multiplied out.
"""

import numpy as np

from cnftools._encoding.network import (
    FALSE,
    TRUE,
    Network,
    add_clause,
    add_unit,
    and_of,
    define_xor,
    fresh_variable,
    with_network,
    xor_of,
)
from cnftools._formula.formula import Formula, changed, counted_variables, passes_of
from cnftools._formula.rows import RowBuffer, row_at, row_count
from cnftools._kernels import Int8s, Int32s, Int64s, Span, State, entry, kernel
from cnftools._runtime.budget import poll_signals

PLACEHOLDER = 1 << 30  # literals from here on stand for gates, until the variables are counted


class System(State):
    monomials: RowBuffer  # each a product of literals, of which there is at least one
    ends: Int64s  # by polynomial: the number of monomials so far
    constants: Int8s  # by polynomial
    # A monomial holds bracket i as `PLACEHOLDER` + i, and comes after the bracket's own monomials.
    bracket_ends: Int64s  # by bracket: the number of monomials so far
    bracket_terms: Int32s  # by bracket: how many of those are its own, and not of one inside it
    bracket_constants: Int8s
    bracket_values: Int32s  # literals, for the brackets that have been encoded
    terms: Int32s


def system_formula(system: System, frame: Formula) -> Formula:
    """Every polynomial is 0. The frame has the variables, and says how they are counted."""
    network = Network.over(frame.num_vars)
    encode_system(system, network)
    formula = with_network(frame, network)
    helpers = np.arange(frame.num_vars + 1, formula.num_vars + 1)
    if len(helpers) and passes_of(frame):
        formula = changed(formula, origins=np.append(frame.origins, 0 * helpers))
    # A product of hidden variables need not be defined by the projection.
    if len(counted_variables(frame)) + len(frame._defined) < frame.num_vars:
        return formula
    return changed(formula, defined=np.append(frame._defined, helpers))


@kernel
def end_polynomial(system: System, constant: bool) -> None:
    system.ends.append(row_count(system.monomials))
    system.constants.append(1 if constant else 0)


@kernel
def end_bracket(system: System, terms: int, constant: bool) -> int:
    """Return its number."""
    system.bracket_ends.append(row_count(system.monomials))
    system.bracket_terms.append(terms)
    system.bracket_constants.append(1 if constant else 0)
    return len(system.bracket_ends) - 1


@kernel
def _has_bracket_by(system: System, monomials: int) -> bool:
    """Whether one that is not yet encoded ends with so many monomials, or fewer."""
    done = len(system.bracket_values)
    return done < len(system.bracket_ends) and system.bracket_ends[done] <= monomials


@kernel
def _encode_brackets(system: System, network: Network, monomials: int) -> None:
    """Each takes its terms off the end of those so far."""
    terms = system.terms
    while _has_bracket_by(system, monomials):
        bracket = len(system.bracket_values)
        poll_signals(bracket)
        first = len(terms) - system.bracket_terms[bracket]
        value = xor_of(network, terms.span(first, len(terms) - first))
        system.bracket_values.append(-value if system.bracket_constants[bracket] else value)
        terms.truncate(first)


@kernel
def _factors(system: System, monomial: int) -> Span:
    factors = row_at(system.monomials, monomial)
    for at in range(len(factors)):
        if factors[at] >= PLACEHOLDER:
            factors[at] = system.bracket_values[factors[at] - PLACEHOLDER]
    return factors


@kernel
def _fix_product(system: System, network: Network, factors: Span, value: bool) -> None:
    """A lone monomial needs no helper."""
    for literal in factors:
        if value:
            add_unit(network, literal)
        else:
            system.terms.append(-literal)
    if not value:
        add_clause(network, system.terms.whole())


@entry
def encode_system(system: System, network: Network) -> None:
    start = 0
    for index in range(len(system.ends)):
        stop, constant = system.ends[index], system.constants[index] != 0
        system.terms.clear()
        if stop == start + 1 and not _has_bracket_by(system, stop):
            poll_signals(start)
            _fix_product(system, network, _factors(system, start), constant)
        else:
            for at in range(start, stop):
                poll_signals(at)
                _encode_brackets(system, network, at)
                system.terms.append(and_of(network, _factors(system, at)))
                if network.is_full:
                    return
            _encode_brackets(system, network, stop)
            define_xor(network, TRUE if constant else FALSE, system.terms.whole())
        if network.is_full:
            return
        start = stop


@entry
def name_products(network: Network, products: RowBuffer, rows: RowBuffer) -> None:
    """In the rows, put a literal for product i in place of `PLACEHOLDER` + i."""
    for at in range(len(rows.literals)):
        poll_signals(at)
        if rows.literals[at] >= PLACEHOLDER:
            literal = and_of(network, row_at(products, rows.literals[at] - PLACEHOLDER))
            if literal == FALSE:
                literal = fresh_variable(network)
                add_unit(network, -literal)
            rows.literals[at] = literal
