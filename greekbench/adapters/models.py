"""The released hooks of `Model` and `Diffusion`."""

from __future__ import annotations

from typing import Any, ClassVar

from greekbench.adapters.hooks import Adapted, ByName, adapt, cannot_in, objections_from, unadapted
from greekbench.core.component import Component
from greekbench.core.objections import Objections


class ReleasedModel(Component):
    """Today `likelihood_ratio` finds a model's scores from the capabilities that it declares."""

    #: Released hooks: the name of the score of `own_scheme`, and of the score to take by default.
    own_score: ClassVar[Any] = ByName(
        "density",
        variance_gamma="time_change",
        nig="time_change",
        levy_ou="time_change",
        cgmy="inversion",
    )
    best_score: ClassVar[Any] = ByName(
        "density", variance_gamma="inversion", levy_ou="time_change", cgmy="inversion"
    )


class ReleasedDiffusion(Adapted, Component):
    """Today a diffusion has `euler_objections`."""

    @classmethod
    def _adapt_hooks(cls) -> None:
        super()._adapt_hooks()
        adapt(cls, ("euler_refusal",), "euler_objections", _euler_objections)

    def euler_refusal(self) -> str | None:
        """Released hook. Yield `Cannot` from `euler_objections`."""
        return cannot_in(unadapted(self, "euler_objections")())


def _euler_objections(model: ReleasedDiffusion) -> Objections:
    return objections_from(model.euler_refusal, None)
