"""Numbers as LaTeX mathematics: true minus signs, and powers of ten for 1e-4."""

from __future__ import annotations

import re
from decimal import Decimal

from greekbench.report.latex_text import escaped

#: A number that is no part of a word, a version, a formula or a range of pages.
NUMERAL = re.compile(
    r"(?<![^\s(\[])(?<!\w[(\[])"
    r"([-−]?)(\d{1,3}(?:,\d{3})+(?!\d)|\d*\.\d+|\d+)(?:[eE]([-+]?\d{1,3}))?"
    r"(?![^\s,;:.)\]%]|\.\d)"
)
MARKS = {"✓": r"\surd", "†": r"\dagger", "✗": r"\times", "°": r"\circ", "?": "?"}
#: Within words, what is not in scientific notation is more likely a name, such as 12e4 or 7E2.
SCIENTIFIC = re.compile(r"[-−]?\d(\.\d+)?(e[-+]?|E[-+])\d+")


def _numeral(match: re.Match[str]) -> str:
    sign, digits, exponent = "-" * bool(match[1]), match[2].replace(",", "{,}"), match[3]
    if exponent is None:
        return f"${sign}{digits}$"
    return f"${sign}" + (digits + r"{\times}") * (digits != "1") + f"10^{{{int(exponent)}}}$"


def typeset(text: str) -> str:
    """Text with the numbers in it as mathematics."""
    pieces, start = [], 0
    for match in NUMERAL.finditer(text):
        if SCIENTIFIC.fullmatch(match[0]) if match[3] else match[1]:
            pieces += [escaped(text[start : match.start()]), _numeral(match)]
            start = match.end()
    return "".join([*pieces, escaped(text[start:])])


def entry(text: str) -> str:
    """An entry of a column of numbers. A small standard error is written out, which is shorter."""
    if len(text) > 1 and text[-1] in MARKS:
        return entry(text[:-1]) + f"\\rlap{{$^{{{MARKS[text[-1]]}}}$}}"
    text = re.sub(r"\((\d\.\de-[1-5])\)", lambda error: f"({Decimal(error[1]):f})", text)
    return _numeral(match) if (match := NUMERAL.fullmatch(text)) else typeset(text)
