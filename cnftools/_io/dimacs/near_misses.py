"""Tells a comment that was meant as a directive from prose."""

import re

from cnftools._number_text import is_number

_LONG_STARTS = ("pshow", "show", "independent", "projection")  # a misspelling is no other word
_STARTS = (*_LONG_STARTS, "ind", "inds", "indep", "r", "proj", "sampling")
_LISTING = re.compile(r"c((?: ?p)?[ _:=.-]*[a-z]{1,14})[ _:=.-]*(\d[\d ,]*)")
_LEAST_LIKENESS = 0.75


def is_near_miss(words: list[str]) -> bool:
    """Whether a word like that of a projection or a weight comes before numbers alone."""
    words = [word.lower() for word in words]
    if len(words) > 3 and words[1].rstrip(":") == "weight":
        return all(map(is_number, words[2:]))
    if not (found := _LISTING.fullmatch(" ".join(words))):
        return False
    start, numbers = re.sub("[^a-z]", "", found[1]), found[2].replace(",", " ").split()
    if start != "pshow" and (len(numbers) < 2 or numbers[-1] != "0"):
        return False
    import difflib

    is_shuffled = sorted(start) in map(sorted, _STARTS)
    return is_shuffled or bool(difflib.get_close_matches(start, _LONG_STARTS, 1, _LEAST_LIKENESS))
