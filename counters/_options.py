import math
import os
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from cnftools._arguments import real, whole
from cnftools._errors import BarbetError
from cnftools._formula.xor_clauses import DEFAULT_CUT
from cnftools._runtime.machine import container_megabytes
from preprocess._xors.blast import check_cut

ORACLES = ("bird", "cms")
PACKAGED_COUNTERS = ("ganak", "approxmc", "tididi", "d4")
LEAST_EPSILON = 0.001  # a cell then has ten million models
HANDED_DIALECTS = ("mcc", "ind", "plain")
_AMPLE_MEMORY = 2000  # megabytes


def default_memory(counts: int = 1, limit: float = math.inf) -> int:
    """Megabytes for each of so many counts at once, which leave half of any limit for the rest."""
    return int(max(min(min(container_megabytes(), limit) / 2 / counts, _AMPLE_MEMORY), 1))


DEFAULT_MEMORY = default_memory()


def check_oracle(oracle: str) -> None:
    if oracle not in ORACLES:
        raise BarbetError(f"unknown oracle {oracle!r}: choose from {', '.join(ORACLES)}")
    if oracle == "cms":
        from cnftools._sat.oracles.cryptominisat import check_installed

        check_installed()


def _convert_numbers(options: Any) -> None:
    for field in fields(options):
        value = getattr(options, field.name)
        if field.type is bool:
            value = bool(value)
        elif field.type is int:
            value = whole(value, field.name)
        elif field.type is float or (field.type == float | None and value is not None):
            value = real(value, field.name)
        object.__setattr__(options, field.name, value)


@dataclass(frozen=True, kw_only=True)
class HashingOptions:
    """What the hashing counters take beyond the tolerance and the seed."""

    oracle: str = "bird"
    cut: int = DEFAULT_CUT

    def __post_init__(self) -> None:
        _convert_numbers(self)
        check_oracle(self.oracle)
        check_cut(self.cut)


@dataclass(frozen=True, kw_only=True)
class ExactOptions:
    """The exact counter's switches. None of them changes the count."""

    cache_delta: float = 1e-9  # the most that a collision in the cache may be risked
    exact_keys: bool = False
    hash_bits: int = 128  # at first; doubled whenever `cache_delta` needs it
    memory: float = DEFAULT_MEMORY  # megabytes for the cache
    csvsads: bool = True
    phase_selection: bool = True
    support: bool = True
    restart_after: int = 5000  # decisions; 0 for never
    edr: bool = False
    tree_decomposition: bool = True
    branch_on_defined: bool = True
    bit_search: bool = True
    frontier: bool = True

    def __post_init__(self) -> None:
        _convert_numbers(self)
        if not 1e-300 <= self.cache_delta < 1:
            raise BarbetError(f"cache_delta is {self.cache_delta}, not from 1e-300 to below 1")
        if not (0 < self.memory <= 1e9 and 0 < self.hash_bits <= 1024):
            raise BarbetError("memory must be from above 0 to 1e9, and hash_bits from 1 to 1024")
        if not 0 <= self.restart_after < 1 << 62:
            raise BarbetError(f"restart_after is {self.restart_after}, which is no count")


@dataclass(frozen=True, kw_only=True)
class External:
    """Another counter: a `package` by name, or a `command`.

    In a command `{}` stands for the file, and `{type}` for mc, pmc, wmc or pwmc.
    """

    package: str | None = None
    command: str | Sequence[str] | None = None
    memory_limit: float | None = None  # megabytes of address space
    to: str = "mcc"  # or "plain", for a counter that knows no projection

    def __post_init__(self) -> None:
        _convert_numbers(self)
        if self.to not in HANDED_DIALECTS:
            raise BarbetError(f"to is {self.to!r}, not one of {', '.join(HANDED_DIALECTS)}")
        if not 0 <= (self.memory_limit or 0) <= 1e12:
            raise BarbetError(f"memory_limit is {self.memory_limit}, not from 0 to 1e12")
        if self.command is None and self.package not in PACKAGED_COUNTERS:
            raise BarbetError(f"give a command, or one of {', '.join(PACKAGED_COUNTERS)}")
        if self.command is not None and (self.package or not self.arguments()):
            raise BarbetError("a command must name a program, and goes with no package")

    def arguments(self) -> list[str]:
        try:
            return (
                shlex.split(self.command)
                if isinstance(self.command, str)
                else [*map(os.fspath, () if self.command is None else self.command)]
            )
        except (TypeError, ValueError) as error:
            raise BarbetError(f"cannot split the command into words: {error}") from None


_GROUPS = {"hashing": HashingOptions, "exact": ExactOptions}
_EXTERNAL = ("with_", "with_command", "memory_limit", "to")  # in the order of `External`'s fields
GROUPED = (*(field.name for group in _GROUPS.values() for field in fields(group)), *_EXTERNAL)


def grouped(options: Mapping[str, Any]) -> dict[str, Any]:
    """Moves the `GROUPED` options into `hashing`, `exact` and `external`, and leaves the others.

    A switch that is given beside its group replaces the group's value.
    """
    rest = dict(options)
    for name, group in _GROUPS.items():
        switches = {each.name: rest.pop(each.name) for each in fields(group) if each.name in rest}
        rest[name] = replace(rest.get(name) or group(), **switches)
    names = (field.name for field in fields(External))
    pairs = zip(names, (rest.pop(option, None) for option in _EXTERNAL), strict=True)
    given = {name: value for name, value in pairs if value is not None}
    if counters := len(given.keys() & {"package", "command"}):
        if counters > 1 or rest.get("external") or rest["method"] != "auto":
            raise BarbetError("give only one of --method, --with and --with-command")
        rest["external"] = External(**given)
    elif rest.get("external"):
        rest["external"] = replace(rest["external"], **given)
    elif given.get("to", "mcc") != "mcc":
        raise BarbetError("--to is for external counters")
    elif given.get("memory_limit"):
        raise BarbetError("--memory-limit is for external counters; ours take --memory")
    return rest


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)  # each method adds to the start-up
class Request:
    method: str = "auto"
    epsilon: float = 0.8
    delta: float = 0.2
    seed: int = 1
    jobs: int = 1
    preprocess: bool = True
    rational: bool = False
    hashing: HashingOptions = HashingOptions()
    exact: ExactOptions = ExactOptions()
    external: External | None = None
    scheduler: str | None = None
    checkpoint: str | None = None

    def __post_init__(self) -> None:
        _convert_numbers(self)
        if not LEAST_EPSILON <= self.epsilon <= 1e6:
            raise BarbetError(f"epsilon is {self.epsilon}, not from {LEAST_EPSILON} to a million")
        if not 0 < self.delta < 1:
            raise BarbetError(f"delta is {self.delta}, not between 0 and 1")
        if self.scheduler and (self.external or self.method == "simulate"):
            raise BarbetError("only exact and the hashing methods can use a cluster")
        if self.checkpoint is not None and (self.external or self.method != "exact"):
            raise BarbetError("only the exact method keeps a checkpoint")
        if self.seed < 0 or self.jobs < 1:
            raise BarbetError("the seed cannot be negative, and jobs must be at least 1")
