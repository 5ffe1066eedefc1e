"""The two files that a checker reads: the formula as clauses, and the proof."""

import contextlib
import os
import tempfile
from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np

from cnftools._errors import BarbetError
from cnftools._formula.formula import (
    Formula,
    changed,
    declared_count,
    with_written_rows,
    written_count,
)
from cnftools._formula.rows import Rows
from cnftools._formula.variables import with_fresh_variables
from cnftools._io.dimacs.dialects import blasted_along_tree, in_dialect
from cnftools._io.output import PACKING_LEVELS, atomic_output, is_stream, write_chunks
from cnftools._runtime.budget import untimed
from cnftools._sat.proofs.prover import Numbering

Target = str | os.PathLike[str] | IO[Any]
Write = Callable[[bytes], object]
_BYTES_A_COPY, _BYTES_IN_MEMORY = 1 << 19, 1 << 25


class Withdrawn(Exception):
    """Leaves a proof's file empty. A pipe keeps the lines that it has had."""


def is_lrat(target: Target) -> bool:
    name = target if isinstance(target, str | os.PathLike) else getattr(target, "name", "")
    stem, suffix = os.path.splitext(str(name).lower())
    return (os.path.splitext(stem)[1] if suffix in PACKING_LEVELS else suffix) == ".lrat"


def refuse_zero_factor(formula: Formula) -> None:
    if formula._provenance.has_zero_factor:
        raise BarbetError("`c MUST MULTIPLY BY 0` makes the count 0, but refutes no clause")


def as_checked(formula: Formula) -> Formula:
    """The clauses that a proof starts from: the file's, or else those of `convert --to mcc`.

    It declares every variable of either, so that later ones are fresh.
    """
    refuse_zero_factor(formula := with_written_rows(formula))
    with untimed():  # a deadline would change where the XORs are cut
        cnf = blasted_along_tree(formula)
    if not len(formula.xors) and written_count(formula) > declared_count(formula):
        # These stand for a multiplier, which a checker takes for a comment.
        is_later = np.abs(cnf.clauses.literals) > declared_count(formula)
        cnf = changed(
            cnf, clauses=cnf.clauses.where(cnf.clauses.with_literals(is_later).lengths() == 0)
        )
    return with_fresh_variables(cnf, in_dialect(cnf, "mcc").num_vars - cnf.num_vars, counted=False)


def as_numbered(formula: Formula, units: Rows) -> tuple[Formula, Numbering]:
    """`as_checked` and then the units, with the number that an LRAT checker gives each clause."""
    refuse_zero_factor(formula := with_written_rows(formula))
    if (untidy := formula._provenance.untidy) is None:
        with untimed():
            cnf, untidy = in_dialect(formula, "mcc"), np.zeros(0, np.int32)
    else:
        cnf = as_checked(formula)
    tautologies, clauses = untidy[untidy > 0], cnf.clauses + units
    numbers = np.arange(1, len(clauses) + len(tautologies) + 1)
    numbers[-untidy[untidy < 0] - 1] *= -1
    return changed(cnf, clauses=clauses), Numbering(
        np.delete(numbers, tautologies - 1), len(numbers)
    )


@contextlib.contextmanager
def proof_output(target: Target) -> Iterator[Write]:
    """A path gets its file, packed as its suffix says, only if the block ends well."""
    if isinstance(target, str | os.PathLike):
        if os.fspath(target) in ("-", ""):
            raise BarbetError("a proof needs a file of its own, or a pipe such as /dev/fd/3")
        try:
            with atomic_output(target) as file:
                yield file.write
        except Withdrawn:
            if not is_stream(os.fspath(target)):
                write_chunks([], target)
        except BrokenPipeError:  # which on standard output is no fault
            raise BarbetError(f"{target}: the proof's reader closed the pipe") from None
    elif not hasattr(target, "write"):
        raise BarbetError(f"proof should be a path or an open file, not {target!r}")
    else:
        is_text = hasattr(target, "encoding")
        write = (lambda text: target.write(text.decode())) if is_text else target.write
        with contextlib.suppress(Withdrawn), held_back(write) as hold:
            yield hold
        target.flush()


@contextlib.contextmanager
def held_back(write: Write) -> Iterator[Write]:
    """Passes the lines on only if the block ends well, since a pipe cannot take them back."""
    with tempfile.SpooledTemporaryFile(_BYTES_IN_MEMORY) as file:
        yield file.write
        file.seek(0)
        while text := file.read(_BYTES_A_COPY):
            write(text)
