"""The comments among polynomials that matter: Bosphorus's projection, and our own notes."""

import re
from functools import cached_property, partial

import numpy as np

from cnftools import _limits
from cnftools._formula.bit_vectors import MISSING, TRUE
from cnftools._formula.formula import Formula, assemble
from cnftools._formula.rows import Variables
from cnftools._io.dimacs.directives import Directives
from cnftools._io.dimacs.file_weights import file_weights
from cnftools._io.dimacs.name_lines import SYMBOL
from cnftools._io.dimacs.standing_notes import with_noted_standing
from cnftools._io.text.text import Text
from cnftools._io.text.words import BadLineError, quoted

ANF_FORMAT = 1  # the version
CONSTANT_BITS = {TRUE: "TRUE", -TRUE: "FALSE", MISSING: "?"}
_INDEXED = re.compile(r"x(?:([0-9]{1,18})|\(([0-9]{1,18})\))", re.IGNORECASE)
_SIZE = re.compile(r"[0-9]{1,18}")
_FOREIGN = re.compile(r"(ind|p (weight|complex)) -?x?\(?\d|must (multiply|shift) by")

Lines = list[tuple[list[str], int]]  # each line's words and number


class PolynomialNotes:
    def __init__(self, text: Text, listed: list[str], num_vars: int) -> None:
        self.text, self.listed, self.num_vars = text, listed, num_vars
        self.header_line = 0
        self.declared_vars = self.declared_polynomials = 0
        self.is_intact = False
        self.shown: list[int] | None = None
        self.defined: list[int] = []
        self.names: dict[int, str] = {}
        self.aliases: list[tuple[int, str]] = []
        self.kept: list[int] = []
        self.said = Directives()
        self.weight_line = 0

    def read_header(self, lines: Lines) -> None:
        for words, line in lines:
            if [word.lower() for word in words[1:3]] != ["barbet", "anf"]:
                continue
            if self.header_line:
                self.text.fail(line, f"line {self.header_line} has a header too: two files joined?")
            if words[3:] and words[3] != str(ANF_FORMAT):
                cause = f"format version {quoted(words[3])} needs a newer release of barbet"
                self.text.fail(line, cause)
            if len(words) != 6 or not all(map(_SIZE.fullmatch, words[4:])):
                self.text.fail(line, f"expected `c barbet anf {ANF_FORMAT} VARIABLES POLYNOMIALS`")
            self.header_line = line
            self.declared_vars, self.declared_polynomials = map(int, words[4:])
            if self.declared_vars > _limits.MAX_VARIABLES:
                cause = f"{words[4]} is past the limit of {_limits.MAX_VARIABLES:,} variables"
                self.text.fail(line, cause)

    def check_header(self, polynomials: int) -> None:
        if not self.header_line:
            return
        sizes = self.declared_vars, self.declared_polynomials
        self.is_intact = self.said.is_ours = sizes == (self.num_vars, polynomials)
        if self.is_intact:
            return
        cause = (
            f"{sizes[0]} variables and {sizes[1]} polynomials declared, "
            f"{self.num_vars} and {polynomials} found"
        )
        if self.header_line == 1:
            self.text.suspect(1, f"{cause}: the file was cut off or edited after barbet wrote it")
        else:  # Bosphorus copies comments to its output
            self.text.doubt(self.header_line, cause)
        if not self.listed:
            self.num_vars = max(self.num_vars, self.declared_vars)

    def frame(self, lines: Lines) -> Formula:
        """The variables, with no constraint yet."""
        for words, line in lines:
            try:
                self._read(words[1:], line)
            except BadLineError as error:
                self.text.fail(line, str(error))
        shown = None if self.shown is None else np.unique(np.array(self.shown, np.int32))
        doubt, suspect = (
            partial(f, self.weight_line) for f in (self.text.doubt, self.text.suspect)
        )
        weights = file_weights(self.said, self.num_vars, shown, doubt, suspect)
        if shown is not None and not np.isin(np.abs(list(weights)), shown).all():
            self.text.fail(self.weight_line, "a variable with a weight is not in `c p show`")
        believed = self.defined if self.is_intact else []
        others = self.said.names.within(self.num_vars)
        frame = assemble(
            num_vars=self.num_vars,
            projection=shown,
            defined=np.setdiff1d(believed, believed if shown is None else shown),
            weights=weights,
            names=self._all_names(),
            aliases=(*others.aliases, *self.aliases),
            vectors=others.vectors,
            origins=self._origins(),
            untouched=np.array([*dict.fromkeys(self.kept)], np.int32),
        )
        try:
            return with_noted_standing(frame, self.said.notes)
        except BadLineError as error:
            self.text.fail(self.header_line or 1, str(error))

    def _origins(self) -> Variables | None:
        """Variables that another tool added have none."""
        if (runs := self.said.notes.runs.get("origins")) is None:
            return None
        added = self.num_vars - runs.size
        if added < 0 or (added and self.is_intact):
            self.text.fail(self.header_line or 1, "the origins do not match the variables")
        return np.append(runs.numbers(), np.zeros(added, np.int32))

    def _all_names(self) -> dict[int, str]:
        if self.listed:
            return dict(enumerate(self.listed, 1)) | self.names
        if self.header_line or self.num_vars > _limits.MAX_DEFAULT_NAMES:  # we write every name
            return self.names
        taken = set(self.names.values())
        defaults = ((index + 1, f"x{index}") for index in range(self.num_vars))
        return {variable: name for variable, name in defaults if name not in taken} | self.names

    def _read(self, words: list[str], line: int) -> None:
        keywords = [word.lower() for word in words[:4]]
        match keywords:
            case ["p", "show", *_]:
                if len(words) < 3 or words[-1].upper() not in ("END", "0"):
                    raise BadLineError("a projection should end with END")
                self.shown = self.shown or []
                self.shown += map(self._variable, words[2:-1])
            case ["barbet", "defined", *_]:
                self.defined += map(self._variable, words[2:])
            case ["barbet", "name", _, _]:
                self.names[self._variable(words[2])] = " ".join(words[3:])
            case ["barbet", "alias", _, _]:
                self.aliases.append((self._literal(words[2]), " ".join(words[3:])))
            case ["barbet", "vector", _, _]:
                if not SYMBOL.search(words[2]):
                    raise BadLineError(f"{quoted(words[2])} is not a vector's name, like main::x")
                bits = [w if w in CONSTANT_BITS.values() else self._literal(w) for w in words[3:]]
                self.said.names.read_symbol(words[2], list(map(str, bits)), is_sure=True)
            case ["barbet", "keep", *_]:
                self.kept += map(self._variable, words[2:])
            case ["barbet", "weight", *_]:
                if len(words) < 4:
                    raise BadLineError("expected `c barbet weight LITERAL WEIGHT`")
                literal = self._literal(words[2])
                self.said.read(f"c p weight {literal} {' '.join(words[3:])} 0".encode(), line)
                self.weight_line = self.weight_line or line
            case ["barbet", note, *_] if note not in ("weights", "name", "alias", "vector"):
                self.said.read_note(note, words[2:])
            case _ if _FOREIGN.match(" ".join(keywords)):
                raise BadLineError(
                    f"{quoted(' '.join(['c', *words]))} may change the count, but polynomials take "
                    "only `c p show x1 x2 END` and `c barbet weight x1 WEIGHT`"
                )

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: variable for variable, name in enumerate(self.listed, 1)}

    def _literal(self, word: str) -> int:
        return -self._variable(word[1:]) if word.startswith("-") else self._variable(word)

    def _variable(self, word: str) -> int:
        indexed = _INDEXED.fullmatch(word)
        index = int(indexed[1] or indexed[2]) if indexed else None
        if self.listed:
            usual = word if index is None else f"x{index}"
            if variable := self._numbers.get(word) or self._numbers.get(usual):
                return variable
            raise BadLineError(f"{quoted(word)} is not in the first line's list of variables")
        if index is None:
            raise BadLineError(f"{quoted(word)} is not a variable such as x3")
        if index >= self.num_vars:
            raise BadLineError(f"{quoted(word)} is above every variable of the polynomials")
        return index + 1
