"""What the runs of a cell should average to."""

from __future__ import annotations

import math

from greekbench.analysis.scheme_bias import SchemeBias
from greekbench.estimators.base.method import is_reliable
from greekbench.experiment.grid.cell import Cell
from greekbench.experiment.published.supplied_references import SuppliedReference
from greekbench.references.biases.expectation import expectation
from greekbench.references.exact import Exact, NoReferenceError, UnknownTruthError
from greekbench.runner.derived import remembered


def is_unbiased(cell: Cell) -> bool:
    """Whether the method, by its own account, has no bias here and a variance to be trusted."""
    estimator, target = cell.estimator, cell.target
    return (
        estimator.bias(target) == "none"
        and is_reliable(estimator, target)
        and cell.setting("estimator.discounted") is not False
    )


def expected_mean(
    cell: Cell, truth: Exact | SuppliedReference | str, bias: SchemeBias | None
) -> Exact | str:
    """The estimator's expectation and a bound on its error, or why it is unknown."""
    try:
        value, error = remembered(expectation, cell.estimator, cell.target)
    except NoReferenceError as unknown:
        reason = str(unknown)
        tends_to_truth = isinstance(unknown, UnknownTruthError) and unknown.problem == cell.problem
    else:
        return Exact(value, 10 * error)
    if isinstance(truth, str):
        return truth
    fades = cell.estimator.bias(cell.target) == "fading" and bias is not None
    if not (
        tends_to_truth or is_unbiased(cell) or (fades and cell.setting("epsilon") in (None, "auto"))
    ):
        return reason
    bound = (
        truth.rounding + 5 * truth.error
        if isinstance(truth, SuppliedReference)
        else 10 * truth.error
    )
    if bias is None:
        return Exact(truth.value, bound)
    if math.isnan(bias.value):
        return reason
    return Exact(truth.value + bias.value, bound + 6 * bias.error)
