"""Runs of the plug-ins in tests/data/released_plugins, through the public API and the commands.

As a script it prints what each run shows. With --record, and with release 0.1.0 first on
PYTHONPATH, it writes the numbers that later code is held to.
"""

import contextlib
import hashlib
import inspect
import io
import json
import re
import runpy
import sys
import tempfile
import warnings
from math import exp, log, sqrt
from pathlib import Path
from statistics import NormalDist
from typing import NamedTuple

import greekbench as gb

DATA = Path(__file__).parent.parent / "data"
PLUGINS = DATA / "released_plugins"
RECORD = DATA / "released_plugins.json"

NORMAL = NormalDist()
DISCOUNT = exp(-0.05)
BS = {"name": "black_scholes", "spot": 100, "rate": 0.05, "sigma": 0.3}
CALL = {"name": "call", "strike": 100, "maturity": 1}
DIGITAL = CALL | {"name": "digital_call"}
ASSET = CALL | {"name": "asset_call", "strike": 0}
CVAR = {"name": "cvar", "level": 0.8}
QUANTILE = {"name": "quantile", "level": 0.8}


def d1(spot=100, strike=100, sigma=0.3, time=1):
    return (log(spot / strike) + (0.05 + sigma**2 / 2) * time) / (sigma * sqrt(time))


def call(spot=100, strike=100, sigma=0.3, time=1):
    """Black and Scholes's formula, at a rate of 5%."""
    d = d1(spot, strike, sigma, time)
    return spot * NORMAL.cdf(d) - strike * exp(-0.05 * time) * NORMAL.cdf(d - sigma * sqrt(time))


def window_call():
    """Knocked out below 95 after half a year: the call's value then, by the midpoint rule."""
    low = (log(0.95) - 0.0025) / (0.3 * sqrt(0.5))
    points = (low + (i + 0.5) / 200 for i in range(1600))
    values = (
        NORMAL.pdf(z) * call(100 * exp(0.0025 + 0.3 * sqrt(0.5) * z), time=0.5) for z in points
    )
    return exp(-0.025) * sum(values) / 200


DELTA, VEGA = NORMAL.cdf(d1()), 100 * NORMAL.pdf(d1())
CASH = DISCOUNT * NORMAL.cdf(d1() - 0.3)
DIGITAL_DELTA = DISCOUNT * NORMAL.pdf(d1() - 0.3) / 30
Z80 = NORMAL.inv_cdf(0.8)
CVAR_DELTA = NORMAL.cdf(0.3 - Z80) / (0.2 * DISCOUNT)
HEAVY = "the price has infinite variance"


class Run(NamedTuple):
    """Changes to a config for the delta of a call, and what must come of them."""

    changes: dict
    #: Words of the error, or of a warning. With `warned=""` there must be no warning.
    refused: str | None = None
    warned: str | None = None
    #: Known without greekbench: the estimate's expectation, and two entries of the table.
    value: float | None = None
    reference: float | None = None
    exact_bias: float | None = None
    #: The status of `check`'s test of the mean.
    audit: str | None = None
    #: False where a later release draws other random numbers.
    same_digits: bool = True
    #: Another run of the plug-in, whose estimate this one must equal, or must not.
    like: str | None = None
    unlike: str | None = None


def run(estimator, quantity="delta", *, model=BS, payoff=CALL, samples=4000, **expected):
    asked = "measure" if "level" in payoff else "payoff"
    changes = {"model": model, asked: payoff, "quantities": quantity, "samples": samples}
    return Run(changes | {"estimators": [estimator]}, **expected)


def tail(estimator, quantity="delta", *, payoff=CVAR, samples=20_000, **more):
    return run(estimator, quantity, payoff=payoff, samples=samples, **more)


def named(name, base=BS, **settings):
    return base | {"name": name} | settings


def under(name, estimator="pathwise", quantity="delta", settings=(), **more):
    return run(estimator, quantity, model=named(name, **dict(settings)), **more)


