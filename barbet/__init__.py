"""Passes about XORs. Only the names in `__all__` are public.

Start at `_recover`. Each pass has a module of its name, and `_bird` runs them between searches.
"""

from barbet._blast import blast
from barbet._linear import linear
from barbet._reconstruct import reconstruct
from barbet._recover import recover

__all__ = ["blast", "linear", "reconstruct", "recover"]
