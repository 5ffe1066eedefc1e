"""The value that every pass takes and returns."""

import functools
import operator
from collections.abc import Iterable, Mapping
from fractions import Fraction
from types import MappingProxyType
from typing import Any, TypedDict, Unpack, cast

import numpy as np
from numpy.typing import NDArray

from cnftools._arguments import each, integer, members, pairs, weight
from cnftools._complex import Complex, Weight
from cnftools._errors import BarbetError
from cnftools._formula.bit_vectors import BitVectors
from cnftools._formula.provenance import (
    ORIGINAL,
    AsCircuit,
    Objective,
    Provenance,
    Spelling,
    Standing,
    presumed_standing,
)
from cnftools._formula.rows import NO_ROWS, RowBuffer, Rows, Variables, frozen, tidy
from cnftools._limits import MAX_VARIABLES

Aliases = tuple[tuple[int, str], ...]
NO_VARIABLES: Variables = frozen(np.empty(0, np.int32))


class Formula:
    """An immutable conjunction of clauses and XORs over the variables 1 to `num_vars`.

    Its count is the sum, over the assignments to the projection that extend to a model, of the
    product of their literals' weights. Rows are stored sorted by variable, with none twice, and
    only the first literal of an XOR may be negative.

    Args:
        clauses: Lists of literals, of which one must be true. The literal -v is v's negation.
        xors: Lists of literals, of which an odd number must be true.
        num_vars: By default the highest variable that is mentioned.
        projection: The variables that are counted; by default all.
        weights: By literal. A lone weight w from 0 to 1 gives the negation 1 - w.
        names: By literal. The attribute `names` has only those of positive literals.
    Raises: BarbetError, if a literal or a weight is wrong.
    Example:
        >>> Formula([[2, -1]], xors=[[1, 2, -3]], projection=[1, 2], weights={1: "1/3"})
        <Formula (pwmc): 3 variables, 1 clauses, 1 XORs>
    """

    num_vars: int = 0
    clauses: Rows = NO_ROWS
    xors: Rows = NO_ROWS
    projection: Variables | None = None
    weights: Mapping[int, Weight] = MappingProxyType({})  # both literals of a variable, or neither
    names: Mapping[int, str] = MappingProxyType({})  # of a variable itself, never of its negation
    xors_complete: bool | None = None  # after complete recovery: whether they span all implied
    _aliases: Aliases = ()  # further names, each with its literal, or 0 if a pass dropped that
    _vectors: BitVectors = BitVectors()
    _defined: Variables = NO_VARIABLES  # hidden, and defined by the projection: `optshow`'s rest
    _untouched: Variables = NO_VARIABLES  # kept by every pass; in the order in which they go first
    _provenance: "Provenance[Formula]" = Provenance()

    def __init__(
        self,
        clauses: Iterable[Iterable[int]] = (),
        *,
        xors: Iterable[Iterable[int]] = (),
        num_vars: int | None = None,
        projection: Iterable[int] | None = None,
        weights: Mapping[int, Weight | complex | str] | None = None,
        names: Mapping[int, str] | None = None,
    ) -> None:
        given = _checked_rows(clauses, "clauses"), _checked_rows(xors, "xors")
        shown = None if projection is None else _checked_variables(projection, "projection")
        exact = {key: weight(number) for key, number in pairs(weights, "weights")}
        labels = {literal: checked_name(name) for literal, name in pairs(names, "names")}
        mentioned = [rows.literals for rows in given] + [NO_VARIABLES if shown is None else shown]
        mentioned += [
            _checked_rows([list(exact)], "weights").literals,
            _checked_rows([list(labels)], "names").literals,
        ]
        highest = max(int(np.abs(array).max(initial=0)) for array in mentioned)
        num_vars = highest if num_vars is None else integer(num_vars, "num_vars")
        if not highest <= num_vars <= MAX_VARIABLES:
            raise BarbetError(f"num_vars is {num_vars}, not from {highest} to {MAX_VARIABLES}")
        if shown is not None and (hidden := set(map(abs, exact)) - set(shown.tolist())):
            raise BarbetError(f"variable {min(hidden)} has a weight but is not in the projection")
        if cause := negative_partners(exact):
            raise BarbetError(cause)
        tidy_clauses, tidy_xors = tidy(*map(RowBuffer.copying, given))
        self._fill(
            num_vars=num_vars,
            clauses=tidy_clauses,
            xors=tidy_xors,
            projection=shown,
            weights=paired_weights(exact),
            names={literal: name for literal, name in labels.items() if literal > 0},
            aliases=tuple((literal, name) for literal, name in labels.items() if literal < 0),
        )

    def _fill(self, **fields: Any) -> "Formula":
        """Fields go by their names in `_Fields`."""
        for name, value in fields.items():
            if isinstance(value, dict):
                value = MappingProxyType(value)
            elif isinstance(value, np.ndarray):
                value = frozen(np.ascontiguousarray(value, np.int32))
            if name in Provenance._fields:
                name, value = "provenance", self._provenance._replace(**{name: value})
            vars(self)[name if name in vars(Formula) else f"_{name}"] = value
        return self

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Formula is immutable")

    def __getstate__(self) -> dict[str, Any]:
        state = {**vars(self), "weights": dict(self.weights), "names": dict(self.names)}
        return {**state, "_provenance": self._provenance}

    def __setstate__(self, state: dict[str, Any]) -> None:
        fields = {name.removeprefix("_"): value for name, value in state.items()}
        if "provenance" in fields:
            self._fill(**fields)
        else:  # the first format had its fields one by one, two of a request, and no standing
            del fields["journal"], fields["is_rational"]
            self._fill(**fields)._fill(standing=standing_by_passes(self))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Formula)
            and (self.num_vars, self.weights) == (other.num_vars, other.weights)
            and (self.clauses, self.xors) == (other.clauses, other.xors)
            and np.array_equal(counted_variables(self), counted_variables(other))
        )

    def __hash__(self) -> int:
        return hash((self.num_vars, self.clauses.literals.tobytes(), self.xors.literals.tobytes()))

    @functools.singledispatchmethod
    def __and__(self, other: "Formula") -> "Formula":
        """Both formulas at once. Variables match by name, or by number where one has no name."""
        return NotImplemented  # `conjunction` registers itself for a formula

    def __repr__(self) -> str:
        sizes = f"{self.num_vars} variables, {len(self.clauses)} clauses, {len(self.xors)} XORs"
        return f"<Formula ({self.kind}): {sizes}>"

    @property
    def kind(self) -> str:
        """The competition's name for the count: mc, pmc, wmc or pwmc."""
        return "p" * (self.projection is not None) + "w" * bool(self.weights) + "mc"

    @property
    def origins(self) -> Variables:
        """Item v - 1 is the number that variable v had before any pass, or 0 if a pass made it."""
        if self._provenance.origins is None:
            return np.arange(1, self.num_vars + 1, dtype=np.int32)
        return self._provenance.origins

    @property
    def stands_for(self) -> str:
        """What passes have left of the original: "satisfiability", "count", "samples" or all of it.

        The last is "original". What is beyond that and the `intact` variables is refused.
        """
        standing = self._provenance.standing
        return ORIGINAL if standing is None else standing.stands_for

    @property
    def intact(self) -> Variables:
        """The variables that mean what they did before any pass."""
        origins, standing = self.origins, self._provenance.standing
        is_intact = origins > 0 if standing is None else np.isin(origins, standing.intact)
        return (np.flatnonzero(is_intact) + 1).astype(np.int32)


