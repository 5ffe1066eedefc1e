"""Rewrites corpora/samples: `python -m corpora.make_samples`."""

from pathlib import Path

import cnftools
from corpora.generators import Known, parity_circuit, tseitin, xor_system

FOLDER = Path(__file__).parent / "samples"


def samples() -> dict[str, Known]:
    return {
        "circuit.cnf": parity_circuit(blocks=6, parities=5, seed=1),
        "tseitin.cnf": tseitin(vertices=30, seed=1),
        "xor-system.cnf": xor_system(num_vars=60, rows=30, width=8, clauses=8, seed=1),
    }


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    counts = ["file\tcount\n"]
    for name, known in samples().items():
        cnftools.write(known.formula, FOLDER / name)
        counts.append(f"{name}\t{known.models}\n")
    (FOLDER / "counts.tsv").write_text("".join(counts))


if __name__ == "__main__":
    main()
