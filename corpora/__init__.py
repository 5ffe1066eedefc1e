"""Generators of formulas with known counts, and the benchmarks. Not installed."""
