"""Follows XORs through our passes, another tool's `snapshots`, or a solver's `trace`.

Start at `mangle`, the library call. Each of those three gives an `analysis` its stages: a formula,
and the `departures` of the variables. `fates` judges the `followed` XORs by them and by `recovery`.
"""