def paying(name, estimator="pathwise", quantity="price", settings=(), **more):
    return run(estimator, quantity, payoff=named(name, CALL, **dict(settings)), **more)


def tabulated(name, estimator="pathwise", quantity="price", settings=(), **more):
    return under(name, estimator, quantity, settings, samples=20_000, same_digits=False, **more)


def loss(estimator, quantity="d/dshift", settings=(), payoff=QUANTILE, **more):
    model = {"name": "normal_loss", "sigma": 2} | dict(settings)
    return tail(estimator, quantity, model=model, payoff=payoff, **more)


def score(name):
    return {"name": "likelihood_ratio", "score": name}


OU = named("ornstein_uhlenbeck", kappa=1, mu=100, sigma=20)
CIR = named("cir", spot=0.1, kappa=0.1, mu=0.1, sigma=0.5)
VG = named("variance_gamma", sigma=0.2, theta=-0.15, nu=1)
HESTON = {"name": "heston", "spot": 100, "rate": 0.05, "v0": 0.04, "kappa": 2, "theta": 0.04}
HESTON |= {"xi": 0.3, "rho": -0.7, "steps": 4}
ASIAN = CALL | {"average": "arithmetic", "dates": 3}
EXPONENTIAL = {"name": "exponential_loss", "scale": 2}
QUEUE = {"name": "queue", "arrival_rate": 1, "service_rate": 1.2}
BUSY = ASSET | {"maturity": 5}
LOGISTIC = {"name": "logistic", "epsilon": 1}
STEPS = {"steps": 16}
WINDOW = {"dates": 2, "barrier": 95, "knock": "down_and_out"}
FD = "finite_difference"
BESPOKE = {"name": "bespoke", "spot": 100, "rate": 0.05, "variance": 0.09}

