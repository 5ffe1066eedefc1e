"""Which variables a formula defines, and by what.

Start at `finding`, which reads gates off the clauses. `padoa` asks a solver for the rest.
`finding` matches patterns in clauses that a pass is editing, and names each gate's kind. To order a
fixed formula as a circuit, whatever its encoding, there is `cnftools._circuits.orientation`.
"""
