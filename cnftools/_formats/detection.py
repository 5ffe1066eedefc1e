"""Tells a file's format from its first line that is no comment."""

import re

from cnftools._dimacs.other_formats import other_format

DIMACS, POLYNOMIALS, AIGER, BENCH, OPB = "dimacs", "polynomials", "aiger", "bench", "opb"
_WORDS = "words"  # a list of variables, if polynomials follow
_LONGEST_LOOK = 4096
_LINE = re.compile(rb"[^\r\n]+")
_ODD_BLANKS = bytes.maketrans(b"\x1a\xa0", b"  ")
_NAME = rb"[a-z_\x80-\xff][\w.\x80-\xff]*(\[[^\]]*\]|\( *\d+ *\))*"
# The first to match wins. They are compiled only for a file with no DIMACS header.
_SIGNS = (
    (rb"aag( +\d|$)", AIGER),  # never `aig`, whose bytes would not survive decoding
    (rb"(input|output) *\(|[^ =]+ *= *([a-z]+ *(0x\w+ *)?\(|gnd|vdd)", BENCH),
    (rb"\*|(min|max)\w* *:|soft *:", OPB),
    (rb"([01] *[+*] *)*(%s *\+ *)*%s *\* *[a-z][^<>]*$" % (_NAME, _NAME), POLYNOMIALS),
    (rb"[-+ ]*\d* *\*? *~?%s[^;]*([<>]|= *[-+]? *\d+ *;)" % _NAME, OPB),
    (rb"[-+ ]*(\d+ +|\d+ *\*? *~|~)%s *([-+=;]|$)" % _NAME, OPB),
    (rb"x[-+\d ]*(?<![-+]) 0( |$)|[kbw] ?[-+]?\d+ [-+.\d]", DIMACS),
    (rb"(- *)?([01] *[-+*=] *)*%s *([+*,^=]|- *[a-z1]|; *$)|x\(?\d+\)?$" % _NAME, POLYNOMIALS),
    (rb"([01] *[-+*=] *)+%s$|[( ]+[a-z]\w* *[+*)]" % _NAME, POLYNOMIALS),
    (rb"%s( %s)*$" % (_NAME, _NAME), _WORDS),
)
# A list of variables or a polynomial may start with a `c`, as a comment does.
_STARTS_WITH_C = rb"(c\w*(\[[^\]]*\])*)( *, *%s)+ *[,;]?$" % _NAME


def format_of(head: bytes, is_whole: bool) -> str | None:
    """None if these lines, with which the file starts, do not tell yet."""
    lists, has_words = 0, False
    for match in _LINE.finditer(head):
        line = b" ".join(match[0][:_LONGEST_LOOK].translate(_ODD_BLANKS).lower().split())
        line = line.partition(b" #")[0]
        if line.startswith((b"c barbet anf", b"c unsat : true")):
            return POLYNOMIALS
        if line[:1] == b"c" and b"," in line and re.match(_STARTS_WITH_C, line):
            lists, has_words = lists + 2, True
        lists += bool(lists) and (line in (b"0", b"1") or line[:1] == b"c")
        if line[:1] in b"c#" or line in (b"0", b"1"):
            continue
        if line.startswith(b"p ") and line[2:3].isalpha():
            return DIMACS
        if has_words and re.search(rb"[*+=^]", line):  # whatever else the equation looks like
            return POLYNOMIALS
        found = next((kind for sign, kind in _SIGNS if re.match(sign, line)), DIMACS)
        if found in (POLYNOMIALS, _WORDS) and not lists and other_format(match[0]):
            return DIMACS
        if found != _WORDS:
            return found
        lists, has_words = lists + 1, True
    if not is_whole:
        return None
    return POLYNOMIALS if lists > 1 else DIMACS
