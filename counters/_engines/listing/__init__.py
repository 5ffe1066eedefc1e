"""Counting by listing the models, in either way of `cnftools._listing`.

Start at `engine`.
"""
