"""A word compared with a number, as clauses on its bits alone. So a bound changes no projection."""

from collections.abc import Sequence

from cnftools._formula.bit_vectors import TRUE

RELATIONS = ("<", "<=", ">", ">=", "==", "!=")


def bound_clauses(word: Sequence[int], relation: str, number: int) -> list[list[int]]:
    """The word is unsigned, with its lowest bit first, and a bit may be a constant."""
    largest, negated = (1 << len(word)) - 1, [-bit for bit in word]
    least = {">": number + 1, ">=": number, "==": number}.get(relation, 0)
    most = {"<": number - 1, "<=": number, "==": number}.get(relation, largest)
    clauses = _at_least(word, least) + _at_least(negated, largest - most)
    if 0 <= number <= largest and relation in ("==", "!="):
        same = [bit if number >> place & 1 else -bit for place, bit in enumerate(word)]
        clauses = [[bit] for bit in same] if relation == "==" else [[-bit for bit in same]]
    return [[bit for bit in clause if bit != -TRUE] for clause in clauses if TRUE not in clause]


def _at_least(word: Sequence[int], least: int) -> list[list[int]]:
    """Where the number has a 1, the word has one too, or a higher one that the number lacks."""
    if least <= 0 or least >> len(word):
        return [] if least <= 0 else [[]]
    clauses, higher = [], list[int]()
    for place in reversed(range(len(word))):
        if least >> place & 1:
            clauses.append([word[place], *higher])
        else:
            higher.append(word[place])
    return clauses
