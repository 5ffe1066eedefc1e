import pytest

import cnftools
from corpora import circuits, generators, make_samples, xor_families
from tests import brute


@pytest.mark.parametrize("seed", range(5))
def test_known_counts_match_brute_force(seed):
    for known in (
        generators.tseitin(6, seed),
        generators.tseitin(6, seed, satisfiable=False),
        generators.xor_system(14, 6, 5, 4, seed),
        generators.parity_circuit(2, 3, seed, block_inputs=4),
        generators.independent_clauses([2, 3, seed + 1]),
        xor_families.wide_tseitin(8, 18, seed),
        xor_families.wide_tseitin(8, 18, seed, satisfiable=False),
        xor_families.quadratic_system(8, 5, seed),
        xor_families.bilinear_system(3, 7, 6, seed),
        xor_families.toy_cipher(7, 2, 4, seed),
    ):
        assert brute.count(known.formula) == known.models


def test_samples_are_what_the_generators_make():
    counts = (make_samples.FOLDER / "counts.tsv").read_text()
    for name, known in make_samples.samples().items():
        assert cnftools.read(make_samples.FOLDER / name) == known.formula
        assert f"{name}\t{known.models}\n" in counts


def test_the_circuits_of_the_guide_are_current():
    for name, text in circuits.circuits().items():
        assert (circuits.FOLDER / name).read_text() == text
