"""Times counts of quantum circuits and weighted DNFs: `python -m corpora.timing.weights`."""

import random
import subprocess
import time

import cnftools
from corpora.quantum import amplitude_formula, random_circuit

_QUBITS, _CLIFFORDS = 100, 2000
_VARIABLES, _CUBES = 15_000, 11_250
_SEEDS, _LIMIT = range(1, 4), 20


def _amplitude(ts: int, seed: int) -> str:
    circuit = random_circuit(_QUBITS, _CLIFFORDS, ts, seed)
    return cnftools.dumps(amplitude_formula(circuit, [0] * _QUBITS))


def _dnf(shortest: int, longest: int, seed: int) -> str:
    rng, variables = random.Random(seed), range(1, _VARIABLES + 1)
    lines = [f"p dnf {_VARIABLES} {_CUBES}"]
    lines += [f"w {variable} {rng.randint(1, 999)}/1000" for variable in variables]
    for _ in range(_CUBES):
        cube = rng.sample(variables, rng.randint(shortest, longest))
        lines.append(" ".join(str(variable * rng.choice((1, -1))) for variable in cube) + " 0")
    return "\n".join(lines) + "\n"


def _timed(text: str, *options: str) -> str:
    command, start = ["barbet", "count", f"--time-limit={_LIMIT}", *options], time.perf_counter()
    done = subprocess.run(command, input=text, text=True, capture_output=True)
    if done.returncode == 3:
        return f"over {_LIMIT} s"
    done.check_returncode()
    return f"{time.perf_counter() - start:.1f} s" + " (count 0)" * ("estimate -inf" in done.stdout)


def main() -> None:
    for ts in 0, 20, 40, 50:
        print(f"{ts} T gates:", ", ".join(_timed(_amplitude(ts, seed)) for seed in _SEEDS))
    for lengths in (3, 3), (8, 8), (34, 34), (3, 34):
        times = (_timed(_dnf(*lengths, seed), "--epsilon=0.1", "--delta=0.05") for seed in _SEEDS)
        print("cubes of {} to {} literals:".format(*lengths), ", ".join(times))


if __name__ == "__main__":
    main()
