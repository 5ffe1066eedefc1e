"""What an engine that compiles gives, and how large that may be."""

from typing import NamedTuple

from cnftools._formula.formula import Formula
from counters._numbers.nodes import Nodes

_WORD_BYTES, _NODE_BYTES, _MOST_NODES = 12, 100, 1 << 30  # with copies, and the node's value


class Record(NamedTuple):
    formula: Formula
    nodes: Nodes
    delta: float
    has_decisions: bool = True  # each sum is of the two values of a variable


def check_size(nodes: int, words: int, megabytes: float) -> None:
    """The words are the nodes' children, and their systems."""
    if _WORD_BYTES * words + _NODE_BYTES * nodes > megabytes * 2**20 or nodes > _MOST_NODES:
        raise MemoryError("the circuit does not fit the memory limit")
