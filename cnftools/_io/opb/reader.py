"""Reads pseudo-Boolean constraints in the competitions' OPB format, and in VeriPB's and LinPB's."""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np

from cnftools._encoding.linear import encode_linear
from cnftools._encoding.network import Network, with_network
from cnftools._encoding.polynomials import name_products
from cnftools._formula.formula import Formula, changed
from cnftools._formula.provenance import Objective
from cnftools._formula.rows import RowBuffer
from cnftools._io.opb import parser as opb_parser
from cnftools._io.opb.comments import Comment, annotated, directives_in, header_in, names_given
from cnftools._io.opb.parser import NAME_CHARACTERS, OpbParser, parse_opb
from cnftools._io.opb.xors import take_xors
from cnftools._io.text.text import Text
from cnftools._io.text.tokens import Cursor, found, line_with, names_in
from cnftools._io.text.words import quoted
from cnftools._limits import MAX_DEFAULT_NAMES, MAX_LITERALS, MAX_VARIABLES

_OBJECTIVE_LEFT_OUT = "the objective is left out, except by solve --minimize and --maximize"
_MOST_DIGITS = 1000
_RELATIONS = {"≥": b">=", "≤": b"<="}
_POWER = re.compile(r"^x[0-9]+\^x?[0-9]+$", re.IGNORECASE | re.MULTILINE)
_CAUSES = {
    opb_parser.TERM: "expected a term such as `+2 x1`, or `>=`, `<=` or `=`, not {}",
    opb_parser.VARIABLE: "expected a variable, not {}",
    opb_parser.BOUND: "expected an integer on the right side, not {}",
    opb_parser.NOT_INTEGER: "{} is not an integer in plain digits",
    opb_parser.SEMICOLON: "expected the `;` that ends this, not {}",
    opb_parser.BARE_PRODUCT: "expected a sign before {}, or a product such as `+1 x1 x2`",
    opb_parser.TOO_LARGE: f"{{}} is past the limit of {MAX_VARIABLES:,} variables "
    f"or {MAX_LITERALS:,} literals",
    opb_parser.SECTION: "{} starts a section that is not read: only `min:`, `max:` and "
    "`preserved:` are, and soft constraints are not counting",
}


def read_opb(text: Text) -> Formula:
    if not text.content.isascii():
        for sign, plain in _RELATIONS.items():
            text.content = text.content.replace(sign.encode(), plain)
    parser = _parsed(text, by_name=False)
    if parser.fault == opb_parser.OTHER_NAME:
        parser = _parsed(text, by_name=True)
    if parser.cut_line:
        text.suspect(parser.cut_line, "the last number has no `;` or line end: was it cut off?")
    if parser.objective_line:
        text.doubt(parser.objective_line, _OBJECTIVE_LEFT_OUT)
    xors = RowBuffer()
    take_xors(parser, xors)
    frame = _frame(parser, len(xors.offsets) - 1, text)
    network = Network.over(frame.num_vars)
    network.xors = xors
    name_products(network, parser.products, parser.inequalities.rows)
    huge = dict(_huge_numbers(text, parser))
    bounds = {~place: number for place, number in huge.items() if place < 0}
    groups = encode_linear(network, parser.inequalities, huge, bounds)
    if len(spans := parser.objectives.take().reshape(-1, 2).tolist()):
        texts = tuple(text.content[start:stop].decode() for start, stop in spans)
        frame = changed(frame, objective=Objective(texts, parser.by_name, groups))
    return with_network(frame, network)


def _parsed(text: Text, by_name: bool) -> OpbParser:
    cursor = Cursor.over(text.content, NAME_CHARACTERS)
    parser = OpbParser(cursor=cursor, by_name=by_name)
    parse_opb(parser)
    if parser.fault in _CAUSES:
        line = parser.last_line if parser.fault == opb_parser.SEMICOLON else cursor.line
        text.fail(line, _CAUSES[parser.fault].format(found(cursor)))
    return parser


