"""The lines of a DIMACS file that are not constraints: header, projection, weights and notes."""

import contextlib
import functools
import itertools
import re
from array import array
from fractions import Fraction
from typing import NamedTuple

from cnftools._complex import Weight, complex_or_real, parse_complex
from cnftools._io.dimacs.name_lines import NUMBERED, SYMBOL, NameLines
from cnftools._io.dimacs.near_misses import is_near_miss
from cnftools._io.dimacs.notes import CORE_XORS, Notes
from cnftools._io.text.words import BadLineError, as_integer, is_integer, quoted, without_end
from cnftools._limits import MAX_CONSTRAINTS, MAX_DIGITS, MAX_OWN_DIGITS, MAX_VARIABLES
from cnftools._number_text import is_number, parse_number

REAL_FORMAT, COMPLEX_FORMAT = 1, 2  # versions
WEIGHTED_KINDS = ("wcnf", "wpcnf", "pwcnf")
PROJECTED_KINDS = ("pcnf", "wpcnf", "pwcnf")
_KINDS = ("cnf", "xnf", "pcnf", "dnf", "knf", "cnf+", *WEIGHTED_KINDS)
_COUNTS = ("mc", "pmc", "wmc", "pwmc")
_ANY_KIND = re.compile(r"([a-z]*(cnf|[dkx]nf)\+?|sat(e|x|ex)?|edges?|col|tw)\W*")
_MUST = re.compile(r"must(?![a-z'])|must(multiply|shift)")
_DEMAND = re.compile(r"must[\W_]*[a-z]+[\W_]*by[\W_]*\d", re.IGNORECASE)
_MOST_IGNORED = 10

_number = functools.lru_cache(maxsize=4096)(parse_number)


class Header(NamedTuple):
    kind: str
    num_vars: int
    num_constraints: int


def _is_property(words: list[str]) -> bool:
    return bool(words) and words[0].lower() in ("show", "optshow", "weight", "complex", "no-touch")


def _is_real_or_complex(word: str) -> bool:
    with contextlib.suppress(ValueError):
        return is_number(word) or (word[-1] in "ij)" and parse_complex(word) is not None)
    return True  # a number with a fault, which reading it will name


