"""Reads DIMACS: hands each line to the scanner or the directives, and assembles the formula."""

import functools
from collections.abc import Iterable
from typing import NoReturn

import numpy as np

from cnftools import _limits
from cnftools._formula.factors import times
from cnftools._formula.formula import NO_VARIABLES, Formula, assemble, changed
from cnftools._formula.rows import NO_ROWS, RowBuffer, Variables, tidy
from cnftools._formula.standing import respelt
from cnftools._formula.variables import mask_of, variables_in, with_fresh_variables
from cnftools._io.dimacs import scanner as faults
from cnftools._io.dimacs.core_notes import noted_core
from cnftools._io.dimacs.file_weights import Weights, file_weights
from cnftools._io.dimacs.findings import Findings
from cnftools._io.dimacs.scanner import scan
from cnftools._io.dimacs.standing_notes import with_noted_standing
from cnftools._io.dimacs.sums import with_clauses_of_sums
from cnftools._io.text.decoding import UnreadableError
from cnftools._io.text.other_formats import FORMATS_READ, HEAD_BYTES, INCREMENTAL, other_format
from cnftools._io.text.text import Text
from cnftools._io.text.words import BadLineError, quoted
from cnftools._number_text import is_number


def read_dimacs(
    text: Text, chunks: Iterable[bytes], allow_dnf: bool = False
) -> tuple[Formula, bool]:
    """The formula, and whether its rows are the cubes of a DNF."""
    return _Reader(text, allow_dnf).read(chunks)


