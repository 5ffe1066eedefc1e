"""Reads DIMACS: checks what the scanner and the directives found, and assembles the formula."""

import io
import os
import sys
import warnings
from fractions import Fraction
from typing import IO, Any, NoReturn

import numpy as np

from cnftools import _limits, _scanner
from cnftools._decoding import Read, UnreadableError, line_chunks
from cnftools._directives import BadLineError, Directives, quoted
from cnftools._dnf import Dnf
from cnftools._errors import DimacsError, DimacsWarning
from cnftools._factors import times
from cnftools._formula import NO_VARIABLES, Formula, assemble, paired_weights
from cnftools._rows import Variables, tidy
from cnftools._scanner import Scanner, scan
from cnftools._variables import mask_of, variables_in

Source = str | os.PathLike[str] | IO[Any]
_CUT_OFF = "the file was cut off or edited after barbet wrote it"


def read(source: Source = "-") -> Formula:
    """Read a path, an open file or, for "-", standard input; packed or not.

    Raises `DimacsError` for a bad file, and issues a `DimacsWarning` for each doubtful point.
    """
    return _read(source, allow_dnf=False)[0]


def read_cnf_or_dnf(source: Source = "-") -> Formula | Dnf:
    """Like `read`, but takes a `p dnf` file too."""
    formula, is_dnf = _read(source, allow_dnf=True)
    if not is_dnf:
        return formula
    dnf = Dnf()
    dnf._cubes = formula
    return dnf


def loads(text: str | bytes) -> Formula:
    """Read DIMACS held in memory."""
    return _Reader("<text>", allow_dnf=False).read(io.BytesIO(_bytes(text)).read)[0]


def _read(source: Source, allow_dnf: bool) -> tuple[Formula, bool]:
    if source == "-":
        standard_input: Any = sys.stdin.buffer
        return _Reader("standard input", allow_dnf).read(standard_input.read1)
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            return _Reader(os.fspath(source), allow_dnf).read(file.read)
    reader = _Reader(str(getattr(source, "name", "<stream>")), allow_dnf)
    return reader.read(io.BytesIO(_bytes(source.read())).read if _is_text(source) else source.read)


def _is_text(file: IO[Any]) -> bool:
    return isinstance(file.read(0), str)


def _bytes(text: str | bytes) -> bytes:
    return text.encode(errors="surrogateescape") if isinstance(text, str) else text


