"""Refutes a formula by the parities that its constraints imply. Start at `engine`."""
