import gzip
import io
import random

import pytest

from cnftools import BarbetError
from cnftools._io.solvers.drat import DELETION, XOR, Proof
from cnftools._io.text import decoding
from tests import brute


def as_text(steps):
    lines = (["d"] * is_deletion + [*map(str, clause), "0\n"] for is_deletion, clause in steps)
    return "".join(map(" ".join, lines)).encode()


def seven_bits_a_byte(numbers):
    data = bytearray()
    for number in numbers:
        while number > 127:
            data.append(number & 127 | 128)
            number >>= 7
        data.append(number)
    return bytes(data)


def binary_clause(clause):
    return seven_bits_a_byte([*(2 * abs(x) + (x < 0) for x in clause), 0])


def as_binary(steps):
    return b"".join((b"d" if kind else b"a") + binary_clause(clause) for kind, clause in steps)


def as_frat(steps):
    lines = ["o 1 1 2 0", "c x marks an XOR"]
    for number, (kind, row) in enumerate(steps, 10**9):
        rest = " ".join(map(str, ["x"] * (kind >= XOR) + [number, *row, 0]))
        lines.append(f"d {rest}" if kind & DELETION else f"{'ai'[number % 2]}  {rest} l 1 20 0")
    return "\n".join([*lines, "r 1 3 0", "f 3 1 2 0", "f x 2 1 2 0"]).encode()


def as_binary_frat(steps):
    data = b"o\1\2\4\0"
    for number, (kind, clause) in enumerate(steps, 10**12):
        rest = seven_bits_a_byte([number]) + binary_clause(clause)
        data += b"d" + rest if kind else b"a" + rest + b"l" + binary_clause([50, -(10**12)])
    return data + b"r\1\3\0f\3\2\4\0"


def read(data):
    proof = Proof(io.BytesIO(data).read, "proof")
    steps = [step for rows, flags in proof for step in zip(flags.tolist(), rows, strict=True)]
    return steps, proof.is_cut_off


def random_steps(seed):
    rng = random.Random(seed)
    sizes = [rng.choice([20, 70, 10**4, 10**8]) for _ in range(60)]
    steps = [(rng.random() < 0.5, brute.literals(rng, n, rng.randint(1, 9))) for n in sizes]
    return [*steps, (False, [])]


@pytest.mark.parametrize(
    "written",
    [
        as_text,
        as_binary,
        as_frat,
        as_binary_frat,
        lambda steps: as_frat(steps).decode().encode("utf-16-le"),
        lambda steps: gzip.compress(as_binary(steps)),
        lambda steps: b"c a comment\r\n\r\n" + as_text(steps).replace(b"\n", b" \r\n").strip(),
        lambda steps: as_text(steps).replace(b" ", b"\n\t"),
        lambda steps: as_text(steps).decode().encode("utf-16"),
        lambda steps: as_text(steps).decode().encode("utf-16-le"),
    ],
)
@pytest.mark.parametrize("chunk", [7, 1 << 20])
def test_every_form_gives_the_same_steps(monkeypatch, written, chunk):
    monkeypatch.setattr(decoding, "_CHUNK_BYTES", chunk)
    for steps in map(random_steps, range(6)):
        assert read(written(steps)) == (steps, False)


def test_frat_has_xors():
    steps = [(XOR, [1, -2, 3]), (XOR, [4]), (0, [1, 2]), (XOR | DELETION, [1, -2, 3]), (0, [])]
    data = as_frat(steps)
    assert read(data) == (steps, False)
    for size in range(len(b"o 1"), len(data)):
        whole, _ = read(data[:size])
        assert whole == steps[: len(whole)]


def test_a_binary_proof_may_begin_like_text():
    for steps in [(True, [16, -24, 16, 24, 5])], [(False, [16, 24])]:
        assert read(as_binary(steps)) == (steps, False)


@pytest.mark.parametrize("written", [as_text, as_binary])
def test_a_proof_cut_anywhere_gives_its_whole_steps(written):
    steps = [(False, [100, -2000]), (True, [-10, 300]), (False, [7])]
    data = written(steps)
    for size in range(len(written(steps[:1])), len(data)):
        whole = [n for n in range(4) if len(written(steps[:n]).rstrip(b"\n")) <= size][-1]
        assert read(data[:size])[0] == steps[:whole], size


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"1 2 0\n1 x 0\n", "step 2: 'x' has no place"),
        (b"1 2 0\n1 -- 0\n", "step 2: '--' has no place"),
        (b"1 2.5 0\n", "step 1: '2.5' has no place"),
        (b"9 d 1 2 0\n", "looks like LRAT"),
        (b"1 " + b"9" * 30 + b" 0\n", "passes the limit"),
        (b"a" + b"\xff" * 12 + b"\0", "passes the limit"),
        (b"a\x02\0x\x02\0", "step 2: a step of binary DRAT starts with a or d"),
        (b"o\x01\x02\0z\x02\0", "no step of binary FRAT starts with byte 122"),
        (b"o 1 1 2 0\no x 1 1 2 3 0\n", "the solver read x lines"),
        (gzip.compress(b"1 2 0\n" * 99, mtime=0)[:-9], "damaged or cut off"),
    ],
)
def test_a_fault_is_named(data, cause):
    with pytest.raises(BarbetError, match=f"proof: .*{cause}"):
        read(data)
