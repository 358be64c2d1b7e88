"""The compiled kernels: draws, elementary functions, and the loop that replays a recording.

They are written in numba, on vectors of 16 numbers. `library` compiles them once for a machine and
keeps the machine code, so that later commands and workers start without importing numba.
"""
