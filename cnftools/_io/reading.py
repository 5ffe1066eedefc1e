"""The public readers: each opens its source, and hands it to the reader of its format."""

import importlib
import io
import os
import sys
import warnings
from collections.abc import Iterator
from typing import IO, Any, Unpack

from cnftools._errors import BarbetError, DimacsError, DimacsWarning
from cnftools._formula.dnf import Dnf
from cnftools._formula.formula import Formula
from cnftools._formula.standing import respelt
from cnftools._io.detection import AIGER, DIMACS, SUMS, Detector, kind_of_sums
from cnftools._io.dimacs.reader import ProductsError, read_dimacs
from cnftools._io.text.choices import Choices, Keywords
from cnftools._io.text.decoding import Read, UnreadableError, byte_chunks, line_chunks, unpacked
from cnftools._io.text.text import Text

Source = str | os.PathLike[str] | IO[Any]
_READERS = {
    "aiger": "circuits.aiger",
    "bench": "circuits.bench",
    "opb": "opb.reader",
    "polynomials": "polynomials.reader",
    "wdsat": "polynomials.wdsat",
}
_KEPT_BYTES = 1 << 22  # WDSat's files start as DIMACS does, so the start may be read again


def read(source: Source = "-", **choices: Unpack[Keywords]) -> Formula:
    """Read a formula in any format, packed or not.

    Args:
        source: A path, an open file, or "-" for standard input.
        choices: `relaxed=True` takes a doubtful file as it stands. `outputs` says which of a
            circuit's must be true: "any", "all" or "free". `mux` is "then-else" if BENCH's `MUX(s,
            a, b)` is a when s is true, or "else-then".
    Returns:
        A `Formula`.
    Raises:
        DimacsError: For a bad file. Each convention that is taken gives a `DimacsWarning`.
    Example:
        >>> read(io.StringIO("p cnf 2 1\\n1 -2 0\\n")).clauses
        [[1, -2]]
    """
    return _read(source, Choices(**choices), allow_dnf=False)[0]


def read_cnf_or_dnf(source: Source = "-", **choices: Unpack[Keywords]) -> Formula | Dnf:
    """Read as `read` does, but take a `p dnf` file too.

    Args:
        source, choices: As for `read`.
    Returns:
        A `Formula`, or a `Dnf`.
    Raises:
        DimacsError: For a bad file.
    Example:
        >>> count(read_cnf_or_dnf(io.StringIO("p dnf 2 1\\n1 -2 0\\n"))).value
        1
    """
    formula, is_dnf = _read(source, Choices(**choices), allow_dnf=True)
    if not is_dnf:
        return formula
    dnf = Dnf()
    dnf._cubes = formula
    return dnf


def loads(text: str | bytes, **choices: Unpack[Keywords]) -> Formula:
    """Read a formula from a file's contents.

    Args:
        text: A string or bytes.
        choices: As for `read`.
    Returns:
        A `Formula`.
    Raises:
        DimacsError: For a bad file.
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
    doubts: list[str] = []
    taken: list[bytes] = []
    try:
        result = _read_any(name, read, choices.checked(), allow_dnf, doubts, taken)
    except UnreadableError as error:
        raise DimacsError(name, _with_line_feeds(taken).count(b"\n") + 1, str(error)) from None
    for doubt in doubts:
        warnings.warn(f"{name}: {doubt}", DimacsWarning, stacklevel=4)
    return result


def _read_any(
    name: str, read: Read, choices: Choices, allow_dnf: bool, doubts: list[str], taken: list[bytes]
) -> tuple[Formula, bool]:
    """`taken` collects the chunks that may be needed again."""
    stream = unpacked(read)
    if stream.peek()[:6].lower().split()[:1] == [b"aig"]:
        return _read_text(AIGER, Text(name, b"".join(byte_chunks(stream)), choices), doubts), False
    chunks, detector, kind = line_chunks(stream), Detector(), None
    text = Text(name, b"", choices)
    while kind is None:
        taken.append(next(chunks, b""))
        kind = detector.feed(taken[-1]) if taken[-1] else detector.at_end(text)
    if kind == DIMACS:
        doubts += text.doubts
        try:
            return read_dimacs(
                name, _keeping_first(taken, chunks), doubts, choices.relaxed, allow_dnf
            )
        except ProductsError as error:
            start = _with_line_feeds([b"".join(taken)[:_KEPT_BYTES]])
            if not taken or error.line > start.count(b"\n") + 1:  # however long the chunks are
                raise DimacsError(*error.args) from None
            kind = "wdsat"
    taken.extend(chunks)
    text = Text(name, _with_line_feeds(taken), choices)
    taken.clear()
    return _read_text(kind_of_sums(text) if kind == SUMS else kind, text, doubts), False


def _keeping_first(taken: list[bytes], rest: Iterator[bytes]) -> Iterator[bytes]:
    """All the chunks. `taken` has those so far, until they are too many, and then none."""
    yield from filter(None, taken)
    size = sum(map(len, taken))
    for chunk in rest:
        if size > _KEPT_BYTES:
            taken.clear()
        else:
            taken.append(chunk)
        size += len(chunk)
        yield chunk


def _with_line_feeds(chunks: list[bytes]) -> bytes:
    content = b"".join(chunks)
    return content.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in content else content


def _read_text(kind: str, text: Text, doubts: list[str]) -> Formula:
    """Each format's module is imported late, so that DIMACS starts no slower for them."""
    reader = getattr(importlib.import_module(f"cnftools._io.{_READERS[kind]}"), f"read_{kind}")
    try:
        formula: Formula = reader(text)
    except DimacsError:
        raise
    except BarbetError as error:  # a limit, met while encoding
        text.fail(text.line_at(len(text.content) - 1), str(error))
    doubts += text.doubts
    # Whoever gives a circuit or linear constraints has not shown that `x` lines will be read.
    return formula if kind in ("polynomials", "wdsat") else respelt(formula, x_lines=False)
