"""The exact counter: GANAK's search, with XORs as constraints of their own.

Start at `search`, with `state` beside it. `counter` sets it up and drives it from Python,
and `engine` shares it out in `cubes`. `recorder` runs it for a circuit.
"""
