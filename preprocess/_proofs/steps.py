"""Writes the steps of a certificate that lead from one formula of a history to the next.

They come in one order. The new clauses are added, the roles change while both formulas' clauses
are there, and then the old clauses are removed. Variables go by their names.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cnftools._formula import roles as own_roles
from cnftools._formula.formula import Formula, assemble, counted_variables, has_empty_clause
from cnftools._formula.history import Edits, Link, Witnessed, in_names, names_of
from cnftools._formula.rows import NO_ROWS, Mask, Rows, Variables, tidy_clauses
from cnftools._formula.variables import mask_of, variables_in
from cnftools._formula.xor_clauses import xors_as_clauses
from cnftools._io.text.row_lines import row_lines
from cnftools._sat.proofs.files import Write
from cnftools._sat.proofs.prover import Numbering, Prover
from preprocess._checker.check import VERSION
from preprocess._checker.clauses import as_clauses, chains
from preprocess._checker.rules import COUNTED, DEFINED, HIDDEN
from preprocess._proofs.padoa import prove_defined
from preprocess._proofs.reaching import reach

_LONGEST_DIRECT = 6  # a longer XOR is held as a chain
_STEPS, _STEPS_A_LITERAL = 400_000_000, 1000
_FALSE = Rows.of([[]])


class NotDerivedError(Exception):
    """A link took too many steps, or does not hold."""


class Held(NamedTuple):
    """What the checker holds."""

    clauses: Rows
    roles: NDArray[np.int8]  # by name, as far as names are taken
    long_xors: Rows
    chains: Rows  # their clauses
    has_weights: bool
    is_refuted: bool = False  # it has an empty clause, and then the rest is out of date

    @property
    def last_name(self) -> int:
        return len(self.roles) - 1

    def reserving(self, last_name: int) -> "Held":
        return self._replace(roles=np.pad(self.roles, (0, max(last_name - self.last_name, 0))))


def write_step(
    write: Write, word: str, numbers: NDArray[np.integer] | tuple[int, ...] = ()
) -> None:
    text = b"".join(
        row_lines(Rows.of_table(np.array(numbers, np.int32)[None]), f"{word} ".encode())
    )
    write(text.removesuffix(b" 0\n") + b"\n")


def begin(original: Formula, write: Write) -> Held:
    clauses, xors = tidy_clauses(as_clauses(original)), original.xors
    write_step(write, "certificate", (VERSION, original.num_vars, len(clauses)))
    chained = xors.where(xors.lengths() > 2)
    links = tidy_clauses(chains(chained, original.num_vars + 1))
    is_long = chained.lengths() > _LONGEST_DIRECT
    roles = np.zeros(original.num_vars + len(links) // 4 + 1, np.int8)
    roles[counted_variables(original)] = COUNTED
    spelt = links.where(np.repeat(is_long, _clause_counts(chained)))
    return Held(clauses, roles, chained.where(is_long), spelt, bool(original.weights))


def followed(held: Held, link: Link, effort: float, write: Write) -> Held:
    edits, steps = (
        link.edits,
        int(max(effort, 1) * _STEPS) + _STEPS_A_LITERAL * len(held.clauses.literals),
    )
    if has_empty_clause(link.after):
        _added(held, _FALSE, edits, steps, write)
        return held._replace(is_refuted=True)
    held, wanted = _spelt(held, link.after)
    roles = _roles_by_name(link.after, held.last_name)
    leaves = (held.roles == COUNTED) & (roles != COUNTED)
    gates = edits.removed.clauses.where(leaves[edits.removed.witnesses])
    places = (wanted + gates).indices_in(held.clauses)
    if len(new := (wanted + gates).where(places < 0).distinct()):
        if (added := _added(held, new, edits, steps, write)) is None:
            return held._replace(is_refuted=True)
        held = held._replace(clauses=held.clauses + added)
        places = wanted.indices_in(held.clauses)
    _change_roles(held, roles, edits, steps, write)
    stays = np.zeros(len(held.clauses), np.bool_)
    stays[places[: len(wanted)]] = True
    held = held._replace(roles=roles)
    if not stays.all():
        _remove(held, stays, edits, steps, write)
    return held._replace(clauses=held.clauses.where(stays))


def finish(held: Held, output: Formula, write: Write) -> None:
    if held.is_refuted:
        write_step(write, "refuted")
    else:
        write_step(write, "output", names_of(output))
        write_step(write, "clauses", in_names(output, output.clauses).indices_in(held.clauses) + 1)
        write_step(write, "tie", _last_ties(held) if held.has_weights or output.weights else ())
    write_step(write, "end")


def _clause_counts(chained: Rows) -> NDArray[np.int64]:
    return 4 * (chained.lengths() - 2)


def _spelt(held: Held, formula: Formula) -> tuple[Held, Rows]:
    """The formula as clauses. A long XOR that it had before keeps its chain."""
    clauses = in_names(formula, formula.clauses)
    if not len(formula.xors):
        return held._replace(long_xors=NO_ROWS, chains=NO_ROWS), clauses
    xors = in_names(formula, formula.xors, are_xors=True)
    is_long = xors.lengths() > _LONGEST_DIRECT
    short = assemble(num_vars=held.last_name, xors=xors.where(~is_long))
    long = xors.where(is_long).distinct()
    stays, new = (
        held.long_xors.indices_in(long) >= 0,
        long.where(long.indices_in(held.long_xors) < 0),
    )
    links = tidy_clauses(chains(new, held.last_name + 1))
    held = held.reserving(held.last_name + len(links) // 4)._replace(
        long_xors=held.long_xors.where(stays) + new,
        chains=held.chains.where(np.repeat(stays, _clause_counts(held.long_xors))) + links,
    )
    return held, clauses + xors_as_clauses(short, _LONGEST_DIRECT).clauses + held.chains


def _roles_by_name(formula: Formula, last_name: int) -> NDArray[np.int8]:
    own, roles = own_roles.roles_of(formula)[1:], np.full(last_name + 1, HIDDEN, np.int8)
    roles[names_of(formula)[own == own_roles.DEFINED]] = DEFINED
    roles[names_of(formula)[own >= own_roles.COUNTED]] = COUNTED
    return roles


def _derived(
    held: Held, premises: Rows, goals: Rows, way: Witnessed, edits: Edits, steps: int, write: Write
) -> Variables | None:
    """The number of each goal, or None if the premises have no model."""
    places = np.arange(1, len(premises) + 1, dtype=np.int32)
    numbering = Numbering(places, len(premises), is_certificate=True)
    prover = Prover(premises, held.last_name, write, numbering)
    is_known = held.roles != HIDDEN
    if not reach(prover, goals, steps, edits=way, summed=edits.summed, is_protected=is_known):
        raise NotDerivedError
    write_step(write, "so", numbers := prover.numbers_of(goals))
    return None if prover.has_refuted else numbers


def _added(held: Held, new: Rows, edits: Edits, steps: int, write: Write) -> Rows | None:
    """In the order in which the checker then has them."""
    write_step(write, "add")
    numbers = _derived(held, held.clauses, new, edits.added, edits, steps, write)
    return None if numbers is None else new.at(np.argsort(numbers))


def _remove(held: Held, stays: Mask, edits: Edits, steps: int, write: Write) -> None:
    write_step(write, "remove", np.flatnonzero(~stays) + 1)
    rest, gone = held.clauses.where(stays), held.clauses.where(~stays)
    if edits.summed is not None:  # XORs that were read off the clauses only ever add facts
        edits = edits._replace(summed=NO_ROWS)
    _derived(held, rest, gone, edits.removed.backwards(), edits, steps, write)


def _change_roles(
    held: Held, roles: NDArray[np.int8], edits: Edits, steps: int, write: Write
) -> None:
    def define(is_wanted: Mask, is_shared: Mask) -> None:
        if len(wanted := variables_in(is_wanted)):
            write_step(write, "define", np.append(held.last_name, wanted))
            numbers = prove_defined(held.clauses, is_shared, wanted, edits, steps, write)
            if numbers is None:
                raise NotDerivedError
            write_step(write, "so", numbers)

    def write_if_any(word: str, numbers: Variables) -> None:
        if len(numbers):
            write_step(write, word, numbers)

    old = held.roles
    leaves = (old == COUNTED) & (roles != COUNTED)
    define((old == HIDDEN) & (roles != HIDDEN), old != HIDDEN)
    write_if_any("show", variables_in((old != COUNTED) & (roles == COUNTED)))
    is_counted, ties = (old == COUNTED) | (roles == COUNTED), edits.ties.reshape(-1, 2)
    is_counted[0] = True
    if held.has_weights:
        write_if_any(
            "tie", ties[leaves[np.abs(ties[:, 0])] & is_counted[np.abs(ties[:, 1])]].ravel()
        )
    if leaves.any():
        leaves &= mask_of(held.last_name, held.clauses.literals)  # the others are free
        define(leaves, is_counted & ~leaves)
    write_if_any("hide", variables_in((old != HIDDEN) & (roles == HIDDEN)))


def _last_ties(held: Held) -> Variables:
    """Passes keep a factor on a unit, and the parts of a long weight on equal literals."""
    is_counted, pairs = held.roles == COUNTED, held.clauses.table(2)
    pairs = pairs[is_counted[np.abs(pairs)].all(axis=1) & (pairs[:, 1] > 0)]
    pairs = pairs[Rows.of_table(-pairs).indices_in(held.clauses) >= 0]
    pairs = pairs[np.argsort(-pairs[:, 1], kind="stable")]
    units = held.clauses.table(1)[:, 0]
    units = units[is_counted[np.abs(units)]]
    ties = np.column_stack([pairs[:, 1], -pairs[:, 0]]), np.column_stack([units, 0 * units])
    return np.vstack(ties).ravel()
