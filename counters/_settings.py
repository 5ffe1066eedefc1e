from dataclasses import dataclass

from barbet._blast import GREATEST_CUT, LEAST_CUT
from cnftools._errors import BarbetError
from cnftools._xor_clauses import DEFAULT_CUT
from counters._solve import check_oracle

LEAST_EPSILON = 0.001  # a cell then has ten million models


@dataclass(frozen=True, kw_only=True)
class HashingOptions:
    """What the hashing counters take beyond the tolerance and the seed."""

    oracle: str = "bird"
    cut: int = DEFAULT_CUT

    def __post_init__(self) -> None:
        check_oracle(self.oracle)
        if not LEAST_CUT <= self.cut <= GREATEST_CUT:
            raise BarbetError(f"cut is {self.cut}, not from {LEAST_CUT} to {GREATEST_CUT}")


@dataclass(frozen=True, kw_only=True)
class Request:
    method: str
    epsilon: float
    delta: float
    seed: int
    jobs: int
    hashing: HashingOptions

    def __post_init__(self) -> None:
        if not LEAST_EPSILON <= self.epsilon <= 1e6:
            raise BarbetError(f"epsilon is {self.epsilon}, not from {LEAST_EPSILON} to a million")
        if not 0 < self.delta < 1:
            raise BarbetError(f"delta is {self.delta}, not between 0 and 1")
        if self.seed < 0 or self.jobs < 1:
            raise BarbetError("the seed cannot be negative, and jobs must be at least 1")
