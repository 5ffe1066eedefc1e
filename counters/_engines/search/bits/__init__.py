"""Counts a small component that has been copied into words of bits.

Start at `bit_search`, which works on `masks`, caches in a `table` and ends in a `truth_table`.
Narrow components go by way of `dense_order` to `dense_tables` instead.
"""
