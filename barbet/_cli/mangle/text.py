"""The analysis as text for a terminal."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from barbet._cli.mangle.comparison import commands_as_text, comparison_as_text
from barbet._cli.mangle.runs import Run
from barbet._cli.tables import printable, table
from cnftools._formula.rows import Rows
from preprocess._mangling.analysis import Analysis
from preprocess._mangling.explanation import Combination, Explanation
from preprocess._mangling.fates import FATES


def as_report(runs: Sequence[Run]) -> str:
    """Each run is of the same one file."""
    parts = [titled(run, _as_table(run.files[0])) for run in runs]
    return "\n".join([*parts, comparison_as_text(runs)]) if len(runs) > 1 else parts[0]


def titled(run: Run, text: str) -> str:
    title = commands_as_text([run]) or (run.label and f"{printable(run.label)}\n")
    return f"{title}\n{text}" if title else text


def _as_table(data: dict[str, Any]) -> str:
    rows = [
        [
            stage["name"],
            stage["clauses"],
            *stage["fates"].values(),
            *(
                f">={rank}" if method == "complete" and not stage["basis_is_complete"] else rank
                for method, rank in stage["rank"].items()
            ),
        ]
        for stage in data["stages"]
    ]
    sources, last = _counted(Counter(xor["source"] for xor in data["xors"])), data["stages"][-1]
    notes = {
        "Variables in the end": _counted(last["variables"]),
        "Absorbed in the end": _counted(last["absorbed_by"]),
        "Lost to elimination, and got back by restore": str(last.get("restored") or ""),
        "First broken as": _counted(data.get("breaks", {})),
        "XORs that each method gets back in the end": ", ".join(
            f"{method} {count}" for method, count in last["recovered"].items() if data["xors"]
        ),
    }
    return (
        f"{len(data['xors'])} XORs: {sources or 'none given or recovered; try --plant'}\n\n"
        + table(["stage", "clauses", *FATES, *last["rank"]], rows)
        + "\nThe columns after the fates are the rank that each method recovers, units included.\n"
        + "".join(f"{title}: {text}.\n" for title, text in notes.items() if text)
        + "The last stage has no model, so it implies every XOR.\n" * bool(last["is_unsatisfiable"])
    )


def _counted(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{count} {name}" for name, count in counts.items() if count)


def _spaced(literals: Sequence[int]) -> str:
    return " ".join(map(str, literals))


def combination_row(combination: Combination) -> list[str]:
    uncovered = "units or equivalences" if combination.is_ruled_out else "nothing"
    cover = _spaced(combination.covered_by) if combination.covered_by else uncovered
    return [_spaced(combination.clause), combination.changed_by or "-", cover]


def as_explanation(analysis: Analysis, xor: dict[str, Any], explanation: Explanation) -> str:
    history = []
    for stage, fate in zip(analysis.stages, xor["fates"], strict=True):
        [causes] = stage.departures.causes(Rows.of([xor["literals"]]))
        gone = "; ".join(f"{cause} {_spaced(listed)}" for cause, listed in causes.items())
        history.append([stage.name, fate, gone])
    combinations, first = map(combination_row, explanation.combinations), xor.get("break")
    broken = first and f"step {first['step']} deleted {_spaced(first['clause'])}: {first['kind']}"
    return (
        f"XOR {xor['number']} ({xor['source']}): x {_spaced(xor['literals'])} 0\n\n"
        + (f"First broken when {broken}.\n\n" if broken else "")
        + table(["stage", "fate", "variables gone"], history, left=3)
        + "\n"
        + table(["clause before", "changed by", "now covered by"], combinations, left=3)
        + "\nclauses after, over its variables and links\n"
        + ("".join(f"{_spaced(clause)} 0\n" for clause in explanation.clauses_after) or "none\n")
    )
