"""Times each reader on a million gates, monomials or terms: `python -m corpora.timing.formats`."""

import random
import time
from collections.abc import Callable, Iterator

import cnftools

_SIZE, _INPUTS, _ROW = 1_000_000, 2000, 100


def _gates() -> Iterator[tuple[int, int, int]]:
    """As AIGER's literals. Each reads the one before, so the last needs them all."""
    rng = random.Random(0)
    for gate in range(_INPUTS + 1, _INPUTS + _SIZE + 1):
        yield 2 * gate, 2 * gate - rng.randint(1, 2), rng.randrange(2, 2 * gate - 2)


def _aiger_start(word: str) -> str:
    return f"{word} {_INPUTS + _SIZE} {_INPUTS} 0 1 {_SIZE}\n"


def _aag() -> str:
    literals = [*range(2, 2 * _INPUTS + 1, 2), 2 * (_INPUTS + _SIZE)]
    gates = (" ".join(map(str, gate)) for gate in _gates())
    return _aiger_start("aag") + "\n".join([*map(str, literals), *gates, ""])


def _aig() -> bytes:
    packed = bytearray(f"{_aiger_start('aig')}{2 * (_INPUTS + _SIZE)}\n".encode())
    for gate, first, second in _gates():
        for delta in gate - first, first - second:
            for shift in range(0, delta.bit_length(), 7):
                packed.append(delta >> shift & 0x7F | (delta >> shift > 0x7F) << 7)
    return bytes(packed)


def _bench() -> str:
    kinds = "AND", "NAND", "OR", "XOR"
    lines = [f"INPUT(n{number})" for number in range(1, _INPUTS + 1)]
    lines += (f"n{g // 2} = {kinds[b & 3]}(n{a // 2}, n{b // 2})" for g, a, b in _gates())
    return "\n".join([*lines, f"OUTPUT(n{_INPUTS + _SIZE})\n"])


def _rows(start: str, line: str, between: str, term: str) -> str:
    rng, numbers = random.Random(0), range(1, _INPUTS + 1)
    lines = (
        line.format(between.join(term.format(*rng.sample(numbers, 2)) for _ in range(_ROW)))
        for _ in range(_SIZE // _ROW)
    )
    return start + "\n".join([*lines, ""])


_FILES: dict[str, Callable[[], str | bytes]] = {
    "polynomials": lambda: _rows("", "{} + 1", " + ", "x{}*x{}"),
    "WDSat": lambda: _rows(f"p cnf {_INPUTS} {_SIZE // _ROW}\n", "x {} T 0", " ", ".2 {} {}"),
    "AIGER, text": _aag,
    "AIGER, binary": _aig,
    "BENCH": _bench,
    "KNF": lambda: _rows(f"p knf {_INPUTS} {_SIZE // _ROW}\n", "k 30 {} 0", " ", "{}"),
    "OPB": lambda: _rows("", "{} >= 150 ;", " ", "+{!s:.1} x{}"),
}


def main() -> None:
    for name, make in _FILES.items():
        text, start = make(), time.perf_counter()
        formula = cnftools.loads(text)
        print(f"{name}: {time.perf_counter() - start:.2f} s, {formula}", flush=True)


if __name__ == "__main__":
    main()