class _Reader:
    def __init__(self, name: str, allow_dnf: bool) -> None:
        self.name, self.allow_dnf = name, allow_dnf
        self.said = Directives()
        self.doubts: list[str] = []
        self.scanner = Scanner(
            line=1,
            max_variables=_limits.MAX_VARIABLES,
            max_constraints=_limits.MAX_CONSTRAINTS,
            max_literals=_limits.MAX_LITERALS,
        )

    def read(self, read: Read) -> tuple[Formula, bool]:
        """The formula, and whether its rows are the cubes of a DNF."""
        chunk = b""
        try:
            for chunk in line_chunks(read):
                self._scan(chunk)
        except UnreadableError as error:
            self._fail(self.scanner.line, str(error))
        if self.said.is_ours and not chunk.endswith((b"\n", b"\r")) and not self._is_whole():
            self._fail(self.scanner.line, f"the last line is unfinished: {_CUT_OFF}")
        is_dnf = self.said.header is not None and self.said.header.kind == "dnf"
        if is_dnf:
            self._check_dnf()
        formula = self._assemble()
        for doubt in self.doubts:
            warnings.warn(f"{self.name}: {doubt}", DimacsWarning, stacklevel=4)
        return formula, is_dnf

    def _check_dnf(self) -> None:
        line = self.said.header_line
        if not self.allow_dnf:
            self._fail(line, "this is a DNF file (`p dnf`): it can be counted, but this needs CNF")
        if len(self.scanner.xors.offsets) > 1 or self.scanner.in_xor or self.said.multiplier != 1:
            self._fail(line, "a DNF file cannot have XORs or a multiplier")

    def _is_whole(self) -> bool:
        """Whether a last line with no line end is known to be complete."""
        return self.scanner.last_line == self.scanner.line

    def _fail(self, line: int, cause: str) -> NoReturn:
        raise DimacsError(self.name, line, cause) from None

    def _scan(self, chunk: bytes) -> None:
        stopped = scan(self.scanner, np.frombuffer(chunk, np.int8))
        for start, stop, line in self.scanner.directives.take().reshape(-1, 3).tolist():
            try:
                self.said.read(chunk[start:stop], line)
            except BadLineError as error:
                self._fail(line, str(error))
        if self.scanner.fault:
            token = (chunk[stopped : stopped + 40].split() or [b""])[0].decode(errors="replace")
            self._fail(self.scanner.line, self._fault(token))

    def _fault(self, token: str) -> str:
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
        if token in ("a", "e"):
            return "quantifiers (QDIMACS) are not supported; `c p show` gives a projection"
        return f"{quoted(token)} is not a literal"

    def _mismatch(self, line: int, cause: str) -> None:
        """Public files often miscount; ours never do."""
        if self.said.is_ours:
            self._fail(line, f"{cause}: {_CUT_OFF}")
        self.doubts.append(f"line {line}: {cause}")

    def _row_counts(self) -> tuple[int, int]:
        """With the XORs and without: headers count either way."""
        clauses = len(self.scanner.clauses.offsets) - 1
        return clauses + len(self.scanner.xors.offsets) - 1, clauses

    def _close_last_row(self) -> None:
        line, header = self.scanner.open_line, self.said.header
        scan(self.scanner, np.frombuffer(b"0", np.int8))
        if self.said.is_ours or not header or header.num_constraints != self._row_counts()[0]:
            self._fail(line, "the file ends inside a clause: was it cut off?")
        self.doubts.append(f"line {line}: the last clause does not end with 0")

    def _check_header(self) -> int:
        """Return the number of variables."""
        scanner, header, line = self.scanner, self.said.header, self.said.header_line
        if scanner.open_line:
            self._close_last_row()
        found = self._row_counts()
        if header is None:
            if not found[0]:
                self._fail(scanner.line, "the input is empty: it has no header and no clause")
            self._mismatch(1, f"there is no `p cnf` header; taking {scanner.highest} variables")
            return scanner.highest
        if header.num_constraints not in found[: 1 if self.said.is_ours else 2]:
            if found[0] == header.num_constraints + 1 and self._ends_with_empty_clause():
                self._fail(
                    scanner.last_line,
                    "this 0 is an empty clause that the header does not count: "
                    "delete it, or correct the header if the formula is unsatisfiable",
                )
            self._mismatch(line, f"{header.num_constraints} clauses declared, {found[0]} found")
        if scanner.highest > header.num_vars:
            cause = f"variable {scanner.highest} is used, but {header.num_vars} are declared"
            self._mismatch(scanner.highest_line, cause)
        return max(header.num_vars, scanner.highest)

    def _ends_with_empty_clause(self) -> bool:
        offsets = self.scanner.clauses.offsets.array()
        return len(offsets) > 1 and bool(offsets[-1] == offsets[-2])

    def _assemble(self) -> Formula:
        said, num_vars = self.said, self._check_header()
        if said.highest > num_vars:
            cause = f"variable {said.highest} is not declared: there are only {num_vars}"
            self._fail(said.highest_line, cause)
        projection, defined = None, NO_VARIABLES
        if said.shown is not None:
            shown = mask_of(num_vars, np.array(said.shown, np.int32))
            optional = mask_of(num_vars, np.array(said.optionally_shown, np.int32))
            projection, defined = variables_in(shown), variables_in(optional & ~shown)
        self._check_annotations()
        clauses, xors = tidy(self.scanner.clauses, self.scanner.xors)
        formula = assemble(
            num_vars=num_vars,
            clauses=clauses,
            xors=xors,
            projection=projection,
            weights=self._weights(num_vars, projection),
            names={key: name for key, name in said.names.items() if 0 < key <= num_vars},
            xors_complete=said.xors_complete,
            _defined=defined,
            _origins=self._origins(num_vars),
            _passes=tuple(said.passes),
        )
        return times(formula, said.multiplier)

    def _check_annotations(self) -> None:
        """They may be in a notation that we take for comments, or have been cut off."""
        said, kind = self.said, self.said.kind or ""
        if kind in ("pmc", "pwmc") and said.shown is None:
            self._mismatch(said.header_line, f"`c t {kind}` but no projection")
        if kind in ("wmc", "pwmc") and not (said.weights or said.cachet_weights):
            self._mismatch(said.header_line, f"`c t {kind}` but no weight")
        if len(said.weights) < said.declared_weights:
            cause = f"{said.declared_weights} weights declared, {len(said.weights)} found"
            self._mismatch(self.scanner.line, cause)

    def _origins(self, num_vars: int) -> Variables | None:
        if self.said.origin_runs is None:
            return None
        firsts, lengths = np.array(self.said.origin_runs, np.int64).reshape(-1, 2).T
        if lengths.sum() != num_vars:
            self._mismatch(self.said.header_line, "the origins do not match the variables")
        starts = np.repeat(firsts, lengths)
        steps = np.arange(num_vars) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        return np.where(starts > 0, starts + steps, 0).astype(np.int32)

    def _weights(self, num_vars: int, projection: Variables | None) -> dict[int, Fraction]:
        weights, cachet = dict(self.said.weights), self.said.cachet_weights
        if not weights and not cachet:
            return {}
        if lone := sum(-literal not in weights for literal in weights):
            self.doubts.append(f"{lone} variables have one weight w; the other literal gets 1 - w")
        by_literal = min(cachet, default=1) < 0
        for literal, weight in cachet.items():
            unweighted = weight == -1 and not by_literal
            given = (
                {literal: Fraction(1), -literal: Fraction(1)} if unweighted else {literal: weight}
            )
            if any(weights.setdefault(key, value) != value for key, value in given.items()):
                self._fail(self.scanner.line, f"literal {literal} has two different weights")
        counted = range(1, num_vars + 1) if projection is None else projection.tolist()
        if cachet and len(counted) > _limits.MAX_CACHET_VARIABLES:
            cause = f"with `w` lines, the limit is {_limits.MAX_CACHET_VARIABLES:,} variables"
            self._fail(self.said.header_line or 1, cause)
        missing = [v for v in counted if v not in weights and -v not in weights] if cachet else []
        if missing:
            self.doubts.append(
                f"{len(missing)} variables have no `w` line and weigh 0.5 each way, "
                "as in Cachet; some tools take 1"
            )
        weights = paired_weights(weights | dict.fromkeys(missing, Fraction(1, 2)))
        if projection is not None and (hidden := set(map(abs, weights)) - set(counted)):
            self.doubts.append(f"ignoring the weights of {len(hidden)} variables not projected")
            weights = {key: value for key, value in weights.items() if abs(key) not in hidden}
        return weights
