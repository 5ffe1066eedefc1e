"""Time, memory, threads and child processes.

Start at `budget`. A `routine` and `workers` are threads, and a `child` is another interpreter.
`program` runs any other program under a child, and `child_main` sets the limits of both.
"""
