"""Jets under their public name, so that `from greekbench.jet import value_of` works."""

import sys

from greekbench.autodiff import jet as _jet
from greekbench.autodiff.jet import *  # noqa: F403  (for type checkers)

# One module under two names: `greekbench.jet` is the same object however it is reached.
sys.modules[__name__] = _jet
