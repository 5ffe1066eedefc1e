"""Tells a file's format from its first line that only one format has.

A `p` header or a clause settles it for DIMACS, whatever the comments before it say. Lines such as
`x1`, `0` and `c1*c2` are both DIMACS and polynomials, so they leave the question open. So does
`x1 + x2 = 1;` between polynomials and OPB. If it stays open, the file's suffix answers it.
"""

import re

from cnftools._io.text.other_formats import other_format
from cnftools._io.text.text import Text

DIMACS, POLYNOMIALS, AIGER, BENCH, OPB = "dimacs", "polynomials", "aiger", "bench", "opb"
SUMS = "sums"  # of bits or of integers, which `kind_of_sums` tells from the whole file
_SUFFIXES = {"cnf": DIMACS, "dimacs": DIMACS, "xnf": DIMACS, "opb": OPB}
_SUFFIXES |= {"anf": POLYNOMIALS, "ms": POLYNOMIALS}
_WORDS = "words"  # a list of variables, if polynomials follow
_LONGEST_LOOK = 4096
_LINE = re.compile(rb"[^\r\n]+")

# The patterns from here on are compiled only for lines that are no plain comment or header.
_NAME = rb"[a-z_\x80-\xff][\w.'\x80-\xff]*(?:\[[^\]]*\]|\( *\d+ *\))*"
_LIST = rb"%s(?:(?: ?, ?| )%s)* ?[,;]?" % (_NAME, _NAME)
_DIRECTIVE = rb"w [-+]?\d+ \S|vp \d|%"
_LITERALS = rb"(?:x ?|[-+]?\d+(?:\+-?\d+)*(?: |$))+"
_ALSO_POLYNOMIAL = rb"(?:x\d+|-?[01])(?: ?[-+][01])*|x\d*(?: x\d*)*"
# For a line that is none of DIMACS's usual ones. The first to match wins.
_SIGNS = (
    (rb"aag( +\d|$)", AIGER),  # never `aig`, whose bytes would not survive decoding
    (rb"(input|output) *\(|[^ =]+ *= *(?!x *\()([a-z]+ *(0x\w+ *)?\(|gnd|vdd)", BENCH),
    (rb"\*|(min|max)\w* *:|(soft|preserved?) *:|@\S+ [-+~\w]", OPB),
    (rb"\[[-( ]*(([01] *[-+*,] *)*[( ]*%s|$)|%s ?, ?%s" % (_NAME, _NAME, _NAME), POLYNOMIALS),
    (rb"([01] *[+*] *)*(%s *\+ *)*%s *\* *[a-z(\[][^<>]*$" % (_NAME, _NAME), SUMS),
    (
        rb"[-+ ]*[\d.]* *\*? *~?%s[^;]*([<>]|\xe2\x89[\xa4\xa5])|\+ *\d* *\*? *%s" % (_NAME, _NAME),
        OPB,
    ),
    (rb"[-+ ]*(\d+ +|\d+ *\*? *~|~)%s( *([-+=;]|$)| (\d+ )?~?[a-z])" % _NAME, OPB),
    (rb"[-+ ]*\d* *\*? *%s[^;]*= *[-+]? *\d+ *(;|$)" % _NAME, SUMS),
    (rb"x[-+\d ]*(?<![-+]) 0( |$)|[kbw] ?[-+]?\d+ [-+.\d]", DIMACS),
    (rb"(- *)?([01] *[-+*=] *)*%s *([+*,^=]|- *[a-z1]|; *$)|x\(?\d+\)?$" % _NAME, SUMS),
    (rb"([01] *[-+*=] *)+%s$" % _NAME, POLYNOMIALS),
    (
        rb"(- *)?([01] *[-+*=] *|x\d+ *)*\([-( ]*([01] *[-+*] *\(*)*%s *[-+*^()]" % _NAME,
        POLYNOMIALS,
    ),
    (rb"%s( %s)*$" % (_NAME, _NAME), _WORDS),
)
_POLYNOMIAL_SIGN = rb"(?im)[\[a-z_][0-9]* *\* *[a-z_]|[(^#]|= *[a-z_]|^ *c( +\w|$)"
_OPB_SIGN = rb"(?i)[<>~@]|\n *\*|(?<![\w.'])(?:\d+ +[a-z_]|[2-9]|1\d)"


def suffix_kind(name: str) -> str | None:
    suffix = re.search(r"\.(\w+)(\.(gz|bz2|xz|zst))*$", name.lower())
    return _SUFFIXES.get(suffix[1]) if suffix else None


def kind_of_sums(text: Text) -> str:
    """Sums such as `x1 + x2 = 1` are over GF(2) unless they have a sign of OPB; `;` fits both."""
    content, suffix = text.content, suffix_kind(text.name)
    if suffix in (OPB, POLYNOMIALS):
        return suffix
    if not any(sign in content for sign in (b"=", b"<", b">")):
        return POLYNOMIALS
    for part in content[:_LONGEST_LOOK], content:
        # Without subscripts and the text of OPB's comments.
        plain = re.sub(rb"\[[^]\n]*\]|(?<![^\n])[ \t]*\*.*", lambda m: m[0].lstrip()[:1], part)
        if re.search(_POLYNOMIAL_SIGN, plain):
            return POLYNOMIALS
    if re.search(_OPB_SIGN, plain):
        return OPB
    if b";" not in content:
        return POLYNOMIALS
    text.suspect(
        text.line_at(content.index(b";")),
        "these may be sums of integers (OPB), or over GF(2): end the file's name with .opb or "
        ".anf, or else start OPB with a `*` line, and write polynomials with no `;`",
    )
    return OPB


