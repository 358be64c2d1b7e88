"""Symbols in LaTeX."""

import pytest

from greekbench.report.latex_text import escaped


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("ν ≠ ½", r"$\nu$ $\ne$ $\frac{1}{2}$"),
        ("1½", r"1$\frac{1}{2}$"),
        ("10⁴", r"10\textsuperscript{4}"),
        ("10⁻¹²", r"10\textsuperscript{$-$12}"),
        ("σ²", r"$\sigma$\textsuperscript{2}"),
        ("S₀", r"S\textsubscript{0}"),
        ("≮ ∉", r"$\not{<}$ $\not{\in}$"),
        ("σ̂ x̄", r"$\hat{\sigma}$ \={x}"),
        ("Itô, Erdős", r"Itô, Erd\H{o}s"),
        ("5 µs, Λ, ς", r"5 $\mu$s, $\Lambda$, $\varsigma$"),
        ("①2 漢", "U+24602 U+6F22"),
    ],
)
def test_latex_keeps_the_meaning_of_symbols(text, latex):
    assert escaped(text) == latex
