"""Follows XORs through passes, and says what became of each.

Start at `analysis`, which runs the stages; `fates` judges each XOR after each.
"""
