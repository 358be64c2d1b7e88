"""Simulate the runs that a grid of cells needs, in parallel, and keep them in the run store.

A run is one replication of one cell. Start at `execute.Batch`. It reads the runs that are stored
already (`store`), groups the missing ones into tasks (`plan`), and has each task carried out
(`simulate`) on this machine (`local`) or on a Dask cluster (`cluster`).

A stored run is reused only if the code that made it is unchanged (`fingerprint`, `identity`).
"""
