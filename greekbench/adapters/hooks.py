"""Notice that a plug-in overrides a released hook, and route today's method through it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import Any, Self

from greekbench.core.objections import Beware, Cannot, Objection, Objections, gravest, reason_of

#: The kind of reason that a released name is being asked for. Hooks of the other kind are then left
#: alone, as they were in the release, so a `caution` may ask for the `refusal` without recursion.
_ASKED: ContextVar[type[Objection]] = ContextVar("asked", default=Objection)


def _is_adapter(thing: Any) -> bool:
    return bool(getattr(thing, "__module__", "").startswith("greekbench.adapters."))


def overridden(thing: object, hook: str) -> Any:
    """The plug-in's own method or value of this name; None if it has kept the adapter's."""
    owner = next((cls for cls in type(thing).__mro__ if hook in vars(cls)), None)
    return None if owner is None or _is_adapter(owner) else getattr(thing, hook)


def adapt(cls: type, hooks: tuple[str, ...], method: str, adapter: Callable[..., Any]) -> bool:
    """Make `adapter` the class's `method`, if the class overrides a hook more recently than that."""
    for base in cls.__mro__:
        if method in vars(base) or _is_adapter(base):
            return False
        if any(hook in vars(base) for hook in hooks):
            setattr(cls, method, adapter)
            return True
    return False


class Adapted:
    """Looks for released hooks when a class is made, and again for each of a plug-in's instances.

    The second look finds the hooks that a decorator or an assignment has added since.
    """

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if not _is_adapter(cls):
            cls._adapt_hooks()

    def __new__(cls, *_: Any, **__: Any) -> Self:
        if not cls.__module__.startswith("greekbench."):
            cls._adapt_hooks()
        return super().__new__(cls)

    @classmethod
    def _adapt_hooks(cls) -> None:
        """Call `adapt` for each group of hooks."""


def unadapted(thing: object, method: str) -> Any:
    """Today's method as it would be without the plug-in's hooks. They reach it through `super`."""
    versions = [vars(cls)[method] for cls in type(thing).__mro__ if method in vars(cls)]
    after = max((i + 1 for i, version in enumerate(versions) if _is_adapter(version)), default=0)
    return versions[after].__get__(thing)


def objections_from(
    cannot: Callable[..., str | None] | None,
    beware: Callable[..., str | None] | None,
    *arguments: Any,
) -> Objections:
    """The objections that a pair of released hooks, which return a reason or None, stand for."""
    if cannot and _ASKED.get() is not Beware and (reason := cannot(*arguments)):
        yield Cannot(reason)
    elif beware and _ASKED.get() is not Cannot and (reason := beware(*arguments)):
        yield Beware(reason)


def cannot_in(objections: Iterable[Objection]) -> str | None:
    return _answer(Cannot, objections)


def beware_in(objections: Iterable[Objection]) -> str | None:
    return _answer(Beware, objections)


def _answer(kind: type[Objection], objections: Iterable[Objection]) -> str | None:
    token = _ASKED.set(kind)
    try:
        return reason_of(kind, gravest(objections))
    finally:
        _ASKED.reset(token)


class ByName:
    """A released class attribute that differed between the built-in classes, by their names."""

    def __init__(self, default: Any, **values: Any) -> None:
        self._default, self._values = default, values

    def __get__(self, instance: object, owner: type) -> Any:
        for cls in owner.__mro__:
            name = vars(cls).get("name")
            if cls.__module__.startswith("greekbench.") and name in self._values:
                return self._values[name]
        return self._default
