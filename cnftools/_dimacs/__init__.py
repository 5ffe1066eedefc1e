"""Text in and out.

Start at `reader`, which drives `decoding`, the `scanner` for clauses and `directives` for the other
lines. `writer` goes the other way, and `dialects` says what it writes for whom.
"""
