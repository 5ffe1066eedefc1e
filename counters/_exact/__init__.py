"""The exact counter: GANAK's search, with XORs as constraints of their own."""
