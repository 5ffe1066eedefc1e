"""Estimates for a DNF, by sampling its cubes.

Start at `engine`, which runs `coverage`.
"""
