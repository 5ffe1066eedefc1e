"""Seeded formulas of the kinds that public XOR benchmarks have, counted with no counter."""

import itertools
import random
from collections.abc import Iterable, Sequence

from cnftools import Formula
from corpora.generators import Known, input_tables, linear_solutions, xor_of


class _Netlist:
    def __init__(self, inputs: int) -> None:
        self.inputs, self.fresh = list(range(1, inputs + 1)), itertools.count(inputs + 1)
        self.clauses: list[list[int]] = []
        self.xors: list[list[int]] = []

    def both(self, left: int, right: int) -> int:
        gate = next(self.fresh)
        self.clauses += [[-gate, left], [-gate, right], [gate, -left, -right]]
        return gate

    def sum_of(self, literals: Iterable[int]) -> int:
        self.xors.append([-(gate := next(self.fresh)), *literals])
        return gate

    def formula(self) -> Formula:
        return Formula(self.clauses, xors=self.xors, num_vars=next(self.fresh) - 1)


def wide_tseitin(vertices: int, edges: int, seed: int, *, satisfiable: bool = True) -> Known:
    """Parity constraints on a connected random graph, each as all its clauses, however wide."""
    rng = random.Random(seed)
    pairs = {(rng.randrange(vertex), vertex) for vertex in range(1, vertices)}
    others = sorted(set(itertools.combinations(range(vertices), 2)) - pairs)
    incident: list[list[int]] = [[] for _ in range(vertices)]
    for edge, ends in enumerate(sorted(pairs) + rng.sample(others, edges - len(pairs)), 1):
        for vertex in ends:
            incident[vertex].append(edge)
    charges = [rng.randrange(2) for _ in range(vertices - 1)]
    charges.append((sum(charges) + (not satisfiable)) % 2)
    clauses = [
        [sign * edge for sign, edge in zip(signs, around, strict=True)]
        for around, charge in zip(incident, charges, strict=True)
        for signs in itertools.product((1, -1), repeat=len(around))
        if signs.count(-1) % 2 != charge
    ]
    rng.shuffle(clauses)
    return Known(Formula(clauses), satisfiable << (edges - vertices + 1))


def planted_quadratic_system(num_vars: int, equations: int, seed: int) -> Formula:
    """Dense equations with a planted solution. About 2^(num_vars - equations) others remain."""
    return _polynomial_system(num_vars, _all_pairs(num_vars), equations, seed)[0]


def quadratic_system(num_vars: int, equations: int, seed: int) -> Known:
    """The same system, counted on truth tables: for up to some 20 variables."""
    formula, polynomials = _polynomial_system(num_vars, _all_pairs(num_vars), equations, seed)
    tables, everything = input_tables(list(range(1, num_vars + 1))), (1 << (1 << num_vars)) - 1
    solutions = everything
    for monomials, odd in polynomials:
        value = 0 if odd else everything
        for monomial in monomials:
            value ^= tables[monomial[0]] & tables[monomial[-1]]
        solutions &= value
    return Known(formula, solutions.bit_count())


def bilinear_system(few: int, many: int, equations: int, seed: int) -> Known:
    """Each product is of one of the few variables and one of the many. Counted by 2^few ranks."""
    pairs = list(itertools.product(range(1, few + 1), range(few + 1, few + many + 1)))
    formula, polynomials = _polynomial_system(few + many, pairs, equations, seed)
    models = 0
    for guess in range(1 << few):
        rows = []
        for monomials, odd in polynomials:
            terms: set[int] = set()
            for monomial in monomials:
                if monomial[0] > few or guess >> (monomial[0] - 1) & 1:
                    terms ^= {max(monomial[-1] - few, 0)}
            rows.append((terms - {0}, odd != (0 in terms)))
        models += linear_solutions(many, rows)
    return Known(formula, models)


def _all_pairs(num_vars: int) -> list[tuple[int, int]]:
    return list(itertools.combinations(range(1, num_vars + 1), 2))


def _polynomial_system(
    num_vars: int, pairs: Sequence[tuple[int, int]], equations: int, seed: int
) -> tuple[Formula, list[tuple[list[tuple[int, ...]], bool]]]:
    rng, netlist = random.Random(seed), _Netlist(num_vars)
    planted = {variable for variable in netlist.inputs if rng.random() < 0.5}
    wires: dict[tuple[int, ...], int] = {(variable,): variable for variable in netlist.inputs}
    wires.update({pair: netlist.both(*pair) for pair in pairs})
    polynomials = []
    for _ in range(equations):
        monomials = [monomial for monomial in wires if rng.random() < 0.5] or [(1,)]
        odd = sum(map(planted.issuperset, monomials)) % 2 == 1
        netlist.xors.append(xor_of(map(wires.__getitem__, monomials), odd))
        polynomials.append((monomials, odd))
    return netlist.formula(), polynomials


def toy_cipher(key_bits: int, rounds: int, known_bits: int, seed: int) -> Known:
    """The keys that give some bits of a ciphertext, counted on truth tables.

    A round adds the key, applies Keccak's chi to the whole state, and mixes three rotations.
    """
    rng, netlist = random.Random(seed), _Netlist(key_bits)
    key, everything = netlist.inputs, (1 << (1 << key_bits)) - 1
    tables = input_tables(key)
    tables.update({-bit: everything ^ tables[bit] for bit in key})

    def wire(gate: int, table: int) -> int:
        tables[gate], tables[-gate] = table, everything ^ table
        return gate

    def added(*literals: int) -> int:
        table = 0
        for literal in literals:
            table ^= tables[literal]
        return wire(netlist.sum_of(literals), table)

    state, places = [rng.choice((bit, -bit)) for bit in key], range(key_bits)
    for turn in range(1, rounds + 1):
        factors = [(-state[at - 1], state[at - 2]) for at in places]
        products = [wire(netlist.both(a, b), tables[a] & tables[b]) for a, b in factors]
        state = [added(state[at], products[at], key[(at + turn) % key_bits]) for at in places]
        first, second = rng.sample(range(1, key_bits), 2)
        state = [added(state[at], state[at - first], state[at - second]) for at in places]
    secret, keys = rng.randrange(1 << key_bits), everything
    for bit in state[:known_bits]:
        netlist.clauses.append([known := bit if tables[bit] >> secret & 1 else -bit])
        keys &= tables[known]
    return Known(netlist.formula(), keys.bit_count())
