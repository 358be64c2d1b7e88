"""Estimators that between them override every hook of `Estimator` in release 0.1.0."""

import numpy as np

import greekbench as gb


class Slopes(gb.Estimator):
    def sample(self, block, quantities):
        return gb.derivatives(block.payout(gb.Move.differentiating(quantities)), quantities)


@gb.register("choosy")
class Choosy(Slopes):
    orders = (1,)

    def unfit(self, target, scheme):
        if target.quantity.name == "rho":
            return "choosy is unfit for rho"
        return super().unfit(target, scheme)

    def caution(self, target, scheme):
        if target.quantity.name == "vega":
            return "choosy is cautious of vega"
        return super().caution(target, scheme)


@gb.register("choosier")
class Choosier(Choosy):
    """A second level of inheritance, whose hooks must reach those of the first."""

    def unfit(self, target, scheme):
        reason = super().unfit(target, scheme)
        return reason and f"{reason}, and so is its heir"

    def obstacle(self, target):
        if target.problem.payoff.maturity > 5:
            return "a long maturity is an obstacle"
        return super().obstacle(target)

    def weakness(self, target):
        if target.problem.payoff.maturity < 0.1:
            return "a short maturity is a weakness"
        return super().weakness(target)


class Wrapping:
    """A plain mixin, which is no estimator itself."""

    def refusal(self, target):
        reason = super().refusal(target)
        return reason and f"the mixin refuses because {reason}"

    def warning(self, target):
        reason = super().warning(target)
        return reason and f"the mixin warns that {reason}"


@gb.register("wrapped")
class Wrapped(Wrapping, Choosier):
    pass


@gb.register("halved_sections")
class HalvedSections(Slopes):
    def section(self, target):
        whole = super().section(target)
        return whole._replace(samples=whole.samples // 2)

    def caution(self, target, scheme):
        return f"a section has {target.samples} paths"


@gb.register("offset")
class Offset(Slopes):
    """Biased by `offset`, without saying so."""

    offset: float = 0.25

    def sample(self, block, quantities):
        return [samples + self.offset for samples in super().sample(block, quantities)]


@gb.register("offset_mean")
class OffsetMean(Offset):
    def exact_mean(self, target):
        exact = super().exact_mean(target)
        return exact._replace(value=exact.value + self.offset)


@gb.register("offset_pair")
class OffsetPair(Offset):
    """Gives its mean as a plain pair, since the release exports no type for it."""

    def exact_mean(self, target):
        value, error = super().exact_mean(target)
        return value + self.offset, error


@gb.register("offset_expectation")
class OffsetExpectation(Offset):
    def expectation(self, target):
        value, error = super().expectation(target)
        return value + self.offset, error


@gb.register("offset_slack")
class OffsetSlack(Offset):
    def slack(self, target):
        return super().slack(target) + self.offset * target.samples**0.5 / 0.5


@gb.register("forward_view")
class ForwardView(Slopes):
    def view(self, block):
        return super().view(block)._replace(discounted=False)


@gb.register("forward_moments")
class ForwardMoments(Slopes):
    def moments(self, block, quantities):
        return super().moments(block._replace(discounted=False), quantities)


class Sectioned:
    """A tally of its own, which takes its error from the means of 20 sections of each block."""

    def __init__(self, estimator, quantities):
        self.estimator, self.quantities = estimator, quantities
        self.means = [[] for _ in quantities]

    def add(self, block):
        found = self.estimator.sample(block, self.quantities)
        for means, samples in zip(self.means, found, strict=True):
            means += [float(section.mean()) for section in np.array_split(samples, 20)]

    def runs(self):
        return [gb.Run.student(means) for means in self.means]


@gb.register("sectioned")
class SectionedSlopes(Slopes):
    def tally(self, quantities):
        return Sectioned(self, quantities)


class InPercent:
    def __init__(self, tally):
        self.tally = tally

    def add(self, block):
        self.tally.add(block)

    def runs(self):
        return [gb.Run.normal(100 * run.centre, 100 * run.std_error) for run in self.tally.runs()]


@gb.register("in_percent")
class PercentSlopes(Slopes):
    def tally(self, quantities):
        return InPercent(super().tally(quantities))


#: The release exports no class of constructions, so this one derives from the one it is handed.
OWN_STREAMS = {}


@gb.register("own_stream")
class OwnStream(Slopes):
    """Shares no random numbers with the other estimators."""

    def construction(self, problem):
        usual = type(super().construction(problem))
        if usual not in OWN_STREAMS:
            OWN_STREAMS[usual] = type("Apart", (usual,), {"stream": "apart"})
        return OWN_STREAMS[usual]()