class Detector:
    """Takes a file's lines in order, so it does not matter how they are cut into chunks."""

    def __init__(self) -> None:
        self._may_be_dimacs = True
        self._has_row = self._is_row_open = False  # if the lines so far are read as DIMACS
        self._listed: set[bytes] = set()  # the first line that may list variables
        self._may_be_polynomials = False
        self._is_polynomials = False  # unless a header or a clause follows

    def feed(self, lines: bytes) -> str | None:
        """The format, or None if the lines so far do not tell."""
        for match in _LINE.finditer(lines):
            if kind := self._look_at(match[0]):
                return kind
        return None

    def at_end(self, text: Text) -> str:
        """The text is for its name and its doubts."""
        is_whole_dimacs = self._may_be_dimacs and self._has_row and not self._is_row_open
        if self._is_polynomials or (self._may_be_polynomials and not is_whole_dimacs):
            return POLYNOMIALS
        suffix = suffix_kind(text.name)
        if suffix in (OPB, POLYNOMIALS):  # whose names may start with `c`, as comments do
            return suffix
        if not self._may_be_polynomials or suffix == DIMACS:
            return DIMACS
        text.suspect(
            1,
            "this may be DIMACS with no header, or polynomials: "
            "add a `p cnf` header, or end the file's name with .cnf or .anf",
        )
        return DIMACS

    def _look_at(self, raw: bytes) -> str | None:
        if raw[:2] == b"c " and raw[2:3].isdigit():  # a name, of which there may be millions
            return None
        line = b" ".join(raw.lstrip()[:_LONGEST_LOOK].replace(b"\x1a", b" ").lower().split())
        if line[:1] in b"#":  # or it is empty
            return None
        if line[:1] == b"c":
            self._note_comment(line)
            return None
        if line.startswith(b"p ") and line[2:3].isalpha():
            return DIMACS
        line = line.partition(b" #")[0]
        if len(raw) > _LONGEST_LOOK:
            line = line.rstrip(b"+- ")
        if self._may_be_dimacs:
            if re.match(_DIRECTIVE, line):
                return DIMACS
            literals = re.split(rb"(?: |(?<=x))c(?: |$)", line, maxsplit=1)[0]
            if self._follow_rows(literals):
                self._may_be_polynomials |= bool(self._listed) or line[:1] == b"x"
                is_characteristic = self._may_be_polynomials and literals.isdigit()  # msolve's
                is_both = is_characteristic or re.fullmatch(_ALSO_POLYNOMIAL, literals)
                return None if is_both else DIMACS
            self._may_be_dimacs = False
        return self._by_signs(line, raw)

    def _note_comment(self, line: bytes) -> None:
        """A list of variables or a polynomial may start with a `c`, as a comment does."""
        if line.startswith(b"c barbet anf"):
            self._is_polynomials = True
        elif line.startswith(b"c unsat : true"):  # Bosphorus's
            self._may_be_polynomials = True
        elif self._listed:
            start = re.match(rb"(%s) ?(?:([-+*=^]) ?[\w\x80-\xff*=]|[,;#]|$)" % _NAME, line)
            if start and start[1] in self._listed:
                self._may_be_polynomials = True
                self._is_polynomials |= bool(start[2])
        elif line[1:2] not in b" " or line[2:3] == b",":
            line = line.partition(b"#")[0].rstrip()
            if re.fullmatch(_LIST, line):
                self._listed = set(re.findall(_NAME, line))
                self._may_be_polynomials |= b"," in line

    def _follow_rows(self, literals: bytes) -> bool:
        """Return whether DIMACS can go on with these."""
        if not re.fullmatch(_LITERALS, literals):
            return False
        for token in re.findall(rb"x|[^ x]+", literals):
            if token == b"x" and self._is_row_open:
                return False
            self._has_row, self._is_row_open = True, bool(token.lstrip(b"+0"))
        return True

    def _by_signs(self, line: bytes, raw: bytes) -> str | None:
        if self._is_polynomials:
            return POLYNOMIALS
        if self._listed and (line.isdigit() or re.search(rb"[*+=^]|^\[", line)):
            return POLYNOMIALS  # whatever else the equation looks like
        found = next((kind for sign, kind in _SIGNS if re.match(sign, line)), DIMACS)
        if found not in (AIGER, BENCH) and not self._listed and other_format(raw):
            return DIMACS
        if found != _WORDS:
            return POLYNOMIALS if found == SUMS and self._listed else found
        self._may_be_polynomials |= bool(self._listed)
        self._listed = self._listed or set(re.findall(_NAME, line))
        return None