class _Fields(TypedDict, total=False):
    """Those of a formula, and then those of its provenance."""

    num_vars: int
    clauses: Rows
    xors: Rows
    projection: NDArray[Any] | None
    weights: Mapping[int, Weight]
    names: Mapping[int, str]
    xors_complete: bool | None
    aliases: Aliases
    vectors: BitVectors
    defined: NDArray[Any]
    untouched: NDArray[Any]
    origins: NDArray[Any] | None
    passes: tuple[str, ...]
    standing: Standing | None
    spelling: Spelling | None
    as_written: Formula | None
    untidy: NDArray[Any] | None
    declared: int | None
    hides_helpers: bool
    says_complex: bool
    has_zero_factor: bool
    default_outputs: tuple[int, ...]
    has_open_outputs: bool
    has_foreign_optshow: bool
    circuit: AsCircuit | None
    objective: Objective | None


def assemble(**fields: Unpack[_Fields]) -> Formula:
    """A formula from fields that are already in shape."""
    return object.__new__(Formula)._fill(**fields)


def changed(formula: Formula, **fields: Unpack[_Fields]) -> Formula:
    """A copy with other fields, which the caller vouches for."""
    if "clauses" in fields or "xors" in fields:
        fields = {"as_written": None, "untidy": None, "circuit": None, **fields}
    copy = object.__new__(type(formula))
    vars(copy).update(vars(formula))
    return copy._fill(**fields)


def with_written_rows(formula: Formula) -> Formula:
    """For a model, a proof or a trace, which another program takes to be of the file's lines."""
    if (file := formula._provenance.as_written) is None:
        return formula
    widened = changed(formula, num_vars=file.num_vars, origins=file._provenance.origins)
    return changed(widened, clauses=file.clauses, xors=file.xors, untidy=file._provenance.untidy)


