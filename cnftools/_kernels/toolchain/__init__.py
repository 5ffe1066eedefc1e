"""From kernels' source to machine code. Only the compiling process imports numba and these modules.

Start at `compiler`. `lowering` defines the kernel language, and `runtime` what it calls.
"""
