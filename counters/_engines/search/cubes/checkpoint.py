"""The ledger in a file, with the formula that its cubes are of. See docs/internals.md."""

import base64
import functools
import hashlib
import json
import os
import time
import warnings
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np

from cnftools._complex import complex_or_real
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula
from cnftools._formula.rows import Variables
from cnftools._io.output import atomic_output
from cnftools._io.reading import loads
from cnftools._io.writing import dumps
from counters._engines.search.counter import row_names
from counters._engines.search.cubes.fingerprint import (
    difference,
    fingerprint,
    guessed_difference,
    parts_of,
)
from counters._engines.search.cubes.ledger import Ledger, Node
from counters._engines.search.cubes.peeling import Cube
from counters._numbers.tally import Tally

_MAGIC, _VERSION = b"barbet checkpoint", 1
_SAVE_SECONDS, _MOST_SHARE_OF_TIME = 2.0, 0.02


class Checkpoint:
    def __init__(
        self,
        path: str,
        given: Formula,
        rational: bool,
        without_phases: Callable[[], Formula | None],
    ) -> None:
        """Refuses at once a file that it could not resume from, or could not write."""
        self._path, self._given, self._without_phases = path, given, without_phases
        self._is_rational = rational
        self._fingerprint, self._parts = fingerprint(given, rational), parts_of(given, rational)
        self._saved, self._next_save = self._read(), 0.0
        self._formula = loads(_unpacked(self._saved["formula"])) if self._saved else given
        if not os.access(os.path.dirname(os.path.realpath(path)), os.W_OK):
            raise BarbetError(f"cannot write the checkpoint {path}: its folder is missing or shut")

    def saved_formula(self) -> Formula | None:
        """Preprocessing is not repeated, since a time limit or a release may change its result."""
        return self._formula if self._saved else None

    def begin(self, formula: Formula, ledger: Ledger) -> bool:
        """Fill the empty ledger from the file, and return whether there was one."""
        self._formula = formula
        if not (saved := self._saved):
            return False
        ledger.root.tally, nodes = _tally(saved["total"]), [ledger.root]
        ledger.delta, ledger.lookups = max(ledger.delta, saved["delta"]), saved["lookups"]
        for parent, operation, tally in saved["nodes"]:
            nodes.append(ledger.add_node(nodes[parent], operation == "+", _tally(tally)))
        for parent, share, literals, elements in saved["cubes"]:
            ledger.add_task(nodes[parent], self._cube(literals, elements), share)
        return True

    def save_if_due(self, ledger: Ledger) -> None:
        if (start := time.monotonic()) >= self._next_save:
            self.save(ledger)
            seconds = time.monotonic() - start
            self._next_save = start + max(_SAVE_SECONDS, seconds / _MOST_SHARE_OF_TIME)

    def save(self, ledger: Ledger) -> None:
        with ledger.lock:
            if ledger.changes_under_way:
                return
            tasks = [(task.parent, task.share, task.cube) for task in ledger.waiting + ledger.taken]
            numbers = _numbered(ledger.root, [parent for parent, *_ in tasks])
            fields: dict[str, Any] = {
                "fingerprint": self._fingerprint,
                "parts": self._parts,
                "delta": ledger.delta,
                "lookups": ledger.lookups,
                "total": _tally_fields(ledger.root.tally),
                "nodes": [
                    [numbers[node.parent], "+" if node.is_sum else "*", _tally_fields(node.tally)]
                    for node in numbers
                    if node.parent
                ],
            }
        fields["cubes"] = [[numbers[up], share, *self._masks(cube)] for up, share, cube in tasks]
        body = json.dumps(fields | {"formula": self._formula_text}).encode() + b"\n"
        try:
            with atomic_output(self._path, packs=False) as file:
                file.write(b"%s %d %s\n" % (_MAGIC, _VERSION, _digest(body)) + body)
        except OSError as error:  # a full disk is no reason to lose the count as well
            warnings.warn(
                f"cannot save the checkpoint {self._path}: {error.strerror}", stacklevel=1
            )

    def _read(self) -> Any:
        if not os.path.exists(self._path):
            return None
        if not os.path.isfile(self._path):
            raise BarbetError(f"the checkpoint {self._path} is not a regular file")
        with open(self._path, "rb") as file:
            if not (header := file.readline(200)):
                return None
            if not header.startswith(_MAGIC):
                raise BarbetError(f"{self._path} is not a checkpoint, and is left as it is")
            words, body = header[len(_MAGIC) :].split(), file.read()
        if len(words) == 2 and words[0] != b"%d" % _VERSION:
            raise BarbetError(f"the checkpoint {self._path} is from a later release")
        if words[1:] != [_digest(body)]:
            raise BarbetError(f"the checkpoint {self._path} is damaged: delete it to start anew")
        saved = json.loads(body)
        if other := self._difference(saved):
            raise BarbetError(f"the checkpoint {self._path} is of {other}")
        return saved

    def _difference(self, saved: Any) -> str | None:
        if saved["fingerprint"] == self._fingerprint:
            return None
        if "parts" in saved:
            return difference(saved["parts"], self._parts)
        # A file with no parts may go by what is left once the phases are summed out.
        left = self._without_phases()
        if left and saved["fingerprint"] == fingerprint(left, self._is_rational):
            return None
        return guessed_difference(saved["fingerprint"], self._given, self._is_rational)

    @functools.cached_property
    def _formula_text(self) -> str:
        return _packed(dumps(self._formula, to="xor").encode())

    @functools.cached_property
    def _elements(self) -> Variables:
        """In the file's order, which does not depend on how the counter lays rows out."""
        variables = np.arange(1, self._formula.num_vars + 1, dtype=np.int32)
        return np.concatenate([variables, row_names(self._formula)])

    def _masks(self, cube: Cube) -> list[str]:
        size = self._formula.num_vars
        literals, named = np.zeros(2 * size, bool), np.zeros(self._elements.max() + 2, bool)
        literals[cube.literals - 2] = named[cube.elements] = True
        elements = named[self._elements]
        first_xor = size + len(self._formula.clauses)
        elements[first_xor:] |= named[self._elements[first_xor:] + 1]  # its other parity's name
        return [_packed(np.packbits(mask).tobytes()) for mask in (literals, elements)]

    def _cube(self, literals: str, elements: str) -> Cube:
        codes, places = (
            np.flatnonzero(np.unpackbits(np.frombuffer(_unpacked(text), np.uint8)))
            for text in (literals, elements)
        )
        return Cube((codes + 2).astype(np.int32), np.sort(self._elements[places]))


def _numbered(root: Node, nodes: list[Node]) -> dict[Node, int]:
    """These and their ancestors, each after its parent."""
    numbers = {root: 0}
    for node in nodes:
        path = []
        while node.parent and node not in numbers:
            path.append(node)
            node = node.parent
        for new in reversed(path):
            numbers[new] = len(numbers)
    return numbers


def _digest(body: bytes) -> bytes:
    return hashlib.sha256(body).hexdigest().encode()


def _packed(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, 1)).decode()


def _unpacked(text: str) -> bytes:
    return zlib.decompress(base64.b64decode(text))


def _tally_fields(tally: Tally) -> list[Any]:
    real, imag = tally.mantissa.real, tally.mantissa.imag
    return [f"{real:x} {imag:x}" if imag else f"{real:x}", tally.exponent, tally.has_models]


def _tally(fields: list[Any]) -> Tally:
    real, _, imag = fields[0].partition(" ")
    return Tally(complex_or_real(int(real, 16), int(imag or "0", 16)), *fields[1:])
