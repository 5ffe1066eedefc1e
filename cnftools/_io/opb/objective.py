"""An OPB file's objective. It is kept as text, and read only when it is to be optimised."""

import re

from cnftools._errors import BarbetError
from cnftools._formula.assumptions import word_named
from cnftools._formula.formula import Formula
from cnftools._formula.name_index import NameIndex
from cnftools._io.text.words import quoted

_NAME = r"~?\s*[^\s\d+*~;-][^\s+*~;]*"
_TERM = re.compile(
    rf"\s*([-+\s]*)(?:(\d{{1,1000}})(?![\d.,/_]|[eE][-+]?\d))?((?:[\s*]*{_NAME})*)\s*"
)


def objective_terms(formula: Formula) -> list[tuple[int, list[int]]]:
    """Each is a weight, and the literals of a product. A constant has none."""
    objective = formula._provenance.objective
    if objective is None or len(objective.texts) != 1:
        how_many = "several objectives" if objective else "no objective"
        raise BarbetError(f"the formula has {how_many}: name a word or variables to optimise")
    text, at, terms = re.sub(r"(?m)\n[ \t]*\*.*", "", objective.texts[0]).strip(), 0, []
    named = NameIndex(formula)

    def literal(word: str) -> int:
        name = word.lstrip("~ \t\n")
        key = name if objective.is_by_name else int(name[1:])
        return word_named(formula, key, "the objective", named)[0] * (-1 if word[0] == "~" else 1)

    while at < len(text):
        term = _TERM.match(text, at)
        assert term  # every part may be empty
        words = re.findall(_NAME, term[3])
        is_constant = term[2] and text[term.end() : term.end() + 1] in ("", "+", "-")
        if not (is_constant or (words and (term[2] or len(words) == 1 or "*" in term[3]))):
            raise BarbetError(f"the objective has no term of integers at {quoted(text[at:])}")
        weight = (-1) ** term[1].count("-") * int(term[2] or 1)
        terms.append((weight, [literal(word.strip()) for word in words]))
        at = term.end()
    return terms
