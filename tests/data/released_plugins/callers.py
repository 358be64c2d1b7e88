"""Estimators that call the names of release 0.1.0 on built-in objects."""

import numpy as np
from scipy import special

import greekbench as gb

jet = gb.jet


@gb.register("inquiry")
class Inquiry(gb.Estimator):
    """Reports, as its caution, what the built-in objects answer. Its samples are just payouts."""

    def sample(self, block, quantities):
        return [block.payout() for _ in quantities]

    def caution(self, target, scheme):
        problem, wrt = target.problem, target.quantity.wrt
        model, payoff = problem.model, problem.payoff
        prices = np.linspace(90, 120, len(payoff.schedule()))[:, None]
        facts = {
            "path_refusal": bool(scheme.path_refusal(wrt)),
            "path_caution": bool(scheme.path_caution(wrt)),
            "score_refusal": bool(scheme.score_refusal(wrt)),
            "score_caution": bool(scheme.score_caution(wrt)),
            "direction_refusal": bool(scheme.direction_refusal()),
            "noise_moments": scheme.noise_moments(),
            "positive": scheme.positive,
            "smooth_density": scheme.smooth_density,
            "distortion": scheme.distortion,
            "width": scheme.width,
            "continuous": problem.continuous,
            "slope": payoff.line()[0],
            "intercept": payoff.line()[1],
            "side": payoff.side,
            "underlying": payoff.underlying(prices)[0],
            "payout": payoff.terms(prices, 0.5).payout()[0],
            "first_gap": payoff.schedule()[0],
            "watched": payoff.watched,
            "is_standard": payoff.is_standard,
            "jumps_at_strike": payoff.jumps_at_strike,
            "own_score": model.own_score,
            "best_score": model.best_score,
            "logarithmic": model.logarithmic,
            "price_levels": "+".join(model.price_levels),
            "exactly_simulated": model.as_simulated() is model,
            "deviation": model.deviation(1.0),
            "has_moment": model.has_moment(2, 1.0),
            "shifted": model.shifted({"spot": 1.0}).parameters()["spot"],
            "is_valid": model.shifted({"spot": -1e3}).is_valid(),
            "name": model.describe()["name"],
            "own_width": model.own_scheme(np.ones((3, 1))).width,
            "refusal": bool(self.refusal(target)),
            "obstacle": bool(self.obstacle(target)),
            "bias": self.bias(target),
            "slack": self.slack(target),
        }
        if isinstance(model, gb.Diffusion):
            facts["drift_at"] = model.drift_at(2.0)
            facts["volatility_at"] = model.volatility_at(2.0)
            facts["euler_refusal"] = bool(model.euler_refusal())
            facts["exact_scheme"] = isinstance(model.exact_scheme(np.ones((1, 1))), gb.Scheme)
        if isinstance(model, gb.LevyModel):
            facts["exponent"] = model.exponent(2.0)
            facts["strip"] = model.strip()[1]
            facts["drift"] = model.drift()
            facts["martingale_correction"] = model.martingale_correction()
            facts["log_variance"] = model.log_variance()
            facts["cumulant"] = np.real(model.cumulant(np.ones(1), np.ones(1), np.ones(1))[0])
            facts["tail_rates"] = model.tail_rates(1.0, 10.0)[0][1]
        words = (f"{k}={v if isinstance(v, str) else f'{v:.6g}'}" for k, v in facts.items())
        return "facts: " + " ".join(words)


@gb.register("own_jets")
class OwnJets(gb.Estimator):
    """Delta and gamma of a call smoothed by a normal step, on jets that it makes itself."""

    def sample(self, block, quantities):
        problem = block.at(gb.Move()).problem
        ends = block.memo.get("own ends", lambda: problem.payoff.underlying(block.prices()))
        price = jet.Jet(ends, {("spot",): ends / problem.model.spot}, (("spot", "spot"),))
        gain = price - problem.payoff.strike
        x = gain.value
        bell = np.exp(-x * x / 2) / np.sqrt(2 * np.pi)
        smooth = gain.chain(x * special.ndtr(x) + bell, special.ndtr(x), lambda: bell)
        assert smooth.pairs == price.pairs
        return [problem.discount * smooth.parts[quantity.wrt] for quantity in quantities]


@gb.register("by_hand")
class ByHand(gb.Estimator):
    """The pathwise method for an arithmetic average, the long way round."""

    orders = (1,)

    def sample(self, block, quantities):
        return [self.one(block, quantity) for quantity in quantities]

    def one(self, block, quantity):
        (name,) = block.target(quantity).quantity.wrt
        move = gb.Move(tangents=((name, name),))
        assert set(move.shifts()) == {name}
        problem, scheme = block.at(move)
        prices = jet.stacked(jet.each_row(scheme.prices(block.state(move))))
        dates = block.prepared(len, problem.payoff.schedule())
        sums = [
            jet.total(prices),
            jet.rows(jet.running_total(prices), -1),
            jet.rows(jet.decayed_total(prices, np.ones((dates, 1))), -1),
            jet.linear(lambda rows: rows.sum(axis=0), prices),
            jet.rows(jet.matmul(np.ones((1, dates)), prices), 0),
        ]
        gain = sum(sums) / (len(sums) * dates) - problem.payoff.strike
        paying = np.flatnonzero(jet.value_of(gain) >= 0)
        terms = block.shared(("own terms", move), lambda: block.terms(move).only((name,)))
        assert np.allclose(terms.distance(), np.abs(jet.value_of(gain)))
        paid = terms.on(paying).discount * jet.columns(jet.only(gain, (name,)), paying)
        samples = np.zeros(block.size)
        samples[paying] = quantity.sign * jet.part_of(jet.change(paid), (name,))
        return samples


@gb.register("own_score")
class OwnScore(gb.Estimator):
    """The likelihood ratio for Black and Scholes's delta, on normals from a stream of its own."""

    orders = (1,)

    def sample(self, block, quantities):
        move = gb.Move.differentiating(quantities)
        problem, scheme = block.at(gb.Move())
        source = block.streams("own")
        assert not source.inverts
        assert block.discounted
        assert block.simulation.problem.payoff == problem.payoff
        normals = source.block(lambda inputs, paths: inputs.normals(1, paths), block.size)
        draws = block.draws()._replace(normals=normals)
        assert np.allclose(scheme.rising_direction(draws, np.ones(1)), 1)
        payout = problem.terms(scheme.prices(scheme.state(draws))).payout()
        sd = problem.model.sigma * problem.payoff.maturity**0.5
        shift = jet.change(np.log(block.at(move).problem.model.spot)) / sd
        ratio = jet.relative_exp(normals[0] * shift) * jet.exprel(0 * shift)
        return gb.derivatives(payout * (ratio - jet.mean(ratio) + 1), quantities)


@gb.register("bumped")
class Bumped(gb.Estimator):
    orders = (1,)

    def sample(self, block, quantities):
        def payout(quantity, by):
            return block.payout(gb.Move(bumps=((quantity.wrt[0], by),)))

        return [q.sign * (payout(q, 0.01) - payout(q, -0.01)) / 0.02 for q in quantities]
