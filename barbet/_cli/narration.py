"""What the passes and engines spend and find, on standard error: as a table, or as a live line."""

import contextlib
import time
from collections.abc import Iterator

import click

from barbet._cli.progress import activity, is_on_terminal, print_line, show_step
from cnftools._formula.formula import Formula
from cnftools._formula.variables import used_mask
from counters._account import Listener, Standing, listening

_ROW = "{:>8}  {:<34}{:>8}{:>8}  {}"
_FIRST_INTERIM = 1.0  # seconds; the running engines are listed again each time that has doubled

verbose_option = click.option(
    "-v",
    "--verbose",
    is_flag=True,
    help="Tell on standard error what each pass and algorithm spent and found.",
)


def _short(steps: int) -> str:
    return f"{steps / 1e9:.1f}G" if steps >= 1e9 else f"{steps / 1e6:.1f}M"


def _progress(standing: Standing) -> str:
    done = standing.share_done
    return "" if done is None or standing.end == "answered" else f"{min(done, 0.999):.1%} done"


class _Narrator:
    def __init__(self, is_verbose: bool) -> None:
        self._is_verbose, self._start = is_verbose, time.monotonic()
        self._running: dict[tuple[str, str], Standing] = {}
        self._last_pass, self._next_interim = "", _FIRST_INTERIM
        self._print("at", "pass or engine", "seconds", "steps", "outcome")

    def on_pass(self, name: str, formula: Formula, seconds: float) -> None:
        self._last_pass = f"{len(formula.clauses):,} clauses after {name}"
        if self._is_verbose:
            sizes = int(used_mask(formula).sum()), len(formula.clauses), len(formula.xors)
            outcome = "{:,} variables, {:,} clauses, {:,} XORs".format(*sizes)
            self._print(self._now(), f"  {name}", f"{seconds:.3f}", "", outcome)
        self._show()

    def on_turn(self, standing: Standing) -> None:
        self._running[standing.name, standing.formula] = standing
        if standing.end:
            self._print_engine(self._running.pop((standing.name, standing.formula)))
        elif (seconds := time.monotonic() - self._start) >= self._next_interim:
            self._next_interim = 2 * seconds
            for running in [*self._running.values()]:
                self._print_engine(running)
        self._show()

    def _show(self) -> None:
        """The busiest come first, since the terminal cuts the line."""
        texts = [
            self._last_pass
            if each.name.endswith("passes")
            else f"{each.name} {_progress(each) or each.findings}"
            for each in sorted(self._running.values(), key=lambda each: -each.seconds)
        ]
        show_step("; ".join(dict.fromkeys(texts)) or self._last_pass)

    def _print_engine(self, standing: Standing) -> None:
        outcome = standing.end or "running", _progress(standing), standing.findings
        name = f"{standing.name} ({standing.formula})"
        spent = f"{standing.seconds:.3f}", _short(standing.steps)
        self._print(self._now(), name, *spent, ", ".join(filter(None, outcome)))

    def _now(self) -> str:
        return f"{time.monotonic() - self._start:.2f}"

    def _print(self, *cells: str) -> None:
        if self._is_verbose:
            print_line(_ROW.format(*cells).rstrip())


@contextlib.contextmanager
def narrated(command: str, is_verbose: bool = False) -> Iterator[None]:
    narrator = _Narrator(is_verbose)
    is_heard = is_verbose or is_on_terminal()
    listener = Listener(narrator.on_turn, narrator.on_pass) if is_heard else None
    with activity(command), listening(listener):
        yield
