"""The `init` and `show` commands."""

from __future__ import annotations

import shlex
from pathlib import Path

from greekbench.cli.terminal import put, say
from greekbench.experiment.reading import document
from greekbench.experiment.reading.bundled import bundled_suites, locate
from greekbench.experiment.reading.errors import ConfigError, Place

STARTER = """\
# Run this file with `greekbench run FILE`. `greekbench list NAME` shows a name's settings.
# Numbers may be written 1e6, 10^4, 1_000_000, 1/300 or 5%.
title: European call under variance gamma

model:
  name: variance_gamma
  spot: 100
  rate: 5%
  sigma: 0.2
  theta: -0.15
  nu: 0.25                 # a list, such as [0.25, 0.5], sweeps any setting

payoff: {name: call, strike: 100, maturity: 1}

quantities: [delta, vega]  # also price, gamma, theta, rho, d/dnu, ...

estimators:
  - pathwise
  - {name: df_ipa, label: DF-IPA, epsilon: 1/300}
  - likelihood_ratio

samples: [1e3, 1e4, 1e5]   # M, the paths in one run; or {from: 1e3, to: 1e5, points: 5, scale: log}
replications: 50           # independent runs, over which the RMSE is taken
seed: 1

# Without this line the table lists the reference, mean, bias, sd and RMSE of each cell.
table: {rows: [quantity, estimator], columns: [samples], value: rmse}
"""


def text_of(config: str) -> str:
    """A config's file as it is written, comments and all."""
    path = locate(config)
    document.read(path)
    return document.decode(path.read_bytes(), Place(config))


def write_starter(path: Path | None, source: str | None) -> None:
    """Write the starter, or a copy of `source`, to a new file or else to standard output."""
    text = STARTER if source is None else text_of(source)
    if path is None:
        put(text)
        return
    try:
        with path.open("x", encoding="utf-8", newline="") as file:
            file.write(text)
    except FileExistsError:
        raise ConfigError(Place(str(path)), "already exists, and was left as it is") from None
    except OSError as error:
        raise ConfigError(Place(str(path)), f"cannot be written: {error.strerror}") from None
    is_suite = source is not None and locate(source) in bundled_suites().values()
    say(
        f"Wrote {path}. Next: greekbench {'problems' if is_suite else 'run'} {shlex.quote(str(path))}"
    )
