"""One XOR in detail: which pass changed each of its clauses, and what covers that clause now."""

from typing import NamedTuple

from preprocess._mangling.analysis import Analysis


class Combination(NamedTuple):
    """A sign combination, named by the clause that forbade it at the start."""

    clause: list[int]
    changed_by: str | None  # the first stage without the clause
    covered_by: list[int] | None  # the last stage's shortest clause that implies it
    is_ruled_out: bool  # by units and equivalences alone


class Explanation(NamedTuple):
    combinations: list[Combination]
    clauses_after: list[list[int]]  # the last stage's, over its variables and links


class Explainer:
    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._present = [set(map(tuple, stage.formula.clauses)) for stage in analysis.stages]
        self._by_last_variable: dict[int, list[list[int]]] = {}
        for clause in filter(None, analysis.stages[-1].formula.clauses):
            self._by_last_variable.setdefault(abs(clause[-1]), []).append(clause)

    def explain(self, index: int) -> Explanation:
        before = list(self._analysis.encodings(index))
        variables = {abs(x) for clause in [*before, self._analysis.xors[index]] for x in clause}
        variables |= {self._analysis.stand_ins.stand_in(variable)[1] for variable in variables}
        after = [
            clause
            for variable in sorted(variables)
            for clause in self._by_last_variable.get(variable, [])
            if variables.issuperset(map(abs, clause))
        ]
        return Explanation([self._combination(clause) for clause in before], after)

    def _combination(self, clause: list[int]) -> Combination:
        stages = zip(self._analysis.stages, self._present, strict=True)
        changed_by = next((stage.name for stage, kept in stages if tuple(clause) not in kept), None)
        literals, is_ruled_out = set(clause), False
        for literal in clause:
            _, variable, flip = self._analysis.stand_ins.stand_in(abs(literal))
            is_negative = (literal < 0) != flip
            is_ruled_out |= is_negative and not variable
            literals.add(-variable if is_negative else variable)
        is_ruled_out |= any(-literal in literals for literal in literals - {0})
        nearby = (
            c for literal in sorted(literals) for c in self._by_last_variable.get(abs(literal), [])
        )
        cover = min(filter(literals.issuperset, nearby), key=len, default=None)
        return Combination(clause, changed_by, cover, is_ruled_out and not cover)
