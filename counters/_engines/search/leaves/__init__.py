"""Ways to count a component without the search's frames, watches and big numbers.

Start at `ranks`, for linear components. `small_component` and `dense_component` hand those that
fit a word to `bits`.
"""
