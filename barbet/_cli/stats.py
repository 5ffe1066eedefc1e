"""The command that describes a formula."""

import json

from barbet._cli.options import command, json_option, read_formula, write_text
from barbet._cli.tables import printable
from cnftools._decomposition.decompose import decompose
from cnftools._decomposition.graph import incidence_graph, primal_graph
from cnftools._formula.describe import describe
from preprocess._xors.covered_xors import covered_xors

_RETRY_STEPS = 1_000_000


@command("barbet recover formula.cnf | barbet stats")
@json_option
def stats(file: str, output: str, show: list[str], as_json: bool) -> None:
    """Describe a formula's size and structure.

    This gives its kind of count, its sizes, its XORs, upper bounds on its treewidth, and the passes
    that it has been through.
    """
    formula = read_formula(file, show)
    facts: dict[str, object] = {}
    for name, value in describe(formula).items():
        facts[name] = value
        if name == "xors":  # a search, so not in `describe`, which each row of a batch calls
            found, _ = covered_xors(formula.clauses.distinct(), formula.num_vars)
            facts["xors_in_clauses"] = len(found)
    for name, graph_of in ("primal_width", primal_graph), ("incidence_width", incidence_graph):
        facts[name] = decompose(graph_of(formula), _RETRY_STEPS).width
    if as_json:
        write_text(json.dumps(facts) + "\n", output)
        return
    lines = (f"{name.replace('_', ' '):<20}{_shown(value)}\n" for name, value in facts.items())
    write_text("".join(lines), output)


def _shown(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{count} of {length}" for length, count in value.items()) or "none"
    if isinstance(value, list):
        return printable(" ".join(value)) or "none"
    return str(value)
