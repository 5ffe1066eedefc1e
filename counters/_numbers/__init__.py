"""The numbers that the exact counter adds and multiplies.

Start at `numbers`, the one interface to each kind: `reals`, `complexes`, and `nodes`, which record
a circuit. `weights` turns weights into numbers, and back. `doubles` are quicker reals for small
components, and a `tally` is a number in Python.
"""
