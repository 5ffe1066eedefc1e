"""Rewrites the AIGER files of docs/questions.md: `python -m corpora.circuits`."""

from pathlib import Path

FOLDER = Path(__file__).parent.parent / "docs"
_FACTOR_BITS, _DROPPED_COLUMNS = 6, 4
_HALF, _ROUNDS = 8, 6
Word = list[int]  # of AIGER's edges


class _Graph:
    def __init__(self, **widths: int) -> None:
        self.names = [f"{name}[{bit}]" for name, width in widths.items() for bit in range(width)]
        self.gates: list[str] = []

    def word(self, name: str) -> Word:
        return [2 * at for at, each in enumerate(self.names, 1) if each.startswith(f"{name}[")]

    def both(self, left: int, right: int) -> int:
        if min(left, right) < 2:
            return max(left, right) * min(left, right)
        edge = 2 * (len(self.names) + len(self.gates) + 1)
        self.gates.append(f"{edge} {left} {right}")
        return edge

    def either(self, left: int, right: int) -> int:
        return self.both(left ^ 1, right ^ 1) ^ 1

    def differ(self, left: int, right: int) -> int:
        return self.either(self.both(left, right ^ 1), self.both(left ^ 1, right))

    def text(self, name: str, outputs: Word) -> str:
        inputs, gates = len(self.names), len(self.gates)
        lines = [f"aag {inputs + gates} {inputs} 0 {len(outputs)} {gates}"]
        lines += [*map(str, range(2, 2 * inputs + 1, 2)), *map(str, outputs), *self.gates]
        lines += [f"i{at} {each}" for at, each in enumerate(self.names)]
        lines += [f"o{at} {name}[{at}]" for at in range(len(outputs))]
        return "".join(f"{line}\n" for line in lines)


def multiplier(dropped_columns: int) -> str:
    """It leaves out the products of bits that fall in the lowest columns."""
    graph, total = _Graph(a=_FACTOR_BITS, b=_FACTOR_BITS), [0] * (2 * _FACTOR_BITS)
    for row, b in enumerate(graph.word("b")):
        carry = 0
        for column, a in enumerate([*graph.word("a"), 0], row):
            term = graph.both(a, b) if column >= dropped_columns else 0
            half = graph.differ(total[column], term)
            carried = graph.either(graph.both(total[column], term), graph.both(half, carry))
            total[column], carry = graph.differ(half, carry), carried
    return graph.text("p", total)


def cipher() -> str:
    """A toy with rounds like Simon's, which take the key's two halves in turn."""
    graph = _Graph(key=2 * _HALF, plain=2 * _HALF)
    key, (right, left) = graph.word("key"), (graph.word("plain")[at:][:_HALF] for at in (0, _HALF))
    for turn in range(_ROUNDS):
        products = [graph.both(left[bit - 1], left[bit - 4]) for bit in range(_HALF)]
        mixed = [graph.differ(products[bit], left[bit - 2]) for bit in range(_HALF)]
        keyed = map(graph.differ, right, key[turn % 2 * _HALF :])
        left, right = [*map(graph.differ, mixed, keyed)], left
    return graph.text("cipher", right + left)


def circuits() -> dict[str, str]:
    return {
        "multiplier.aag": multiplier(0),
        "cheap-multiplier.aag": multiplier(_DROPPED_COLUMNS),
        "toy-cipher.aag": cipher(),
    }


if __name__ == "__main__":
    for file, text in circuits().items():
        (FOLDER / file).write_text(text)
