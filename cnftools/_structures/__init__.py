"""Small algorithms that any kernel may need: sorting, random numbers and disjoint sets.

Start at any module, since each stands alone.
"""
