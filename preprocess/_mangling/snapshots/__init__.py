"""What another tool made of a formula, at one time or several.

Start at `follow`. It finds each snapshot's `numbering`, and reads CaDiCaL's `extension` stack.
"""
