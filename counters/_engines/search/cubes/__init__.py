"""One exact count shared among threads, a cluster's workers, or runs that are killed and resumed.

Start at `peeling`, which cuts cubes off a running search. The `ledger` keeps how their counts
combine, a `crew` of `job`s or a `cluster` counts them, and a `checkpoint` saves the ledger.
"""
