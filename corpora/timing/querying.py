"""Times counts under assumptions, compiled and afresh: `python -m corpora.timing.querying FILE`.

The literals come from a sample, so that no count is trivially 0.
"""

import random
import sys
import time

import cnftools
import counters

_QUESTIONS = 30


def main() -> None:
    formula, rng = cnftools.read(sys.argv[1]), random.Random(1)
    counters.count(formula)  # loads the kernels
    start = time.perf_counter()
    circuit = counters.compile(formula)
    print(f"{circuit} in {time.perf_counter() - start:.2f} s")
    for size in 1, 3, 10, 30:
        questions = [rng.sample(model, size) for model in circuit.sample(_QUESTIONS, seed=size)]
        start = time.perf_counter()
        compiled = [circuit.count(assume=literals).value for literals in questions]
        middle = time.perf_counter()
        afresh = [counters.count(formula, method="exact", assume=q).value for q in questions]
        quick, slow = middle - start, time.perf_counter() - middle
        if compiled != afresh:
            sys.exit("the counts differ")
        each = f"{1000 * quick / _QUESTIONS:.2f} ms against {1000 * slow / _QUESTIONS:.0f} ms"
        print(f"{size} literals: {each}, {slow / quick:.0f} times as fast")


if __name__ == "__main__":
    main()
