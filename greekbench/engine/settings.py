"""The two choices that say how random numbers are drawn, and how the arithmetic on them is done."""

from __future__ import annotations

from typing import Literal

#: `sfc64` is compiled and the default. `pcg64` is NumPy's, and gives the streams of version 0.1.
GeneratorName = Literal["sfc64", "pcg64"]
#: `compiled` replays what can be recorded, and `numpy` nothing. They agree to about 1e-10.
EngineName = Literal["compiled", "numpy"]
