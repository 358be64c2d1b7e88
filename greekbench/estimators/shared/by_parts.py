"""Integration by parts in one normal input x, which turns δ(h) into a weight on 1{h ≥ 0}.

The input is the component of the path's normals along a direction in which every price rises. It is
made one more direction of the jets, which then give the slope and curvature of h in x.
"""

from __future__ import annotations

from collections.abc import Sequence

from greekbench.autodiff import jet
from greekbench.autodiff.derivatives import variable
from greekbench.autodiff.number import Array, Real
from greekbench.core.objections import Beware, Cannot, Need, Objections
from greekbench.core.quantity import Quantity
from greekbench.problems.moves import Move
from greekbench.schemes.base import Scheme, unmet
from greekbench.schemes.gaussian import GaussianDraws

#: The direction of the normal input that is integrated by parts. It sorts before any parameter.
INPUT = "#"


def with_input(quantities: Sequence[Quantity]) -> Move:
    """The move of first derivatives, carrying their second derivatives in the input too."""
    move = Move.differentiating(quantities)
    return move._replace(pairs=((INPUT, INPUT), *((INPUT, name) for name, _ in move.tangents)))


def nudged(draws: GaussianDraws, direction: Array, move: Move) -> tuple[GaussianDraws, Array]:
    """The draws as a function of the input x along `direction`, and the value of x."""
    normals = variable(draws.normals, INPUT, move.pairs, direction)
    return draws._replace(normals=normals), (direction * jet.value_of(draws.normals)).sum(axis=0)


def by_parts(h: Real, x: Array, weight: Array | float, weight_x: Array | float) -> Array:
    """The w for which E[δ(h)·weight] = E[1{h ≥ 0}·w]. `weight_x` is the weight's slope in x."""
    slope, curvature = jet.part_of(h, (INPUT,)), jet.part_of(h, (INPUT, INPUT))
    return (weight * (x + curvature / slope) - weight_x) / slope


def input_objections(scheme: Scheme, wrt: tuple[str, ...]) -> Objections:
    """The weight divides by the sd of the normal noise, and holds path derivatives."""
    if wrt and 0 < scheme.noise_moments() <= 1:
        yield Cannot("the clock stands still too often for the weight to have a mean")
    yield from unmet(Need.DIRECTION, scheme, wrt)
    yield from unmet(Need.PATHWISE, scheme, wrt)
    if wrt and scheme.noise_moments() <= 2:
        yield Beware("the clock stands still so often that the weight has infinite variance")