RUNS = {
    "manual_logistic": {
        "sample": run(LOGISTIC, payoff=DIGITAL, samples=20_000, value=DIGITAL_DELTA),
        "unfit": run(
            LOGISTIC,
            "vega",
            model=CIR | {"scheme": "euler"},
            payoff=CALL | {"strike": 0.1},
            refused="logistic cannot estimate vega",
        ),
    },
    "manual_waiting": {
        "unsigned": tail(
            "sections", "d/dscale", model=EXPONENTIAL, value=1 + log(5), reference=1 + log(5)
        ),
        "unfit": tail(
            "sections", "d/dscale", model=EXPONENTIAL, payoff=QUANTILE, refused="it is for CVaR"
        ),
    },
    "example_antithetic": {
        "sample": run("antithetic", value=DELTA, audit="pass"),
        "continuous": run("antithetic", payoff=DIGITAL, refused="the payoff jumps"),
        "direction_refusal": run(
            "antithetic",
            model=CIR,
            payoff=CALL | {"strike": 0.1},
            refused="antithetic cannot estimate delta",
        ),
    },
    "example_queueing": {
        "paths": run("pathwise", "d/dservice_rate", model=QUEUE, payoff=BUSY),
        "bumps": run({"name": FD, "step": 0.2}, "d/dservice_rate", model=QUEUE, payoff=BUSY),
        "path_refusal": run(
            "pathwise", "d/darrival_rate", model=QUEUE, payoff=BUSY, refused="number of customers"
        ),
    },
    "estimator_hooks": {
        "sample": run("choosy", value=DELTA, warned="", audit="pass", exact_bias=0),
        "orders": run("choosy", "gamma", refused="does not estimate second derivatives"),
        "unfit": run("choosy", "rho", refused="choosy is unfit for rho"),
        "caution": run("choosy", "vega", warned="choosy is cautious of vega", value=VEGA),
        "unfit, two levels": run("choosier", "rho", refused="unfit for rho, and so is its heir"),
        "obstacle": run("choosier", payoff=CALL | {"maturity": 6}, refused="is an obstacle"),
        "weakness": run("choosier", payoff=CALL | {"maturity": 0.05}, warned="is a weakness"),
        "weakness, super": run("choosier", "vega", warned="choosy is cautious of vega"),
        "refusal": run("wrapped", "rho", refused="the mixin refuses because choosy is unfit"),
        "refusal, super": run("wrapped", "gamma", refused="refuses because it does not estimate"),
        "warning": run("wrapped", "vega", warned="the mixin warns that choosy is cautious"),
        "nothing to say": run("wrapped", warned="", like="sample"),
        "section": run("halved_sections", warned="a section has 2000 paths"),
        "undeclared bias": run("offset", value=DELTA + 0.25, audit="fail"),
        "exact_mean": run("offset_mean", exact_bias=0.25, audit="pass"),
        "exact_mean, pair": run("offset_pair", exact_bias=0.25, audit="pass"),
        "expectation": run("offset_expectation", exact_bias=0.25, audit="pass"),
        "slack": run("offset_slack", audit="pass"),
        "view": run("forward_view", value=DELTA / DISCOUNT, unlike="sample"),
        "moments": run("forward_moments", like="view"),
        "tally": run("sectioned", value=DELTA),
        "tally, super": run("in_percent", value=100 * DELTA),
        "construction": run("own_stream", value=DELTA, unlike="sample"),
    },
    "risk_hooks": {
        "unsigned": tail("tail_mean", value=CVAR_DELTA, reference=CVAR_DELTA, audit="pass"),
        "unfit": tail("tail_mean", payoff=QUANTILE, refused="a quantile has no tail"),
        "sample_refusal": tail("choosy_tail", samples=1001, refused="does not split into 20"),
        "sample_refusal, super": tail("choosy_tail", samples=20, refused="too few samples"),
        "scheme_refusal": tail("choosy_tail", model=OU, refused="losses can be negative"),
        "obstacle": tail("choosy_tail", "rho", refused="the rate is an obstacle"),
        "weakness": tail("choosy_tail", "vega", warned="the volatility is a weakness"),
        "refusal": tail("wrapped_tail", payoff=QUANTILE, refused="refuses because a quantile has"),
        "warning": tail("wrapped_tail", "vega", warned="the mixin warns that the volatility"),
        "nothing to say": tail("wrapped_tail", warned="", like="unsigned"),
        "section": tail("halved_tail", warned="a section has 10000 losses"),
        "estimate": tail("offset_tail", value=CVAR_DELTA + 0.25, audit="fail"),
        "limit": tail("offset_tail_limit", exact_bias=0.25, audit="pass"),
        "expectation": tail("offset_tail_expectation", exact_bias=0.25, audit="pass"),
        "slack": tail("offset_tail_slack", audit="pass"),
        "reads_derivatives": tail(
            "bootstrap", "value", payoff=QUANTILE, value=100 * exp(0.005 + 0.3 * Z80)
        ),
        "orders": tail("bootstrap", payoff=QUANTILE, refused="does not estimate first"),
        "kept_arrays": tail(
            {"name": "bootstrap", "resamples": 10**12},
            "value",
            payoff=QUANTILE,
            refused="bytes a sample",
        ),
        "construction": tail("oversampled", value=CVAR_DELTA, unlike="unsigned"),
    },
    "payoff_hooks": {
        "line and side": paying(
            "gap_put",
            "conditional",
            settings={"paid": 110},
            reference=call() - 100 + 100 * DISCOUNT + 10 * (DISCOUNT - CASH),
            audit="pass",
        ),
        "line, parameter": paying(
            "gap_put", "pathwise", "d/dpaid", {"paid": 110}, value=DISCOUNT - CASH
        ),
        "line, super": paying("triple_call", value=3 * call(), reference=3 * call()),
        "jumps_at_strike": paying("gap_put", "pathwise", "delta", {"paid": 110}, warned="jumps"),
        "no jump": paying("plain_call", quantity="delta", value=DELTA, warned=""),
        "underlying": paying("squared_call", value=call(100 * exp(0.14), sigma=0.6), audit="skip"),
        "terms": paying("capped_call", settings={"cap": 20}, value=call() - call(strike=120)),
        "terms, delta": paying(
            "capped_call",
            "pathwise",
            "delta",
            {"cap": 20},
            value=DELTA - NORMAL.cdf(d1(strike=120)),
        ),
        "schedule": paying("early_call", value=exp(-0.025) * call(time=0.5), audit="pass"),
        "watched": paying("window_call", settings=WINDOW, value=window_call()),
        "watched, reference": paying("window_call", settings=WINDOW, reference=window_call()),
        "is_standard": paying("vouched_call", reference=call(), audit="pass"),
        "not standard": paying("disowned_call", "conditional", refused="conditional cannot"),
    },
    "diffusion_hooks": {
        "paths": under("geometric", settings=STEPS, value=DELTA),
        "scores": under("geometric", "likelihood_ratio", settings=STEPS, value=DELTA),
        "exact_scheme": under("solved", quantity="vega", value=VEGA),
        "exact_scheme, steps": under("solved", settings=STEPS, refused="steps applies only"),
        "euler_refusal": under(
            "solved", settings={"scheme": "euler"}, refused="not to be differentiated"
        ),
        "euler_refusal, score": under(
            "solved", "lrm", settings={"scheme": "euler"}, refused="not to be differentiated"
        ),
        "own_scheme": under("always_solved", value=DELTA),
        "as_simulated": under("always_solved", settings=STEPS, refused="steps applies only"),
        "own_score": under("clocked", score("time_change"), settings=STEPS, value=DELTA),
        "best_score": under("clocked", "likelihood_ratio", settings=STEPS, like="own_score"),
        "has_moment": under("wild", settings=STEPS, warned=HEAVY),
        "deviation": under("wild", FD, settings=STEPS, value=DELTA),
        "logarithmic": under("in_logs", payoff=ASSET, value=1, warned=""),
        "price_levels": under("in_logs", FD, value=DELTA),
    },
    "levy_hooks": {
        "exponent": tabulated("brownian", quantity="delta", value=DELTA, reference=DELTA),
        "exponent, score": tabulated("brownian", "lrm", "vega", value=VEGA, reference=VEGA),
        "jumps": tabulated("upward_jumps", settings={"decay": 8}, payoff=ASSET, value=100),
        "strip": tabulated("upward_jumps", settings={"decay": 1.9}, warned=HEAVY),
        "best_score": tabulated(
            "upward_jumps", score("time_change"), "delta", {"decay": 8}, refused="score: inversion"
        ),
        "martingale_correction": tabulated(
            "uncorrected", value=call(100 * exp(0.045)), reference=call(100 * exp(0.045))
        ),
        "drift": tabulated(
            "with_premium", value=call(100 * exp(0.1)), reference=call(100 * exp(0.1))
        ),
        "tail_rates": tabulated("clipped", payoff=DIGITAL | {"strike": 180}, value=0),
        "cumulant": under("with_fee", quantity="price", value=call(90), reference=call(90)),
        "as_simulated": under(
            "roughly_simulated", quantity="price", exact_bias=call(sigma=0.2) - call(), audit="pass"
        ),
        "distortion": under(
            "distorted", quantity="price", value=call(sigma=0.18**0.5), audit="pass"
        ),
        "log_variance": under("widely_spread", FD, value=DELTA),
        "has_moment and deviation": under("unruly", FD, value=DELTA, warned=HEAVY),
        "own_score": tabulated("subordinated", score("time_change"), "delta", value=DELTA),
    },
    "scheme_hooks": {
        "paths": under("outspoken", value=DELTA, warned=""),
        "path_refusal": under("outspoken", quantity="rho", refused="no path moves with the rate"),
        "path_caution": under("outspoken", "df_ipa", "vega", warned="paths are touchy in sigma"),
        "score_refusal": under("outspoken", "lrm", refused="nobody wrote down the density, so the"),
        "score_caution": under(
            "outspoken", "lrm", "d/dcash", payoff=DIGITAL, warned="plays no part", value=CASH
        ),
        "rising_direction": under("outspoken", "glr", payoff=DIGITAL, value=DIGITAL_DELTA),
        "direction_refusal": under(
            "outspoken", "glr", settings={"rises": False}, refused="is told"
        ),
        "noise_moments": under("outspoken", "glr", settings={"moments": 1}, refused="have a mean"),
        "noise_moments, variance": under(
            "outspoken", "glr", settings={"moments": 2}, warned="infinite variance"
        ),
        "smooth_density": under("outspoken", "lr_pathwise", "gamma", refused="tabulated density"),
        "logarithmic": under("outspoken", payoff=ASSET, value=1, warned=""),
        "not logarithmic": under("floored", payoff=ASSET, warned="the payoff jumps"),
        "positive": under("signed", payoff=ASIAN | {"average": "geometric"}, refused="below zero"),
        "has_moment": under("signed", warned=HEAVY),
        "best_score": under("signed", score("time_change"), refused="try score: saddlepoint"),
        "price_levels and deviation": under("floored", FD, "d/dfloor", value=CASH),
        "loss": loss("order_statistic", "value", value=2 * Z80, reference=2 * Z80),
        "loss, prices": loss("order_statistic", "value", {"shift": 5}, value=5 + 2 * Z80),
        "loss, path_refusal": loss(
            "delta_family", "d/drate", refused="no path moves with the rate"
        ),
        "loss, path_caution": loss("delta_family", "d/dsigma", warned="touchy", value=Z80),
        "loss, score_refusal": loss("by_score", refused="nobody wrote down the density"),
        "loss, rising_direction": loss("glr", "d/dsigma", value=Z80),
        "loss, direction_refusal": loss("glr", settings={"rises": False}, refused="is told"),
        "loss, noise_moments": loss("glr", settings={"moments": 1}, refused="have a mean"),
    },
    "component_hooks": {
        "parameters and shifted": run("pathwise", "vega", model=BESPOKE, value=VEGA),
        "describe": run(
            "pathwise", "vega", model=BESPOKE | {"note": "x"}, like="parameters and shifted"
        ),
        "setting_type": run(
            "pathwise", "vega", model=BESPOKE | {"variance": "9%"}, like="parameters and shifted"
        ),
        "is_valid": run(FD, model=BESPOKE, value=DELTA),
        "payoff": paying("sized_digital", quantity="d/dsize", value=CASH),
        "payoff, describe": paying(
            "sized_digital", "pathwise", "d/dsize", {"note": "x"}, like="payoff"
        ),
        "loss": tail("delta_family", "d/dpercent", model={"name": "sized_loss"}, value=0.009),
        "loss, describe": tail(
            "delta_family", "d/dpercent", model={"name": "sized_loss", "note": "x"}, like="loss"
        ),
    },
    "callers": {
        "black_scholes": run("inquiry", warned="facts:"),
        "euler": run(
            "inquiry", model=OU | {"scheme": "euler", "steps": 4}, payoff=ASIAN, warned="facts:"
        ),
        "variance_gamma": run("inquiry", model=VG, payoff=DIGITAL, warned="facts:"),
        "heston": run("inquiry", "d/dxi", model=HESTON, payoff=named("put", CALL), warned="facts:"),
        "cir": run("inquiry", "vega", model=CIR, payoff=ASSET, warned="facts:"),
        "jets": run("own_jets", value=DELTA),
        "jets, second order": run("own_jets", "gamma", samples=20_000, value=VEGA / 3000),
        "pathwise": run("pathwise", "vega", payoff=ASIAN),
        "block, terms and jet functions": run("by_hand", "vega", payoff=ASIAN, like="pathwise"),
        "streams and draws": run("own_score", payoff=DIGITAL, value=DIGITAL_DELTA),
        "bumps": run("bumped", value=DELTA),
    },
}


