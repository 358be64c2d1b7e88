"""Calls and puts: plain, cash-or-nothing and asset-or-nothing."""

from __future__ import annotations

from typing import ClassVar

from greekbench.autodiff.jet import Real
from greekbench.payoffs.base.payoff import PAYOFFS, Payoff


@PAYOFFS.register("call")
class Call(Payoff):
    """(A − K)⁺"""

    side: ClassVar[int] = 1
    jumps_at_strike: ClassVar[bool] = False


@PAYOFFS.register("put")
class Put(Call):
    """(K − A)⁺"""

    side: ClassVar[int] = -1


@PAYOFFS.register("digital_call")
class DigitalCall(Payoff):
    """cash·1{A ≥ K}"""

    cash: float = 1.0

    side: ClassVar[int] = 1

    def line(self) -> tuple[float, Real]:
        return 0.0, self.cash


@PAYOFFS.register("digital_put")
class DigitalPut(DigitalCall):
    """cash·1{A ≤ K}"""

    side: ClassVar[int] = -1


@PAYOFFS.register("asset_call")
class AssetCall(Payoff):
    """A·1{A ≥ K}"""

    side: ClassVar[int] = 1

    def line(self) -> tuple[float, Real]:
        return 1.0, 0.0


@PAYOFFS.register("asset_put")
class AssetPut(AssetCall):
    """A·1{A ≤ K}"""

    side: ClassVar[int] = -1
