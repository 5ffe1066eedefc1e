"""All that each method recovers from one stage's formula."""

import numpy as np

from barbet._complete.implied_xors import implied_xors
from barbet._complete.prover import Prover
from barbet._complete.xor_span import XorSpan
from barbet._covered_xors import covered_xors
from cnftools._formula.formula import NO_VARIABLES, Formula, with_xors
from cnftools._formula.rows import Rows


class Recovery:
    """The spans are nested, and all but `intact` take in the units."""

    def __init__(self, formula: Formula, max_size: int | None, steps: int) -> None:
        self._formula, self._steps = formula, steps
        self._prover: Prover | None = None
        clauses, size = formula.clauses.distinct(), formula.num_vars
        units = Rows.of_table(clauses.table(1))
        whole = formula.xors + covered_xors(clauses, size, max_size, intact_only=True)[0]
        self.found = units + formula.xors + covered_xors(clauses, size, max_size)[0]
        self.found_at_any_size = self.found
        if max_size:
            self.found_at_any_size += covered_xors(clauses, size)[0]
        self.proved, self.is_complete = implied_xors(
            with_xors(formula, self.found_at_any_size), steps
        )
        self.is_unsatisfiable = not self.proved.lengths().all()
        self.intact, self.barbet, self.longer, self.complete = (XorSpan(size) for _ in range(4))
        self.intact.extend(whole)
        self.longer.extend(self.found_at_any_size)
        self.rank = {
            "heule": int(XorSpan(size).extend(units + whole).sum()),
            "barbet": int(self.barbet.extend(self.found).sum()),
            "complete": int(self.complete.extend(self.found_at_any_size + self.proved).sum()),
        }
        self.xor_lengths = np.bincount(self.found.distinct().lengths()).tolist()

    def implies(self, xor: list[int]) -> bool | None:
        """Asks the solver where complete recovery stopped short; None if that gives up too."""
        if self.complete.contains(Rows.of([xor]))[0]:
            return True
        if self.is_complete:
            return False
        if self._prover is None:
            self._prover = Prover(with_xors(self._formula, self.proved), NO_VARIABLES, self._steps)
        if self._prover.budget.is_spent():
            return None
        if holds := self._prover.implies(xor):
            self.complete.extend(Rows.of([xor]))
            self.rank["complete"] += 1
        return holds