class Directives:
    """Collects what the lines say, in any order; the reader checks them against each other."""

    def __init__(self) -> None:
        self.header: Header | None = None
        self.header_line = 0
        self.is_ours = False
        self.kind: str | None = None
        self.says_complex = False
        self.projections: dict[str, array[int]] = {}  # by keyword
        self.optionally_shown, self.kept = array("i"), array("i")
        self.weights: dict[int, Weight] = {}
        self.w_lines: dict[int, Weight] = {}
        self.declared_weights = 0
        self.multiplier: Weight = Fraction(1)
        self.shift = 0  # a further factor of 2 ** shift
        self.names = NameLines()
        self.notes = Notes()
        self.xors_complete: bool | None = None
        self.highest, self.highest_line = 0, 0
        self.ignored: dict[str, str] = {}  # a warning for each kind of line that may matter
        self.suspected: dict[str, int] = {}  # the line of each that only the user can vouch for
        self.unended_line = 0  # the last one whose numbers count, and are not closed by a 0
        self.second_header_line = 0
        self._line = 0

    @property
    def header_kind(self) -> str | None:
        return self.header.kind if self.header else None

    @property
    def keyword(self) -> str:
        """The way to write the projection that a reader of this file is known to understand."""
        order = ("cr", "show", "ind") if "ind" not in self.projections else ("show", "ind")
        return next((keyword for keyword in order if keyword in self.projections), "show")

    def may_be_maxsat(self) -> bool:
        """MaxSAT shares two headers with counting, but has no lines of weights or projection."""
        if self.weights or self.w_lines:
            return False
        return self.header_kind == "wcnf" or (self.header_kind == "pwcnf" and not self.projections)

    def read(self, raw: bytes, line: int) -> None:
        self._line = line
        if self.is_ours and raw.startswith(CORE_XORS):
            self.notes.core_xors.append(raw[len(CORE_XORS) :])
            return
        words = raw.replace(b"\x1a", b" ").decode().split()
        if words[0].lower() in ("cind", "cmust") or (
            words[0].lower() == "cp" and _is_property(words[1:])
        ):
            words[:1] = "c", words[0][1:]  # Ganak needs no space after the c
        keywords = [word.lower() for word in words[:4]]
        match keywords:
            case ["p", *_]:
                self._read_header(words[1:])
            case ["w", *_]:
                # Some tools put the negation's weight second here, so two are no complex number.
                form = "w VARIABLE WEIGHT"
                self._read_weight(without_end(words[1:], 2, form), self.w_lines, form)
            case ["vp", *_]:
                self._read_projection("vp", words[1:])
            case ["cr", first, *_] if is_integer(first.partition(",")[0]):
                self._read_projection("cr", words[1:])
            case ["c", "ind", first, *_] if is_integer(first.partition(",")[0]):
                self._read_projection("ind", words[2:])
            case ["c", "p", word, *_]:
                self._read_property(word, words[3:])
            case ["c", word, *_] if _MUST.match(word) and not SYMBOL.search(word):
                self._read_demand(words[1:])
            case ["c", "weights", _, _] if all(map(_is_real_or_complex, words[2:])):
                if re.search(r"\d", "".join(words)):  # else prose about i and j
                    self._read_weight_list(words[2:])
            case ["c", "t", kind]:
                self._read_kind(kind)
            case ["c", "max" | "min" as word, _, *_] if all(map(is_integer, words[2:])):
                if word == "max" or words[-1] == "0":
                    self._ignore(f"c {word}", "it asks for Max#SAT, which a count does not answer")
            case ["c", "varname", number, _] if is_integer(number) and len(number) < 12:
                self.names.read_numbered(number, words[3:], line, is_sure=True)
            case ["c", "barbet", version] if line == 1 and is_integer(version):
                self._read_version(version)
            case ["c", "barbet", note, *_] if self.is_ours:
                self.read_note(note, words[3:])
            case ["c", number, *_] if NUMBERED.fullmatch(number):
                self.names.read_numbered(number, words[2:], line, self.is_ours)
            case ["c", symbol, _, *_] if SYMBOL.search(symbol):
                self.names.read_symbol(words[1], words[2:], self.is_ours or bool(self.header))
            case [first, *_] if not first.startswith("c"):
                raise BadLineError(f"{quoted(words[0])} is not an integer or a known kind of line")
            case _ if is_near_miss(words):
                self._suspect(" ".join(words), "it looks like `c p show`, `c ind` or `c p weight`")

    def _suspect(self, start: str, why: str) -> None:
        if len(self.suspected) < _MOST_IGNORED:
            cause = f"{quoted(start)} would be taken for a comment, but {why}"
            self.suspected.setdefault(cause, self._line)

    def _ignore(self, start: str, why: str = "it is unknown") -> None:
        if len(self.ignored) < _MOST_IGNORED:
            self.ignored.setdefault(start, f"line {self._line}: ignoring {quoted(start)}: {why}")

    def _read_demand(self, words: list[str]) -> None:
        """A `c MUST` line, in which a preprocessor says what it took out of the count."""
        text = " ".join(words)
        if text.lower().split()[2:3] == ["by"] and text[-1].isdigit() and words[4:] != ["0"]:
            self.unended_line = self._line
        match [word.lower() for word in words[:3]]:
            case ["must", "multiply" | "mutiply", "by"]:  # as older Arjun spells it
                self.multiplier *= self._value(words[3:], "multiplier", "c MUST MULTIPLY BY NUMBER")
            case ["must", "shift", "by"]:
                [bits] = without_end(words[3:], 1, "c MUST SHIFT BY BITS")
                self.shift += as_integer(bits, "the shift", 0, MAX_VARIABLES)
            case _ if text.startswith("MUST") or _DEMAND.match(text):
                raise BadLineError(
                    f"{quoted('c ' + text)} may change the count, but only `c MUST MULTIPLY BY` "
                    "and `c MUST SHIFT BY` are known: delete the line if it is a mere comment"
                )
            case _ if re.search(r"\d", text):  # else a sentence that starts with "must"
                self._ignore(f"c {text}")

    def _read_property(self, word: str, words: list[str]) -> None:
        """A `c p` line, which counters take as part of the problem."""
        if word == "show":
            self._read_projection("show", words)
        elif word == "weight":
            self._read_weight(words, self.weights, "c p weight LITERAL WEIGHT 0")
        elif word == "optshow":
            self.optionally_shown.extend(self._variables(words, must_be_declared=self.is_ours))
        elif word == "no-touch":
            self.kept.extend(self._variables(words, "a kept variable"))
        elif word == "complex":
            is_unended = len(words) == 3 and words[2] != "0"
            form = "c p complex LITERAL REAL IMAGINARY 0"
            self._read_weight(words + ["0"] * is_unended, self.weights, form)
        elif word == "distribution":
            raise BadLineError(
                "Schlandals' `c p distribution` is not supported: "
                "write each as an exactly-one constraint with `c p weight` lines"
            )
        elif word[0].isalpha() and not _ANY_KIND.fullmatch(word):  # else prose, or an old header
            if re.search(r"\d", "".join([word, *words])):
                self._suspect(f"c p {word}", "an unknown `c p` line may change the count")
            else:
                self._ignore(f"c p {word}")

    def _read_kind(self, kind: str) -> None:
        if kind in _COUNTS:
            self.kind = kind
        elif kind == "amc-complex":  # the competition's name
            self.kind, self.says_complex = "wmc", True
        elif re.search(r"mc\b|max|complex", kind):
            self._suspect(f"c t {kind}", f"the known kinds of count are {', '.join(_COUNTS)}")

    def _read_version(self, word: str) -> None:
        if word not in (str(REAL_FORMAT), str(COMPLEX_FORMAT)):
            raise BadLineError(f"format version {quoted(word)} needs a newer release of barbet")
        self.is_ours = True

    def _read_header(self, words: list[str]) -> None:
        kind = words[0].lower() if words else ""
        extras = list(itertools.takewhile(is_integer, words[3:5]))
        if (kind == "wcnf" and extras) or (kind == "pwcnf" and len(extras) > 1):
            raise BadLineError(f"`p {kind}` with a top weight means MaxSAT, which is not counting")
        if kind not in _KINDS or len(words) < 3 or (len(words) > 4 and words[3] != "c"):
            found = quoted(" ".join(["p", *words]))
            raise BadLineError(f"expected `p cnf VARIABLES CLAUSES`, not {found}")
        header = Header(
            kind,
            as_integer(words[1], "the number of variables", 0, MAX_VARIABLES),
            as_integer(words[2], "the number of clauses", 0, MAX_CONSTRAINTS),
        )
        if self.header not in (None, header):
            raise BadLineError(
                f"this header differs from that on line {self.header_line}: two files joined?"
            )
        if self.header and not self.second_header_line:
            self.second_header_line = self._line
        self.header, self.header_line = header, self.header_line or self._line

    def _exact(self, word: str, what: str) -> Fraction:
        try:
            return _number(word, self._most_digits)
        except ValueError as error:
            raise BadLineError(f"the {what} {quoted(word)} {error}") from None

    def _value(self, words: list[str], what: str, form: str) -> Weight:
        """A real number, a complex one, or its two parts and then 0."""
        is_ended = len(words) > 1 and words[-1] == "0"
        words = words[: len(words) - is_ended]
        if len(words) == 2 and is_ended and all(map(is_number, words)):
            pair: Weight = complex_or_real(*(self._exact(word, what) for word in words))
            return pair
        if words and words[-1][-1] in "ijIJ)":
            try:
                number = parse_complex(" ".join(words), self._most_digits)
            except ValueError as error:
                raise BadLineError(f"a part of the {what} {error}") from None
            if number is not None:
                return number
        if len(words) != 1:
            raise BadLineError(f"expected `{form}`")
        return self._exact(words[0], what)

    @property
    def _most_digits(self) -> int:
        return MAX_OWN_DIGITS if self.is_ours else MAX_DIGITS

    def _mention(self, variable: int) -> None:
        if variable > self.highest:
            self.highest, self.highest_line = variable, self._line

    def _variables(
        self, words: list[str], what: str = "a projected variable", must_be_declared: bool = True
    ) -> list[int]:
        digits = "".join(words)
        if not (digits.isascii() and digits.isdigit()) or max(map(len, words)) > 8:
            for word in words:
                as_integer(word, what, 0, MAX_VARIABLES)
        variables = list(filter(None, map(int, words)))
        if must_be_declared:
            self._mention(max(variables, default=0))
        return variables

    def _read_projection(self, keyword: str, words: list[str]) -> None:
        if not words:
            raise BadLineError("a projection should end with 0")
        self.projections.setdefault(keyword, array("i")).extend(self._variables(words))
        if words[-1] != "0":
            self.unended_line = self._line

    def _read_weight(self, words: list[str], weights: dict[int, Weight], form: str) -> None:
        weight = self._value(words[1:], "weight", form)
        literal = as_integer(words[0], "a weight's literal", -MAX_VARIABLES, MAX_VARIABLES)
        if not literal:
            raise BadLineError("0 is not a literal, and has no weight")
        if weights.setdefault(literal, weight) != weight:
            raise BadLineError(f"literal {literal} already has another weight")
        self._mention(abs(literal))
        if len(words) < 3 or words[-1] != "0":
            self.unended_line = self._line

    def _read_weight_list(self, words: list[str]) -> None:
        """miniC2D's form: the weights of 1, -1, 2, -2 and so on."""
        if len(words) % 2:
            raise BadLineError("`c weights` should give two weights for each variable")
        for index, word in enumerate(words):
            literal = (index // 2 + 1) * (-1) ** index
            self._read_weight([str(literal), word], self.weights, "c weights WEIGHT...")

    def read_note(self, note: str, words: list[str]) -> None:
        """A `c barbet` line."""
        if note == "keep":
            self.kept.extend(self._variables(words, "a kept variable"))
        elif note == "dropped":
            self.names.read_dropped(words)
        elif note == "basis":
            self.xors_complete = words == ["complete"]
        elif note == "weights":
            [count] = without_end(words, 1, "c barbet weights COUNT")
            self.declared_weights = as_integer(count, "the number of weights", 0, 2 * MAX_VARIABLES)
        else:
            self.notes.read(note, words, lambda rest: self._value(rest, "weight", "WEIGHT"))
