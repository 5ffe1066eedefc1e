"""Feeds the reader mutated files: `NUMBA_BOUNDSCHECK=1 python -m corpora.fuzz_reader SECONDS`.

Each must give a one-line error, or a formula that is written and read back unchanged.
"""

import bz2
import gzip
import lzma
import random
import sys
import time
import warnings
from collections.abc import Callable

import cnftools
from cnftools._io.text import decoding

_SEEDS = [
    b"p cnf 5 3\nc ind 1 2 0\n1 -2 0\n2 3 -4 0\nx1 -4 5 0\n%\n0\n",
    b"c 1 NAME\np cnf 3 1\nw 1 0.3\nw 2 -1\nc MUST MULTIPLY BY 6 0\n1 2 3 0\n",
    b"p xnf 4 2\nc p show 1 3 0\nc p weight 1 1/4 0\nc p weight -1 7e-1 0\nx 1 2 0\n-3\n4 0\n",
    b"c barbet 1\nc t pwmc\nc barbet passes blast\nc barbet basis complete\nc barbet weights 2\n"
    b"c barbet origins 2:2 0\np cnf 3 1\nc p show 1 0\nc p optshow 1 2 0\n"
    b"c p weight 1 2 0\nc p weight -1 3 0\n1 -2 3 0\n",
    b"c p show x0 x2 END\nx0*x1 + x(2) + 1\n# a comment\nx1^2 + x3 = x0\n",
    b"a, K[1], s[1,2]\na*K[1] + s[1,2]\nK[1]*a*s[1,2] + 1\n",
    b"c barbet anf 1 3 2\nc barbet name x0 tea\nx0*x1 + x2\nx1 + 1\n",
    b"c barbet anf 1 3 2\nc barbet passes gates\nc barbet keep x0\nc barbet alias -x1 off\n"
    b"c barbet dropped k\nc barbet vector m::v x0 TRUE\nc barbet origins 2:2 0\nx0*x1 + x2\n0\n",
    b"p xnf 3 2\n1+2 3 0\n1 -2 3 <= 1\n",
    b"c1 c c3\nc1*c\nc and more\n0\n",
    b"* c ind a b 0\n+1 a +2 b +1 d >= 2 ; * w ~a 0.3\n",
    b"p cnf 4 3\nx .2 1 3 2 T 0\nx .3 1 2 4 0\n1 -4 0\n",
    b"aag 5 2 0 2 3\n2\n4\n10\n7\n6 2 4\n8 3 5\n10 7 9\ni0 a\no0 sum\nc\nnote\n",
    b"aig 5 2 0 1 3\n10\n\x02\x02\x03\x02\x01\x02i1 b\n",
    b"# half\nINPUT(a)\nINPUT(2)\nOUTPUT(s)\ns = XOR(a, n)\nn = NAND(a, 2)\nt = LUT 0x6 (a, s)\n",
    b"p knf 8 4\nk 3 1 2 -3 4 5 6 0\nb 1 2 3 0 2 -8 0\n1 2 7 <= 1\nw 2*1 3*-2 >= 3\n",
    b"* #variable= 4 #constraint= 2\n* p show 1 2 0\nmin: +1 x1;\n+3 x1 -2 ~x2 +1 x3 >= 1 ;\n"
    b"+9999999999999999999 x2 +1 x4 = 1 ;\n",
]
_WORDS = "0 - -0 + x c p w vp % # : / . e ** 2**9 1e99 99999 2147483648 100000001 cnf dnf"
_WORDS += " k b <= = ; * ~ ^ , ( ) [ ] T .2 x1 aag AND OUTPUT( END"
_CHARACTERS = " \t\n\r\x00\x1a\x1c\x85\xa0\xb2\u0663\u2028\u2212\ufeff"
_TOKENS = [token.encode() for token in [*_WORDS.split(), *_CHARACTERS, "\r\n"]]
_PACKINGS: list[Callable[[bytes], bytes]] = [
    gzip.compress,
    bz2.compress,
    lambda text: lzma.compress(text, preset=0),
    lambda text: text.decode("latin-1").encode("utf-16"),
]
_LARGEST_TO_WRITE = 100_000


def _mutated(rng: random.Random, text: bytes) -> bytes:
    at = rng.randint(0, len(text))
    donor = rng.choice(_SEEDS)
    start = rng.randrange(len(donor))
    added = rng.choice(
        [b"", rng.randbytes(1), rng.choice(_TOKENS), b"%d" % rng.randint(-9, 9), donor[start:][:30]]
    )
    return text[:at] + added + text[at + rng.choice([0, 0, 1, 1, 2, 9]) :]


def check_case(seed: int) -> bool:
    """Return whether the file was accepted."""
    rng = random.Random(seed)
    text = rng.choice(_SEEDS)
    for _ in range(rng.randint(1, 4)):
        text = _mutated(rng, text)
    if rng.random() < 0.1:
        text = rng.choice(_PACKINGS)(text)
        text = _mutated(rng, text) if rng.random() < 0.5 else text
    try:
        with warnings.catch_warnings(action="ignore"):
            formula = cnftools.loads(text)
    except cnftools.BarbetError as error:
        assert len(str(error).splitlines()) == 1, text
        return False
    if formula.num_vars <= _LARGEST_TO_WRITE:
        written = cnftools.dumps(formula)
        again = cnftools.loads(written)
        assert again == formula, text
        assert cnftools.dumps(again) == written, text
    return True


def main() -> None:
    deadline, cases, accepted, failures = time.monotonic() + float(sys.argv[1]), 0, 0, 0
    while time.monotonic() < deadline:
        decoding._CHUNK_BYTES = (1 << 20, 1 << 20, 13)[cases % 3]
        try:
            accepted += check_case(cases)
        except Exception as error:
            failures += 1
            print(f"case {cases}: {error!r:.300}", flush=True)
        cases += 1
    print(f"{cases} cases, {accepted} accepted, {failures} failures")
    sys.exit(failures > 0)


if __name__ == "__main__":
    main()
