"""Reads a certificate's text once, a chunk at a time, and checks its derivations on the way."""

from collections.abc import Callable, Iterator
from typing import NoReturn

import numpy as np

from cnftools._errors import CertificateError
from cnftools._formula.rows import Mask, RowBuffer, Rows, Variables
from cnftools._io.text.decoding import UnreadableError
from preprocess._checker import lrat
from preprocess._checker.derivation import FAULTS, Derivation, add_premises, copy_clauses

_LONGEST_WORD = 12
_HIGHEST_VARIABLE = (1 << 30) - 1  # so that its copy has 32 bits too


class StepReader:
    def __init__(self, name: str, chunks: Iterator[bytes], highest_variable: int) -> None:
        """Higher variables are allowed only as clauses are derived."""
        self._name, self._chunks = name, chunks
        self.highest_variable = min(highest_variable, _HIGHEST_VARIABLE)
        self._text, self._at, self._line = b"", 0, 0
        self.has_sums = False  # the last derivation had lines that are beyond LRAT

    @property
    def place(self) -> str:
        return f"{self._name}: line {max(self._line, 1)}"

    def fail(self, cause: str) -> NoReturn:
        raise CertificateError(f"{self.place}: {cause}") from None

    def has_ended(self) -> bool:
        while self._at == len(self._text):
            try:
                chunk = next(self._chunks, None)
            except UnreadableError as error:
                self.fail(str(error))
            if chunk is None:
                return True
            chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in chunk else chunk
            self._text, self._at = chunk if chunk.endswith(b"\n") else chunk + b"\n", 0
        return False

    def check_end(self) -> None:
        while not self.has_ended():
            if self._text[self._at :].strip():
                self.fail("more follows the certificate's end")
            self._at = len(self._text)

    def step(self) -> tuple[str, Variables]:
        """The next line's word and numbers."""
        if self.has_ended():
            self.fail("the certificate is cut off")
        self._line += 1
        start = self._text[self._at : self._at + _LONGEST_WORD]
        word, parser = start.split(b"\n")[0].split(b" ")[0], Derivation()
        end = lrat.read_numbers(parser, np.frombuffer(self._text, np.int8), self._at + len(word))
        if parser.fault or self._text[end : end + 1] != b"\n":
            self.fail("this is not a step of a certificate, a word and then numbers")
        self._at = end + 1
        return word.decode(errors="replace"), parser.numbers.take()

    def derive(
        self,
        premises: Rows,
        is_protected: Mask,
        goals: Rows | None,
        copy: Callable[[bytes], object],
    ) -> Rows:
        """Check lines of LRAT. Return the clauses that the next line names, by rising number."""
        proof = Derivation(is_protected=is_protected, highest_allowed=2 * self.highest_variable)
        add_premises(proof, RowBuffer.reading(premises))
        while (
            not (proof.fault or self.has_ended()) and self._text[self._at : self._at + 1].isdigit()
        ):
            start, proof.lines = self._at, 0
            self._at = lrat.check_lines(proof, np.frombuffer(self._text, np.int8), start)
            self._line += proof.lines
            copy(self._text[start : self._at])
        self._fail_on(proof)
        word, numbers = self.step()
        if word != "so":
            self.fail("a derivation should end with a `so` line")
        if goals is None and numbers.min(initial=len(premises) + 1) <= len(premises):
            self.fail("only a new clause can be added")
        if goals is not None:
            if len(numbers) != len(goals):
                self.fail(f"it should name {len(goals):,} clauses, not {len(numbers):,}")
            lrat.check_goals(proof, numbers, RowBuffer.reading(goals))
        copy_clauses(proof, np.unique(numbers), derived := RowBuffer())
        self._fail_on(proof)
        self.has_sums = len(proof.is_sum) > 0
        if goals is None:
            grown = self.highest_variable + len(derived.literals)
            self.highest_variable = min(grown, _HIGHEST_VARIABLE)
        return derived.take()

    def _fail_on(self, proof: Derivation) -> None:
        if proof.fault:
            self.fail(FAULTS[proof.fault])
