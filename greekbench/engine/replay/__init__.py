"""Record NumPy code once, and replay it in a compiled loop.

Models, payoffs and estimators are written for arrays with one entry per path. Run once on `traced`
arrays in place of the random draws, the same code writes each of its steps on a `tape`. A `program`
orders those steps and gives them registers, and is run on tiles of paths that stay in cache. NumPy
remains the definition: `recording` checks every result against it, and leaves to it whatever cannot
be recorded or disagrees.
"""

# Importing this connects traced arrays to NumPy's functions.
from greekbench.engine.replay import functions as functions
