"""What each derived clause was derived from, so that a refutation can be traced to its core."""

from cnftools._formula.rows import RowBuffer, end_row, row_at, row_count
from cnftools._kernels import Int8s, Int32s, State, entry, kernel
from cnftools._runtime.budget import poll_signals


class Uses(State):
    """A source is the number of a step, or ~i for given constraint i."""

    is_on: bool
    steps: RowBuffer  # the sources of each
    of_clause: Int32s  # by offset in the solver's arena
    of_unit: Int32s  # by variable
    of_row: Int32s  # by row of the span


@kernel
def use(uses: Uses, sources: Int32s, index: int) -> None:
    if uses.is_on:
        uses.steps.literals.append(sources[index])


@kernel
def end_step(uses: Uses) -> int:
    if uses.is_on:
        end_row(uses.steps)
    return row_count(uses.steps) - 1


@kernel
def record(uses: Uses, sources: Int32s, index: int, source: int) -> None:
    if uses.is_on:
        sources.grow(index + 1, 0)
        sources[index] = source


@entry
def mark_used(uses: Uses, is_used: Int8s, is_needed: Int8s) -> None:
    """Flag the given constraints behind the last step. `is_needed` is scratch, by step."""
    is_needed[len(is_needed) - 1] = 1
    for step in range(len(is_needed) - 1, -1, -1):
        poll_signals(step)
        if is_needed[step]:
            for source in row_at(uses.steps, step):
                if source < 0:
                    is_used[-1 - source] = 1
                else:
                    is_needed[source] = 1
