import re

import pytest
from click.testing import CliRunner

from barbet._cli.group import barbet
from barbet._cli.help_page import help_from

NAMES = barbet.list_commands(None)
BATCH = barbet.get_command(None, "batch").commands


def help_of(*words):
    # click leaves two of a terminal's 80 columns empty.
    done = CliRunner().invoke(barbet, [*words, "--help"], prog_name="barbet", terminal_width=78)
    assert done.exit_code == 0
    return done.output


@pytest.mark.parametrize(("words", "names"), [([], NAMES), (["batch"], BATCH)])
def test_each_command_is_listed_once_with_a_whole_sentence(words, names):
    lists = help_of(*words).partition("and exit.\n\n")[2].partition("  Example:")[0]
    lines = [line for line in lists.splitlines() if line.startswith(" ")]
    assert sorted(line.split()[0] for line in lines) == sorted(names)
    assert [line for line in lines if not re.fullmatch(r" +\w+ +[A-Z][^.]+\.", line)] == []


@pytest.mark.parametrize("name", [*NAMES, *(f"batch {name}" for name in BATCH)])
def test_help_shows_an_example_and_nothing_of_the_library(name):
    text = help_of(*name.split())
    assert f"barbet {name}" in text.partition("Example:")[2]
    assert not re.search(r">>>|Args:|Returns:|`", text)


def test_the_papers_switches_come_after_the_usual_options():
    usual, _, switches = help_of("count").partition("Switches from the papers")
    assert all(f"  {flag} " in usual for flag in ("--epsilon", "--time-limit", "--memory"))
    assert all(flag in switches and flag not in usual for flag in ("--csvsads", "--edr", "--cut"))


def test_a_docstring_is_help_up_to_its_first_section():
    def polish(formula, *, great_care):
        """Polish it.

        With `great_care` of `x` lines.

        Args:
            formula: any.

        Returns:
            Another.
        """

    assert help_from(polish) == "Polish it.\n\nWith --great-care of x lines."
