"""Put an error that an estimator, model or payoff raised into one line for the user."""

from __future__ import annotations

import textwrap
import traceback

from greekbench.core.run import EstimationError


def cause_of(error: BaseException) -> str:
    """A message that names the last line outside this package and its libraries, if there is one."""
    if isinstance(error, EstimationError):
        return str(error)
    places = [
        f" ({frame.f_code.co_filename}:{line})"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0]
        not in ("greekbench", "numpy", "scipy")
    ]
    return f"{type(error).__name__}: {textwrap.shorten(str(error), 400)}" + "".join(places[-1:])
