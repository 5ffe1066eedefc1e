"""One linear constraint's left side, in the form that the encodings take."""

from cnftools._kernels import Int32s, Int64s, Span, State, kernel
from cnftools._structures.sorting import item_of, keyed, sort_keys

_MOST_RANK = (1 << 30) - 1


class Terms(State):
    """A sum of literals with positive weights, heaviest first, with no variable twice."""

    literals: Int32s
    weights: Int64s
    total: int
    constant: int  # which the given sum has besides
    order: Int64s
    merged_literals: Int32s
    merged_weights: Int64s


@kernel
def _merge(terms: Terms, literals: Span, weights: Int64s, first: int) -> None:
    """Give each variable one weight, of either sign."""
    terms.order.clear()
    for at in range(len(literals)):
        terms.order.append(keyed(abs(literals[at]), at))
    sort_keys(terms.order, 0, len(terms.order))
    variables, sums = terms.merged_literals, terms.merged_weights
    variables.clear()
    sums.clear()
    for word in terms.order:
        literal, weight = literals[item_of(word)], weights[first + item_of(word)]
        if literal < 0:
            terms.constant += weight
            weight = -weight
        if not len(variables) or variables.last() != abs(literal):
            variables.append(abs(literal))
            sums.append(0)
        sums[len(sums) - 1] += weight


@kernel
def _rank(weight: int) -> int:
    """Falls as the weight grows, like a float's bits."""
    exponent = 0
    while weight >> exponent >= 1 << 24:
        exponent += 1
    return _MOST_RANK - (exponent << 24) - (weight >> exponent)


@kernel
def load_terms(terms: Terms, literals: Span, weights: Int64s, first: int) -> None:
    """Take the sum in which literal i weighs `weights[first + i]`."""
    terms.constant = terms.total = 0
    _merge(terms, literals, weights, first)
    terms.order.clear()
    for at in range(len(terms.merged_weights)):
        if terms.merged_weights[at]:
            terms.order.append(keyed(_rank(abs(terms.merged_weights[at])), at))
    sort_keys(terms.order, 0, len(terms.order))
    terms.literals.clear()
    terms.weights.clear()
    for word in terms.order:
        variable, weight = terms.merged_literals[item_of(word)], terms.merged_weights[item_of(word)]
        terms.literals.append(variable if weight > 0 else -variable)
        terms.weights.append(abs(weight))
        terms.constant += min(weight, 0)
        terms.total += abs(weight)
