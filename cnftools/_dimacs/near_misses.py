"""Tells a comment that was meant as a directive from prose."""

import re

from cnftools._number_text import is_number

_DIRECTIVES = ("pshow", "show", "ind", "independent", "r", "proj", "projection", "sampling")
_LISTING = re.compile(r"c([a-z][a-z _:=.-]{0,16}|(?: [a-z][a-z_:=.-]{0,16}){1,2})[ :=]*(\d[\d ,]*)")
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

    is_shuffled = sorted(start) in map(sorted, _DIRECTIVES)
    return is_shuffled or bool(difflib.get_close_matches(start, _DIRECTIVES, 1, _LEAST_LIKENESS))
