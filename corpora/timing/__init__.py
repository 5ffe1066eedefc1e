"""The benchmarks behind the figures in docs/benchmarks.md.

Start at `benchmark`. Each module is a command.
"""
