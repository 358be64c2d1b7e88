"""The two choices that say how random numbers are drawn, and how the arithmetic on them is done."""

from __future__ import annotations

from typing import Literal, NamedTuple

#: `sfc64` is compiled and the default. `pcg64` is NumPy's, and gives the streams of version 0.1.
GeneratorName = Literal["sfc64", "pcg64"]
#: `compiled` replays what can be recorded, and `numpy` nothing. They agree to about 1e-10.
EngineName = Literal["compiled", "numpy"]


class Machinery(NamedTuple):
    """The values of a config's keys `generator` and `engine`."""

    generator: GeneratorName = "sfc64"
    engine: EngineName = "compiled"


COMPILED = Machinery()
#: For whatever judges a result. It shares no code with the compiled kernels, and loads none.
ALL_NUMPY = Machinery("pcg64", "numpy")