class _Reader(Findings):
    def __init__(self, text: Text, allow_dnf: bool) -> None:
        super().__init__(text)
        self.allow_dnf, self.head = allow_dnf, b""

    def read(self, chunks: Iterable[bytes]) -> tuple[Formula, bool]:
        chunk = b""
        try:
            for chunk in chunks:
                self.head += chunk[: HEAD_BYTES - len(self.head)]
                self._scan(chunk)
        except UnreadableError as error:
            self.text.fail(self.scanner.line, str(error))
        self.text.doubts += self.said.ignored.values()
        self._check_last_line(chunk)
        self._check_kind()
        for cause, line in self.said.suspected.items():
            self.text.suspect(line, cause)
        is_dnf = self.said.header_kind == "dnf"
        if is_dnf:
            self._check_dnf()
        return self._assemble(), is_dnf

    def _check_kind(self) -> None:
        if self.said.may_be_maxsat():
            self.text.fail(self.said.header_line, self._maxsat())
        if self.scanner.first_sum_line and self.said.header_kind not in ("xnf", None):
            self.text.fail(self.scanner.first_sum_line, "a sum such as 1+2 needs a `p xnf` header")
        is_plain = self.said.header_kind in ("cnf", None) and not self.scanner.first_sum_line
        if len(self.scanner.products) and (self.linear or not is_plain):
            cause = "products and T need `p cnf`, with no sums or linear constraints"
            self.text.fail(self.said.header_line or 1, cause)

    def _maxsat(self) -> str:
        return f"`p {self.said.header_kind}` with no `w` lines means MaxSAT, which is not counting"

    def _check_dnf(self) -> None:
        line = self.said.header_line
        if not self.allow_dnf:
            self.text.fail(
                line, "this is a DNF file (`p dnf`): it can be counted, but this needs CNF"
            )
        has_factor = self.said.multiplier != 1 or self.said.shift
        if len(self.scanner.xors.offsets) > 1 or self.scanner.in_xor or has_factor:
            self.text.fail(line, "a DNF file cannot have XORs or a multiplier (`c MUST`)")
        if self.linear:
            self.text.fail(line, "a DNF file cannot have linear constraints")

    def _scan(self, chunk: bytes) -> None:
        stopped = scan(self.scanner, np.frombuffer(chunk, np.int8))
        for start, stop, line in self.scanner.directives.take().reshape(-1, 3).tolist():
            try:
                self.said.read(chunk[start:stop], line)
            except BadLineError as error:
                self._refuse(line, str(error))
        if len(self.scanner.linear_lines):
            self._read_linear(chunk)
        if self.scanner.fault:
            token = (chunk[stopped : stopped + 40].split() or [b""])[0].decode(errors="replace")
            self._refuse(self.scanner.line, self._fault(token))

    def _read_linear(self, chunk: bytes) -> None:
        from cnftools._io.dimacs.linear_lines import LinearLines, read_linear_lines

        scanner, self.linear = self.scanner, self.linear or LinearLines()
        if fault := read_linear_lines(self.linear, chunk, scanner.linear_lines.take()):
            self._refuse(*fault)
        if self.linear.highest > scanner.highest:
            scanner.highest, scanner.highest_line = self.linear.highest, self.linear.highest_line

    def _refuse(self, line: int, cause: str) -> NoReturn:
        """With nothing understood so far, the file may be in any format."""
        if not self.said.header:
            hint = "" if self._row_counts()[1] else f"; {FORMATS_READ}"
            cause = other_format(self.head) or cause + hint
        self.text.fail(line, cause)

    def _fault(self, token: str) -> str:
        if token.lower() == "h":
            return "`h` marks a hard clause of MaxSAT (wcnf), which is not counting"
        if self.said.may_be_maxsat() and is_number(token):  # a clause's weight
            return self._maxsat()
        match self.scanner.fault:
            case faults.BIG_VARIABLE:
                return f"{quoted(token)} is past the limit of {_limits.MAX_VARIABLES:,} variables"
            case faults.TOO_MANY:
                return (
                    f"the file passes the limit of {_limits.MAX_CONSTRAINTS:,} clauses "
                    f"or {_limits.MAX_LITERALS:,} literals"
                )
            case faults.UNFINISHED:
                return f"the clause from line {self.scanner.open_line} has not ended with 0"
            case faults.AFTER_END:
                return "a clause follows the % that ends the formula"
        if token == "a" and (self._row_counts()[0] or not self.said.header):
            return f"this is {INCREMENTAL}: delete them, and give one's literals to --assume"
        if token == "g" and self.said.header_kind == "knf":
            return "KNF's guarded constraints (`g` lines) are not read"
        if token in ("a", "e"):
            return "quantifiers (QDIMACS) are not supported; `c p show` gives a projection"
        if "+" in token and self.said.header_kind == "xnf":
            return f"{quoted(token)} is not a sum of literals, such as -1+2+3"
        if token.startswith(".") and self.scanner.in_xor:
            return f"expected a product's number of variables after the dot, not {quoted(token)}"
        return f"{quoted(token)} is not a literal"

    def _assemble(self) -> Formula:
        said, num_vars = self.said, self._check_header()
        if said.highest > num_vars:
            cause = f"variable {said.highest} is not declared: there are only {num_vars}"
            self.text.fail(said.highest_line, cause)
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
            has_foreign_optshow=bool(
                (optional := set(said.optionally_shown))
                and optional.difference(defined.tolist(), *said.projections.values())
            ),
            origins=self._origins(num_vars),
            says_complex=said.says_complex,
            has_zero_factor=said.multiplier == 0,
            untouched=np.array([*dict.fromkeys(said.kept)], np.int32),
        )
        clauses, xors, sums = self.scanner.clauses, self.scanner.xors, self.scanner.sums.take()
        products, polynomials, untidy = self.scanner.products.take(), NO_ROWS, RowBuffer()
        has_x_lines = len(xors.offsets) > 1 or said.header_kind == "xnf"
        if len(products):
            polynomials = xors.take()
        if len(sums):
            formula = with_clauses_of_sums(formula, clauses.take(), xors.take(), sums)
        else:
            tidy_clauses, tidy_xors = tidy(clauses, xors, untidy=untidy)
            formula = changed(formula, clauses=tidy_clauses, xors=tidy_xors)
        if self.linear:
            from cnftools._encoding.constraints import with_inequalities

            formula = with_inequalities(formula, self.linear.inequalities)
        formula = times(formula, said.multiplier)
        if formula.num_vars + said.shift > _limits.MAX_VARIABLES:
            cause = f"`c MUST SHIFT BY` passes the limit of {_limits.MAX_VARIABLES:,} variables"
            self.text.fail(said.header_line or 1, cause)
        formula = with_fresh_variables(formula, said.shift, counted=True)
        formula = respelt(formula, x_lines=has_x_lines, keyword=said.keyword)
        try:
            formula = with_noted_standing(formula, said.notes)
        except BadLineError as error:
            self.text.fail(said.header_line or 1, str(error))
        if formula.num_vars > num_vars:
            formula = changed(formula, declared=num_vars)
        if len(products):
            from cnftools._io.dimacs.products import with_products

            return with_products(formula, polynomials, products, self.text)
        if not (has_x_lines or len(sums) or self.linear):
            formula = changed(formula, untidy=untidy.literals.take())
        return formula if formula.num_vars > num_vars else noted_core(formula, said.notes)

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
            self.text.suspect(said.header_line, f"the {keywords} lines give different projections")
        shown = np.any(masks, axis=0)
        listed = np.append(np.array(said.optionally_shown, np.int32), said.notes.numbers("defined"))
        optional = mask_of(num_vars, listed[listed <= num_vars])
        weights = self._weights(num_vars, variables_in(shown))
        weighted = mask_of(num_vars, np.fromiter(weights, np.int32, len(weights)))
        # Arjun's weights on these count. If they are defined, projecting on them adds no model.
        shown |= optional & weighted
        if hidden := (weighted & ~shown).sum():
            self.text.doubts.append(f"ignoring the weights of {hidden} variables not projected")
            weights = {literal: w for literal, w in weights.items() if shown[abs(literal)]}
        # A stranger's claim that they are defined is not checked, so it is not believed.
        defined = variables_in(optional & ~shown) if said.is_ours else NO_VARIABLES
        return variables_in(shown), defined, weights

    def _weights(self, num_vars: int, projection: Variables | None) -> Weights:
        line = self.said.header_line or 1
        suspect = functools.partial(self.text.suspect, line)
        try:
            return file_weights(self.said, num_vars, projection, self.text.doubts.append, suspect)
        except BadLineError as error:
            self.text.fail(line, str(error))