def _frame(parser: OpbParser, xors: int, text: Text) -> Formula:
    """The variables and how they are counted, with no constraint yet."""
    comments = [
        Comment(text.content[start:stop].decode(), line, rows, stop == len(text.content))
        for start, stop, line, rows in parser.comments.take().reshape(-1, 4).tolist()
    ]
    header, rows = header_in(comments, text), len(parser.inequalities.bounds)
    if not (rows or parser.highest or header.variables is not None):
        text.fail(1, "the input is empty: it has no header and no constraint")
    if header.constraints is not None and header.constraints not in (rows + xors, rows):
        cause = f"{header.constraints} constraints declared, {rows + xors} found"
        if header.constraints > rows + xors:
            text.suspect(header.line, f"{cause}: was the file cut off?")
        else:
            text.doubt(header.line, cause)
    num_vars = max(header.variables or 0, parser.highest)
    names = _own_names(parser, text) if parser.by_name else _numbered_names(comments, num_vars)
    numbers = {name: variable for variable, name in names.items()} if parser.by_name else None
    directives = directives_in(comments, numbers, text)
    if parser.preserved_line:
        _add_preserved(parser, directives, text)
    frame = annotated(directives, num_vars, text)
    if frame.projection is None or header.variables is not None:
        _check_variables(parser, header.variables, text)
    return changed(frame, names=names)


def _check_variables(parser: OpbParser, declared: int | None, text: Text) -> None:
    """The highest in use stands, unless it brings in others that would double the count."""
    header = "no header declares it" if declared is None else f"{declared} are declared"
    line, cause = parser.highest_line, f"variable {parser.highest} is used, but {header}"
    if unused := np.count_nonzero(parser.is_used.take()[(declared or 0) + 1 :] == 0):
        text.suspect(line, f"{cause}, and {unused} more below it would be counted as free")
    elif declared is not None and parser.highest > declared:
        text.doubt(line, cause)


def _add_preserved(parser: OpbParser, directives: dict[int, str], text: Text) -> None:
    line, preserved = parser.preserved_line, np.unique(parser.preserved.take()).tolist()
    shows = [directive.split() for directive in directives.values() if " show " in directive]
    if shows and {word for words in shows for word in words[3:-1]} != set(map(str, preserved)):
        text.suspect(line, "a comment gives another projection, which would be added to this one")
    while line in directives:
        line += 1
    directives[line] = f"c p show {' '.join(map(str, preserved))} 0"


def _numbered_names(comments: list[Comment], num_vars: int) -> dict[int, str]:
    given = names_given(comments, num_vars)
    taken, named = set(given.values()), num_vars if num_vars <= MAX_DEFAULT_NAMES else 0
    defaults = ((variable, f"x{variable}") for variable in range(1, named + 1))
    return {variable: name for variable, name in defaults if name not in taken} | given


def _own_names(parser: OpbParser, text: Text) -> dict[int, str]:
    """Those that occur, unless one of them may be arithmetic."""
    names = names_in(parser.names, text)
    if stop := parser.doubtful or (parser.is_loose and parser.hyphenated):
        word = quoted(text.content[max(stop - 30, 0) : stop].split()[-1].decode(errors="replace"))
        cause = f"{word} is taken for one name: put a blank before a `-` that subtracts"
        text.suspect(text.line_at(stop), cause)
    joined = "\n".join(names)
    if power := _POWER.search(joined):
        cause = f"{quoted(power[0])} is taken for one name: OPB has no powers, and no `^` for XOR"
        text.suspect(line_with(power[0], text), cause)
    for character in sorted(set(joined)) if not joined.isascii() else ():
        if not character.isascii() and unicodedata.category(character)[0] in "PS":
            cause = f"{quoted(character)} is taken for part of a name: write signs in ASCII"
            text.suspect(line_with(character, text), cause)
    return dict(enumerate(names, 1))


def _huge_numbers(text: Text, parser: OpbParser) -> Iterator[tuple[int, int]]:
    for place, sign, step, start, stop in parser.huge.take().reshape(-1, 5).tolist():
        if stop - start > _MOST_DIGITS:
            text.fail(text.line_at(start), f"a number passes the limit of {_MOST_DIGITS:,} digits")
        yield place, sign * int(text.content[start:stop]) + step