def with_rows(formula: Formula, clauses: RowBuffer, xors: RowBuffer) -> Formula:
    tidy_clauses, tidy_xors = tidy(clauses, xors)
    return changed(formula, clauses=tidy_clauses, xors=tidy_xors)


def with_xors(formula: Formula, xors: Rows) -> Formula:
    """The XORs may be unsorted, short or repeated."""
    clauses, xors = tidy(RowBuffer.copying(formula.clauses), RowBuffer.copying(xors))
    if len(clauses) != len(formula.clauses):
        clauses = clauses.distinct()
    return changed(formula, clauses=clauses, xors=xors.distinct())


def defined_variables(formula: Formula) -> Variables:
    """Those outside the projection that it is known to define."""
    return formula._defined


def kept_variables(formula: Formula) -> Variables:
    """Each assignment to them keeps its count through every pass."""
    return formula._untouched


def declared_count(formula: Formula) -> int:
    """Later variables stand for a file's multiplier or sums, and mean nothing to its author."""
    declared = formula._provenance.declared
    return formula.num_vars if declared is None else declared


def written_count(formula: Formula) -> int:
    """How many variables a solver's `v` lines list."""
    return declared_count(formula) if formula._provenance.hides_helpers else formula.num_vars


def passes_of(formula: Formula) -> tuple[str, ...]:
    return formula._provenance.passes


def standing_by_passes(formula: Formula) -> Standing | None:
    """For one that was stored with no word on what it stands for."""
    if not formula._provenance.passes:
        return None
    weighted = np.abs(np.fromiter(formula.weights, np.int32))
    facts = formula.origins, counted_variables(formula), formula._untouched, weighted
    return presumed_standing(formula._provenance.passes, *facts)


def is_equivalent(formula: Formula) -> bool:
    """Whether its passes, if any, left each of the original's variables with its meaning."""
    standing = formula._provenance.standing
    return standing is None or bool(np.isin(standing.own, standing.intact).all())


def has_origins(formula: Formula) -> bool:
    """Whether a pass has made, dropped or renumbered a variable."""
    return formula._provenance.origins is not None


def counted_variables(formula: Formula) -> Variables:
    if formula.projection is None:
        return np.arange(1, formula.num_vars + 1, dtype=np.int32)
    return formula.projection


def has_empty_clause(formula: Formula) -> bool:
    return not formula.clauses.lengths().all()


def literal_count(formula: Formula) -> int:
    return len(formula.clauses.literals) + len(formula.xors.literals)


def real_weights(formula: Formula) -> Mapping[int, Fraction]:
    """Of a formula that is known to have no complex one."""
    return cast("Mapping[int, Fraction]", formula.weights)


def paired_weights(weights: Mapping[int, Weight]) -> dict[int, Weight]:
    """Give a lone literal's negation 1 - w, and drop the variables that weigh 1 each way."""
    paired = {**{-literal: 1 - w for literal, w in weights.items()}, **weights}
    return {literal: w for literal, w in paired.items() if not w == paired[-literal] == 1}


def negative_partners(weights: Mapping[int, Weight]) -> str | None:
    """The fault, if `paired_weights` would take 1 - w for a w that is no probability."""
    for literal, w in weights.items():
        if -literal not in weights and not isinstance(w, Complex) and not 0 <= w <= 1:
            return (
                f"literal {literal} has a weight w outside 0 to 1, and {-literal} has none, "
                "which may mean 1 or 1 - w: give both weights"
            )
    return None


def checked_name(name: object) -> str:
    if not isinstance(name, str):
        raise BarbetError(f"a name should be a string, not {name!r}")
    return " ".join(name.split())


def _literals(row: Iterable[int], name: str) -> list[int]:
    items = each(row, f"each row of {name}")
    try:
        return list(map(operator.index, items))
    except TypeError:  # slower, and names the culprit
        return [integer(item, f"each number in {name}") for item in items]


def _checked_rows(rows: Iterable[Iterable[int]], name: str) -> Rows:
    if isinstance(rows, Rows):
        return rows
    lists = [_literals(row, name) for row in members(rows, name)]
    for row in lists:
        if 0 in row:
            raise BarbetError("0 is not a literal")
        if max(map(abs, row), default=0) > MAX_VARIABLES:
            raise BarbetError(f"a variable is past the limit of {MAX_VARIABLES:,}")
    return Rows.of(lists)


def _checked_variables(variables: Iterable[int], name: str) -> Variables:
    listed = _checked_rows([members(variables, name)], name).literals
    if listed.min(initial=1) < 0:
        raise BarbetError(f"{listed.min()} is a negated literal, not a variable")
    return np.unique(listed)
