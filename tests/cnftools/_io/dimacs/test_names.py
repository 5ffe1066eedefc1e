import pickle

import pytest

import barbet
import counters
import preprocess
from cnftools import BarbetError, Formula, dumps, from_pysat, loads, read_cnf_or_dnf, to_pysat
from tests.stored import FORMATS

OVEN = "c 1 Oven\nc 2 Trays\nc 3 Fan\nc 4 2 Trays\nc 5 4 Trays\np cnf 5 0\n"
PROBLOG = "p cnf 4 0\nc 1  path(a,b)\nc 3  wet\nc 3  damp\nc -3 dry\nc -4 in([a, b])\n"
CBMC = (
    "p cnf 5 0\nc main::1::x!0@1#2 1 2 -3 FALSE TRUE ?\nc goto_symex::\\guard#1 -4\n"
    "c y#1 2 1\nc symex::nondet0 5\nc on#1 TRUE\n"
)
NUMBERS = "c 1 3\nc 2 Size\nc 3 64\nc 4 1 2\nc 5 Red, large\np cnf 5 0\n"


def forced(formula, assume):
    """The literals that hold in every model under the assumptions."""
    models = [set(model) for model in counters.models(formula, assume=assume)]
    return sorted(set.intersection(*models), key=abs) if models else None


@pytest.mark.parametrize(
    ("text", "assume", "literals"),
    [
        (OVEN, "2 Trays", [4]),
        (OVEN, " -2  Trays", [-4]),
        (OVEN, "Oven, -2 Trays,4 Trays", [1, -4, 5]),
        (OVEN, "3,Trays", [2, 3]),
        (OVEN, "1 Trays 0", [1, 2]),
        (OVEN, ["2", "Trays"], [2]),
        (OVEN, {"2 Trays": False, "Fan": True, -1: False}, [1, 3, -4]),
        (PROBLOG, "dry", [-3]),
        (PROBLOG, "-dry wet damp", [3]),
        (PROBLOG, "path(a,b),dry in([a, b])", [1, -3, -4]),
        (PROBLOG, {"dry": False}, [3]),
        (CBMC, "main::1::x!0@1#2[0] main::1::x!0@1#2[2]", [1, -3]),
        (CBMC, "-y#1[0] goto_symex::\\guard#1 symex::nondet0", [-2, -4, 5]),
        (CBMC, "on#1 -main::1::x!0@1#2[3] main::1::x!0@1#2[4]", []),
        (CBMC, "main::1::x!0@1#2[3]", None),
        (CBMC, {"on#1": False}, None),
        (NUMBERS, "-64", [-3]),
        (NUMBERS, "1 2", [4]),
        (NUMBERS, "-3 0", [-3]),
        (NUMBERS, [3], [3]),
        (NUMBERS, "Red, large", [5]),
        (NUMBERS, "Size,Red, large", [2, 5]),
        (NUMBERS, "Size -3", [-1, 2]),
        (NUMBERS, "3 -#3", [1, -3]),
    ],
)
def test_a_name_means_its_literal_also_when_written_and_read(text, assume, literals):
    formula = loads(text)
    copies = loads(dumps(formula)), pickle.loads(pickle.dumps(formula))
    for copy in formula, *copies:
        assert forced(copy, assume) == literals
        assert copy.names == formula.names
        assert dumps(copy) == dumps(formula)
    count = 0 if literals is None else 2 ** (formula.num_vars - len(literals))
    assert counters.count(formula, assume=assume).value == count
    assert counters.compile(formula).count(assume=assume).value == count


@pytest.mark.parametrize(
    ("text", "assume", "cause"),
    [
        (OVEN, "Oven 2 Trays", "ambiguous"),
        (OVEN, "-2 Trays Fan", "ambiguous"),
        (OVEN, {"Oven Fan": False}, "no variable is named"),
        (NUMBERS, "Size 1 2", "ambiguous"),
        (PROBLOG + "c 2 dry\n", "dry", "names both"),
        (CBMC, "y#1", "has 2 bits"),
        (CBMC, "y#1[2]", "no variable is named"),
        (CBMC, "main::1::x!0@1#2[5]", "has no variable"),
    ],
)
def test_what_has_no_one_meaning_is_refused(text, assume, cause):
    with pytest.raises(BarbetError, match=cause):
        counters.count(loads(text), assume=assume)


