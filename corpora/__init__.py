"""Generators of formulas with known counts, and the benchmarks. Not installed.

Start at `generators`. The other modules, and those of `timing`, are scripts, each with its usage
on top.
"""
