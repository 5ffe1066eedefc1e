"""The analysis as plain data, and as text for a terminal."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from barbet_cli._tables import table
from preprocess._mangling.analysis import Analysis, Stage
from preprocess._mangling.explanation import Combination, Explanation
from preprocess._mangling.fates import FATES, Fate

METHODS = ("heule", "barbet", "complete")


def _absorbed_by(fate: Fate) -> str:
    order = ("contradiction", "eliminated", "equivalences", "units")
    return next(cause for cause in order if cause in fate.causes)


def _stage_data(stage: Stage) -> dict[str, Any]:
    counts = Counter(fate.name for fate in stage.fates)
    return {
        "name": stage.name,
        "clauses": len(stage.formula.clauses),
        "fates": {name: counts[name] for name in FATES},
        "absorbed_by": Counter(_absorbed_by(f) for f in stage.fates if f.name == "absorbed"),
        "rank": stage.rank,
        "basis_is_complete": stage.basis_is_complete,
        "xor_lengths": {size: n for size, n in enumerate(stage.xor_lengths) if n and size > 1},
    }


def as_data(analysis: Analysis) -> dict[str, Any]:
    xors = [
        {
            "number": index + 1,
            "literals": xor,
            "source": analysis.sources[index],
            "fates": [stage.fates[index].name for stage in analysis.stages],
            "causes": analysis.stages[-1].fates[index].causes,
        }
        for index, xor in enumerate(analysis.xors)
    ]
    return {"stages": [*map(_stage_data, analysis.stages)], "xors": xors}


def as_table(data: dict[str, Any]) -> str:
    rows = [
        [
            stage["name"],
            stage["clauses"],
            *stage["fates"].values(),
            stage["rank"]["heule"],
            stage["rank"]["barbet"],
            f"{'' if stage['basis_is_complete'] else '>='}{stage['rank']['complete']}",
        ]
        for stage in data["stages"]
    ]
    sources = _counted(Counter(xor["source"] for xor in data["xors"]).items())
    absorbed = _counted(data["stages"][-1]["absorbed_by"].items())
    return (
        f"{len(data['xors'])} XORs: {sources or 'none given or recovered; try --plant'}\n\n"
        + table(["stage", "clauses", *FATES, *METHODS], rows)
        + "\nThe last three columns are the rank that each method recovers, units included.\n"
        + f"Absorbed in the end: {absorbed}.\n" * bool(absorbed)
    )


def _counted(counts: Iterable[tuple[str, int]]) -> str:
    return ", ".join(f"{count} {name}" for name, count in counts)


def _spaced(literals: Sequence[int]) -> str:
    return " ".join(map(str, literals))


def combination_row(combination: Combination) -> list[str]:
    uncovered = "units or equivalences" if combination.is_ruled_out else "nothing"
    cover = _spaced(combination.covered_by) if combination.covered_by else uncovered
    return [_spaced(combination.clause), combination.changed_by or "-", cover]


def as_explanation(analysis: Analysis, index: int, explanation: Explanation) -> str:
    def causes(fate: Fate) -> str:
        return "; ".join(f"{cause} {_spaced(listed)}" for cause, listed in fate.causes.items())

    history = [[s.name, s.fates[index].name, causes(s.fates[index])] for s in analysis.stages]
    combinations = map(combination_row, explanation.combinations)
    return (
        f"XOR {index + 1} ({analysis.sources[index]}): x {_spaced(analysis.xors[index])} 0\n\n"
        + table(["stage", "fate", "variables gone"], history, left=3)
        + "\n"
        + table(["clause before", "changed by", "now covered by"], combinations, left=3)
        + "\nclauses after, over its variables and links\n"
        + ("".join(f"{_spaced(clause)} 0\n" for clause in explanation.clauses_after) or "none\n")
    )
