"""A capability counts where it is declared, and only there."""

import pytest

from greekbench.capabilities.declaration import offered, offers, required
from greekbench.capabilities.paths import CountedJumps, Density
from greekbench.core.objections import Cannot


class Undeclared:
    def chance_of_a_jump(self):
        return 0.5

    def log_density(self, state):
        return 0.0


def test_having_the_methods_is_not_enough():
    assert offered(Undeclared(), CountedJumps) is None
    with pytest.raises(Cannot, match="no jumps"):
        required(Undeclared(), CountedJumps, "no jumps")


def test_declarations_add_up_over_all_bases():
    first = offers(CountedJumps)(type("First", (Undeclared,), {}))
    second = offers(Density)(type("Second", (Undeclared,), {}))
    both = type("Both", (first, second), {})()
    assert offered(both, CountedJumps) is offered(both, Density) is both
    assert offered(first(), Density) is None


def test_a_declaration_without_its_methods_is_an_error():
    with pytest.raises(TypeError, match="offers Density without log_density"):
        offers(Density)(type("Empty", (), {}))
