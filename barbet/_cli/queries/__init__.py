"""`sample`, `models`, `marginals` and `compile`.

Start at `commands`. `text` writes their answers.
"""
