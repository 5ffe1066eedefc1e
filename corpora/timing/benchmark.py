"""Experiments on files that you point at.

`python -m corpora.timing.benchmark NAME PATH... -o FILE`.

Each is a batch, one row at a time, so it resumes and `barbet batch report` reads its results.
"""

import statistics
from collections.abc import Iterable
from decimal import Decimal

import click

from barbet._cli.batch.plan import formula_files, run_batch
from barbet._cli.batch.report import disagreements, summaries
from barbet._cli.batch.results import Row

_RAW = "--no-preprocess"  # count the files as they come, as the papers do
_SWITCHES = (
    "csvsads",
    "phase-selection",
    "support",
    "tree-decomposition",
    "branch-on-defined",
    "bit-search",
    "frontier",
)
EXPERIMENTS = {
    "hashing": [
        *(f"approxmc{version} {_RAW}" for version in (1, 2, 3)),
        *(f"approxmc3 {_RAW} --cut {cut}" for cut in (3, 5, 6)),
        f"approxmc3 {_RAW} --oracle cms",
        "exact",
    ],
    "sparse": [
        *(f"{name} {_RAW}" for name in ("sparsecount", "sparsecount2", "approxmc3")),
        "exact",
    ],
    "switches": [
        "exact",
        *(f"exact --no-{switch}" for switch in _SWITCHES),
        *(f"exact {option}" for option in ("--exact-keys", "--restart-after 0", "--edr")),
    ],
    "front": ["ganak", f"ganak {_RAW}", "approxmc", f"approxmc {_RAW}"],
}


def _mean(values: Iterable[float], form: str) -> str:
    listed = list(values)
    return format(statistics.mean(listed), form) if listed else "-"


def print_table(rows: list[Row]) -> None:
    """Means are over the files that every method solved, and tolerances over those with a count."""
    solved = [row for row in rows if row["status"] == "ok"]
    truths = {row["file"]: Decimal(row["count"]) for row in solved if row["exact"]}
    shared = {row["file"] for row in rows} - {row["file"] for row in rows if row["status"] != "ok"}
    print("| method | solved | PAR-2 (s) | mean solver calls | mean decisions | mean tolerance |")
    print("| --- " * 6 + "|")
    for method, summary in summaries(rows).items():
        own = [row for row in solved if row["method"] == method]
        compared = [row for row in own if not row["exact"] and truths.get(row["file"])]
        ratios = [float(Decimal(row["count"]) / truths[row["file"]]) for row in compared]
        work = (
            _mean((row[kind] for row in own if row["file"] in shared and row[kind]), ",.0f")
            for kind in ("solver_calls", "decisions")
        )
        tolerance = _mean((max(ratio, 1 / ratio) - 1 for ratio in ratios), ".3f")
        share = f"{len(own)} of {summary.statuses.total()}"
        print(f"| `{method}` | {share} | {summary.par2:.1f} | {' | '.join(work)} | {tolerance} |")
    print(f"\n{len(shared)} files solved by all, {len(disagreements(rows))} disagreements")


@click.command(help=__doc__)
@click.argument("name", type=click.Choice(list(EXPERIMENTS)))
@click.argument("paths", nargs=-1, required=True)
@click.option("-o", "--output", required=True)
@click.option("--time-limit", type=float, default=20)
@click.option("-m", "--method", "methods", multiple=True, help="Only these, of the experiment's.")
def main(name: str, paths: list[str], output: str, time_limit: float, methods: list[str]) -> None:
    chosen, files = methods or EXPERIMENTS[name], set(formula_files(paths))
    rows = run_batch("count", paths, chosen, output, time_limit=time_limit)
    print_table([row for row in rows if row["method"] in chosen and row["file"] in files])


if __name__ == "__main__":
    main()
