"""Turns gates and linear constraints into clauses and XORs whose helper variables are defined.

Start at `network`, which collects them. `linear` picks an encoding for a constraint, and `builder`
is the public face.
"""
