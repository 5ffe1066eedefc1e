import json

from barbet_cli._options import command, json_option, read_formula, write_text
from barbet_cli._tables import printable
from cnftools._formula.describe import describe


@command("barbet recover formula.cnf | barbet stats")
@json_option
def stats(file: str, output: str, as_json: bool) -> None:
    """Describe a formula: its kind, sizes and the passes it has been through."""
    facts = describe(read_formula(file))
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
