"""Estimators that between them override every hook of `RiskEstimator` in release 0.1.0."""

import numpy as np

import greekbench as gb


@gb.register("tail_mean")
class TailMean(gb.RiskEstimator):
    """CVaR, or its derivative, from 20 sections of the sample."""

    def unsigned(self, sample, measure, quantity):
        losses, parts = (np.array_split(sample.part(key), 20) for key in ((), quantity.wrt))
        pairs = zip(losses, parts, strict=True)
        return gb.Run.student([x[y > np.quantile(y, measure.level)].mean() for y, x in pairs])

    def unfit(self, measure, quantity, samples):
        if measure.is_point:
            return "a quantile has no tail to average"
        return super().unfit(measure, quantity, samples)


@gb.register("choosy_tail")
class ChoosyTail(TailMean):
    def sample_refusal(self, measure, quantity, samples):
        if samples % 20:
            return "the sample does not split into 20 sections"
        return super().sample_refusal(measure, quantity, samples)

    def scheme_refusal(self, target, scheme):
        if not scheme.positive:
            return "the scheme's losses can be negative"
        return super().scheme_refusal(target, scheme)

    def obstacle(self, target):
        if target.quantity.name == "rho":
            return "the rate is an obstacle"
        return super().obstacle(target)

    def weakness(self, target):
        if target.quantity.name == "vega":
            return "the volatility is a weakness"
        return super().weakness(target)


class Wrapping:
    """A plain mixin, which is no estimator itself."""

    def refusal(self, target):
        reason = super().refusal(target)
        return reason and f"the mixin refuses because {reason}"

    def warning(self, target):
        reason = super().warning(target)
        return reason and f"the mixin warns that {reason}"


@gb.register("wrapped_tail")
class WrappedTail(Wrapping, ChoosyTail):
    pass


@gb.register("halved_tail")
class HalvedTail(TailMean):
    def section(self, target):
        whole = super().section(target)
        return whole._replace(samples=whole.samples // 2)

    def weakness(self, target):
        return f"a section has {target.samples} losses"


@gb.register("offset_tail")
class OffsetTail(TailMean):
    """Biased by `offset`, without saying so."""

    offset: float = 0.25

    def estimate(self, sample, measure, quantity):
        run = super().estimate(sample, measure, quantity)
        return gb.Run.normal(run.estimate + self.offset, run.std_error)


@gb.register("offset_tail_limit")
class OffsetTailLimit(OffsetTail):
    def limit(self, target):
        exact = super().limit(target)
        return exact._replace(value=exact.value + self.offset)


@gb.register("offset_tail_expectation")
class OffsetTailExpectation(OffsetTail):
    def expectation(self, target):
        value, error = super().expectation(target)
        return value + self.offset, error


@gb.register("offset_tail_slack")
class OffsetTailSlack(OffsetTail):
    def slack(self, target):
        return super().slack(target) + self.offset * target.samples**0.5 / 0.2


@gb.register("bootstrap")
class Bootstrap(gb.RiskEstimator):
    """A quantile itself, which needs no path derivatives."""

    resamples: int = 30

    orders = ()
    reads_derivatives = False

    def kept_arrays(self, quantities):
        return super().kept_arrays(quantities) + self.resamples

    def unsigned(self, sample, measure, quantity):
        picks = np.random.default_rng(0).integers(sample.size, size=(self.resamples, sample.size))
        spread = np.quantile(sample.values[picks], measure.level, axis=1).std(ddof=1)
        return gb.Run.normal(sample.quantile(measure.level), float(spread))


#: The release exports no class of constructions, so this one derives from the one it is handed.
DOUBLED = {}


@gb.register("oversampled")
class Oversampled(TailMean):
    """Takes twice the samples that it is asked to."""

    def construction(self, problem):
        usual = type(super().construction(problem))

        def simulator(construction, problem, samples):
            return usual.simulator(construction, problem, 2 * samples)

        if usual not in DOUBLED:
            DOUBLED[usual] = type("Doubled", (usual,), {"simulator": simulator})
        return DOUBLED[usual]()
