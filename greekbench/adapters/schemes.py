"""The released hooks of `Scheme`. Today a scheme has `objections`."""

from __future__ import annotations

from typing import Any

from greekbench.adapters.hooks import (
    Adapted,
    adapt,
    beware_in,
    cannot_in,
    objections_from,
    unadapted,
)
from greekbench.capabilities.declaration import offers
from greekbench.capabilities.paths import NEEDED, Density, RisingDirection, lack_of
from greekbench.core.objections import Beware, Need, Objections, only_of


class ReleasedScheme(Adapted):
    """The hooks that return a reason, or None, for the parameters `wrt`."""

    @classmethod
    def _adapt_hooks(cls) -> None:
        super()._adapt_hooks()
        if adapt(cls, _HOOKS, "objections", _objections):
            # Lifting the default refusal was the way to declare these.
            if cls.direction_refusal is not ReleasedScheme.direction_refusal:
                offers(RisingDirection)(cls)
            if cls.score_refusal is not ReleasedScheme.score_refusal:
                cls.log_density = getattr(cls, "log_density", _no_density)  # type: ignore[attr-defined]
                offers(Density)(cls)

    def path_refusal(self, wrt: tuple[str, ...]) -> str | None:
        """Released hook. Yield `Cannot` from `objections`, for `Need.PATHWISE`."""
        return cannot_in(_unadapted(self, Need.PATHWISE, wrt))

    def path_caution(self, wrt: tuple[str, ...]) -> str | None:
        """Released hook. Yield `Beware` from `objections`, for `Need.PATHWISE`."""
        return beware_in(only_of(Beware, _unadapted(self, Need.PATHWISE, wrt)))

    def score_refusal(self, wrt: tuple[str, ...]) -> str | None:
        """Released hook. Yield `Cannot` from `objections`, for `Need.SCORE`."""
        return cannot_in(_unadapted(self, Need.SCORE, wrt))

    def score_caution(self, wrt: tuple[str, ...]) -> str | None:
        """Released hook. Yield `Beware` from `objections`, for `Need.SCORE`."""
        return beware_in(only_of(Beware, _unadapted(self, Need.SCORE, wrt)))

    def direction_refusal(self) -> str | None:
        """Released hook. Yield `Cannot` from `objections`, for `Need.DIRECTION`."""
        return cannot_in(_unadapted(self, Need.DIRECTION, ()))


_HOOKS = ("path_refusal", "path_caution", "score_refusal", "score_caution", "direction_refusal")


def _unadapted(scheme: Any, need: Need, wrt: tuple[str, ...]) -> Objections:
    # What `_adapt_hooks` declared on the plug-in's behalf does not count here.
    declared = (
        any(
            NEEDED[need] in vars(cls).get("_offers", ())
            and vars(cls).get("objections") is not _objections
            for cls in type(scheme).__mro__
        )
        if need in NEEDED
        else True
    )
    if not declared:
        yield from lack_of(need, wrt)
    yield from unadapted(scheme, "objections")(need, wrt)


def _objections(scheme: ReleasedScheme, need: Need, wrt: tuple[str, ...]) -> Objections:
    if need is Need.PATHWISE:
        return objections_from(scheme.path_refusal, scheme.path_caution, wrt)
    if need is Need.SCORE:
        return objections_from(scheme.score_refusal, scheme.score_caution, wrt)
    return objections_from(scheme.direction_refusal, None)


def _no_density(scheme: Any, state: Any) -> float:
    """In version 0.1, a scheme that allowed a score but gave no log density had a score of 0."""
    return 0.0
