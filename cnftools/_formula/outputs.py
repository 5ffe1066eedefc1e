"""What is asked of a circuit's outputs, for which no format has a line."""

import numpy as np

from cnftools._errors import BarbetError
from cnftools._formula.formula import NO_VARIABLES, Formula, changed
from cnftools._formula.provenance import AsCircuit
from cnftools._formula.rows import Rows, Variables
from cnftools._formula.standing import mask_by_origin, standing_of
from cnftools._formula.variables import variables_in


def with_outputs(
    circuit: Formula, outputs: Variables, required: str | None, others: Variables = NO_VARIABLES
) -> Formula:
    """`required` is what `--outputs` says. If it says nothing, a lone output is true by default.

    Nothing is ever required of the `others`.
    """
    outputs, as_read = (
        np.unique(outputs),
        AsCircuit(np.append(others, outputs), len(circuit.clauses)),
    )
    if required == "free" or (required is None and len(outputs) > 1):
        return changed(circuit, circuit=as_read, has_open_outputs=required is None)
    clauses = circuit.clauses + Rows.of_table(
        outputs[None] if required == "any" else outputs[:, None]
    )
    by_default = () if required else tuple(outputs.tolist())
    return changed(circuit, clauses=clauses, circuit=as_read, default_outputs=by_default)


def check_outputs_are_settled(formula: Formula) -> None:
    if formula._provenance.has_open_outputs:
        raise BarbetError(
            "the circuit has several outputs, and nothing says what is asked of them: "
            "read the circuit with --outputs any, all or free, or name some with --assume"
        )


def asking_about(formula: Formula, literals: Variables) -> Formula:
    """Naming more than a circuit's inputs says what is asked of it."""
    if not formula._provenance.has_open_outputs:
        return formula
    is_input = mask_by_origin(formula, standing_of(formula).counted)
    return changed(formula, has_open_outputs=bool(is_input[np.abs(literals)].all()))


def default_outputs(formula: Formula) -> Variables:
    """Those that are true only since nothing else was asked."""
    return variables_in(
        mask_by_origin(formula, np.array(formula._provenance.default_outputs, np.int32))
    )


def without_defaults_against(formula: Formula, assumed: Variables) -> Formula:
    """Assuming an output false takes the place of the default that it is true."""
    false, defaults = -assumed[assumed < 0], formula._provenance.default_outputs
    for output in np.unique(false[np.isin(formula.origins[false - 1], defaults)]):
        rows = formula.clauses
        units = np.flatnonzero(rows.lengths() == 1)
        units = units[rows.literals[rows.offsets[units]] == output]
        if formula._provenance.passes or not len(units):
            raise BarbetError(
                f"assume: passes took the output {formula.names.get(output, output)} to be true: "
                "use the original file, or preprocess that with --outputs free and --keep"
            )
        formula = changed(formula, clauses=rows.where(np.arange(len(rows)) != units[-1]))
        others = tuple(each for each in formula._provenance.default_outputs if each != output)
        formula = changed(formula, default_outputs=others)
    return formula
