"""The order of the passes, for each kind of program that may read the result.

Start at `table`, which names the presets `exact`, `hashing` and `solving`. They share the cheap
passes of `circuit`, and the costly ones of `searching`.
"""
