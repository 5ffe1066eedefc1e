"""Finds what a solver's elimination has fused, or an encoding has hidden.

Start at `fitting`, which finds a polynomial for a variable's clauses, and has `factoring` turn that
into gates. `neighbourhoods` finds the XORs that no variable's own clauses imply.
"""
