"""Reads polynomials over GF(2), one a line: Bosphorus's, or after a line that names variables."""

import re

from cnftools import _limits
from cnftools._encoding.network import past_limits
from cnftools._formats import polynomial_scanner as faults
from cnftools._formats.polynomial_notes import PolynomialNotes
from cnftools._formats.polynomial_scanner import PolynomialScanner, scan_polynomials
from cnftools._formats.system import system_formula
from cnftools._formats.text import Text
from cnftools._formats.tokens import Cursor, decoded, found, names_in
from cnftools._formula.formula import Formula

_NOTE = re.compile(r"p\s+show\b|barbet\s|unsat\s*:", re.IGNORECASE)
_OPERATOR = re.compile(r"^(\W|(xn?or|n?and|n?or|plus|minus|times)\b)|[+*=^]", re.IGNORECASE)
_WORD = re.compile(r"\w+")


def read_polynomials(text: Text) -> Formula:
    scanner = PolynomialScanner(
        cursor=Cursor.over(text.content, b".'"),
        max_variables=_limits.MAX_VARIABLES,
        max_constraints=_limits.MAX_CONSTRAINTS,
        max_literals=_limits.MAX_LITERALS,
    )
    scan_polynomials(scanner)
    notes = PolynomialNotes(text, names_in(scanner.names, text), scanner.highest)
    lines = [
        (decoded(text.content[start:stop]).replace("\x1a", " ").split(), line)
        for start, stop, line in scanner.notes.take().reshape(-1, 3).tolist()
    ]
    notes.read_header(lines)  # first, since a later version may have another syntax
    if scanner.fault:
        text.fail(scanner.cursor.line, _cause(scanner, text, bool(notes.listed)))
    if scanner.lone_c_line and scanner.has_c_comment:
        cause = "`c` alone may be a comment or an equation: write `#`, or `c = 0`"
        text.fail(scanner.lone_c_line, cause)
    if not scanner.is_started and not notes.header_line:
        text.fail(1, "the input is empty: it has no polynomial")
    _doubt_comments(scanner, text, notes.listed)
    notes.check_header(len(scanner.system.ends))
    return system_formula(scanner.system, notes.frame(lines), text)


def _doubt_comments(scanner: PolynomialScanner, text: Text, listed: list[str]) -> None:
    """Where `c` is a variable, `c xor a` is more likely a faulty equation than a comment."""
    places = scanner.doubtful.take().reshape(-1, 2).tolist()
    stems = {word for name in listed for word in _WORD.findall(name)[:1]} if places else set()
    for start, line in places:
        stop = text.content.find(b"\n", start)
        rest = decoded(text.content[start + 1 : stop if stop >= 0 else None]).strip()
        if not _NOTE.match(rest) and (_OPERATOR.search(rest) or stems & {*_WORD.findall(rest)}):
            cause = "taking this for a comment, though `c` is a variable"
            text.doubt(line, f"{cause}: write an equation with `+` and `*`, or a comment with `#`")
            return


def _cause(scanner: PolynomialScanner, text: Text, has_list: bool) -> str:
    token = found(scanner.cursor, text)
    if scanner.fault in (faults.NO_FACTOR, faults.NO_OPERATOR) and token in ("'('", "')'"):
        return "parentheses are read only as in x(3): multiply the products out"
    if scanner.fault == faults.UNKNOWN_NAME and not has_list:
        return f"{token} is not a variable such as x3, and no first line lists other names"
    return {
        faults.NO_FACTOR: f"expected a variable, 0 or 1, not {token}: a polynomial takes one line",
        faults.NO_OPERATOR: f"expected `+`, `*` or the end of the line, not {token}",
        faults.UNKNOWN_NAME: f"{token} is not in the first line's list of variables",
        faults.BAD_NUMBER: f"{token} is not 0 or 1: only polynomials over GF(2) are read",
        faults.BAD_POWER: f"expected a power of 2 or more, not {token}: write XOR as `+`",
        faults.BAD_LIST: f"expected a name in the list of variables, not {token}",
        faults.REPEATED_NAME: f"{token} is twice in the list of variables",
        faults.AFTER_END: f"{token} follows the end of a polynomial: give each a line of its own",
        faults.BIG_VARIABLE: f"{token} is past the limit of {_limits.MAX_VARIABLES:,} variables",
        faults.WRAPPED: "this `-` may continue the line before, but a polynomial takes one line: "
        "join the two, or delete the `-`",
        faults.TOO_MANY: past_limits(),
    }[scanner.fault]
