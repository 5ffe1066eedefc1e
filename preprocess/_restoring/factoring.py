"""Writes a polynomial over GF(2) as a small circuit of XORs and two-input ANDs.

Horner's rule takes out the variable that is in the most products, with any others that multiply
the same thing. Either factor is negated if that cancels more terms than it adds. Polynomials share
their sums and products, whatever the signs of the factors.
"""

from cnftools._formula.roles import DEFINED, HIDDEN
from cnftools._formula.row_table import RowTable, intern_row
from cnftools._formula.rows import RowBuffer, end_xor, row_count
from cnftools._kernels import Int8s, Int32s, Lists, State, kernel, popcount
from cnftools._structures.sorting import sort_span

_LITERALS_A_PRODUCT = 7
_SUM, _PRODUCT = -1, -2  # what a node's key starts with


class Gates(State):
    inputs: Int32s  # a monomial has a bit for each
    polynomials: Lists  # by depth: monomials, where 0 is the constant 1
    terms: Lists  # by depth: the variables that have been taken out of that polynomial
    factors: Int32s
    key: Int32s
    nodes: RowTable  # row i is what variable `first_node` + i stands for
    first_node: int
    operands: Int32s  # two for each node: a product's literals, or zeros
    roles: Int8s
    sums: RowBuffer  # each with its node last
    is_trial: bool  # only find the cost
    cost: int  # in literals


@kernel
def _place(items: Int32s, item: int) -> int:
    for at in range(len(items)):
        if items[at] == item:
            return at
    return -1


@kernel
def _toggle(items: Int32s, item: int) -> None:
    at = _place(items, item)
    if at < 0:
        items.append(item)
    else:
        items[at] = items.last()
        items.pop()


@kernel
def _busiest(polynomial: Int32s, inputs: int) -> int:
    """The input that is in the most products, or -1."""
    best, most = -1, 0
    for position in range(inputs):
        count = 0
        for monomial in polynomial:
            count += monomial >> position & (popcount(monomial) > 1)
        if count > most:
            best, most = position, count
    return best


@kernel
def _multiples_in(polynomial: Int32s, cofactor: Int32s, by: int) -> int:
    count = 0
    for monomial in cofactor:
        count += not monomial & by and _place(polynomial, monomial | by) >= 0
    return count


@kernel
def _is_new_node(g: Gates) -> bool:
    """Look `key` up, and leave the node's variable there."""
    known = row_count(g.nodes.rows)
    index = intern_row(g.nodes, g.key.whole())
    if index == known:
        role = DEFINED
        for at in range(1, len(g.key)):
            role = HIDDEN if g.roles[g.key[at]] == HIDDEN else role
        g.roles.append(role)
        g.operands.grow(2 * index + 2, 0)
    g.key[0] = g.first_node + index
    return index == known


@kernel
def _sum_of(g: Gates, variables: Int32s, is_negated: bool) -> int:
    """A literal."""
    variable = variables[0]
    g.cost += (len(variables) + 1) * (len(variables) > 1)
    if len(variables) > 1 and not g.is_trial:
        sort_span(variables.whole())
        g.key.clear()
        g.key.append(_SUM)
        for term in variables:
            g.key.append(term)
        if _is_new_node(g):
            for term in variables:
                g.sums.literals.append(term)
            g.sums.literals.append(g.key[0])
            end_xor(g.sums, False)
        variable = g.key[0]
    return -variable if is_negated else variable


@kernel
def _add_product(g: Gates, terms: Int32s, one: int, other: int) -> bool:
    """Return the constant that comes with it, if its node has other signs."""
    g.cost += _LITERALS_A_PRODUCT
    if g.is_trial:
        terms.append(g.first_node + g.cost)
        return False
    left, right = (one, other) if abs(one) < abs(other) else (other, one)
    g.key.clear()
    for item in (_PRODUCT, abs(left), abs(right)):
        g.key.append(item)
    is_new = _is_new_node(g)
    at = 2 * (g.key[0] - g.first_node)
    if is_new:
        g.operands[at], g.operands[at + 1] = left, right
    _toggle(terms, g.key[0])
    flips_left, flips_right = left != g.operands[at], right != g.operands[at + 1]
    if flips_left:
        _toggle(terms, abs(right))
    if flips_right:
        _toggle(terms, abs(left))
    constant = (flips_left and g.operands[at + 1] < 0) != (flips_right and g.operands[at] < 0)
    return constant != (flips_left and flips_right)


@kernel
def _take_out(g: Gates, polynomial: Int32s, cofactor: Int32s, position: int) -> int:
    """Remove the cofactor times each input that multiplies all of it, and return those."""
    cofactor.clear()
    for monomial in polynomial:
        if monomial >> position & 1 and popcount(monomial) > 1:
            cofactor.append(monomial ^ 1 << position)
    taken = 0
    for other in range(len(g.inputs)):
        if _multiples_in(polynomial, cofactor, 1 << other) == len(cofactor):
            taken |= 1 << other
            for monomial in cofactor:
                _toggle(polynomial, monomial | 1 << other)
    return taken


@kernel
def _inputs_in(g: Gates, mask: int) -> Int32s:
    g.factors.clear()
    for position in range(len(g.inputs)):
        if mask >> position & 1:
            g.factors.append(g.inputs[position])
    return g.factors


@kernel
def factor_polynomial(g: Gates, depth: int) -> bool:
    """Use up the polynomial of this depth. It is the sum of its `terms` and the result."""
    polynomial, cofactor, terms = g.polynomials[depth], g.polynomials[depth + 1], g.terms[depth]
    terms.clear()
    constant, position = False, _busiest(polynomial, len(g.inputs))
    while position >= 0:
        taken, alone = _take_out(g, polynomial, cofactor, position), 0
        for monomial in polynomial:
            alone += popcount(monomial) == 1 and monomial & taken != 0
        if 2 * alone > popcount(taken):
            cofactor.append(0)
            for other in range(len(g.inputs)):
                if taken >> other & 1:
                    _toggle(polynomial, 1 << other)
        is_negated = 2 * _terms_shared(polynomial, cofactor) > len(cofactor) - (
            cofactor.last() == 0
        )
        if is_negated:
            for monomial in cofactor:
                _toggle(polynomial, monomial)
        inner = factor_polynomial(g, depth + 1)
        right = _sum_of(g, g.terms[depth + 1], inner)
        constant ^= _add_product(g, terms, _sum_of(g, _inputs_in(g, taken), is_negated), right)
        position = _busiest(polynomial, len(g.inputs))
    for monomial in polynomial:
        constant ^= monomial == 0
        for variable in _inputs_in(g, monomial):
            _toggle(terms, variable)
    return constant


@kernel
def _terms_shared(polynomial: Int32s, cofactor: Int32s) -> int:
    """A constant costs nothing, so it does not count."""
    count = 0
    for monomial in cofactor:
        count += monomial != 0 and _place(polynomial, monomial) >= 0
    return count
