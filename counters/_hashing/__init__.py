"""The approximate counters, which count one cell of a random hash function.

Start at `estimate`. A scheme in `schemes` chooses the cells, and `cells` lists their models.
"""
