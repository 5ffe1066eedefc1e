"""Proves, after the fact, what a preset has done, so that no pass knows of proofs.

Start at `certificate`, which is for a counter, or at `derivation`, which is for a SAT solver. Both
go through the formula's history a link at a time, and get each link's clauses by `reaching`. A
stage that cannot be followed within a budget steps aside, and the preset goes on without it.
"""
