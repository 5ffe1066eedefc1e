"""Estimates and samples under weights.

Start at `gadgets`, which turn weights into models.
"""
