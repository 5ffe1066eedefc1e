"""Reads DIMACS: checks what the scanner and the directives found, and assembles the formula."""

import functools
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, NoReturn

import numpy as np

from cnftools import _limits
from cnftools._dimacs import scanner as _scanner
from cnftools._dimacs.core_notes import noted_core
from cnftools._dimacs.decoding import UnreadableError
from cnftools._dimacs.directives import PROJECTED_KINDS, Directives
from cnftools._dimacs.file_weights import Weights, file_weights
from cnftools._dimacs.other_formats import FORMATS_READ, HEAD_BYTES, INCREMENTAL, other_format
from cnftools._dimacs.scanner import Scanner, scan
from cnftools._dimacs.standing_notes import with_noted_standing
from cnftools._dimacs.sums import with_clauses_of_sums
from cnftools._dimacs.words import BadLineError, quoted
from cnftools._errors import DimacsError, or_relaxed
from cnftools._formula.factors import times
from cnftools._formula.formula import NO_VARIABLES, Formula, assemble, changed, with_rows
from cnftools._formula.rows import Variables
from cnftools._formula.standing import respelt
from cnftools._formula.variables import mask_of, variables_in, with_fresh_variables
from cnftools._number_text import is_number

if TYPE_CHECKING:
    from cnftools._dimacs.linear_lines import LinearLines

_CUT_OFF = "the file was cut off or edited after barbet wrote it"
_MAY_BE_CUT = "the last line has no 0 and no line end, so its last number may be cut off"


class ProductsError(DimacsError):
    """An `x` line is in WDSat's notation, which has a reader of its own."""


def read_dimacs(
    name: str,
    chunks: Iterator[bytes],
    doubts: list[str],
    allow_dnf: bool = False,
    relaxed: bool = False,
) -> tuple[Formula, bool]:
    """The formula, and whether its rows are the cubes of a DNF. Warnings go to `doubts`."""
    reader = _Reader(name, allow_dnf, relaxed)
    result = reader.read(chunks)
    doubts += [*reader.said.ignored.values(), *reader.doubts]
    return result


