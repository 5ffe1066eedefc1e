"""The order of the passes, for each kind of program that may read the result.

Start at `table`, which names the presets of `other_counters`, `hashing` and `solving`. The first
begin with `exact`. They share the cheap passes of `circuit`, and the costly ones of `searching`.
"""
