"""The public readers: each opens its source, and hands it to the reader of its format."""

import importlib
import io
import itertools
import os
import sys
import warnings
from typing import IO, Any, Unpack

from cnftools._errors import BarbetError, DimacsError, DimacsWarning
from cnftools._formula.dnf import Dnf, dnf_of
from cnftools._formula.formula import Formula
from cnftools._formula.standing import respelt
from cnftools._io.detection import AIGER, DIMACS, POLYNOMIALS, SUMS, Detector, kind_of_sums
from cnftools._io.dimacs.reader import read_dimacs
from cnftools._io.text.choices import Choices, Keywords
from cnftools._io.text.decoding import Read, UnreadableError, byte_chunks, line_chunks, unpacked
from cnftools._io.text.text import Text

Source = str | os.PathLike[str] | IO[Any]
_READERS = {
    "aiger": "circuits.aiger",
    "bench": "circuits.bench",
    "opb": "opb.reader",
    "polynomials": "polynomials.reader",
}


def read(source: Source = "-", **choices: Unpack[Keywords]) -> Formula:
    """Read a formula in any format, packed or not.

    Args:
        source: A path, an open file, or "-" for standard input.
        choices: `relaxed=True` takes a doubtful file as it stands. `outputs` says which of a
            circuit's must be true: "any", "all" or "free". `mux` is "then-else" if BENCH's `MUX(s,
            a, b)` is a when s is true, or "else-then".
    Returns: A `Formula`.
    Raises: DimacsError, for a bad file. Each convention that is taken gives a `DimacsWarning`.
    Example:
        >>> read(io.StringIO("p cnf 2 1\\n1 -2 0\\n")).clauses
        [[1, -2]]
    """
    return _read(source, Choices(**choices), allow_dnf=False)[0]


def read_cnf_or_dnf(source: Source = "-", **choices: Unpack[Keywords]) -> Formula | Dnf:
    """Read as `read` does, but take a `p dnf` file too.

    Args:
        source, choices: As for `read`.
    Returns: A `Formula`, or a `Dnf`.
    Raises: DimacsError, for a bad file.
    Example:
        >>> count(read_cnf_or_dnf(io.StringIO("p dnf 2 1\\n1 -2 0\\n"))).value
        1
    """
    formula, is_dnf = _read(source, Choices(**choices), allow_dnf=True)
    return dnf_of(formula) if is_dnf else formula


def loads(text: str | bytes, **choices: Unpack[Keywords]) -> Formula:
    """Read a formula from a file's contents.

    Args:
        text: A string or bytes.
        choices: As for `read`.
    Returns: A `Formula`.
    Raises: DimacsError, for a bad file.
    Example:
        >>> loads("x0*x1 + x2 + 1")
        <Formula (pmc): 4 variables, 3 clauses, 1 XORs>
    """
    return _read_stream("<text>", io.BytesIO(_bytes(text)).read, Choices(**choices), False)[0]


def _read(source: Source, choices: Choices, allow_dnf: bool) -> tuple[Formula, bool]:
    if source == "-":
        standard_input: Any = sys.stdin.buffer
        return _read_stream("standard input", standard_input.read1, choices, allow_dnf)
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            return _read_stream(os.fspath(source), file.read, choices, allow_dnf)
    is_text = isinstance(source.read(0), str)
    read = io.BytesIO(_bytes(source.read())).read if is_text else source.read
    return _read_stream(str(getattr(source, "name", "<stream>")), read, choices, allow_dnf)


def _bytes(text: str | bytes) -> bytes:
    return text.encode(errors="surrogateescape") if isinstance(text, str) else text


def _read_stream(name: str, read: Read, choices: Choices, allow_dnf: bool) -> tuple[Formula, bool]:
    text = Text(name, b"", choices.checked())
    taken: list[bytes] = []
    try:
        result = _read_any(text, read, allow_dnf, taken)
    except UnreadableError as error:
        text.fail(_with_line_feeds(taken).count(b"\n") + 1, str(error))
    for doubt in text.doubts:
        warnings.warn(f"{name}: {doubt}", DimacsWarning, stacklevel=4)
    return result


def _read_any(text: Text, read: Read, allow_dnf: bool, taken: list[bytes]) -> tuple[Formula, bool]:
    """`taken` collects the chunks that no reader has had yet."""
    stream = unpacked(read)
    if stream.peek()[:6].lower().split()[:1] == [b"aig"]:
        text.content = b"".join(byte_chunks(stream))
        return _read_text(AIGER, text), False
    chunks, detector, kind = line_chunks(stream), Detector(), None
    while kind is None:
        taken.append(next(chunks, b""))
        kind = detector.feed(taken[-1]) if taken[-1] else detector.at_end(text)
    if kind == DIMACS:
        return read_dimacs(text, itertools.chain(filter(None, taken), chunks), allow_dnf)
    taken.extend(chunks)
    text.content = _with_line_feeds(taken)
    taken.clear()
    return _read_text(kind_of_sums(text) if kind == SUMS else kind, text), False


def _with_line_feeds(chunks: list[bytes]) -> bytes:
    content = b"".join(chunks)
    return content.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in content else content


def _read_text(kind: str, text: Text) -> Formula:
    """Each format's module is imported late, so that DIMACS starts no slower for them."""
    reader = getattr(importlib.import_module(f"cnftools._io.{_READERS[kind]}"), f"read_{kind}")
    try:
        formula: Formula = reader(text)
    except DimacsError:
        raise
    except BarbetError as error:  # a limit, met while encoding
        text.fail(text.line_at(len(text.content) - 1), str(error))
    # Whoever gives a circuit or linear constraints has not shown that `x` lines will be read.
    return formula if kind == POLYNOMIALS else respelt(formula, x_lines=False)
