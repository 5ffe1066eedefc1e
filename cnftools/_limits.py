"""What we refuse to read. The first three keep kernels' indices within 32 bits."""

MAX_VARIABLES = 100_000_000
MAX_CONSTRAINTS = 200_000_000
MAX_LITERALS = 600_000_000
MAX_CACHET_VARIABLES = 5_000_000  # each gets a weight, with a line or without
MAX_DEFAULT_NAMES = 2_000_000  # of a kind: a file may declare variables that take up no room in it
MAX_ADDERS = 8_000_000  # for linear constraints; each takes 200 bytes
MAX_BYTES = 16 << 30
MAX_LINE_BYTES = 1 << 30
MAX_DIGITS = 50_000  # of a weight or multiplier, written out
MAX_OWN_DIGITS = 1_000_000  # in our files, where weights have been multiplied