def shown(run, plugins):
    """What a user sees of one run."""
    config = run.changes | {"seed": 1, "table": {"rows": ["estimator"], "value": ["exact_bias"]}}
    if "engine" in inspect.signature(gb.run).parameters:  # the release had no other generator
        config["generator"] = "pcg64"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            study = gb.run(config, out=None, jobs=1, plugins=plugins)
        except Exception as error:
            return {"error": str(error), "kind": type(error).__name__}
    if study.failures:
        return {"error": str(study.failures), "kind": "a failed cell"}
    (row,) = study.summary.to_dict("records")
    said = [str(warning.message) for warning in caught]
    seen = {column: row[column] for column in ("mean", "mean_se", "reference")}
    seen["warnings"] = said
    seen["facts"] = dict(re.findall(r"(\w+)=(\S+)", " ".join(w for w in said if "facts:" in w)))
    if run.audit:
        seen["audit"] = study.checks.set_index("test")["status"]["mean"]
    if run.exact_bias is not None:
        lines = [line for line in study.to_markdown().splitlines() if line.startswith("|")]
        bias = re.search(r"-?\d[\d.e+-]*", lines[2].split("|")[-2].replace("−", "-"))
        seen["exact_bias"] = bias and float(bias[0])
    return seen


def all_shown(plugin):
    """Loading costs more than most runs, so the file is named only until one has succeeded."""
    plugins, found = [PLUGINS / f"{plugin}.py"], {}
    for name, run in RUNS[plugin].items():
        found[name] = shown(run, plugins)
        if "error" not in found[name]:
            plugins = []
    return found


