"""Two ways to list the assignments to a few variables that extend to models.

Start at `cubes`, which asks a solver, and suits models that are hard to find. `branching` tries
assignments in bulk on `lanes`, and suits a large circuit that propagation can evaluate. `image`
starts that from a circuit's inputs if they are few. `weighing` adds up what any of them has found.
"""
