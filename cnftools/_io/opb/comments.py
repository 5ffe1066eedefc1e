"""What OPB's comments say: the header, and PBCount's and ApproxMC-PB's projection and weights."""

import re
from typing import NamedTuple

from cnftools import _limits
from cnftools._formula.formula import Formula
from cnftools._io.dimacs.reader import read_dimacs
from cnftools._io.text.text import Text

_SIZE = re.compile(r"#\s*(variable|constraint)s?\s*[=:]\s*([0-9]+)", re.IGNORECASE)
_VARNAME = re.compile(r"\s*varname\s+x([0-9]{1,9})\s+(\S.*)")  # CNFgen's
# What we read, and then what others may mean by their comments.
_ANNOTATION = re.compile(
    r"[*\s]*(?:c\s+)?(?:(?P<shown>ind|p\s+show)|(?P<weight>w|p\s+weight)|(?P<xor>xor)"
    r"|vp|show|proj(?:ection)?|preserved|weight|p\s+complex|must\s+\w+\s+by"
    r"|(?:ind|sho|proj|x)[a-z]*(?=(?:\s+[-~]?x?[0-9]+)+\s+[01]\s*$)"
    r"|p\s+(?!\w*nf\b)\w+(?=\s.*\s0\s*$))(?P<gap>\s*:\s*|\s+)",
    re.IGNORECASE,
)
_NUMBERED = re.compile(r"([-~]?)x?([0-9]+)", re.IGNORECASE)
_NUMBER_START = re.compile(r"[-+(]?\.?[0-9]")

Numbers = dict[str, int] | None  # the variables by name, unless they are x1, x2 and so on


class Comment(NamedTuple):
    body: str
    line: int
    rows_before: int
    ends_file: bool  # with no line end


class Header(NamedTuple):
    line: int = 1
    variables: int | None = None
    constraints: int | None = None


def header_in(comments: list[Comment], text: Text) -> Header:
    limits = {"variable": _limits.MAX_VARIABLES, "constraint": _limits.MAX_CONSTRAINTS}
    sizes: dict[str, int] = {}
    firsts: dict[str, Comment] = {}
    for comment in comments:
        for word, digits in _SIZE.findall(comment.body) if "#" in comment.body else ():
            what = word.lower()
            if len(digits) > 18 or int(digits) > limits[what]:
                cause = f"the number of {what}s is past the limit of {limits[what]:,}"
                text.fail(comment.line, cause)
            first, size = firsts.setdefault(what, comment), sizes.setdefault(what, int(digits))
            if (size, first.rows_before) != (int(digits), comment.rows_before):
                text.suspect(comment.line, f"line {first.line} has a header too: two files joined?")
                sizes[what] = max(size, int(digits))
                break
    line = min((comment.line for comment in firsts.values()), default=1)
    return Header(line, sizes.get("variable"), sizes.get("constraint"))


def names_given(comments: list[Comment], num_vars: int) -> dict[int, str]:
    matches = filter(None, (_VARNAME.match(comment.body) for comment in comments))
    return {int(match[1]): match[2].strip() for match in matches if 0 < int(match[1]) <= num_vars}


def directives_in(comments: list[Comment], numbers: Numbers, text: Text) -> dict[int, str]:
    """By line, DIMACS for the projection and the weights."""
    directives, ignored = {}, set()
    for comment in comments:
        match = _ANNOTATION.match(comment.body)
        words = comment.body[match.end() :].replace(";", " ").split() if match else []
        if not match or _is_prose(match, words, numbers):
            continue
        start = " ".join(comment.body[: match.start("gap")].lower().split())
        if directive := _directive(match, words, numbers):
            directives[comment.line] = directive
            is_ended = words[-1] == "0" and (match["shown"] or len(words) > 2)
            if comment.ends_file and not is_ended and ";" not in comment.body:
                text.suspect(comment.line, "the file ends with no 0 or line end: was it cut off?")
        elif start not in ignored:
            ignored.add(start)
            cause = f"this `* {start}` line may change the count, but is not understood"
            text.suspect(comment.line, cause + _form(match))
    return directives


def annotated(directives: dict[int, str], num_vars: int, text: Text) -> Formula:
    """The variables, with no constraint yet. Each directive stays on its line."""
    lines = [directives.get(line, "") for line in range(1, max(directives, default=0) + 1)]
    dimacs = "\n".join([*lines, f"p cnf {num_vars} 0\n"]).encode()
    return read_dimacs(text, [dimacs])[0]


def _form(match: re.Match[str]) -> str:
    if match["xor"]:
        return ": it should list the constraints' variables and then their sum, as `* xor x1 x2 1`"
    if match["shown"] or match["weight"]:
        return ": it should list the constraints' variables"
    return ": a projection is `* ind x1 x2 0`, and a weight `* w x1 0.3`"


def _is_prose(match: re.Match[str], words: list[str], numbers: Numbers) -> bool:
    """For what follows an annotation's keyword, as in `* w is the width`."""
    if not words:
        return True
    has_variable = _NUMBERED.match(words[0]) or words[0].strip("-~,") in (numbers or ())
    has_value = len(words) == 2 and _NUMBER_START.match(words[1])
    return not (has_variable or has_value or words[-1] in ("0", match["xor"] and "1"))


def _directive(match: re.Match[str], words: list[str], numbers: Numbers) -> str:
    """The DIMACS line that says the same, or nothing if that is not known."""
    if match["shown"]:
        literals = [word if word == "0" else _literal(word, numbers) for word in words]
        return f"c p show {' '.join(x for x in literals if x != '0')} 0" if all(literals) else ""
    if match["weight"] and words[1:] and _NUMBER_START.match(words[1]):
        literal = _literal(words[0], numbers)
        return literal and f"c p weight {literal} {' '.join(words[1:])}"
    return ""


def _literal(word: str, numbers: Numbers) -> str:
    if numbers is None:
        match = _NUMBERED.fullmatch(word)
        return f"{'-' * bool(match[1])}{match[2]}" if match else ""
    is_negated = word[0] in "-~"
    variable = numbers.get(word[is_negated:])
    return f"{'-' * is_negated}{variable}" if variable else ""
