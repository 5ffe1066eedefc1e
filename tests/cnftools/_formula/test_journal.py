from cnftools import Formula
from cnftools._formula.journal import FIXED, journal_of, watched
from preprocess import renumber

FORMULA = Formula([[-1], [1, 2, 3]])


def test_only_the_result_of_a_pass_has_its_entries():
    given = watched(FORMULA)
    ((kind, variables, literals),) = journal_of(renumber(given))
    assert (kind, variables.tolist(), literals.tolist()) == (FIXED, [1], [-1])
    assert journal_of(given) == journal_of(renumber(FORMULA)) == ()
