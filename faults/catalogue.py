"""One-line bugs of the kind that really get written, each with a part of CI that must catch it."""

from __future__ import annotations

from typing import NamedTuple


class Fault(NamedTuple):
    name: str
    file: str  # within the package
    right: str
    wrong: str
    #: A command that CI runs as part of `make test` or `make check`.
    detector: str

    def planted(self, source: str) -> str:
        if source.count(self.right) != 1:
            raise ValueError(f"{self.name}: {self.file} must hold {self.right!r} exactly once")
        return source.replace(self.right, self.wrong)


def tests(subject: str, keywords: str) -> str:
    """The subject "schemes/euler" is the file tests/schemes/test_euler.py."""
    folder, _, name = subject.rpartition("/")
    return f"pytest tests/{folder}/test_{name}.py -k '{keywords}'"


def contract(model: str, payoff: str) -> str:
    test = "tests/analysis/contract/test_matrix.py::test_estimators_agree_or_refuse_as_pinned"
    return f"pytest {test}[{model}-{payoff}]"


def check(config: str) -> str:
    return f"greekbench check --strict {config}"


MODELS = [
    Fault(
        "model: the dividend is added to the drift",
        "models/base/levy.py",
        "self.rate - self.dividend +",
        "self.rate + self.dividend +",
        tests("models/martingales", "martingales"),
    ),
    Fault(
        "model: Heston's vega is halved",
        "models/heston.py",
        "h * (2 * math.sqrt(self.v0) + h)",
        "h * (math.sqrt(self.v0) + h)",
        contract("heston", "call"),
    ),
    Fault(
        "model: Merton's jumps take their sd for their variance",
        "models/merton.py",
        "m.jump_std * m.jump_std * given",
        "m.jump_std * given",
        tests("models/martingales", "martingales"),
    ),
    Fault(
        "model: OU's step variance decays at κ, not 2κ",
        "models/ornstein_uhlenbeck.py",
        "jet.exprel(-2 * model.kappa * durations)",
        "jet.exprel(-model.kappa * durations)",
        contract("ornstein_uhlenbeck", "call"),
    ),
    Fault(
        "model: CGMY's two tails are exchanged",
        "models/cgmy.py",
        "self._tail(self.g, s) + self._tail(self.m, -s)",
        "self._tail(self.m, s) + self._tail(self.g, -s)",
        tests("models/levy", "levy_density"),
    ),
    Fault(
        "model: NIG's clock leaves out μ",
        "models/nig.py",
        "self._drifts(durations) + self.mu * durations,",
        "self._drifts(durations),",
        tests("models/martingales", "martingales"),
    ),
    Fault(
        "payoff: an average divides by one date too many",
        "payoffs/parts/watches.py",
        "math.fsum(self.past)) / (self.averaged +",
        "math.fsum(self.past)) / (self.averaged + 1 +",
        contract("black_scholes", "arithmetic_call"),
    ),
    Fault(
        "payoff: a barrier skips its second date",
        "payoffs/parts/terms.py",
        "for date in range(1, len(",
        "for date in range(2, len(",
        contract("black_scholes", "up_and_in"),
    ),
]

