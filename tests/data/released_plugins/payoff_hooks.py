"""Payoffs that between them override every hook of `Payoff` in release 0.1.0."""

import greekbench as gb


@gb.register("gap_put")
class GapPut(gb.Payoff):
    """Pays `paid` less the price, if the price is below the strike."""

    paid: float

    side = -1
    jumps_at_strike = True

    def line(self):
        return -1.0, self.paid


@gb.register("plain_call")
class PlainCall(gb.Payoff):
    jumps_at_strike = False


@gb.register("triple_call")
class TripleCall(gb.Payoff):
    def line(self):
        slope, intercept = super().line()
        return 3 * slope, 3 * intercept


@gb.register("squared_call")
class SquaredCall(PlainCall):
    """A call on S²/100."""

    def underlying(self, prices):
        return super().underlying(prices) ** 2 / 100


@gb.register("capped_call")
class CappedCall(PlainCall):
    cap: gb.Positive

    def terms(self, prices, discount):
        gain = self.underlying(prices) - self.strike
        excess = (gain - self.cap) * (gb.jet.value_of(gain - self.cap) > 0)
        return gb.Terms(gain - excess, gain, discount)


@gb.register("early_call")
class EarlyCall(PlainCall):
    """Fixed at half its maturity, and paid at the end."""

    def schedule(self):
        return tuple(gap / 2 for gap in super().schedule())


@gb.register("window_call")
class WindowCall(PlainCall):
    """Its barrier is watched on every date but the last."""

    @property
    def watched(self):
        return super().watched - 1

    def schedule(self):
        return (1 / self.dates,) * self.dates


@gb.register("vouched_call")
class VouchedCall(PlainCall):
    """Has terms of its own, and vouches that they are the standard ones."""

    def terms(self, prices, discount):
        terms = super().terms(prices, discount)
        return gb.Terms(terms.amount, terms.trigger, terms.discount, terms.margins, terms.knocks_in)

    @property
    def is_standard(self):
        return True


@gb.register("disowned_call")
class DisownedCall(PlainCall):
    @property
    def is_standard(self):
        return False
