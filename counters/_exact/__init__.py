"""The exact counter: GANAK's search, with XORs as constraints of their own.

Start at `search`, with `state` beside it. `counter` sets it up and drives it from Python.
"""