SCHEMES = [
    Fault(
        "scheme: Euler's shock is scaled by Δt, not √Δt",
        "schemes/euler.py",
        "volatility * root * z",
        "volatility * dt * z",
        tests("analysis/contract/matrix", "fine_euler"),
    ),
    Fault(
        "scheme: CIR's drift sees the negative price",
        "models/cir.py",
        "self.mu - _positive_part(price)",
        "self.mu - price",
        tests("schemes/euler", "fully_truncated"),
    ),
    Fault(
        "scheme: the square-root step has one degree of freedom too many",
        "schemes/square_root.py",
        "(self.degrees - 1) / 2 * np.ones",
        "self.degrees / 2 * np.ones",
        contract("cir", "call"),
    ),
    Fault(
        "scheme: Heston's correlated part loses its correction",
        "schemes/integrated_variance.py",
        "self.grid.per_date((1 + m.kappa * self.weights) * innovations)",
        "self.grid.per_date(innovations)",
        contract("heston", "call"),
    ),
    Fault(
        "scheme: the graded table stops too early in the tails",
        "schemes/inversion/graded_grid.py",
        "TAIL = 1e-13",
        "TAIL = 1e-4",
        tests("schemes/inversion", "graded_table"),
    ),
    Fault(
        "scheme: merged Brownian steps are not rescaled",
        "schemes/refinement.py",
        "grouped) / self.merged**0.5",
        "grouped) / self.merged",
        tests("analysis/scheme_bias", "common_numbers and model2"),
    ),
    Fault(
        "scheme: Sobol's principal components are dropped",
        "engine/sobol.py",
        "if not 1 < len(durations) <= MAX_DIMENSIONS:",
        "if not 1 > len(durations) <= MAX_DIMENSIONS:",
        tests("engine/sobol", "largest_mode"),
    ),
    Fault(
        "jet: the second derivative of a square root has the wrong sign",
        "autodiff/elementary.py",
        "-0.25 / (x * y)",
        "0.25 / (x * y)",
        tests("schemes/paths_and_scores", "match_bumps"),
    ),
    Fault(
        "runner: replications share their draws",
        "engine/seeds.py",
        "np.uint32(replication)",
        "np.uint32(0)",
        check("notes_pathwise_digital"),
    ),
]

ESTIMATORS = [
    Fault(
        "estimator: the normal kernel has variance ε, not 2ε",
        "estimators/smoothing/delta_sequences.py",
        "np.exp(x * x / (-4 * self.epsilon)) / (2 * (np.pi * self.epsilon) ** 0.5)",
        "np.exp(x * x / (-2 * self.epsilon)) / (2 * np.pi * self.epsilon) ** 0.5",
        contract("black_scholes", "digital_call"),
    ),
    Fault(
        "estimator: GLR drops the curvature of the trigger",
        "estimators/shared/by_parts.py",
        "weight * (x + curvature / slope)",
        "weight * x",
        contract("black_scholes", "digital_call"),
    ),
    Fault(
        "estimator: GLR refuses every derivative",
        "estimators/glr.py",
        "if problem.shape.has_margins:",
        "if problem.shape.has_margins or wrt:",
        contract("black_scholes", "digital_call"),
    ),
    Fault(
        "estimator: theta loses its sign",
        "estimators/base/samples.py",
        "derivative if quantity.sign > 0 else -derivative",
        "derivative",
        contract("black_scholes", "call"),
    ),
    Fault(
        "estimator: the mixed method's ramp has twice its slope",
        "estimators/mixed.py",
        "(np.abs(h) < epsilon) / (2 * epsilon)",
        "(np.abs(h) < epsilon) / epsilon",
        contract("black_scholes", "digital_call"),
    ),
    Fault(
        "estimator: conditioning leaves out the lognormal's convexity",
        "estimators/conditioning/conditional_price.py",
        "np.exp(levels + 0.5 * (slopes * slopes))",
        "np.exp(levels)",
        contract("black_scholes", "call"),
    ),
    Fault(
        "estimator: a quantile's second derivative lacks the term in D²",
        "estimators/risk/shared/kernel_ratios.py",
        "weights @ self.parts[self.wrt] + spreads.sum()",
        "weights @ self.parts[self.wrt]",
        check("quantile_second_order"),
    ),
    Fault(
        "estimator: a standard error counts each path twice",
        "core/run.py",
        "math.sqrt(moments.variance / moments.size)",
        "math.sqrt(moments.variance / moments.size / 2)",
        tests("analysis/summary", "intervals_cover"),
    ),
]

