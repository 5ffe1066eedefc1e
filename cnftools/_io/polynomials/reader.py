"""Reads polynomials over GF(2), as Bosphorus, libfes, msolve and Sage write them."""

import re

from cnftools import _limits
from cnftools._encoding.network import past_limits
from cnftools._encoding.polynomials import system_formula
from cnftools._formula.formula import Formula
from cnftools._io.polynomials import parser as faults
from cnftools._io.polynomials.notes import PolynomialNotes
from cnftools._io.polynomials.parser import PolynomialParser
from cnftools._io.polynomials.scanner import PolynomialScanner, scan_polynomials
from cnftools._io.text.text import Text
from cnftools._io.text.tokens import Cursor, found, names_in

_NOTE = re.compile(r"p\s+show\b|barbet\s|unsat\s*:", re.IGNORECASE)
_OPERATOR = re.compile(r"^(\W|(xn?or|n?and|n?or|plus|minus|times)\b)|[+*=^]", re.IGNORECASE)
_WORD = re.compile(r"\w+")
_LEAST_BLOCK = 4096  # a writer that dies, or a full disk, leaves whole blocks


def read_polynomials(text: Text) -> Formula:
    scanner = _scanned(text, takes_any_name=False)
    parser = scanner.parser
    if parser.fault == faults.UNKNOWN_NAME and scanner.list_line and not _has_list(parser):
        scanner = _scanned(text, takes_any_name=True)  # Sage prints no list of variables
        parser = scanner.parser
    notes = PolynomialNotes(text, names_in(parser.ring.names, text), parser.ring.highest)
    lines = [
        (text.content[start:stop].decode().replace("\x1a", " ").split(), line)
        for start, stop, line in scanner.notes.take().reshape(-1, 3).tolist()
    ]
    notes.read_header(lines)  # first, since a later version may have another syntax
    if parser.fault:
        line = scanner.list_line if parser.fault == faults.UNCLOSED else parser.cursor.line
        text.fail(line, _cause(parser, bool(notes.listed)))
    if scanner.lone_c_line and scanner.has_c_comment:
        cause = "`c` alone may be a comment or an equation: write `#`, or `c = 0`"
        text.fail(scanner.lone_c_line, cause)
    is_empty_list = scanner.list_line and not (len(parser.system.ends) or notes.listed)
    if (is_empty_list or not scanner.is_started) and not notes.header_line:
        text.fail(1, "the input is empty: it has no polynomial")
    _check_comments(scanner, text, notes.listed)
    notes.check_header(len(parser.system.ends))
    if scanner.last_comma_line:
        text.suspect(scanner.last_comma_line, "no polynomial follows this `,`: was it cut off?")
    elif scanner.is_cut and not notes.is_intact and _may_be_cut(text.content, notes):
        cause = "the last polynomial has no line end: was it cut off?"
        text.suspect(parser.cursor.line, cause)
    return system_formula(parser.system, notes.frame(lines))


def _scanned(text: Text, takes_any_name: bool) -> PolynomialScanner:
    parser = PolynomialParser(
        cursor=Cursor.over(text.content, b".'"), takes_any_name=takes_any_name
    )
    scanner = PolynomialScanner(parser=parser)
    scan_polynomials(scanner)
    return scanner


def _has_list(parser: PolynomialParser) -> bool:
    return len(parser.ring.names.rows.offsets) > 1


def _may_be_cut(content: bytes, notes: PolynomialNotes) -> bool:
    """Typed text often has no last line end, so it is taken unless its last name could go on."""
    if content.rstrip(b" \t").endswith(b"\n"):
        return False
    if len(content) >= _LEAST_BLOCK:
        return True
    last = re.split(r"[-+*=,\s]", content.decode())[-1]
    if notes.listed:
        return bool(last) and any(name.startswith(last) and name != last for name in notes.listed)
    index = re.fullmatch(r"[xX]([1-9][0-9]*)", last)
    return index is not None and 10 * int(index[1]) < notes.num_vars


def _check_comments(scanner: PolynomialScanner, text: Text, listed: list[str]) -> None:
    """Where `c` is a variable, `c xor a` is more likely a faulty equation than a comment."""
    places = scanner.doubtful.take().reshape(-1, 2).tolist()
    stems = {word for name in listed for word in _WORD.findall(name)[:1]} if places else set()
    for start, line in places:
        stop = text.content.find(b"\n", start)
        rest = text.content[start + 1 : stop if stop >= 0 else None].decode().strip()
        if not _NOTE.match(rest) and (_OPERATOR.search(rest) or stems & {*_WORD.findall(rest)}):
            cause = "this looks like a comment, but `c` is a variable"
            text.suspect(
                line, f"{cause}: write an equation with `+` and `*`, or a comment with `#`"
            )
            return


def _cause(parser: PolynomialParser, has_list: bool) -> str:
    token = found(parser.cursor)
    ending = "`,`" if parser.wraps else "the end of the line"
    hint = ": a polynomial takes one line" * (not parser.wraps)
    if parser.fault == faults.UNKNOWN_NAME and not has_list:
        return f"{token} is not a variable such as x3, and no first line lists other names"
    return {
        faults.NO_FACTOR: f"expected a variable, 0 or 1, not {token}{hint}",
        faults.NO_OPERATOR: f"expected `+`, `*` or {ending}, not {token}",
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
        faults.NO_BRACKET: f"expected `+`, `*` or `)`, not {token}",
        faults.UNCLOSED: "this list has no `]`: was it cut off?",
        faults.SECOND_LIST: "a list in `[ ]` must hold all the polynomials: two files joined?",
        faults.CHARACTERISTIC: f"after the variables, {token} is msolve's characteristic, and only "
        "2 is read, for GF(2); if this line is the polynomial 0, delete it",
    }[parser.fault]
