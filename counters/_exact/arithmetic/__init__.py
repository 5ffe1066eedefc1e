"""The numbers that the exact counter adds and multiplies.

Start at `numbers`, the kernels' integers. `weights` turns weights into those, and back.
`doubles` are quicker numbers for small components, and a `tally` is a number in Python.
"""
