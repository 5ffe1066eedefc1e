"""Shares a property test's seeds between `make test` and `make test-checked`."""

import pytest


def seeded(total):
    """The test takes `seeds`: first a quarter of them, and then the rest."""
    parts = [range(total // 4), range(total // 4, total)]
    cases = pytest.mark.parametrize("seeds", parts, ids=["first", "rest"])
    return lambda test: pytest.mark.long(cases(test))
