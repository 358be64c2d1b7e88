"""Warnings that only the samples can give."""

from __future__ import annotations

from greekbench.analysis.summary import Summary

#: Samples are heavy-tailed if their kurtosis is above this, and so large that fewer than
#: `FEW` of them in effect carry the variance.
KURTOSIS = 50
FEW = 100


def caution(summary: Summary) -> str | None:
    if summary.uninformative:
        return "no sample was informative, so there is no error bar; raise M or ε, or change method"
    kurtosis = summary.kurtosis
    if kurtosis > KURTOSIS and summary.cell.samples * summary.count < FEW * kurtosis:
        return "a few samples carry the variance, so the standard error cannot be trusted"
    return None
