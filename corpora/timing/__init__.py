"""The benchmarks behind the figures in docs/benchmarks.md.

Start at `race`. Each module is a command.
"""