REFERENCES = [
    Fault(
        "reference: the lognormal's partial mean uses d + sd",
        "references/prices/normal.py",
        "ndtr(d - self.sd)",
        "ndtr(d + self.sd)",
        tests("references/prices", "every_black_scholes_greek"),
    ),
    Fault(
        "reference: an average's recursion weights one date too few",
        "references/prices/recursions.py",
        "np.logaddexp(0, r + np.log(k)) - np.log(k + 1)",
        "np.logaddexp(0, r + np.log(k)) - np.log(k)",
        tests("references/prices", "arithmetic_asian_vega"),
    ),
    Fault(
        "reference: Heston's vega moves v0, not its root",
        "references/rebuild.py",
        '(math.sqrt(settings["v0"]) + change) ** 2',
        'settings["v0"] + change',
        tests("references/accuracy", "slip_in_shifted"),
    ),
    Fault(
        "reference: rounding noise is kept as a value",
        "references/differences.py",
        "if abs(value) > 2 * error else",
        "if abs(value) > 0 else",
        tests("references/accuracy", "noise"),
    ),
    Fault(
        "reference: the scheme's bias has the wrong sign",
        "analysis/scheme_bias.py",
        "ours.value - true.value,",
        "true.value - ours.value,",
        tests("analysis/scheme_bias", "remedy_that_works"),
    ),
]

VERDICTS = [
    Fault(
        "verdict: a printed number may be thirty standard errors off",
        "analysis/published/sampling_law.py",
        "AGREEMENT = 3.0",
        "AGREEMENT = 30.0",
        tests("analysis/check", "verdict_changes"),
    ),
    Fault(
        "verdict: a row may have any number of misprints",
        "analysis/published/rows.py",
        "return max(1, cells // 4)",
        "return max(1, cells)",
        tests("analysis/published/rows", "misprint_spares"),
    ),
    Fault(
        "verdict: what the data cannot tell is not reproduced",
        "analysis/published/outcome.py",
        "if described is None or departed is None:",
        "if described is None and departed is None:",
        tests("analysis/published/verdicts", "opposite_claims"),
    ),
    Fault(
        "engine: the gamma sampler's bound is a little loose",
        "engine/compiled/draws.py",
        "bound = 0.5 * z * z",
        "bound = 0.51 * z * z",
        tests("engine/lanes", "has_its_law"),
    ),
    Fault(
        "engine: a merged subtraction keeps the sign of its constant",
        "engine/replay/program.py",
        "other, inner.k * k, inner.offset * k)",
        "other, inner.k * k, inner.offset)",
        tests("engine/replay", "same_to_the_bit"),
    ),
    Fault(
        "engine: a band of sums writes over factors that it has yet to read",
        "engine/replay/program.py",
        "if step.operation != code.DOTS:",
        "if True:",
        tests("engine/matrices", "two_random_matrices"),
    ),
    Fault(
        "formulas: steps are bytes, whose sums and differences wrap around",
        "payoffs/parts/terms.py",
        ".astype(float)",
        ".view(np.uint8)",
        tests("payoffs/formula", "subtracted_and_counted"),
    ),
    Fault(
        "engine: all chunks of a run have the same draws",
        "engine/seeds.py",
        "* (chunk > 0)",
        "* (chunk < 0)",
        tests("engine/lanes", "independent_streams"),
    ),
    Fault(
        "verdict: a strict check passes what is unchecked",
        "analysis/check.py",
        '(strict and self.status == "skip")',
        '(strict and self.status == "fail")',
        tests("analysis/published/verdicts", "strict_check"),
    ),
    Fault(
        "verdict: a mean is tested on one side only",
        "analysis/audit.py",
        "gap, allowed = abs(mean - exact),",
        "gap, allowed = (exact - mean),",
        tests("analysis/leaderboard", "two_percent_off"),
    ),
    Fault(
        "verdict: the leaderboard trusts a method with a bias",
        "analysis/expectation.py",
        'estimator.bias(target) == "none"',
        'estimator.bias(target) != "fading"',
        tests("analysis/leaderboard", "small_spread"),
    ),
    Fault(
        "verdict: estimate takes the bias's share for the whole tolerance",
        "analysis/estimation/estimate.py",
        "BIAS_SHARE = 1 / 3",
        "BIAS_SHARE = 3",
        tests("analysis/estimation/refinement", "refines_hestons"),
    ),
]

