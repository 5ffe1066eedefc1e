"""Readers of circuits.

Start at `aiger` or `bench`.
"""
