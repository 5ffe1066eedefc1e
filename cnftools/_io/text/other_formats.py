"""Names the formats that we know and do not read."""

import re

HEAD_BYTES = 1 << 16
FORMATS_READ = (
    "the formats read are DIMACS CNF with XORs, XNF, DNF, KNF, cnf+, OPB, AIGER, BENCH "
    "and polynomials (ANF)"
)
INCREMENTAL = "an incremental CNF (iCNF), whose `a` lines are assumptions"

UNROLLING = (
    "only combinational circuits are read: to unroll it for 10 steps, run "
    "abc -c 'read in.{}; strash; frames -F 10 -i; write_aiger -s out.aig'"
)

# The first to match the start of a line wins.
_SIGNS = {
    rb"PK\x03\x04|7z\xc2\xbc": "a zip or 7z archive: unpack it, or use gzip, bzip2, xz or zstd",
    rb"p\s+inccnf\b": INCREMENTAL,
    rb"nnf \d+ \d+ \d+": "a compiled circuit in c2d's .nnf format",
    rb"[otf] \d+ 0\s*$": "a compiled circuit in d4's .nnf format",
    rb"(sdd|vtree) \d+\s*$": "an SDD or its vtree",
    rb"\.(model|inputs)\s": (
        "a BLIF circuit: convert it with abc -c 'read in.blif; strash; write_aiger -s out.aig'"
    ),
    rb"module\s+\S+\s*(#|\(|;|$)": (
        "Verilog: convert it with "
        "yosys -p 'synth -flatten -auto-top; aigmap; write_aiger -symbols out.aig' in.v"
    ),
    rb"\d+ sort (bitvec|array) ": "a BTOR2 model",
    rb"\(\s*(set-|declare-|define-|assert\b)": "SMT-LIB",
    rb"p\s+gcnf\s": "a group CNF (GCNF)",
    rb"p\s+sat(e|x|ex)?\s": "a formula in DIMACS's `p sat` format",
    rb"p\s+(edges?|col|tw)\s": "a graph",
    rb"p\s+anf\s": "a system of polynomials with a `p anf` header",
    rb"(MARKOV|BAYES)\s*$": "a graphical model in the UAI format",
    rb"<\??[A-Za-z!]": "XML or HTML",
    rb"features\s*$": "a feature model in UVL",
    rb"s (UN)?SATISFIABLE|(UN)?SAT\s*$": "a solver's answer",
    rb"\d+ d( \d+)+\s*$": "an LRAT proof",
    rb"d( +-?\d+)+\s*$": "a DRAT proof",
}
_BINARY_PROOF = re.compile(rb"[ad][^\0]{1,200}\0[ad]")


def other_format(head: bytes) -> str | None:
    """The cause to give for a file that starts with these bytes, if its format is known."""
    lines = [line.strip() for line in head.splitlines()]
    found = (name for sign, name in _SIGNS.items() if any(map(re.compile(sign).match, lines)))
    name = next(found, "a binary DRAT proof" if _BINARY_PROOF.match(head) else None)
    return name and f"this is {name}; {FORMATS_READ}"