CONTRACTS = [
    Fault(
        "curve: the forward of the next interval is used",
        "core/curves.py",
        "np.searchsorted(knots[1:-1], at *",
        "np.searchsorted(knots[:-2], at *",
        tests("models/curves", "forwards_are_flat"),
    ),
    Fault(
        "assets: a change of correlation lacks its second order",
        "schemes/correlated.py",
        "first - 0.25 * (",
        "first - 0.0 * (",
        tests("models/several_assets", "cross_gammas"),
    ),
    Fault(
        "sweep: a look-up is credited to the next entry",
        "engine/replay/reverse.py",
        "extra=place)",
        "extra=max(place - 1, 0))",
        tests("estimators/gradient", "equals_the_jets"),
    ),
    Fault(
        "autocallable: a coupon is paid after the note was called",
        "payoffs/parts/cashflows.py",
        "alive = alive * (1.0 - called)",
        "alive = 1.0 - called",
        tests("payoffs/contracts", "term_sheet"),
    ),
]

METHODS = [
    Fault(
        "Milstein: the term has twice its size",
        "schemes/euler.py",
        "(4 * SLOPE_OVER)",
        "(2 * SLOPE_OVER)",
        tests("schemes/time_steps", "textbooks_term"),
    ),
    Fault(
        "QE: the exponential has the mean of the whole step",
        "schemes/variance_steps.py",
        "mean * (psi + 1) / 2",
        "mean",
        tests("schemes/time_steps", "exact_mean_and_variance"),
    ),
    Fault(
        "Heston: a held step's score is left out",
        "schemes/few_degrees.py",
        "(held * (slope - 1) / 2)",
        "(0 * held)",
        tests("schemes/time_steps", "two_methods"),
    ),
    Fault(
        "bridge: the chance of a touch lacks its 2",
        "payoffs/parts/knocks.py",
        "np.exp(-2 * clear",
        "np.exp(-1 * clear",
        tests("payoffs/monitoring", "closed_form_and_the_forward"),
    ),
    Fault(
        "vibrato: the held average lacks its Jacobian",
        "estimators/vibrato.py",
        "return moved, -moved",
        "return moved, 0.0",
        tests("estimators/weights", "known_fixings"),
    ),
    Fault(
        "Malliavin: the second weight lacks a term",
        "estimators/malliavin.py",
        " - values[1] * first_in_x",
        "",
        tests("estimators/weights", "fournie"),
    ),
    Fault(
        "multilevel: a correction is taken the wrong way",
        "estimators/levels/ladder.py",
        "[fine - rough for",
        "[rough - fine for",
        tests("estimators/multilevel", "add_up_to_the_finest"),
    ),
    Fault(
        "multilevel: the error bar counts each level's paths as M",
        "engine/moments.py",
        "ratio = size / part.size",
        "ratio = 1.0",
        tests("estimators/multilevel", "error_bar"),
    ),
    Fault(
        "antithetic: the mirror's normals keep their sign",
        "engine/mirror.py",
        "return -self._source.path_normals",
        "return self._source.path_normals",
        tests("estimators/reduction", "mirrored_paths"),
    ),
]

OWN_NUMBERS = [
    Fault(
        "validate: any standard error buys a pass",
        "analysis/validation/rule.py",
        "NOISIEST = 0.05",
        "NOISIEST = 1e9",
        tests("analysis/validation/judging", "buys_no_pass"),
    ),
    Fault(
        "validate: our estimate's own error is ignored",
        "analysis/validation/judging.py",
        "widening * found.half_width",
        "0.0",
        tests("analysis/validation/judging", "too_rough"),
    ),
    Fault(
        "risk: the regression for VaR is only a local mean",
        "analysis/attribution/contributions.py",
        " - gaps.mean() * slopes",
        " - 0 * slopes",
        tests("analysis/attribution/contributions", "add_up"),
    ),
    Fault(
        "reading: parentheses do not make a number negative",
        "experiment/spreadsheets/numerals.py",
        '"()": "-"',
        '"()": ""',
        tests("experiment/spreadsheets/losses", "any_way_of_saving"),
    ),
]

FAULTS = [
    *OWN_NUMBERS,
    *METHODS,
    *CONTRACTS,
    *MODELS,
    *SCHEMES,
    *ESTIMATORS,
    *REFERENCES,
    *VERDICTS,
]
