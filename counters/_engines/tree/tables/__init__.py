"""The tables, and the kernels that join them.

Start at `table` and `join`, which takes a `step`. `values` and `sets` are the two halves of a row's
arithmetic, and `weighing` leads from weights to values and back. `leaf` and `small_joins` make the
first tables, and `scatter` cuts a large one into pieces.
"""
