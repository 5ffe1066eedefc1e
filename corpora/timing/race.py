"""Races commands on any folders of formulas: `python -m corpora.timing.race PATH... -c COMMAND`.

The commands take turns on each file, each on one core, so that a drift in the machine's speed
affects all alike. A command is run by `sh`. In it `$FILE` is the file as it is, `$CNF` an unpacked
copy with no XORs, made before the clock starts, and `$OUT` a path that the command may write.
"""

import contextlib
import math
import os
import queue
import re
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import click

import cnftools
from barbet._cli.batch.plan import formula_files

_ANSWERED = (0, 10, 20)  # exit statuses
_SLACK = 1e-5  # in a count's logarithm, since other counters round


class Outcome(NamedTuple):
    seconds: float = math.inf
    is_satisfiable: bool | None = None
    log10: float | None = None  # of a count
    tolerance: float = 0.0  # in that


def _outcome(output: str, seconds: float) -> Outcome:
    status = re.search(r"^s (UN)?SATISFIABLE", output, re.MULTILINE)
    log10 = re.search(r"^c s log10-estimate (\S+)", output, re.MULTILINE)
    epsilon = re.search(r"epsilon: ([\d.e-]+)", output)
    return Outcome(
        seconds,
        not status[1] if status else None,
        float(log10[1]) if log10 else None,
        math.log10(1 + float(epsilon[1])) if epsilon else 0.0,
    )


def _run(command: str, paths: dict[str, str], limit: float) -> Outcome:
    start = time.perf_counter()
    with subprocess.Popen(
        ["sh", "-c", command],
        env=os.environ | paths,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            output = process.communicate(timeout=limit)[0]
        except subprocess.TimeoutExpired:
            return Outcome()
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    seconds = time.perf_counter() - start
    return _outcome(output, seconds) if process.returncode in _ANSWERED else Outcome()


def disagree(outcomes: list[Outcome]) -> bool:
    counts = [(each.log10, each.tolerance) for each in outcomes if each.log10 is not None]
    lowest = max((log10 - room for log10, room in counts), default=-math.inf)
    highest = min((log10 + room for log10, room in counts), default=math.inf)
    verdicts = {each.is_satisfiable for each in outcomes}
    return lowest > highest + _SLACK or verdicts >= {True, False}


def _race_on(path: str, commands: list[str], limit: float) -> list[Outcome]:
    with tempfile.TemporaryDirectory() as folder:
        paths = {"FILE": path, "CNF": f"{folder}/given.cnf", "OUT": f"{folder}/out.cnf"}
        if any("$CNF" in command for command in commands):
            cnftools.write(cnftools.read(path), paths["CNF"], to="mcc")
        outcomes = [_run(command, paths, limit) for command in commands]
    times = " ".join(f"{each.seconds:6.2f}" for each in outcomes)
    print(f"{times}  {path}{'  DISAGREE' * disagree(outcomes)}\n", end="", flush=True)
    return outcomes


def _print_table(commands: list[str], rows: list[list[Outcome]], limit: float) -> None:
    print(
        f"\n| command | solved of {len(rows)} | PAR-2 (s) | the quickest on |\n"
        + "| --- " * 4
        + "|"
    )
    for index, command in enumerate(commands):
        times = [(row[index].seconds, min(each.seconds for each in row)) for row in rows]
        solved = [(own, best) for own, best in times if own < math.inf]
        par2 = sum(own for own, _ in solved) + 2 * limit * (len(rows) - len(solved))
        wins = sum(own == best for own, best in solved)
        print(f"| `{command}` | {len(solved)} | {par2:.0f} | {wins} |")


@click.command(help=__doc__)
@click.argument("paths", nargs=-1, required=True)
@click.option("-c", "--command", "commands", multiple=True, required=True)
@click.option("--limit", type=click.FloatRange(0, min_open=True), default=20, help="In seconds.")
@click.option("--every", type=click.IntRange(1), default=1, help="Take every Nth file, by name.")
@click.option("--jobs", type=click.IntRange(1), default=1, help="Files at a time, a core each.")
def main(paths: list[str], commands: list[str], limit: float, every: int, jobs: int) -> None:
    cores: queue.SimpleQueue[int] = queue.SimpleQueue()
    for core in sorted(os.sched_getaffinity(0))[:jobs]:
        cores.put(core)

    def take_core() -> None:
        os.sched_setaffinity(0, [cores.get()])  # this thread's, which its children inherit

    files = formula_files(paths)[::every]
    with ThreadPoolExecutor(cores.qsize(), initializer=take_core) as pool:
        rows = list(pool.map(lambda path: _race_on(path, commands, limit), files))
    _print_table(commands, rows, limit)
    if disagreements := sum(map(disagree, rows)):
        sys.exit(f"the answers disagree on {disagreements} files")


if __name__ == "__main__":
    main()
