"""Test a plug-in, or a config's estimators, as the built-in components are tested."""

from __future__ import annotations

from pathlib import Path

from greekbench.analysis.contract import SAMPLES, Clause, Trial, clauses_of_trials
from greekbench.analysis.contract.trials import standard_trials, trials_of_config, trials_on_config
from greekbench.core.component import Component
from greekbench.experiment.plugins import load_plugins
from greekbench.experiment.reading.bundled import bundled_configs
from greekbench.experiment.reading.errors import ConfigError, Place


def trials_for(plugin: str | Path | type[Component], config: str | Path | None) -> list[Trial]:
    """The problems and estimators to test, for the arguments of `check_contract`."""
    if isinstance(plugin, type):
        if not issubclass(plugin, Component) or not hasattr(plugin, "name"):
            cause = "it is not a registered model, payoff or estimator; use @greekbench.register"
            raise ConfigError(Place(plugin.__name__), cause)
        classes = [plugin]
    elif _is_config(Path(plugin)):
        if config is not None:
            raise ConfigError(Place(str(plugin)), "is a config; with a second one, give a plug-in")
        load_plugins([])
        return trials_of_config(str(plugin))
    else:
        classes = load_plugins([plugin])
    if config is None:
        return [trial for cls in classes for trial in standard_trials(cls)]
    return trials_on_config(classes, str(config))


def _is_config(path: Path) -> bool:
    bundled = str(path) in bundled_configs() and not path.is_file()
    return bundled or path.suffix.lower() in (".yaml", ".yml", ".json")


def check_contract(
    plugin: str | Path | type[Component],
    samples: int = SAMPLES,
    seed: int = 0,
    *,
    config: str | Path | None = None,
    jobs: int | None = 1,
) -> list[Clause]:
    """Test a model, payoff or estimator against independent values, like `greekbench contract`.

    An estimator is tried on every built-in model, and a model or payoff with the built-in
    estimators, for every quantity. Means are compared with exact values or with trusted estimators,
    and single samples with finite differences on the same draws.

    Args:
        plugin: A class decorated with `greekbench.register`, or a Python file, all of whose
            registered classes are tested. It may also be a config, whose own estimators are then
            tested on its problems and quantities.
        samples: The number of paths for each comparison of means.
        seed: The seed of the draws.
        config: A config whose problems are used in place of the standard ones.
        jobs: The number of worker processes. None means all cores, unless the work is small.

    Returns:
        A list with a clause for each problem, estimator and quantity. A clause has those three as
        attributes, a `subject` that names them, a `detail` that explains it, and a `status`:

        agrees: it matches an independent value, in a test that would show an error of a tenth
        inconclusive: an error of a tenth could have gone unseen
        warned: the estimator gives a warning, or its step or ε biases it
        refused: the estimator does not apply, and says why
        broken: it raises an error, or a comparison shows that it is wrong

    Raises:
        ConfigError: If the class is not registered, or a file cannot be loaded.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("call.yaml").write_text('''
        ... model: {name: black_scholes, spot: 100, sigma: 0.2, rate: 0.05}
        ... payoff: {name: call, strike: 100, maturity: 1}
        ... quantities: [delta, vega]
        ... estimators: [pathwise]
        ... samples: 1e4
        ... ''')
        >>> for clause in gb.check_contract("call.yaml"):
        ...     print(clause.status, clause.subject)
        agrees pathwise for delta of a call under black_scholes
        agrees pathwise for vega of a call under black_scholes
    """
    if samples < 2:
        raise ValueError("samples must be at least 2")
    if jobs is not None and jobs < 1:
        raise ValueError("jobs must be at least 1")
    found = clauses_of_trials(trials_for(plugin, config), samples, seed, jobs)
    return [clause for clauses in found for clause in clauses]
