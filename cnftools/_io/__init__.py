"""Formulas to and from files.

Start at `reading` and `writing`. `text` turns bytes into text, `detection` tells its format, and
each family of formats has a folder.
"""
