"""AIGER and BENCH, against a simulation of the circuit on every assignment to its inputs."""

import functools
import itertools
import operator
import random
import tracemalloc

import pytest

from cnftools import DimacsError, _limits
from cnftools._formula.formula import declared_count, defined_variables
from cnftools._io.circuits.aiger import read_aiger
from cnftools._io.circuits.bench import read_bench
from cnftools._io.text.choices import Choices
from cnftools._io.text.text import Text
from tests import brute


def aiger(content, **choices):
    content = content if isinstance(content, bytes) else content.encode()
    return read_aiger(Text("f", content, Choices(**choices)))


def bench(content, **choices):
    return read_bench(Text("f", content.encode(), Choices(**choices)))


def meets(values, asked):
    return {"any": any(values), "all": all(values), "free": True}.get(asked, values != [0])


def check(formula, inputs, expected):
    """One model for each expected row of values of the declared variables, and no other."""
    declared = declared_count(formula)
    assert brute.counted(formula) == list(range(1, inputs + 1))
    assert defined_variables(formula).tolist() == list(range(inputs + 1, formula.num_vars + 1))
    models = brute.models(formula).tolist()
    assert sorted([model >> at & 1 for at in range(declared)] for model in models) == sorted(
        expected
    )


class Graph:
    def __init__(self, inputs):
        self.inputs, self.gates = inputs, []

    def both(self, left, right):
        self.gates.append((2 * (self.inputs + len(self.gates) + 1), left, right))
        return self.gates[-1][0]

    def xor(self, a, b, style):
        both = self.both
        if style == 0:
            return both(both(a, b) ^ 1, both(a ^ 1, b ^ 1) ^ 1)
        if style == 1:
            return both(both(a, b ^ 1) ^ 1, both(b, a ^ 1) ^ 1) ^ 1
        nand = both(a, b) ^ 1
        if style == 3:  # with buffers
            a, nand = both(a, a), both(1, nand)
        return both(both(a, nand) ^ 1, both(nand, b) ^ 1) ^ 1

    def values(self, bits, edges):
        nodes = [0, *bits]
        for _, left, right in self.gates:
            nodes.append((nodes[left // 2] ^ left % 2) & (nodes[right // 2] ^ right % 2))
        return [nodes[edge // 2] ^ edge % 2 for edge in edges]

    def header(self, word, highest, outputs, bad, constraints):
        more = f" {len(bad)} {len(constraints)}" if bad or constraints else ""
        return f"{word} {highest} {self.inputs} 0 {len(outputs)} {len(self.gates)}{more}"

    def text(self, rng, outputs, bad=(), constraints=()):
        """With other numbers, perhaps with gaps, and the gates in any order."""
        size = self.inputs + len(self.gates)
        highest = size + rng.choice([0, 2, 10**7])
        new = [0, *rng.sample(range(1, highest + 1), size)]
        rows = [
            [edge] for edge in [*range(2, 2 * self.inputs + 1, 2), *outputs, *bad, *constraints]
        ]
        rows += rng.sample(self.gates, len(self.gates))
        space = rng.choice([" ", "\t", "  "])
        lines = [space.join(str(2 * new[edge // 2] + edge % 2) for edge in row) for row in rows]
        header = self.header(rng.choice(["aag", "AAG"]), highest, outputs, bad, constraints)
        return rng.choice(["\n", " \n\n "]).join([header, *lines]) + rng.choice(
            [" ", "\n", "\nc\n1"]
        )

    def binary(self, outputs, bad=(), constraints=()):
        header = self.header("aig", self.inputs + len(self.gates), outputs, bad, constraints)
        content = bytearray(
            "\n".join(map(str, [header, *outputs, *bad, *constraints, ""])).encode()
        )
        for gate, *operands in self.gates:
            for difference in gate - max(operands), max(operands) - min(operands):
                while difference > 127:
                    content.append(difference & 127 | 128)
                    difference >>= 7
                content.append(difference)
        return bytes(content)


def test_aiger_agrees_with_simulation():
    for seed in range(600):
        rng = random.Random(seed)
        graph = Graph(rng.randint(0, 5))
        edges = [*range(2, 2 * graph.inputs + 1, 2)] + [0] * (seed % 4 == 0 or not graph.inputs)

        def pick(count, rng=rng, edges=edges):
            pool = edges[-rng.choice([3, 5, 99]) :]
            return [rng.choice(pool) ^ rng.getrandbits(1) for _ in range(count)]

        for _ in range(rng.randint(0, 12)):
            before = len(graph.gates)
            graph.xor(*pick(2), rng.randrange(4)) if rng.random() < 0.3 else graph.both(*pick(2))
            edges += [gate[0] for gate in graph.gates[before:]]
        roots = [pick(rng.choice(counts)) for counts in ([0, 1, 1, 2, 6], [0, 0, 1], [0, 0, 1, 2])]
        named = roots[0] + roots[1]
        asked = rng.choice([None, None, "any", "all", "free"])
        expected = [
            [*bits, *graph.values(bits, named)]
            for bits in itertools.product((0, 1), repeat=graph.inputs)
            if all(graph.values(bits, roots[2]))
            and meets(graph.values(bits, roots[1] or roots[0]), asked)
        ]
        check(aiger(graph.text(rng, *roots), outputs=asked), graph.inputs, expected)
        check(aiger(graph.binary(*roots), outputs=asked), graph.inputs, expected)


@pytest.mark.parametrize("style", range(4))
def test_every_spelling_of_an_xor_is_found(style):
    for a, b, negated in itertools.product((2, 3), (4, 5), (0, 1)):
        graph = Graph(2)
        formula = aiger(graph.binary([graph.xor(a, b, style) ^ negated]))
        assert (formula.num_vars, len(formula.xors), list(formula.clauses)) == (3, 1, [[3]])


def test_an_adder_keeps_only_the_inner_gates_that_its_carry_shares():
    graph = Graph(3)
    half = graph.xor(2, 4, 2)
    total = graph.xor(half, 6, 0)
    carry = graph.both(graph.gates[0][0] ^ 1, graph.gates[4][0] ^ 1) ^ 1
    graph.both(total, carry)  # which nothing reads
    formula = aiger(graph.text(random.Random(0), [total, carry]))
    assert (formula.num_vars, len(formula.xors), len(formula.clauses)) == (8, 2, 9)
    rows = itertools.product((0, 1), repeat=3)
    check(formula, 3, [[*bits, sum(bits) % 2, sum(bits) // 2] for bits in rows])


def test_a_deep_circuit_with_long_differences():
    graph, edge = Graph(3), 2
    for _ in range(20_001):
        edge = graph.xor(edge, 4, 0)
    output = graph.both(edge, 7)
    for content in graph.binary([output]), graph.text(random.Random(1), [output]):
        check(aiger(content), 3, [[0, 1, 0, 1], [1, 0, 0, 1]])


def test_aiger_names():
    body = "aag 3 3 0 2 0 1 1\n2\n4\n6\n2\n3\n4\n1\n"
    assert list(aiger(body).names.values()) == ["i0", "i1", "i2", "o0", "o1", "b0"]
    table = "i0 a\nI1\ti2\nc0 always\no0 a\no1  not  a \nc\ni2 comment\n"
    assert aiger(body + table).names == {1: "a", 2: "i2", 5: "not a", 6: "b0"}
    assert aiger(b"aig 2 1 0 1 1\n4\n\x01\x01i0 \xe9\ncn\0\xff\n").names == {1: "é", 2: "o0"}


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("aag 1 1 0 1\n", 1, "an AIGER header is"),
        ("aag 1 0 1 1 0\n2 3\n2\n", 1, "latch"),
        ("aag 1 1 0 0 0 0 0 1\n2\n1\n2\n", 1, "justice"),
        ("aag 1 1 0 0 0 0 0 0 1\n2\n2\n", 1, "fairness"),
        ("aig 4000000000 2 0 1 3999999998\n", 1, "limit"),
        (f"aag 1 1 0 {'9' * 5000} 0\n", 1, "limit"),
        ("aag 1 2 0 0 0\n2\n4\n", 3, "above 3"),
        ("aig 3 1 0 0 1\n", 1, "highest variable"),
        ("aag 3 2 0 1 1\n2\n4\n6\n", 5, "ends before gate 1 of 1"),
        ("aag 3 2 0 1 1\n2\n4\n6\n6 2\n", 5, "three literals"),
        ("aag 3 2 0 1 1\n2\n4\n6\n6 2 4 4\n", 5, "three literals"),
        ("aag 3 2 0 1 1\n2\n4\n6 2 4\n", 4, "output 1 of 1 should be a line of one"),
        ("aag 3 2 0 1 1\n2\n4\n-6\n6 2 4\n", 4, "'-'"),
        ("aag 3 2 0 1 1\n2\n4\n6\n6 2 8\n", 5, "above 7"),
        ("aag 4 2 0 1 1\n2\n4\n6\n6 2 9\n", 5, "9 is not defined"),
        ("aag 99 1 0 1 0\n2\n8\n", 3, "8 is not defined"),
        ("aag 3 2 0 1 1\n2\n4\n4\n4 2 2\n", 5, "4 is defined twice"),
        ("aag 3 2 0 1 1\n2\n4\n6\n7 2 4\n", 5, "odd"),
        ("aag 1 1 0 0 0\n0\n", 2, "constant"),
        ("aag 4 1 0 1 3\n2\n2\n4 6 2\n6 9 2\n8 6 2\n", 5, "6 depends on itself"),
        ("aag 3 2 0 1 1\n2\n4\n6\n6 2 4\nsum\n", 6, "a symbol"),
        ("aag 1 1 0 0 0\n2\ni1 a\n", 3, "for nothing"),
        ("aag 1 1 0 0 0\n2\ni0 a\ni0 b\n", 4, "named twice"),
        (b"aig 3 2 0 1 1\n6\n\x02", 3, "cut off"),
        (b"aig 3 2 0 1 1\n6\n\x00\x02", 3, "damaged"),
        (b"aig 3 2 0 1 1\n6\n\x02\x05", 3, "damaged"),
        (b"aig 3 2 0 1 1\n6\n" + b"\xff" * 20, 3, "damaged"),
        (b"aig 3 2 0 1 1\r\n6\r\n\x02\x02", 1, "line ends"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_aiger_near_misses(content, line, cause):
    with pytest.raises(DimacsError, match=f"line {line}: .*{cause}"):
        aiger(content)


def test_a_header_alone_allocates_nothing():
    aiger("aag 1 1 0 1 0\n2\n2\n")
    tracemalloc.start()
    try:
        for word in "aag", "aig":
            with pytest.raises(DimacsError, match="cut off"):
                aiger(f"{word} 60000000 10000000 0 0 50000000\n")
        assert aiger("aag 99999999 1 0 1 0\n199999998\n199999999\n").num_vars == 2
        assert tracemalloc.get_traced_memory()[1] < 1 << 20
    finally:
        tracemalloc.stop()


def parity(bits):
    return functools.reduce(operator.xor, bits)


GATES = {"AND": all, "OR": any, "XOR": parity, "BUF": all, "BUFF": all, "VDD": all}
NEGATED = {"NAND": "AND", "NOR": "OR", "XNOR": "XOR", "NOT": "BUF", "GND": "VDD"}
NEGATED |= {"NXOR": "XOR", "INV": "BUF"}
NAMES = ["22", "G1gat", "a[3]", "n_1.x", "12gat", "[7]", "input", "AND", "$x/y<0>", "é", "a", "A"]


def gate_value(kind, table, bits, mux):
    if kind == "MUX":
        return bits[1] if bits[0] == (mux == "then-else") else bits[2]
    if kind == "LUT":
        return table >> sum(bit << at for at, bit in enumerate(bits)) & 1
    return int(GATES[NEGATED.get(kind, kind)](bits)) ^ (kind in NEGATED)


def random_gate(rng, signals):
    kind = rng.choice([*GATES, *NEGATED, "MUX", "MUX", *["LUT"] * 5])
    width = {"BUF": 1, "BUFF": 1, "VDD": 0, "MUX": 3}.get(
        NEGATED.get(kind, kind), rng.randint(1, 4)
    )
    lone = 1 << rng.randrange(1 << width)
    table = rng.choice([rng.getrandbits(16), rng.getrandbits(16), lone, ~lone, 0x6996, 0xA55A])
    return kind, table % (1 << (1 << width)), rng.choices(signals, k=width)


def test_bench_agrees_with_simulation():
    for seed in range(400):
        rng = random.Random(seed)
        names = rng.sample(NAMES, rng.randint(4, 9))
        inputs = names[: rng.randint(1, 4)]
        gates = {n: random_gate(rng, names[:at]) for at, n in enumerate(names) if n not in inputs}
        outputs = rng.sample(names, rng.choice([0, 1, 1, 2, 3]))
        case = rng.choice([str.upper, str.lower, str.title])
        lines = [f"{case('INPUT')} ( {name} )" for name in inputs]
        lines += [f"{case('OUTPUT')}({name})#out" for name in outputs * rng.randint(1, 2)]
        for name, (kind, table, operands) in gates.items():
            listed = rng.choice([",", " , ", ", # more\n\t"]).join(operands)
            word = case(f"LUT {table:#0{rng.choice([1, 9])}x}" if kind == "LUT" else kind)
            lines.append(name + rng.choice(["=", " = "]) + word + f"({listed})" * bool(listed))
        asked, mux = (
            rng.choice([None, "any", "all", "free"]),
            rng.choice(["then-else", "else-then"]),
        )
        text = "\n".join(rng.sample([*lines, "", "# a = b"], len(lines) + 2))
        formula = bench(text, outputs=asked, mux=mux, relaxed=not outputs)
        assert sorted(formula.names.values()) == sorted(names)
        expected = []
        for bits in itertools.product((0, 1), repeat=len(inputs)):
            values = dict(zip(inputs, bits, strict=True))
            for name, (kind, table, operands) in gates.items():
                values[name] = gate_value(kind, table, [values[x] for x in operands], mux)
            if meets([values[name] for name in outputs], asked):
                expected.append([values[formula.names[v + 1]] for v in range(len(names))])
        assert {formula.names[v + 1] for v in range(len(inputs))} == set(inputs)
        check(formula, len(inputs), expected)


def test_many_signals():
    lines = [f"signal_{at + 1} = XNOR(signal_{at}, b)" for at in range(3001)]
    random.Random(0).shuffle(lines)
    formula = bench("\n".join(["INPUT(signal_0)", "INPUT(b)", "OUTPUT(b)", *lines]))
    found = {frozenset(formula.names[abs(x)] for x in xor) for xor in formula.xors}
    assert found == {frozenset([f"signal_{at}", f"signal_{at + 1}", "b"]) for at in range(3001)}


def test_the_widest_lut():
    names = [f"x{at}" for at in range(16)]
    start = "".join(f"INPUT({name})\n" for name in names) + "OUTPUT(y)\n"

    def lut(function):
        table = int("".join(str(int(function(row))) for row in reversed(range(1 << 16))), 2)
        return bench(f"{start}y = LUT {table:#x} ({', '.join(names)})\n")

    assert brute.count(lut(lambda row: row < 12345)) == 12345
    assert list(lut(lambda row: row.bit_count() % 2).xors) == [[-1, *range(2, 18)]]


@pytest.mark.parametrize(
    ("rest", "line", "cause"),
    [
        ("q = DFF(a)", 2, "'DFF' is a latch"),
        ("q = MAJ(a, a, a)", 2, "'MAJ' is not a gate"),
        ("q = a", 2, "'a' is not a gate"),
        ("q = AND(a, b)", 2, "'b' is not defined"),
        ("\nOUTPUT(A)", 3, "'A' is not defined"),
        ("a = vdd", 2, "'a' is defined twice, first on line 1"),
        ("INPUT(a)", 2, "'a' is defined twice"),
        ("p = NOT(q)\nq = OR(a, r)\nr = BUF(q)", 3, "'q' depends on itself"),
        ("q = XOR(q, a)", 2, "'q' depends on itself"),
        ("q = NOT(a, a)", 2, "one signal"),
        ("q = MUX(a, a)", 2, "three signals"),
        ("p = NOT(a)\nq = mux(a, p, a)\nOUTPUT(q)", 3, "order.*--mux"),
        ("q = NOT(a)", 2, "no OUTPUT.*--relaxed"),
        ("q = AND()", 2, "a signal's name"),
        ("q = AND(a a)", 2, "expected ','"),
        ("q = AND(a, a", 2, "the end of the line"),
        ("q = AND a", 2, r"expected '\('"),
        ("q = AND(a) r", 2, "expected the end"),
        ("q = gnd(a)", 2, "expected the end"),
        ("q AND(a)", 2, "expected 'INPUT"),
        ("q = LUT 8 (a, a)", 2, "truth table"),
        ("q = LUT 0xg (a, a)", 2, "truth table"),
        ("q = LUT 0x18 (a, a)", 2, "more bits"),
        ("q = LUT 0x4 (a)", 2, "more bits"),
        (f"q = LUT 0x1 ({', '.join('a' * 17)})", 2, "at most 16"),
    ],
)
def test_bench_near_misses(rest, line, cause):
    with pytest.raises(DimacsError, match=f"line {line}: .*{cause}"):
        bench(f"INPUT(a)\n{rest}\n")


@pytest.mark.parametrize("limit", ["MAX_VARIABLES", "MAX_CONSTRAINTS", "MAX_LITERALS"])
def test_limits_hold(monkeypatch, limit):
    monkeypatch.setattr(_limits, limit, 2)
    with pytest.raises(DimacsError, match="limit"):
        bench("INPUT(a)\nINPUT(b)\nOUTPUT(c)\nc = AND(a, b)\n")
    with pytest.raises(DimacsError, match="limit"):
        aiger("aag 3 2 0 1 1\n2\n4\n6\n6 2 4\n")
