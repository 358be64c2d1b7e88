"""What a released estimator could ask of a problem, and today reads from its `objections`."""

from __future__ import annotations

from typing import Any

from greekbench.adapters.hooks import cannot_in


class ReleasedProblem:
    def singularity(self: Any, wrt: tuple[str, ...]) -> str | None:
        """Released name: why the price has no such derivative, or None."""
        return cannot_in(self.objections(wrt))
