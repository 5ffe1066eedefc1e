"""Counting by finding each model.

Start at `engine`.
"""
