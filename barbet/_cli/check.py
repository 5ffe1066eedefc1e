"""The command that checks a certificate."""

import sys

import click

import preprocess
from barbet._cli.file_guard import INPUT
from barbet._cli.help_page import Command, examples
from barbet._cli.options import PATH, read_formula, reading_options, require_input
from barbet._cli.progress import activity
from cnftools._complex import Complex, format_complex
from cnftools._number_text import format_number


@click.command(cls=Command, epilog=examples("barbet check formula.cnf smaller.cnf smaller.cert"))
@click.argument("original", type=PATH)
@click.argument("output", type=PATH)
@click.argument("certificate", type=PATH)
@click.option(
    "--cake-lpr",
    type=INPUT,
    metavar="PROGRAM",
    help="Have this verified checker check each derivation too.",
)
@reading_options
def check(original: str, output: str, certificate: str, cake_lpr: str | None) -> None:
    """Check that a preprocessed formula has its original's count.

    CERTIFICATE is what preprocess --proof wrote beside OUTPUT. If it holds, the exit status is 0.
    If OUTPUT has only free and fixed variables, the count is printed too. If the certificate does
    not hold, the status is 1, and the message names its first fault.
    """
    formulas = read_formula(original), read_formula(output)
    source = sys.stdin.buffer if require_input(certificate) == "-" else certificate
    with activity("check"):
        count = preprocess.check(*formulas, source, cake_lpr=cake_lpr)
    print("s VERIFIED")
    if count is not None:
        print(
            "c count", format_complex(count) if isinstance(count, Complex) else format_number(count)
        )
