"""Every public name has help, and the examples in it run."""

import doctest
import inspect
from functools import cached_property

import numpy as np
import pytest

import greekbench as gb
from greekbench.experiment.plugins import REGISTRIES

#: A string and a type annotation cannot have a docstring.
NAMES = {name: getattr(gb, name) for name in gb.__all__ if name not in ("__version__", "Positive")}
NAMES |= {f"jet.{name}": getattr(gb.jet, name) for name in gb.jet.__all__}


def methods(thing):
    """The public methods and properties that the package itself defines for a class."""
    bases = [c for c in getattr(thing, "__mro__", ()) if c.__module__.startswith("greekbench")]
    found = {}
    for base in reversed(bases):
        for name, member in list(vars(base).items()):
            member = getattr(member, "__func__", member)
            is_method = inspect.isfunction(member) or isinstance(member, property | cached_property)
            if is_method and not name.startswith("_"):
                found[name] = member.__doc__ or found.get(name)
    return found


@pytest.mark.parametrize("name", NAMES)
def test_a_public_name_has_help_whose_example_runs(name, monkeypatch):
    for registry in REGISTRIES.values():  # the examples register classes
        monkeypatch.setattr(registry, "_classes", registry.by_name())
    thing = NAMES[name]
    assert not [method for method, text in methods(thing).items() if not text]
    assert ">>>" in thing.__doc__
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    for text in (thing.__doc__, *methods(thing).values()):
        names = {"gb": gb, "np": np, "__name__": __name__}
        runner.run(doctest.DocTestParser().get_doctest(text, names, name, None, 0))
    assert runner.tries > 0
    assert runner.failures == 0
