"""What the scanner and the directives found in a DIMACS file, checked against what it declares."""

from typing import TYPE_CHECKING

import numpy as np

from cnftools import _limits
from cnftools._io.dimacs.directives import PROJECTED_KINDS, Directives
from cnftools._io.dimacs.scanner import Scanner, scan
from cnftools._io.text.text import Text

if TYPE_CHECKING:
    from cnftools._io.dimacs.linear_lines import LinearLines

_CUT_OFF = "the file was cut off or edited after barbet wrote it"
_MAY_BE_CUT = "the last line has no 0 and no line end, so its last number may be cut off"


class Findings:
    def __init__(self, text: Text) -> None:
        self.text, self.said = text, Directives()
        self.linear: LinearLines | None = None
        self.scanner = Scanner(
            line=1,
            max_variables=_limits.MAX_VARIABLES,
            max_constraints=_limits.MAX_CONSTRAINTS,
            max_literals=_limits.MAX_LITERALS,
        )

    def _mismatch(self, line: int, cause: str) -> None:
        """Public files often miscount; ours never do."""
        if self.said.is_ours:
            self.text.suspect(line, f"{cause}: {_CUT_OFF}")
        else:
            self.text.doubt(line, cause)

    def _row_counts(self) -> tuple[int, ...]:
        """All rows, then the clauses, then those with some others: headers count either way."""
        clauses, xors = len(self.scanner.clauses.offsets) - 1, len(self.scanner.xors.offsets) - 1
        linear = len(self.linear.inequalities.bounds) if self.linear else 0
        return clauses + xors + linear, clauses, clauses + xors, clauses + linear

    def _check_last_line(self, chunk: bytes) -> None:
        """With no line end and no 0, nothing shows that it is whole. Clauses are checked later."""
        line = self.scanner.line
        if self.said.is_ours and not chunk.endswith((b"\n", b"\r")):
            if self.scanner.last_line != line and not self.scanner.open_line:
                self.text.suspect(line, f"the last line is unfinished: {_CUT_OFF}")
        elif (self.linear and self.linear.cut_line) or self.said.unended_line == line:
            self.text.suspect(line, _MAY_BE_CUT)

    def _check_header(self) -> int:
        """Return the number of variables."""
        scanner, header = self.scanner, self.said.header
        if scanner.open_line:
            self._close_last_row()
        found = self._row_counts()
        if header is None:
            if not found[0]:
                self.text.fail(scanner.line, "the input is empty: it has no header and no clause")
            if len(scanner.products) and (gap := self._unused_above(0)):
                cause = f"with no header, {gap} unused variables would be counted as free"
                self.text.suspect(scanner.highest_line, cause)
            self._mismatch(1, f"there is no `p cnf` header; taking {scanner.highest} variables")
            return scanner.highest
        counts_all = self.said.is_ours or self.said.second_header_line
        if header.num_constraints not in found[: 1 if counts_all else None]:
            self._miscounted(header.num_constraints, found[0])
        if scanner.highest > header.num_vars:
            cause = f"variable {scanner.highest} is used, but {header.num_vars} are declared"
            if gap := self._unused_above(header.num_vars):
                cause += f", and each of the {gap} unused ones between would double the count"
            (self.text.suspect if gap else self._mismatch)(scanner.highest_line, cause)
        return max(header.num_vars, scanner.highest)

    def _miscounted(self, declared: int, found: int) -> None:
        scanner, line = self.scanner, self.said.header_line
        cause = f"{declared} clauses declared, {found} found"
        if found == declared + 1 and self._ends_with_empty_clause():
            self.text.fail(
                scanner.last_line,
                "this 0 is an empty clause that the header does not count: "
                "delete it, or correct the header if the formula is unsatisfiable",
            )
        if self.said.second_header_line and found > declared:
            cause = f"a second header, and {cause}, so two files may have been joined"
            self.text.suspect(self.said.second_header_line, cause)
        elif found > declared or self.said.is_ours:
            self._mismatch(line, cause)
        elif scanner.unended_lines:
            self._check_zeros()
            self.text.suspect(line, f"{cause}, so line {scanner.first_unended_line} may lack its 0")
        else:
            self.text.suspect(line, f"{cause}, so the file may be cut off")

    def _unused_above(self, declared: int) -> int:
        scanner = self.scanner
        buffers = [scanner.clauses, scanner.xors, scanner.sums]
        arrays = [buffer.literals.array() for buffer in buffers]
        if self.linear:
            arrays.append(self.linear.inequalities.rows.literals.array())
        variables = np.abs(np.concatenate(arrays))
        above = variables[(variables > declared) & (variables <= scanner.highest)]
        return int(scanner.highest - declared - len(np.unique(above)))

    def _ends_with_empty_clause(self) -> bool:
        offsets = self.scanner.clauses.offsets.array()
        return len(offsets) > 1 and bool(offsets[-1] == offsets[-2])

    def _close_last_row(self) -> None:
        scanner, header = self.scanner, self.said.header
        line, last_line = scanner.open_line, scanner.line
        literals = len(scanner.clauses.literals) + len(scanner.xors.literals)
        has_line_end = literals == scanner.literals_when_unended
        scan(scanner, np.frombuffer(b"\n0", np.int8))
        scanner.line = scanner.last_line = last_line
        scanner.unended_lines = max(scanner.unended_lines - 1, 0)
        is_counted = header and header.num_constraints == self._row_counts()[0]
        if self.said.is_ours or len(scanner.products) or not is_counted:
            self._check_zeros()
            self.text.suspect(
                line, "the file ends inside a clause, with no 0, so it may be cut off"
            )
        elif not has_line_end:
            self.text.suspect(last_line, _MAY_BE_CUT)
        else:
            self.text.doubt(line, "the last clause does not end with 0")

    def _check_zeros(self) -> None:
        """Clauses are missing. Fail if that is because lines without their 0 ran together."""
        unended, header, found = self.scanner.unended_lines, self.said.header, self._row_counts()
        if not unended or self.said.is_ours:
            return
        if found[0] == 1 or (header and header.num_constraints - unended in found):
            cause = "this line does not end with 0, so clauses run together: end each with 0"
            self.text.fail(self.scanner.first_unended_line, cause)

    def _check_annotations(self) -> None:
        """They may be in a notation that we take for comments, or have been cut off."""
        said, kind = self.said, self.said.kind or ""
        if kind in ("pmc", "pwmc") and not said.projections:
            self.text.suspect(said.header_line, f"`c t {kind}` but no projection")
        elif said.header_kind in PROJECTED_KINDS and not said.projections:
            self.text.suspect(said.header_line, f"`p {said.header_kind}` but no projection")
        if kind in ("wmc", "pwmc") and not (said.weights or said.w_lines):
            self.text.suspect(said.header_line, f"`c t {kind}` but no weight")
        if len(said.weights) < said.declared_weights:
            cause = f"{said.declared_weights} weights declared, {len(said.weights)} found"
            self._mismatch(self.scanner.line, cause)
