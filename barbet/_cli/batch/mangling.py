"""The rows of `batch mangle` as runs to compare, and each run's totals by technique and stage."""

import shlex

from barbet._cli.batch.results import Row
from barbet._cli.mangle.comparison import comparison_as_text
from barbet._cli.mangle.runs import Run, program_of, told_apart
from barbet._cli.tables import printable, table


def runs_of(rows: list[Row]) -> list[Run]:
    """One for each method, with the files that it finished. Rows come in any order, so by label."""
    methods: dict[str, list[Row]] = {}
    for row in rows:
        if (row["command"], row["status"]) == ("mangle", "ok"):
            methods.setdefault(row["method"], []).append(row)
    runs = [_run_of(method, own) for method, own in methods.items()]
    runs.sort(key=lambda run: (run.label.lower(), run.command))
    labels = told_apart([run.label for run in runs])
    return [run._replace(label=label) for run, label in zip(runs, labels, strict=True)]


def _run_of(method: str, rows: list[Row]) -> Run:
    others, named, words = [], {"--label": "", "--with-command": ""}, iter(shlex.split(method))
    for word in words:
        option, is_joined, value = word.partition("=")
        if option in named:
            named[option] = value if is_joined else next(words, "")
        else:
            others.append(word)
    label, solver = named.values()
    options = f"(mangle {shlex.join(others)})" if others else ""
    label = label or (program_of(solver) if solver else "passes")
    return Run(label, f"{solver} {options}".strip(), rows)


def on_common_files(runs: list[Run]) -> tuple[list[Run], str]:
    """Totals are comparable only over the same files. The text says which those are."""
    finished = [{row["file"] for row in run.files} for run in runs]
    common, whole = set.intersection(*finished), set.union(*finished)
    if not common:
        return runs, "Totals over different files, since none was finished by every run"
    title = f"Totals over {len(common)} file{'s' * (len(common) > 1)}"
    if common != whole:
        title += f", without {len(whole - common)} that some run did not finish"
    shared = [[row for row in run.files if row["file"] in common] for run in runs]
    return [run._replace(files=rows) for run, rows in zip(runs, shared, strict=True)], title


def as_text(rows: list[Row]) -> str:
    if not (runs := runs_of(rows)):
        return ""
    compared, title = on_common_files(runs)
    return "".join(map(_of_run, runs)) + f"\n{title}\n\n{comparison_as_text(compared)}"


def _of_run(run: Run) -> str:
    text = f"{printable(run.label)}: {run.xor_count()} XORs in {len(run.files)} files\n\n"
    if run.is_trace:
        text += table(["first broken as", "XORs", "share", "files"], _techniques(run)) + "\n"
    stages = zip(run.totals("fates"), run.totals("recovered"), strict=True)
    lines = [{"stage": name, **fates, **recovered} for (name, fates), (_, recovered) in stages]
    note = "The columns after the fates count the XORs that each method gets back."
    return f"\n{text}{table([*lines[0]], ([*line.values()] for line in lines))}\n{note}\n"


def _techniques(run: Run) -> list[list[object]]:
    files = [run._replace(files=[row]).first_breaks() for row in run.files]
    return [
        [kind, count, f"{count / max(run.xor_count(), 1):.1%}", sum(f[kind] > 0 for f in files)]
        for kind, count in run.first_breaks().items()
    ]
