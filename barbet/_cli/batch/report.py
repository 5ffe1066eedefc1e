"""Compares the methods in a results file."""

import decimal
import itertools
import shlex
from collections import Counter
from decimal import Decimal
from typing import Any, NamedTuple

from barbet._cli.batch import mangling
from barbet._cli.batch.results import STATUSES, Row
from barbet._cli.mangle.plot import draw_runs
from barbet._cli.tables import printable, table
from cnftools._complex import parse_complex
from cnftools._number_text import parse_number

_WEIGHTED_TOLERANCE = Decimal("1e-9")
_CHANGES_THE_COUNT = ("--assume", "--show", "--outputs", "--mux")


class Summary(NamedTuple):
    statuses: Counter[str]
    par2: float | None  # None if an unsolved row had no time limit
    times: list[float]  # of the solved rows, rising


def summaries(rows: list[Row]) -> dict[str, Summary]:
    methods: dict[str, list[Row]] = {}
    for row in rows:
        prefix = "" if row["command"] == "count" else f"{row['command']} "
        methods.setdefault((prefix + row["method"]).strip(), []).append(row)
    return {method: _summary(own) for method, own in methods.items()}


def _summary(rows: list[Row]) -> Summary:
    times = sorted(row["seconds"] for row in rows if row["status"] == "ok")
    limits = [row.get("time_limit") for row in rows if row["status"] != "ok"]
    par2 = None if None in limits else sum(times) + 2 * sum(filter(None, limits))
    return Summary(Counter(row["status"] for row in rows), par2, times)


def disagreements(rows: list[Row]) -> list[tuple[Row, Row]]:
    """Pairs of counts of one file that are further apart than both guarantees allow."""
    files: dict[object, list[Row]] = {}
    for row in rows:
        if row["status"] == "ok" and "count" in row:
            files.setdefault((row["file"], _question(row)), []).append(row)
    pairs = (pair for own in files.values() for pair in itertools.combinations(own, 2))
    return [pair for pair in pairs if _disagree(*pair)]


def _question(row: Row) -> object:
    """Counts of one file are comparable only if this is the same."""
    words = [part for word in shlex.split(row["method"]) for part in word.split("=", 1)]
    options = (pair for pair in itertools.pairwise(words) if pair[0] in _CHANGES_THE_COUNT)
    return frozenset(options), "w" in row["type"]


def _disagree(left: Row, right: Row) -> bool:
    with decimal.localcontext(Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN):
        (first, first_imag), (second, second_imag) = _parts(left["count"]), _parts(right["count"])
        if first_imag or second_imag:
            distance = abs(first - second) + abs(first_imag - second_imag)
            return distance > _WEIGHTED_TOLERANCE * (abs(first) + abs(first_imag))
        if first == second or (left["exact"] and right["exact"] and "w" not in left["type"]):
            return first != second
        allowed = Decimal((1 + left["epsilon"]) * (1 + right["epsilon"])) + _WEIGHTED_TOLERANCE
        return first * second <= 0 or max(first / second, second / first) > allowed


def _parts(count: str) -> tuple[Decimal, Decimal]:
    if "/" not in count and "i" not in count:
        return Decimal(count), Decimal(0)
    number = (parse_complex(count) or 0) if "i" in count else parse_number(count)
    real, imag = (Decimal(part.numerator) / part.denominator for part in (number.real, number.imag))
    return real, imag


def as_text(rows: list[Row]) -> str:
    lines = [
        [
            name,
            s.statuses.total(),
            *(s.statuses[x] for x in STATUSES),
            "-" if s.par2 is None else f"{s.par2:.1f}",
        ]
        for name, s in summaries(rows).items()
    ]
    differing = [
        printable(f"{a['file']}: {a['method']} gives {a['count']}, {b['method']} {b['count']}")
        for a, b in disagreements(rows)
    ]
    text = table(["method", "files", "solved", *STATUSES[1:], "PAR-2 (s)"], lines)
    if not rows or any(row["command"] != "mangle" for row in rows):
        text += f"\ndisagreements: {len(differing)}\n" + "".join(f"{x}\n" for x in differing)
    return text + mangling.as_text(rows) + _messages(rows)


def _messages(rows: list[Row]) -> str:
    """Each once, however many methods met it."""
    errors = [(row, row.get("error")) for row in rows if row["status"] == "error"]
    warnings = [(row, warning) for row in rows for warning in row.get("warnings", ())]
    text = ""
    for heading, found in ("errors", errors), ("warnings", warnings):
        if lines := dict.fromkeys(printable(f"{row['file']}: {said}") for row, said in found):
            text += f"\n{heading}: {len(lines)}\n" + "".join(f"{line}\n" for line in lines)
    return text


def draw(figure: Any, rows: list[Row]) -> None:
    if runs := mangling.runs_of(rows):
        draw_runs(figure, *mangling.on_common_files(runs))
    else:
        _draw_cactus(figure, summaries(rows))


def _draw_cactus(figure: Any, methods: dict[str, Summary]) -> None:
    figure.set_size_inches(7, 4.5)
    axes = figure.subplots()
    lines = [
        axes.plot(range(1, len(s.times) + 1), s.times, marker=".")[0] for s in methods.values()
    ]
    axes.set(xlabel="files solved", ylabel="seconds for one file", yscale="log")
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.grid(alpha=0.3)
    for label in axes.legend(lines, [*map(printable, methods)]).get_texts():
        label.set_parse_math(False)
