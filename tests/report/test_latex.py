"""Symbols, numbers and tables in LaTeX."""

import shutil
import subprocess
from pathlib import Path

import pytest

from greekbench.report.elements import Table
from greekbench.report.latex import as_latex
from greekbench.report.latex_numbers import entry, typeset
from greekbench.report.latex_text import escaped
from tests.helpers import cli, config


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
        ("--strict", "-{}-strict"),
        ("①2 漢", "U+24602 U+6F22"),
    ],
)
def test_latex_keeps_the_meaning_of_symbols(text, latex):
    assert escaped(text) == latex


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("-0.25", "$-0.25$"),
        ("5.9421E-04", r"$5.9421{\times}10^{-4}$"),
        ("1e6", "$10^{6}$"),
        ("(4.3e-4)", "(0.00043)"),
        ("(4.3e-9)", r"($4.3{\times}10^{-9}$)"),
        ("12,000", "$12{,}000$"),
        ("-0.8 (0.005)✗", r"$-0.8$ (0.005)\rlap{$^{\times}$}"),
    ],
)
def test_numbers_are_typeset(text, latex):
    assert entry(text) == latex


@pytest.mark.parametrize(
    "text", ["DF-IPA", "pages 3-5", "0.2.0", "PW1e", "run-1e3x", "1/300", "1e-3*max(S[-1,2]-k,0)"]
)
def test_what_is_no_number_is_left(text):
    assert typeset(text) == escaped(text)


def test_in_words_only_scientific_notation_becomes_a_power_of_ten():
    assert typeset("Book 12e4 of desk 7E2") == "Book 12e4 of desk 7E2"
    assert typeset("at 2.5e-4, 7E+02") == r"at $2.5{\times}10^{-4}$, $7{\times}10^{2}$"


def test_a_run_gives_a_bare_table(write):
    text = cli("run", write(config(title="Mine"), "my study.yaml"), "--format", "latex").stdout
    body = [line for line in text.splitlines() if not line.startswith("%")]
    assert (body[0], body[-1]) == (r"\begin{table}[htbp]", r"\end{table}")
    assert text.count(r"\begin{table}") == 1
    assert r"\caption{Mine. " in text
    assert r"\label{tab:my-study}" in text


def large_table():
    """Too wide and too long for a page, with a label of many words."""
    header = [
        ["", "", *(f"M = {c}e4" * (c % 3 == 0) for c in range(12))],
        ["case", "ε", *["variance"] * 12],
    ]
    rows = []
    for r in range(70):
        label = "Wide MMM words of a very long label " * 2 * (r == 0)
        rows += [
            [label, str(r), *(f"-{r}.{c:02}1e-7" for c in range(12))],
            ["", "", *["(2.5e-9)"] * 12],
        ]
    return Table(header, rows, 2, "A caption. " * 20)


def test_a_large_table_goes_on_in_further_floats_and_loses_nothing():
    table = large_table()
    floats = as_latex({"big": [table]}, bare=True).split(r"\begin{table}")[1:]
    assert len(floats) > 4
    assert sum(r"\label" in part for part in floats) == 1
    assert all("Wide MMM" in part and "M = " in part for part in floats)
    assert all(part.count(r"(" + entry("2.5e-9")) == part.count("10^{-7}") for part in floats)
    for row in table.rows[::2]:
        assert all(sum(entry(text) in part for part in floats) == 1 for text in row[2:])


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex with booktabs")
def test_a_large_table_stays_within_the_page():
    pages = {name: [large_table()] for name in "abcdef"}
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    Path("paper.tex").write_text(f"{start}\n{as_latex(pages, True)}\\end{{document}}", "utf-8")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"],
        capture_output=True,
        check=True,
    )
    assert b"Overfull" not in done.stdout
    assert b"too large" not in done.stdout