def command(plugin, *arguments):
    """The command line, run in this process, since a new one spends seconds on its imports."""
    sys.argv = ["greekbench", *map(str, arguments), "--plugin", str(PLUGINS / f"{plugin}.py")]
    output, errors = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in "12")
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(errors):
        try:
            runpy.run_module("greekbench", run_name="__main__")
            code = 0
        except SystemExit as ended:
            code = ended.code or 0
        except Exception as error:
            code = repr(error)
    return [code, *(stream.buffer.getvalue().decode() for stream in (output, errors))]


def estimated(quantity, **asked):
    config = {"model": {"name": "opaque", "spot": 100, "rate": 0}, "quantities": quantity} | asked
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "config.yaml")
        path.write_text(json.dumps(config))
        flags = ["--tolerance", 0.05, "--jobs", 1, "--format", "json"]
        return command("declared_bias", "estimate", path, *flags)


def observe():
    """`estimate` goes first, because it would choose among all estimators loaded before it."""
    return {
        "estimate": {
            key: [estimated(quantity, **{key: asked}) for quantity in ("delta", "rho")]
            for key, asked in (("payoff", CALL), ("measure", CVAR))
        },
        "list": command("component_hooks", "list"),
    } | {plugin: all_shown(plugin) for plugin in RUNS}


def digests():
    texts = {path.stem: path.read_text(encoding="utf-8") for path in sorted(PLUGINS.glob("*.py"))}
    return {name: hashlib.sha256(text.encode()).hexdigest()[:16] for name, text in texts.items()}


def record(observed):
    runs = {
        plugin: {
            name: {key: seen[key] for key in ("mean", "mean_se", "facts") if seen[key] != {}}
            for name, seen in observed[plugin].items()
            if "error" not in seen
        }
        for plugin in RUNS
    }
    text = json.dumps({"digests": digests(), "runs": runs}, indent=1)
    RECORD.write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    recording, observed = "--record" in sys.argv, observe()
    if recording:
        record(observed)
    print(json.dumps(observed))
