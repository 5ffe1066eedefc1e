"""Times `Solver` beside pycryptosat: `python -m corpora.timing.incremental FILES`.

Each gets the same 1,000 questions, of 1 to 20 assumed literals. Half are random, and half have the
signs of a model but for one. The time includes loading the clauses, and reading each model or core.
"""

import random
import sys
import time
from collections.abc import Callable

import pycryptosat

import barbet
from cnftools import Formula

_QUESTIONS, _MOST_ASSUMED, _SECONDS = 1000, 20, 20
Ask = Callable[[list[int], float], bool | None]


def _ours(formula: Formula) -> Ask:
    solver = barbet.Solver(formula)

    def ask(literals: list[int], seconds: float) -> bool | None:
        try:
            answer = solver.solve(literals, time_limit=seconds)
        except TimeoutError:
            return None
        (solver.get_model if answer else solver.get_core)()
        return answer

    return ask


def _theirs(formula: Formula) -> Ask:
    solver = pycryptosat.Solver()
    solver.add_clauses([*formula.clauses, [formula.num_vars, -formula.num_vars]])
    for xor in formula.xors:
        solver.add_xor_clause([*map(abs, xor)], xor[0] > 0)

    def ask(literals: list[int], seconds: float) -> bool | None:
        answer: bool | None = solver.solve(literals, time_limit=seconds)[0]
        if answer is False:
            solver.get_conflict()
        return answer

    return ask


def _questions(formula: Formula) -> list[list[int]]:
    rng, variables = random.Random(1), range(1, formula.num_vars + 1)
    model, questions = barbet.solve(formula, time_limit=_SECONDS) or variables, []
    for number in range(_QUESTIONS):
        literals = rng.sample(model, min(rng.randint(1, _MOST_ASSUMED), len(model)))
        signs = [rng.choice([1, -1]) if number % 2 or not at else 1 for at in range(len(literals))]
        questions.append([sign * literal for sign, literal in zip(signs, literals, strict=True)])
    return questions


def _timed(
    ready: Callable[[Formula], Ask], formula: Formula, questions: list[list[int]]
) -> tuple[float, list[bool]]:
    """It stops at the limit."""
    start, answers = time.perf_counter(), list[bool]()
    ask = ready(formula)
    for literals in questions:
        left = start + _SECONDS - time.perf_counter()
        if left <= 0 or (answer := ask(literals, left)) is None:
            break
        answers.append(answer)
    return time.perf_counter() - start, answers


def main() -> None:
    barbet.Solver(Formula(xors=[range(1, 9)])).solve()  # loads the kernels
    totals = [0.0, 0.0]
    for path in sys.argv[1:]:
        read = barbet.read(path)
        formula = Formula(read.clauses, xors=read.xors, num_vars=read.num_vars)
        try:
            questions = _questions(formula)
        except TimeoutError:
            print(f"{path}: left out, with no first answer in {_SECONDS} s")
            continue
        (ours, mine), (theirs, others) = (
            _timed(each, formula, questions) for each in (_ours, _theirs)
        )
        if any(one != other for one, other in zip(mine, others, strict=False)):
            sys.exit(f"{path}: the answers differ")
        totals = [totals[0] + ours, totals[1] + theirs]
        cells = f"{len(mine)} in {ours:.2f} s against {len(others)} in {theirs:.2f} s"
        print(f"{path}: {cells}; {sum(mine)} have a model", flush=True)
    print(f"all: {totals[0]:.1f} s against {totals[1]:.1f} s, ratio {totals[0] / totals[1]:.2f}")


if __name__ == "__main__":
    main()
