"""The one table that sets runs side by side."""

from collections.abc import Sequence

from barbet._cli.mangle.legend import METHOD_NAMES
from barbet._cli.mangle.runs import Counts, Run, keys_of
from barbet._cli.tables import printable, table

_LOSSES = {"eliminated": "lost to elimination", "restored": "of those, got back by restore"}


def comparison_rows(runs: Sequence[Run]) -> list[list[object]]:
    """Each has a title and a cell for each run, with a dash where a run cannot tell."""

    def rows(counts: list[Counts], titles: dict[str, str]) -> list[list[object]]:
        return [[title, *(each.get(key, "-") for each in counts)] for key, title in titles.items()]

    def occurring(prefix: str, counts: list[Counts]) -> list[list[object]]:
        keys = [key for key in keys_of(counts) if any(each.get(key) for each in counts)]
        titles = {key: "never broken" if key == "never" else f"{prefix} {key}" for key in keys}
        return rows(counts, titles)

    fates, losses = [run.in_the_end("fates") for run in runs], [run.losses() for run in runs]
    recovered = [run.in_the_end("recovered") for run in runs]
    return [
        ["XORs", *(run.xor_count() for run in runs)],
        *occurring("first broken as", [run.first_breaks() for run in runs]),
        *occurring("in the end", fates),
        ["destroyed: not intact", *(sum(each.values()) - each["intact"] for each in fates)],
        *rows(losses, {key: _LOSSES[key] for key in keys_of(losses)}),
        *rows(recovered, {key: f"got back by {METHOD_NAMES[key]}" for key in keys_of(recovered)}),
    ]


def commands_as_text(runs: Sequence[Run]) -> str:
    return "".join(printable(f"{run.label}: {run.command}") + "\n" for run in runs if run.command)


def comparison_as_text(runs: Sequence[Run]) -> str:
    parts = commands_as_text(runs), table(["", *(run.label for run in runs)], comparison_rows(runs))
    note = "What a method gets back is counted in the end, and includes the intact XORs it finds.\n"
    return "\n".join(filter(None, [*parts, note]))
