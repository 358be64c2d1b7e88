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

_PARAMETER = r"\w+(?:\[\d+\])*"


def quantity_named(name: str) -> Quantity | None:
    """Read a Greek's name, `d/dNAME` or `d2/dNAME2`."""
    if match := re.fullmatch(rf"d/d({_PARAMETER})|d2/d({_PARAMETER})2", name):
        parameter = {"horizon": "maturity"}.get(match[1] or match[2], match[1] or match[2])
        return Quantity(name, (parameter,) * (1 if match[1] else 2))
    return Quantity(name, ()) if name == "value" else GREEKS.get(name)
