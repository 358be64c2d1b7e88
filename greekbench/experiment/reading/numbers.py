"""Numbers as people type them: 1e6, 1/300, 10^4, 1_000_000, 5%."""

from __future__ import annotations

import math
import re
from decimal import Decimal, localcontext
from typing import NamedTuple

from greekbench.experiment.reading.errors import ConfigError, shown
from greekbench.experiment.reading.nodes import Node, Scalar, as_text

_DIGITS = r"\d+(?:_\d+)*"
_PLAIN = rf"(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:e[-+]?\d+)?"
_POWER = rf"({_PLAIN})(?:\^\(?([-+]?{_PLAIN})\)?)?"
_NUMBER = re.compile(rf"([-+]?)(?:({_PLAIN})[*x])?{_POWER}(?:/{_POWER})?(%?)", re.ASCII)
_SYMBOLS = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*"})


def decimal_of(node: Node, what: str) -> Decimal:
    """The exact value of what was typed, so that 5% and 0.05 become the same float."""
    text = as_text(node, what)
    tidy = text.lower().translate(_SYMBOLS).replace("**", "^")
    match = _NUMBER.fullmatch(re.sub(r" ?([*^/%]) ?", r"\1", tidy)) if len(text) < 100 else None
    if match is None:
        raise ConfigError(node.place, f"{what} {_why_not_a_number(text)}")
    sign, factor, base, power, divisor, divisor_power, percent = match.groups()
    if match[2] and not power and "x" in tidy:
        raise ConfigError(node.place, f"{what} {_why_not_a_number(text)}")
    try:
        with localcontext(prec=50):
            value = Decimal(base) ** Decimal(power) if power else Decimal(base)
            if factor:
                value *= Decimal(factor)
            if divisor:
                value /= Decimal(divisor) ** Decimal(divisor_power or 1)
            value = value.scaleb(-2) if percent else value
            if math.isfinite(value):
                return -value if sign == "-" else value
    except ArithmeticError:
        pass
    raise ConfigError(node.place, f"{what} must be a finite number, not {shown(text)}")


def _why_not_a_number(text: str) -> str:
    if re.fullmatch(r"[-+]?\.?(nan|inf|infinity)", text.lower()):
        return f"must be a finite number, not {shown(text)}"
    if "," in text:
        return (
            f"has a comma in {shown(text)}; write decimals with a point, thousands without a "
            "comma, and a sweep in [brackets]"
        )
    return f"must be a number such as 0.05, 5%, 1/300 or 1e6, not {shown(text)}"


def real(node: Node, what: str) -> float:
    return float(decimal_of(node, what)) + 0.0


def whole(node: Node, what: str) -> int:
    value = decimal_of(node, what)
    if value != value.to_integral_value():
        raise ConfigError(node.place, f"{what} must be a whole number, not {as_text(node, what)}")
    return int(value)


class PrintedNumber(NamedTuple):
    """A number as a source prints it, with its precision and any standard error."""

    text: str
    value: float
    rounding: float  # half a unit of the last digit
    error: float | None


def printed(node: Node) -> PrintedNumber:
    """Read `0.0055`, or `-0.799 (0.005)` with its standard error, keeping the digits shown."""
    text = as_text(node, "a printed number")
    match = re.fullmatch(r"(.*?) *\((.*)\)", text)
    value = decimal_of(Scalar(node.place, match[1] if match else text), "a printed number")
    error = abs(real(Scalar(node.place, match[2]), "a standard error")) if match else None
    return PrintedNumber(
        text, float(value), 0.5 * 10.0 ** min(int(value.as_tuple().exponent), 300), error
    )
