"""A solver's run on one file, or its runs on many, with their totals."""

import os
import shlex
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import click

Counts = Mapping[str, int]


class Run(NamedTuple):
    label: str
    command: str  # empty if none was run
    files: list[dict[str, Any]]  # each with `stages`, and with `breaks` if it is of a trace

    @property
    def is_trace(self) -> bool:
        return "breaks" in self.files[0]

    def xor_count(self) -> int:
        return sum(sum(file["stages"][0]["fates"].values()) for file in self.files)

    def first_breaks(self) -> Counts:
        """By kind. Only a trace has any."""
        if not self.is_trace:
            return {}
        counts = _summed([file["breaks"] for file in self.files])
        return {**counts, "never": self.xor_count() - sum(counts.values())}

    def totals(self, field: str) -> list[tuple[str, Counts]]:
        """By stage. Traces are lined up by their share of the run, and a short one repeats some."""
        each = [file["stages"] for file in self.files]
        longest = max(each, key=len)
        last = max(len(longest) - 1, 1)
        return [
            (
                f"{index / last:.0%}" if self.is_trace else named["name"],
                _summed([own[-(-index * (len(own) - 1) // last)][field] for own in each]),
            )
            for index, named in enumerate(longest)
        ]

    def in_the_end(self, field: str) -> Counts:
        return _summed([file["stages"][-1][field] for file in self.files])

    def losses(self) -> Counts:
        """The XORs lost to elimination in the end, and those of them that `restore` gets back."""
        return _summed(
            [
                {"eliminated": last["absorbed_by"].get("eliminated", 0)}
                | ({"restored": last["restored"]} if "restored" in last else {})
                for last in (file["stages"][-1] for file in self.files)
            ]
        )


def _summed(counts: Sequence[Counts]) -> Counts:
    """A key that an earlier release's rows lack is left out, since its sum would be too low."""
    keys = [key for key in counts[0] if all(key in each for each in counts)]
    return {key: sum(each[key] for each in counts) for key in keys}


def keys_of(counts: Iterable[Counts]) -> list[str]:
    """Those that any has, in the order of the one that has most."""
    return [*dict.fromkeys(key for each in sorted(counts, key=len, reverse=True) for key in each)]


def check_labels(labels: Sequence[str], runs: int) -> None:
    if labels and len(labels) != runs:
        raise click.UsageError("Give one --label for each --with-command, in the same order.")
    if len(set(labels)) < len(labels) or not all(map(str.strip, labels)):
        raise click.UsageError("Each --label must be a name of its own.")


def program_of(command: str) -> str:
    return os.path.basename(shlex.split(command)[0])


def told_apart(labels: Sequence[str]) -> list[str]:
    """Those that come more than once are numbered."""
    counts, seen, result = Counter(labels), Counter[str](), []
    for label in labels:
        seen[label] += 1
        result.append(f"{label} #{seen[label]}" if counts[label] > 1 else label)
    return result
