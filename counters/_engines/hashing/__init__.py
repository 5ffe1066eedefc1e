"""The approximate counters, which count one cell of a random hash function.

Start at `engine`, which runs `rounds`. A scheme in `schemes` chooses the cells, and `cells` lists
their models. `weighted` brings weights into it, and `sampler` draws from cells.
"""
