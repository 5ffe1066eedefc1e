"""Follows XORs through passes, and says what became of each."""
