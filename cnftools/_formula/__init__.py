"""The value that every pass takes and returns, and the ways to make one from another.

Start at `formula`. Its clauses and XORs are `rows`, and `roles` says what each variable means to
the count.
"""

from cnftools._formula import conjunction  # noqa: F401  which gives `Formula` its `&`
