"""Fates mean nothing if a trace or a snapshot does not fit the formula."""

import warnings

from cnftools._errors import BarbetError, DimacsWarning, or_relaxed


def refuse_unless_relaxed(cause: str, relaxed: bool) -> None:
    """For signs that can mislead, so that the user may know better."""
    if not relaxed:
        raise BarbetError(or_relaxed(cause))
    warnings.warn(cause, DimacsWarning, stacklevel=2)
