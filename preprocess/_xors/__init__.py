"""The passes about XORs: `blast`, `recover`, `reconstruct` and `linear`.

Start at `recover`. `bird` runs these passes between searches.
"""
