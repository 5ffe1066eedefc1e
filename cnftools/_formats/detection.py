"""Tells a file's format from its first line that is no comment."""

import re

from cnftools._dimacs.other_formats import other_format

DIMACS, POLYNOMIALS, AIGER, BENCH, OPB = "dimacs", "polynomials", "aiger", "bench", "opb"
_LONGEST_LOOK = 4096
_LINE = re.compile(rb"[^\r\n]+")
_NAME = rb"[a-z_\x80-\xff][\w.\x80-\xff]*(\[[^\]]*\]|\( *\d+ *\))*"
# The first to match wins. They are compiled only for a file with no DIMACS header.
_SIGNS = (
    (rb"a[ai]g( +\d|$)", AIGER),
    (rb"(input|output) *\(|[^ =]+ *= *([a-z]+ *(0x\w+ *)?\(|gnd|vdd)", BENCH),
    (rb"\*|(min|max)\w* *:|soft *:", OPB),
    (rb"[-+ ]*\d* *\*? *~?%s[^;]*([<>]|= *[-+]? *\d+ *;)" % _NAME, OPB),
    (rb"[-+ ]*(\d+ +|\d+ *\*? *~|~)%s *([-+=;]|$)" % _NAME, OPB),
    (rb"x[-+\d ]* 0( |$)|[kbw][-+\d ]", DIMACS),
    (rb"(1 *[+*] *)?%s *([+*,^=]|- *[a-z]|;? *$)" % _NAME, POLYNOMIALS),
    (rb"(%s +)+%s$" % (_NAME, _NAME), POLYNOMIALS),
)
# A list of variables or a polynomial may start with a `c`, as a comment does.
_STARTS_WITH_C = rb"(c\w*(\[[^\]]*\])*)( *, *%s)+ *[,;]?$" % _NAME


def format_of(head: bytes, is_whole: bool) -> str | None:
    """None if these lines, with which the file starts, do not tell yet."""
    doubtful = None
    for match in _LINE.finditer(head):
        line = b" ".join(match[0][:_LONGEST_LOOK].replace(b"\x1a", b" ").lower().split())
        if line.startswith((b"c barbet anf", b"c unsat : true")):
            return POLYNOMIALS
        if line[:1] == b"c" and b"," in line and re.match(_STARTS_WITH_C, line):
            doubtful = POLYNOMIALS
        if line[:1] in b"c#" or line in (b"0", b"1"):
            continue
        if line.startswith(b"p ") and line[2:3].isalpha():
            return DIMACS
        found = next((kind for sign, kind in _SIGNS if re.match(sign, line)), DIMACS)
        return DIMACS if found == POLYNOMIALS and other_format(match[0]) else found
    return (doubtful or DIMACS) if is_whole else None
