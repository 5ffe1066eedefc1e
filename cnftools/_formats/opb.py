"""Reads linear pseudo-Boolean constraints in the competitions' OPB format."""

import re
from collections.abc import Iterator

from cnftools import _limits
from cnftools._dimacs.reader import read_dimacs
from cnftools._encoding.constraints import with_inequalities
from cnftools._encoding.linear import EQUAL, Inequalities
from cnftools._formats import opb_parser
from cnftools._formats.opb_parser import NAME_CHARACTERS, OpbParser, parse_opb
from cnftools._formats.text import Text
from cnftools._formats.tokens import Cursor, found, names_in
from cnftools._formula.formula import Formula, changed
from cnftools._formula.variables import mask_of

_MOST_DIGITS = 1000
_MOST_DEFAULT_NAMES = 2_000_000
_SIZE = rb"(?im)^[ \t]*\*[^\n]*?#[ \t]*%s[ \t]*=[ \t]*(\d+)"
# What PBCount and ApproxMC-PB keep in comments.
_ANNOTATION = re.compile(
    rb"(?im)^[ \t]*\*[ \t]*(ind|p[ \t]+show|p[ \t]+weight|w|xor)[ \t]+([-~]?x?\d[^\n]*)"
)
_CAUSES = {
    opb_parser.TERM: "expected a term such as `+2 x1`, or `>=`, `<=` or `=`, not {}",
    opb_parser.VARIABLE: "expected a variable, not {}",
    opb_parser.BOUND: "expected an integer on the right side, not {}",
    opb_parser.SEMICOLON: "expected the `;` that ends the constraint, not {}",
    opb_parser.PRODUCT: "{} makes a product of variables, and only linear OPB is read",
    opb_parser.SECTION: "{} starts a section that is not read: soft constraints are not counting",
}


def read_opb(text: Text) -> Formula:
    declared = _size(text, b"variable", _limits.MAX_VARIABLES)
    rows = _size(text, b"constraint", _limits.MAX_CONSTRAINTS)
    parser = _parsed(text, by_name=False)
    if parser.fault == opb_parser.OTHER_NAME:
        parser = _parsed(text, by_name=True)
    if parser.objective_line:
        text.doubt(parser.objective_line, "leaving out the objective, which a count does not have")
    if rows is not None and rows != len(parser.inequalities.bounds):
        text.doubt(1, f"{rows} constraints declared, {len(parser.inequalities.bounds)} found")
    num_vars = max(declared or 0, parser.highest)
    if declared is not None and parser.highest > declared:
        text.doubt(1, f"{parser.highest} variables are used, but {declared} are declared")
    if declared is None and _used_count(parser) < num_vars:
        text.doubt(1, f"there is no `* #variable=` line; taking {num_vars} variables")
    if declared is None and _may_be_polynomials(parser.inequalities):
        text.doubt(1, "taking these for sums of integers (OPB); without `;` they are over GF(2)")
    if parser.by_name:
        names = dict(enumerate(names_in(parser.names), 1))
    else:
        named = num_vars if num_vars <= _MOST_DEFAULT_NAMES else 0
        names = {variable: f"x{variable}" for variable in range(1, named + 1)}
    formula = changed(_annotated(text, num_vars, parser.by_name), names=names)
    huge = dict(_huge_numbers(text, parser))
    bounds = {~place: number for place, number in huge.items() if place < 0}
    return with_inequalities(formula, parser.inequalities, huge, bounds)


def _may_be_polynomials(inequalities: Inequalities) -> bool:
    largest = max(
        abs(x.array()).max(initial=0) for x in (inequalities.weights, inequalities.bounds)
    )
    return bool(largest == 1 and (inequalities.relations.array() == EQUAL).all())


def _used_count(parser: OpbParser) -> int:
    return int(mask_of(parser.highest, parser.inequalities.rows.literals.array()).sum())


def _size(text: Text, word: bytes, limit: int) -> int | None:
    match = re.search(_SIZE % word, text.content[: 1 << 16])
    if match and (len(match[1]) > 18 or int(match[1]) > limit):
        cause = f"the number of {word.decode()}s is past the limit of {limit:,}"
        text.fail(text.line_at(match.start()), cause)
    return int(match[1]) if match else None


def _parsed(text: Text, by_name: bool) -> OpbParser:
    cursor = Cursor.over(text.content, NAME_CHARACTERS)
    parser = OpbParser(
        cursor=cursor,
        by_name=by_name,
        max_variables=_limits.MAX_VARIABLES,
        max_literals=_limits.MAX_LITERALS,
    )
    parse_opb(parser)
    if parser.fault == opb_parser.TOO_LARGE:
        limits = f"{_limits.MAX_VARIABLES:,} variables or {_limits.MAX_LITERALS:,} literals"
        text.fail(cursor.line, f"{found(cursor, text)} is past the limit of {limits}")
    if parser.fault in _CAUSES:
        line = parser.last_line if parser.fault == opb_parser.SEMICOLON else cursor.line
        text.fail(line, _CAUSES[parser.fault].format(found(cursor, text)))
    return parser


def _huge_numbers(text: Text, parser: OpbParser) -> Iterator[tuple[int, int]]:
    for place, sign, step, start, stop in parser.huge.take().reshape(-1, 5).tolist():
        if stop - start > _MOST_DIGITS:
            text.fail(text.line_at(start), f"a number passes the limit of {_MOST_DIGITS:,} digits")
        yield place, sign * int(text.content[start:stop]) + step


def _annotated(text: Text, num_vars: int, by_name: bool) -> Formula:
    """No constraints, but the projection and weights, as DIMACS lines with the same numbers."""
    lines, offset, has_warned = [], 0, False
    for match in _ANNOTATION.finditer(text.content):
        lines.append(b"\n" * text.content.count(b"\n", offset, match.start()))
        offset, word = match.start(), match[1].lower()
        if word != b"xor" and not by_name:
            rest = match[2].lower().replace(b"x", b"").replace(b"~", b"-")
            lines.append(b"c %s %s" % (b"p weight" if word == b"w" else word, rest))
        elif not has_warned:
            cause = f"ignoring the `* {word.decode()}` lines, which may change the count"
            text.doubt(text.line_at(offset), cause)
            has_warned = True
    lines.append(b"\np cnf %d 0\n" % num_vars)
    return read_dimacs(text.name, iter([b"".join(lines)]), text.doubts)[0]
