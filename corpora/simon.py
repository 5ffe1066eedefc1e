"""Key recovery for a reduced Simon cipher: `python -m corpora.simon ROUNDS PAIRS`.

The plaintexts differ in a few bits, so their encryptions share most products. The key schedule has
Simon32/64's rotations, and leaves out its constants.
"""

import random
import sys

import cnftools

_WORD, _KEY_WORDS = 16, 4


class _Circuit:
    def __init__(self) -> None:
        self.values = [0]
        self.clauses: list[list[int]] = []
        self.xors: list[list[int]] = []

    def wire(self, value: int) -> int:
        self.values.append(value)
        return len(self.values) - 1

    def sum(self, *wires: int) -> int:
        output = self.wire(sum(self.values[wire] for wire in wires) & 1)
        self.xors.append([-output, *wires])
        return output

    def product(self, left: int, right: int) -> int:
        output = self.wire(self.values[left] & self.values[right])
        self.clauses += [[-output, left], [-output, right], [output, -left, -right]]
        return output

    def reveal(self, wires: list[int]) -> None:
        self.clauses += [[wire if self.values[wire] else -wire] for wire in wires]


def simon(rounds: int, pairs: int, seed: int = 1) -> cnftools.Formula:
    rng, c, bits = random.Random(seed), _Circuit(), range(_WORD)
    keys = [[c.wire(rng.getrandbits(1)) for _ in bits] for _ in range(_KEY_WORDS)]
    while len(keys) < rounds:
        first, second, last = keys[-4], keys[-3], keys[-1]
        shifted = [second, second[1:] + second[:1], last[3:] + last[:3], last[4:] + last[:4]]
        keys.append([c.sum(*wires) for wires in zip(first, *shifted, strict=True)])
    base = [rng.getrandbits(1) for _ in range(2 * _WORD)]
    for pair in range(pairs):
        left = [c.wire(base[j]) for j in bits]
        right = [c.wire(base[_WORD + j] ^ pair >> j & 1) for j in bits]
        c.reveal(left + right)
        for key in keys[:rounds]:
            mixed = [
                c.sum(right[j], c.product(left[j - 1], left[j - 8]), left[j - 2], key[j])
                for j in bits
            ]
            left, right = mixed, left
        c.reveal(left + right)
    return cnftools.Formula(c.clauses, xors=c.xors)


if __name__ == "__main__":
    cnftools.write(simon(int(sys.argv[1]), int(sys.argv[2])), to="mcc")
