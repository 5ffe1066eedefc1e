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
from cnftools._formats.tokens import Cursor, decoded, found, names_in
from cnftools._formula.formula import Formula, changed
from cnftools._formula.variables import mask_of

_MOST_DIGITS = 1000
_MOST_DEFAULT_NAMES = 2_000_000
_SIZE = rb"(?i)#[ \t]*%s[ \t]*=[ \t]*(\d+)"  # only a comment can hold a `#`
_COMMENT = re.compile(rb"[\n;][ \t]*\*([^\n]*)")
# What PBCount and ApproxMC-PB keep in comments, and then what others may mean by theirs.
_ANNOTATION = re.compile(
    r"[*\s]*(?:c\s+)?(?:(?P<shown>ind|p\s+show)|(?P<weight>w|p\s+weight)"
    r"|xor|vp|show|proj(?:ection)?|weight|p\s+complex|must\s+\w+\s+by)(?P<gap>\s*:\s*|\s+)",
    re.IGNORECASE,
)
_NUMBERED = re.compile(r"([-~]?)x?([0-9]+)", re.IGNORECASE)
_NUMBER_START = re.compile(r"[-+(]?\.?[0-9]")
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
        names = dict(enumerate(names_in(parser.names, text), 1))
    else:
        named = num_vars if num_vars <= _MOST_DEFAULT_NAMES else 0
        names = {variable: f"x{variable}" for variable in range(1, named + 1)}
    numbers = {name: variable for variable, name in names.items()} if parser.by_name else None
    formula = changed(_annotated(text, num_vars, numbers), names=names)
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
    match = re.search(_SIZE % word, text.content)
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


def _annotated(text: Text, num_vars: int, numbers: dict[str, int] | None) -> Formula:
    """No constraints, but the projection and weights, as DIMACS lines with the same numbers.

    `numbers` has the variables by name, unless they are x1, x2 and so on.
    """
    lines, offset, line, ignored = [], 0, 1, set()
    for comment in _COMMENT.finditer(b"\n" + text.content):
        body = decoded(comment[1])
        match = _ANNOTATION.match(body)
        words = body[match.end() :].split() if match else []
        if not match or _is_prose(words, numbers):
            continue
        skipped = text.content.count(b"\n", offset, comment.start(1) - 1)
        offset, line = comment.start(1) - 1, line + skipped
        lines.append("\n" * skipped)
        start = " ".join(body[: match.start("gap")].lower().split())
        if directive := _directive(match, words, numbers):
            lines.append(directive)
        elif start not in ignored:
            ignored.add(start)
            cause = f"ignoring this `* {start}` line and any like it, which may change the count"
            is_known = match["shown"] or match["weight"]
            text.doubt(line, cause + ": it should list the constraints' variables" * bool(is_known))
    lines.append(f"\np cnf {num_vars} 0\n")
    return read_dimacs(text.name, iter(["".join(lines).encode()]), text.doubts)[0]


def _is_prose(words: list[str], numbers: dict[str, int] | None) -> bool:
    """For what follows an annotation's keyword, as in `* w is the width`."""
    if not words:
        return True
    has_variable = _NUMBERED.match(words[0]) or words[0].strip("-~,;") in (numbers or ())
    has_value = len(words) == 2 and _NUMBER_START.match(words[1])
    return not (has_variable or has_value or words[-1] == "0")


def _directive(match: re.Match[str], words: list[str], numbers: dict[str, int] | None) -> str:
    """The DIMACS line that says the same, or nothing if that is not known."""
    if match["shown"]:
        literals = [word if word == "0" else _literal(word, numbers) for word in words]
        return f"c p show {' '.join(literals)}" if all(literals) else ""
    if match["weight"] and words[1:] and _NUMBER_START.match(words[1]):
        literal = _literal(words[0], numbers)
        return literal and f"c p weight {literal} {' '.join(words[1:])}"
    return ""


def _literal(word: str, numbers: dict[str, int] | None) -> str:
    if numbers is None:
        match = _NUMBERED.fullmatch(word)
        return f"{'-' * bool(match[1])}{match[2]}" if match else ""
    is_negated = word[0] in "-~"
    variable = numbers.get(word[is_negated:])
    return f"{'-' * is_negated}{variable}" if variable else ""
