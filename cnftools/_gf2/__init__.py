"""Linear and quadratic algebra over GF(2).

Start at `echelon`, the dense form of a linear system, and `basis`, the sparse one, which Python
uses through `xor_span`. `integer_rows` is for Python code that goes on working with dense rows.
"""