def test_a_variable_never_bears_the_name_of_its_negation():
    assert loads(PROBLOG).names == {1: "path(a,b)", 3: "damp"}
    x = "main::1::x!0@1#2"
    assert loads(CBMC).names == {1: f"{x}[0]", 2: f"{x}[1]", 5: "symex::nondet0"}
    formula = Formula(names={-1: "dry", 2: "hot"})
    assert (formula.names, forced(formula, "dry hot")) == ({2: "hot"}, [-1, 2])


@pytest.mark.parametrize(
    "comment",
    [
        "c 1 2 0",
        "c 1 0\nc 2 0\nc 3 -1 0",
        "c -1 2 0",
        "c 1 2\nc 2 3",
        "c 1 2 3 are the inputs",
        "c -1 means that it failed",
        "c 3 variables\nc 2 clauses",
        "c seed 3",
        "c input variables 1 2",
        "c Sample #1: 1 2",
        "c run#1 2",
        "c std::vector is used 2",
        "c x!0@1#1 1 9",
        "c x!0@1#1 1 2 0",
        "c -------",
    ],
)
def test_a_comment_is_no_name(comment):
    assert dumps(loads(f"{comment}\np cnf 3 1\n1 2 0\n")) == dumps(Formula([[1, 2]], num_vars=3))


def test_prose_and_clauses_after_a_list_replace_no_name():
    text = "c 1 A\nc 2 B\nc 2 features in all\nc 2 1 0\nc 3 -1 0\np cnf 3 0\n"
    assert loads(text).names == {1: "A", 2: "B"}


def test_names_follow_their_literals_through_passes():
    text = "p cnf 6 3\n1 0\n2 3 4 0\n-4 5 6 0\nc -4 dry\nc v!0#1 1 -6 TRUE 5\n"
    given = loads(text)
    kept = preprocess.preprocess(given, keep=["dry", "v!0#1[1]", "v!0#1[2]"])
    assert kept.origins[:2].tolist() == [4, 6]
    whole = barbet.blast(preprocess.preprocess(given, keep="v!0#1,dry"))
    assert whole.origins[:4].tolist() == [1, 6, 5, 4]
    for formula in kept, whole, from_pysat(to_pysat(given)):
        for assume, count in ("dry", 12), ("-dry v!0#1[1]", 4), ("v!0#1[1] v!0#1[2]", 10):
            assert counters.count(loads(dumps(formula)), assume=assume).value == count
    with pytest.raises(BarbetError, match="negated"):
        preprocess.preprocess(given, keep="-dry")


def test_a_name_that_a_pass_dropped_is_not_read_as_its_words():
    formula = loads(OVEN.replace("5 0", "5 2") + "4 0\n1 2 3 5 0\n")
    small = loads(dumps(preprocess.preprocess(formula, passes=["renumber", "renumber"])))
    with pytest.raises(BarbetError, match="--keep"):
        counters.count(small, assume="2 Trays")


@pytest.mark.parametrize("name", ["a,b;c", "#2", "2"])
def test_nor_is_one_with_other_marks(name):
    formula = Formula([[3], [1, 2]], names={1: "a,b", 2: "c", 3: name})
    small = loads(dumps(preprocess.preprocess(formula, passes=["renumber"], keep=[1, 2])))
    with pytest.raises(BarbetError, match="--keep"):
        counters.count(small, assume=name)


def test_names_in_a_dnf(tmp_path):
    (tmp_path / "f").write_text("p dnf 2 2\nc -1 dry\nc v#1 FALSE 2\n1 2 0\n-1 0\n")
    dnf = read_cnf_or_dnf(tmp_path / "f")
    assert [counters.count(dnf, assume=a).value for a in ("dry", "-dry", "v#1[0]")] == [2, 1, 0]


def test_the_sample_with_every_kind_of_name_opens_whole():
    text = (FORMATS / "annotated-1-names.cnf").read_text()
    formula = loads(text)
    assert formula.names == {1: "damp", 2: "x#1[0]", 4: "Trays"}
    assert forced(formula, "dry x#1[1]") == [-1, -3]
    assert dumps(formula) == text
