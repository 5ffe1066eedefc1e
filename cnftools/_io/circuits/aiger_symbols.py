"""The names of an AIGER circuit's inputs and outputs: from its symbol table, or by position."""

import re
from typing import NoReturn

import numpy as np

from cnftools._formula.rows import Variables
from cnftools._io.circuits.aiger_header import Header
from cnftools._io.text.decoding import as_utf8
from cnftools._io.text.text import Text
from cnftools._io.text.words import quoted
from cnftools._limits import MAX_DEFAULT_NAMES

# `c0 NAME` is a constraint's symbol. ABC puts binary data straight after the comments' `c`.
_COMMENTS = re.compile(rb"^[ \t]*[cC](?![0-9]+[ \t])", re.MULTILINE)
_SYMBOL = re.compile(r"([a-zA-Z])([0-9]{1,18})")
_NEXT_FILE = re.compile(rb"a[ai]g(?:[ \t]+[0-9]+){5,9}\s*\n[ \t]*[0-9]+\s*\n")


def read_symbols(
    text: Text, start: int, header: Header, outputs: Variables
) -> tuple[dict[int, str], Variables]:
    """The names by variable, and the variable that each of the edges `outputs` goes by.

    The variables are the inputs, the outputs, and then the bad states.
    """
    first_output = header.inputs + 1
    first_bad_state = first_output + header.outputs
    kinds = {
        "i": range(1, first_output),
        "o": range(first_output, first_bad_state),
        "b": range(first_bad_state, first_bad_state + header.bad_states),
    }
    given = _given_names(text, start, kinds)
    names = {
        variable: f"{letter}{position}"
        for letter, variables in kinds.items()
        for position, variable in enumerate(variables[:MAX_DEFAULT_NAMES])
    }
    goes_by = np.arange(first_output, first_output + len(outputs), dtype=np.int32)
    if not given:
        return names, goes_by
    taken = set(given.values())
    names = {v: name for v, name in names.items() if v in given or name not in taken} | given
    # An input that is also an output may have one name for both, which should not be ambiguous.
    for variable, edge in enumerate(outputs.tolist(), first_output):
        is_input = edge < 2 * first_output and not edge & 1
        if is_input and variable in given and given[variable] == given.get(edge >> 1):
            del names[variable]
            goes_by[variable - first_output] = edge >> 1
    return names, goes_by


def _given_names(text: Text, start: int, kinds: dict[str, range]) -> dict[int, str]:
    def fail(index: int, cause: str) -> NoReturn:
        text.fail(text.line_at(start) + index, cause)

    table = text.content[start:]
    if next_file := _NEXT_FILE.search(table):  # which would pass for comments
        cause = "two files seem to be joined here, and only the first circuit would count"
        text.suspect(text.line_at(start + next_file.start()), cause)
        table = table[: next_file.start()]
    table = table.rstrip(b"\x1a\n")
    if comments := _COMMENTS.search(table):
        table = table[: comments.start()]
    names: dict[int, str] = {}
    lines = b"".join(as_utf8(iter([table]))).decode()  # a binary file comes as it was
    for index, line in enumerate(lines.split("\n")):
        if not (words := line.split()):
            continue
        if not (symbol := _SYMBOL.fullmatch(words[0])):
            fail(
                index,
                "after the header's last gate should come a symbol such as 'i0 NAME', "
                f"or 'c' and comments, not {quoted(line.strip())}",
            )
        letter, position = symbol[1].lower(), int(symbol[2])
        if letter == "c":
            continue
        if position >= len(kinds.get(letter, ())):
            fail(index, f"the symbol {quoted(words[0])} is for nothing that the header declares")
        if (variable := kinds[letter][position]) in names:
            fail(index, f"{quoted(words[0])} is named twice")
        if len(words) > 1:
            names[variable] = " ".join(words[1:])
    return names
