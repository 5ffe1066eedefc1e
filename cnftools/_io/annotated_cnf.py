"""PySAT's `CNF`, written with its comments after the header, where counters look for weights."""

import io
from collections.abc import Iterable
from typing import IO

from pysat.formula import CNF


class AnnotatedCNF(CNF):  # type: ignore[misc]
    def to_fp(
        self, file_pointer: IO[str], comments: Iterable[str] | None = None, as_dnf: bool = False
    ) -> None:
        lines = [line for line in self.comments if not line.startswith("c p ")]
        lines += [
            *(comments or ()),
            f"p {'dnf' if as_dnf else 'cnf'} {self.nv} {len(self.clauses)}",
        ]
        lines += [line for line in self.comments if line.startswith("c p ")]
        file_pointer.writelines(f"{line}\n" for line in lines)
        file_pointer.writelines(f"{' '.join(map(str, clause))} 0\n" for clause in self.clauses)

    def to_dimacs(self) -> str:
        text = io.StringIO()
        self.to_fp(text)
        return text.getvalue().removesuffix("\n")

    def copy(self) -> "AnnotatedCNF":
        copied = AnnotatedCNF()
        copied.__dict__ = vars(super().copy())
        return copied
