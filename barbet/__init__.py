"""Passes about XORs. Only the names in `__all__` are public."""

from barbet._blast import blast
from barbet._linear import linear
from barbet._reconstruct import reconstruct
from barbet._recover import recover

__all__ = ["blast", "linear", "reconstruct", "recover"]
