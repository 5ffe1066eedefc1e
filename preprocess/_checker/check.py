"""The order of a certificate's steps."""

import contextlib
import functools
import io
import os
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from cnftools._complex import Weight
from cnftools._errors import BarbetError, CertificateError
from cnftools._formula.formula import Formula, literal_count
from cnftools._formula.rows import Variables
from cnftools._io.text.decoding import line_chunks, unpacked
from preprocess._checker.rules import Derive, Rules, evident_count
from preprocess._checker.steps import StepReader

VERSION = 1
_SPARE_VARIABLES = 1 << 20


def check(
    original: Formula,
    output: Formula,
    certificate: str | os.PathLike[str] | IO[Any],
    *,
    cake_lpr: str | os.PathLike[str] | None = None,
) -> Weight | None:
    """Check a certificate that two formulas have the same count.

    Args:
        original: The formula that `preprocess` was given.
        output: Its result.
        certificate: A path or an open file, with what `preprocess` wrote to its `proof`.
        cake_lpr: That program, which then checks each derivation too.
    Returns: The count if the output shows it, with only units and free variables, or else None.
    Raises:
        CertificateError: With the first fault, if the certificate does not hold.
        OSError: If it cannot be read.
    Example:
        >>> import io
        >>> from preprocess import preprocess
        >>> formula, text = Formula(xors=[[1, 2, 3]]), io.StringIO()
        >>> output = preprocess(formula, proof=text)
        >>> check(formula, output, io.StringIO(text.getvalue()))
        Fraction(4, 1)
    """
    if output._provenance.as_written or output._provenance.has_foreign_optshow:
        raise CertificateError(
            "programs may read the output in two ways, by its `core` notes or its `optshow` line, "
            "so it is not one that was certified"
        )
    size = sum(each.num_vars + literal_count(each) for each in (original, output))
    with contextlib.ExitStack() as stack:
        if isinstance(certificate, str | os.PathLike):
            certificate = stack.enter_context(open(certificate, "rb"))
        elif not hasattr(certificate, "read"):
            raise BarbetError(f"certificate should be a path or an open file, not {certificate!r}")
        name = str(getattr(certificate, "name", "the certificate"))
        reader = StepReader(name, _chunks(certificate), 4 * size + _SPARE_VARIABLES)
        derive: Derive = functools.partial(reader.derive, copy=len)
        if cake_lpr is not None:
            from preprocess._checker.verified import derive_twice

            derive = functools.partial(derive_twice, reader, cake_lpr)
        _follow(reader, Rules(original, output, derive, reader.fail), original.num_vars)
    return evident_count(output)


def _chunks(file: IO[Any]) -> Iterator[bytes]:
    read = io.BytesIO(file.read().encode()).read if isinstance(file.read(0), str) else file.read
    yield from line_chunks(unpacked(read), is_limited=False)


def _follow(reader: StepReader, rules: Rules, num_vars: int) -> None:
    word, numbers = reader.step()
    if word != "certificate" or len(numbers) != 3:
        reader.fail("this is not a certificate from `barbet preprocess --proof` for a counter")
    if numbers[0] != VERSION:
        reader.fail(f"this release reads certificates of version {VERSION}, not {numbers[0]}")
    if numbers[1:].tolist() != [num_vars, len(rules.clauses)]:
        reader.fail("the certificate is for an original of another size")
    while (word := (step := _step(reader))[0]) not in ("output", "refuted"):
        numbers = step[1]
        match word:
            case "add" if not len(numbers):
                rules.add()
            case "define" if len(numbers):
                rules.define(int(numbers[0]), numbers[1:])
            case "remove" | "show" | "hide" | "tie":
                getattr(rules, word)(numbers)
            case _:
                reader.fail(f"{word!r} with {len(numbers):,} numbers is no step")
    if word == "refuted":
        rules.refuted()
    else:
        rules.match(step[1], _expected(reader, "clauses"))
        rules.tie(_expected(reader, "tie"))
        rules.end()
    _expected(reader, "end")
    reader.check_end()


def _step(reader: StepReader) -> tuple[str, Variables]:
    word, numbers = reader.step()
    if (
        word not in ("remove", "clauses")
        and np.abs(numbers).max(initial=0) > reader.highest_variable
    ):
        reader.fail("a variable is far past those of the formulas")
    return word, numbers


def _expected(reader: StepReader, wanted: str) -> Variables:
    word, numbers = _step(reader)
    return numbers if word == wanted else reader.fail(f"this line should start with `{wanted}`")
