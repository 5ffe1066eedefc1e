"""Finds a tree along which the tables stay small.

Start at `network`, which has the leaves, and `join_tree`. The `planner` orders the network's bits,
perhaps after `parities` has rewritten its XORs. `buckets` makes a tree of the order, `rotations`
narrows that, and a `plan` gives each bit its place in a word.
"""
