"""Time, memory, threads and child processes.

Start at `budget`. A `routine` and `workers` are threads, and a `child` is another interpreter.
"""