class _Reader:
    def __init__(self, name: str, allow_dnf: bool, relaxed: bool) -> None:
        self.name, self.allow_dnf, self.relaxed = name, allow_dnf, relaxed
        self.said = Directives()
        self.doubts: list[str] = []
        self.head = b""
        self.linear: LinearLines | None = None
        self.last_linear_line = 0
        self.scanner = Scanner(
            line=1,
            max_variables=_limits.MAX_VARIABLES,
            max_constraints=_limits.MAX_CONSTRAINTS,
            max_literals=_limits.MAX_LITERALS,
        )

    def read(self, chunks: Iterator[bytes]) -> tuple[Formula, bool]:
        chunk = b""
        try:
            for chunk in chunks:
                self.head += chunk[: HEAD_BYTES - len(self.head)]
                self._scan(chunk)
        except UnreadableError as error:
            self._fail(self.scanner.line, str(error))
        self._check_last_line(chunk)
        self._check_kind()
        for cause, line in self.said.suspected.items():
            self._suspect(line, cause)
        is_dnf = self.said.header_kind == "dnf"
        if is_dnf:
            self._check_dnf()
        return self._assemble(), is_dnf

    def _check_kind(self) -> None:
        if self.said.may_be_maxsat():
            self._fail(self.said.header_line, self._maxsat())
        if self.scanner.first_sum_line and self.said.header_kind not in ("xnf", None):
            self._fail(self.scanner.first_sum_line, "a sum such as 1+2 needs a `p xnf` header")

    def _maxsat(self) -> str:
        return f"`p {self.said.header_kind}` with no `w` lines means MaxSAT, which is not counting"

    def _check_dnf(self) -> None:
        line = self.said.header_line
        if not self.allow_dnf:
            self._fail(line, "this is a DNF file (`p dnf`): it can be counted, but this needs CNF")
        has_factor = self.said.multiplier != 1 or self.said.shift
        if len(self.scanner.xors.offsets) > 1 or self.scanner.in_xor or has_factor:
            self._fail(line, "a DNF file cannot have XORs or a multiplier (`c MUST`)")
        if self.linear:
            self._fail(line, "a DNF file cannot have linear constraints")

    def _check_last_line(self, chunk: bytes) -> None:
        """With no line end and no 0, nothing shows that it is whole. Clauses are checked later."""
        line = self.scanner.line
        is_open_bound = self.last_linear_line == line and re.search(rb"[1-9]\d*$", chunk[-40:])
        if self.said.is_ours and not chunk.endswith((b"\n", b"\r")):
            if self.scanner.last_line != line and not self.scanner.open_line:
                self._suspect(line, f"the last line is unfinished: {_CUT_OFF}")
        elif is_open_bound or self.said.unended_line == line:
            self._suspect(line, _MAY_BE_CUT)

    def _fail(self, line: int, cause: str) -> NoReturn:
        raise DimacsError(self.name, line, cause) from None

    def _scan(self, chunk: bytes) -> None:
        stopped = scan(self.scanner, np.frombuffer(chunk, np.int8))
        for start, stop, line in self.scanner.directives.take().reshape(-1, 3).tolist():
            try:
                self.said.read(chunk[start:stop], line)
            except BadLineError as error:
                self._fail(line, self._other_format() or self._unknown(str(error)))
        if len(self.scanner.linear_lines):
            self._read_linear(chunk)
        if self.scanner.fault:
            token = (chunk[stopped : stopped + 40].split() or [b""])[0].decode(errors="replace")
            if self.scanner.in_xor and re.fullmatch(r"[tT]|\.\d+", token):
                cause = f"{quoted(token)} is WDSat's notation, which must start in the first 4 MB"
                raise ProductsError(self.name, self.scanner.line, cause)
            self._fail(self.scanner.line, self._other_format() or self._unknown(self._fault(token)))

    def _read_linear(self, chunk: bytes) -> None:
        from cnftools._dimacs.linear_lines import BadConstraintError, LinearLines, read_linear_lines

        scanner, self.linear = self.scanner, self.linear or LinearLines()
        places = scanner.linear_lines.take()
        self.last_linear_line = int(places[-1])
        try:
            read_linear_lines(self.linear, chunk, places)
        except BadConstraintError as error:
            self._fail(error.args[0], self._other_format() or self._unknown(error.args[1]))
        if self.linear.highest > scanner.highest:
            scanner.highest, scanner.highest_line = self.linear.highest, self.linear.highest_line

    def _unknown(self, cause: str) -> str:
        """With nothing understood so far, the file may be in any format."""
        is_dimacs = self.said.header or self._row_counts()[1]
        return cause if is_dimacs else f"{cause}; {FORMATS_READ}"

    def _other_format(self) -> str | None:
        return None if self.said.header else other_format(self.head)

    def _fault(self, token: str) -> str:
        if token.lower() == "h":
            return "`h` marks a hard clause of MaxSAT (wcnf), which is not counting"
        if self.said.may_be_maxsat() and is_number(token):  # a clause's weight
            return self._maxsat()
        match self.scanner.fault:
            case _scanner.BIG_VARIABLE:
                return f"{quoted(token)} is past the limit of {_limits.MAX_VARIABLES:,} variables"
            case _scanner.TOO_MANY:
                return (
                    f"the file passes the limit of {_limits.MAX_CONSTRAINTS:,} clauses "
                    f"or {_limits.MAX_LITERALS:,} literals"
                )
            case _scanner.UNFINISHED:
                return f"the clause from line {self.scanner.open_line} has not ended with 0"
            case _scanner.AFTER_END:
                return "a clause follows the % that ends the formula"
        if token == "a" and (self._row_counts()[0] or not self.said.header):
            return f"this is {INCREMENTAL}: delete them, and give one's literals to --assume"
        if token == "g" and self.said.header_kind == "knf":
            return "KNF's guarded constraints (`g` lines) are not read"
        if token in ("a", "e"):
            return "quantifiers (QDIMACS) are not supported; `c p show` gives a projection"
        if "+" in token and self.said.header_kind == "xnf":
            return f"{quoted(token)} is not a sum of literals, such as -1+2+3"
        return f"{quoted(token)} is not a literal"

    def _mismatch(self, line: int, cause: str) -> None:
        """Public files often miscount; ours never do."""
        if self.said.is_ours:
            self._suspect(line, f"{cause}: {_CUT_OFF}")
        else:
            self.doubts.append(f"line {line}: {cause}")

    def _suspect(self, line: int, cause: str) -> None:
        """The file may not be what its author meant, so only the user can vouch for it."""
        if not self.relaxed:
            self._fail(line, or_relaxed(cause))
        self.doubts.append(f"line {line}: {cause}")

    def _row_counts(self) -> tuple[int, ...]:
        """All rows, then the clauses, then those with some others: headers count either way."""
        clauses, xors = len(self.scanner.clauses.offsets) - 1, len(self.scanner.xors.offsets) - 1
        linear = len(self.linear.inequalities.bounds) if self.linear else 0
        return clauses + xors + linear, clauses, clauses + xors, clauses + linear

    def _close_last_row(self) -> None:
        scanner, header = self.scanner, self.said.header
        line, last_line = scanner.open_line, scanner.line
        literals = len(scanner.clauses.literals) + len(scanner.xors.literals)
        has_line_end = literals == scanner.literals_when_unended
        scan(scanner, np.frombuffer(b"\n0", np.int8))
        scanner.line = scanner.last_line = last_line
        scanner.unended_lines = max(scanner.unended_lines - 1, 0)
        if self.said.is_ours or not header or header.num_constraints != self._row_counts()[0]:
            self._check_zeros()
            self._suspect(line, "the file ends inside a clause, with no 0, so it may be cut off")
        elif not has_line_end:
            self._suspect(last_line, _MAY_BE_CUT)
        else:
            self.doubts.append(f"line {line}: the last clause does not end with 0")

    def _check_zeros(self) -> None:
        """Clauses are missing. Fail if that is because lines without their 0 ran together."""
        unended, header, found = self.scanner.unended_lines, self.said.header, self._row_counts()
        if not unended or self.said.is_ours:
            return
        if found[0] == 1 or (header and header.num_constraints - unended in found):
            cause = "this line does not end with 0, so clauses run together: end each with 0"
            self._fail(self.scanner.first_unended_line, cause)

    def _check_header(self) -> int:
        """Return the number of variables."""
        scanner, header = self.scanner, self.said.header
        if scanner.open_line:
            self._close_last_row()
        found = self._row_counts()
        if header is None:
            if not found[0]:
                self._fail(scanner.line, "the input is empty: it has no header and no clause")
            self._mismatch(1, f"there is no `p cnf` header; taking {scanner.highest} variables")
            return scanner.highest
        if header.num_constraints not in found[: 1 if self.said.is_ours else None]:
            self._miscounted(header.num_constraints, found[0])
        if scanner.highest > header.num_vars:
            cause = f"variable {scanner.highest} is used, but {header.num_vars} are declared"
            if gap := self._unused_above(header.num_vars):
                cause += f", and each of the {gap} unused ones between would double the count"
            (self._suspect if gap else self._mismatch)(scanner.highest_line, cause)
        return max(header.num_vars, scanner.highest)

    def _miscounted(self, declared: int, found: int) -> None:
        scanner, line = self.scanner, self.said.header_line
        cause = f"{declared} clauses declared, {found} found"
        if found == declared + 1 and self._ends_with_empty_clause():
            self._fail(
                scanner.last_line,
                "this 0 is an empty clause that the header does not count: "
                "delete it, or correct the header if the formula is unsatisfiable",
            )
        if self.said.second_header_line and found > declared:
            cause = f"a second header, and {cause}, so two files may have been joined"
            self._suspect(self.said.second_header_line, cause)
        elif found > declared or self.said.is_ours:
            self._mismatch(line, cause)
        elif scanner.unended_lines:
            self._check_zeros()
            self._suspect(line, f"{cause}, so line {scanner.first_unended_line} may lack its 0")
        else:
            self._suspect(line, f"{cause}, so the file may be cut off")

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

    def _assemble(self) -> Formula:
        said, num_vars = self.said, self._check_header()
        if said.highest > num_vars:
            cause = f"variable {said.highest} is not declared: there are only {num_vars}"
            self._fail(said.highest_line, cause)
        self._check_annotations()
        projection, defined, weights = self._what_counts(num_vars)
        names = said.names.within(num_vars)
        formula = assemble(
            num_vars=num_vars,
            projection=projection,
            weights=weights,
            names=names.by_variable,
            aliases=names.aliases,
            vectors=names.vectors,
            xors_complete=said.xors_complete,
            defined=defined,
            origins=self._origins(num_vars),
            passes=tuple(said.passes),
            untouched=np.array([*dict.fromkeys(said.kept)], np.int32),
        )
        clauses, xors, sums = self.scanner.clauses, self.scanner.xors, self.scanner.sums.take()
        has_x_lines = len(xors.offsets) > 1 or said.header_kind == "xnf"
        if len(sums):
            formula = with_clauses_of_sums(formula, clauses.take(), xors.take(), sums)
        else:
            formula = with_rows(formula, clauses, xors)
        if self.linear:
            from cnftools._encoding.constraints import with_inequalities

            formula = with_inequalities(formula, self.linear.inequalities)
        formula = changed(times(formula, said.multiplier), says_complex=said.says_complex)
        formula = changed(formula, has_zero_factor=said.multiplier == 0)
        if formula.num_vars + said.shift > _limits.MAX_VARIABLES:
            cause = f"`c MUST SHIFT BY` passes the limit of {_limits.MAX_VARIABLES:,} variables"
            self._fail(said.header_line or 1, cause)
        formula = with_fresh_variables(formula, said.shift, counted=True)
        formula = respelt(formula, x_lines=has_x_lines, keyword=said.keyword)
        try:
            formula = with_noted_standing(formula, said.notes)
        except BadLineError as error:
            self._fail(said.header_line or 1, str(error))
        if formula.num_vars > num_vars:
            return changed(formula, declared=num_vars)
        return noted_core(formula, said.notes)

    def _check_annotations(self) -> None:
        """They may be in a notation that we take for comments, or have been cut off."""
        said, kind = self.said, self.said.kind or ""
        if kind in ("pmc", "pwmc") and not said.projections:
            self._suspect(said.header_line, f"`c t {kind}` but no projection")
        elif said.header_kind in PROJECTED_KINDS and not said.projections:
            self._suspect(said.header_line, f"`p {said.header_kind}` but no projection")
        if kind in ("wmc", "pwmc") and not (said.weights or said.w_lines):
            self._suspect(said.header_line, f"`c t {kind}` but no weight")
        if len(said.weights) < said.declared_weights:
            cause = f"{said.declared_weights} weights declared, {len(said.weights)} found"
            self._mismatch(self.scanner.line, cause)

    def _origins(self, num_vars: int) -> Variables | None:
        if (runs := self.said.notes.runs.get("origins")) is None:
            return None
        if runs.size != num_vars:
            self._mismatch(self.said.header_line, "the origins do not match the variables")
        return np.pad(runs.numbers()[:num_vars], (0, max(num_vars - runs.size, 0)))

    def _what_counts(self, num_vars: int) -> tuple[Variables | None, Variables, Weights]:
        """The projection, the variables known to be defined by it, and the weights."""
        said = self.said
        if not said.projections:
            return None, NO_VARIABLES, self._weights(num_vars, None)
        masks = [mask_of(num_vars, np.array(x, np.int32)) for x in said.projections.values()]
        if not all(np.array_equal(mask, masks[0]) for mask in masks):
            keywords = " and ".join(f"`{keyword}`" for keyword in said.projections)
            self._suspect(said.header_line, f"the {keywords} lines give different projections")
        shown = np.any(masks, axis=0)
        listed = np.append(np.array(said.optionally_shown, np.int32), said.notes.numbers("defined"))
        optional = mask_of(num_vars, listed[listed <= num_vars])
        weights = self._weights(num_vars, variables_in(shown))
        weighted = mask_of(num_vars, np.fromiter(weights, np.int32, len(weights)))
        # Arjun's weights on these count. If they are defined, projecting on them adds no model.
        shown |= optional & weighted
        if hidden := (weighted & ~shown).sum():
            self.doubts.append(f"ignoring the weights of {hidden} variables not projected")
            weights = {literal: w for literal, w in weights.items() if shown[abs(literal)]}
        # A stranger's claim that they are defined is not checked, so it is not believed.
        defined = variables_in(optional & ~shown) if said.is_ours else NO_VARIABLES
        return variables_in(shown), defined, weights

    def _weights(self, num_vars: int, projection: Variables | None) -> Weights:
        line = self.said.header_line or 1
        suspect = functools.partial(self._suspect, line)
        try:
            return file_weights(self.said, num_vars, projection, self.doubts.append, suspect)
        except BadLineError as error:
            self._fail(line, str(error))
