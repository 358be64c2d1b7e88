"""Automatic differentiation: jets, and the one way to declare a hand-written derivative.

Other packages call the functions of `autodiff.jet`. They never look inside a jet.
"""

# Importing this connects jets to NumPy's functions.
from greekbench.autodiff import numpy_functions as numpy_functions
