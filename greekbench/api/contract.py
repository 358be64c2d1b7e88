"""Hold a plug-in or a config to the contract that the built-in components keep."""

from __future__ import annotations

from pathlib import Path

from greekbench.analysis.contract import SAMPLES, Clause, Trial, clauses_of_trials
from greekbench.analysis.contract.trials import standard_trials, trials_of_config, trials_on_config
from greekbench.core.component import Component
from greekbench.experiment.plugins import load_plugins
from greekbench.experiment.reading.bundled import bundled_configs
from greekbench.experiment.reading.errors import ConfigError, Place


def trials_for(plugin: str | Path | type[Component], config: str | Path | None) -> list[Trial]:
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
    """Try a registered class, or all that a file registers, on every quantity.

    With `config`, they are tried on its problems in place of the standard ones. A config given as
    `plugin` has its own estimators tried.

    Each clause has a `status`: "agrees" with an independent value, "inconclusive", "refused" or
    "warned" with a reason, or "broken".
    """
    if samples < 2:
        raise ValueError("samples must be at least 2")
    if jobs is not None and jobs < 1:
        raise ValueError("jobs must be at least 1")
    found = clauses_of_trials(trials_for(plugin, config), samples, seed, jobs)
    return [clause for clauses in found for clause in clauses]
