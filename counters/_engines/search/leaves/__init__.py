"""Ways to count a component without the search's frames, watches and big numbers.

Start at `ranks`, for linear components. `small_component` hands those that fit a word to
`bit_search`, which caches in a `table` and ends in a `truth_table`. Narrow ones go by way of
`dense_component` and `dense_order` to `dense_tables` instead.
"""
