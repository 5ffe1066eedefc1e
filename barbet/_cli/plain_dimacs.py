"""Tells whether a file holds only what Barbet writes back as it was: clauses and XORs."""

import re

from cnftools._io.detection import DIMACS, Detector
from cnftools._io.text.decoding import UnreadableError, line_chunks, unpacked

# Rows that are read through an encoding: KNF's and other bounds, WDSat's products, XNF's sums.
_ENCODED_ROW = re.compile(rb"(?im)^[ \t]*(?:[kb][-+ \t\d]|x?[-+ \t\d]*(?:[<>.t]|\d\+))")


def is_plain_dimacs(path: str) -> bool:
    detector, kind = Detector(), None
    with open(path, "rb") as file:
        try:
            for chunk in line_chunks(unpacked(file.read)):
                kind = kind or detector.feed(chunk)
                if kind not in (None, DIMACS) or _ENCODED_ROW.search(chunk.replace(b"\r", b"\n")):
                    return False
                if chunk[:4].lower() == b"aig ":
                    return False
        except UnreadableError:
            return False
    return kind == DIMACS
