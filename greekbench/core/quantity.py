"""What is estimated: a price, or one of its derivatives."""

from __future__ import annotations

import re
from typing import NamedTuple


class Quantity(NamedTuple):
    """`sign` times the derivative of the price in the parameters `wrt`, which are sorted."""

    name: str
    wrt: tuple[str, ...]
    sign: int = 1

    @property
    def order(self) -> int:
        return len(self.wrt)


GREEKS = {
    quantity.name: quantity
    for quantity in (
        Quantity("price", ()),
        Quantity("delta", ("spot",)),
        Quantity("gamma", ("spot", "spot")),
        Quantity("vega", ("sigma",)),
        Quantity("theta", ("maturity",), sign=-1),
        Quantity("rho", ("rate",)),
        Quantity("vanna", ("sigma", "spot")),
        Quantity("volga", ("sigma", "sigma")),
    )
}


def quantity_named(name: str) -> Quantity | None:
    """Read a Greek's name, `d/dNAME` or `d2/dNAME2`."""
    if match := re.fullmatch(r"d/d(\w+)", name):
        return Quantity(name, (match[1],))
    if match := re.fullmatch(r"d2/d(\w+)2", name):
        return Quantity(name, (match[1], match[1]))
    return GREEKS.get(name)
