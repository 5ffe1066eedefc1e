"""Estimating a count from the share of random assignments that extend to models.

Start at `engine`.
"""
