"""Reading the sums that a declaration's `tuning` and `time.first_sample_offset` are written as.

A sum's terms are parted by + and -. Each is a number, perhaps with a unit (`300 MHz`, `2 turns`), or a field, perhaps
times a number (`48 * poca`, `11/3 * poca`). The text is never run.
"""

import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from anyascii import anyascii

_DIGITS = r"(?:\d{1,20}\.?\d{0,20}|\.\d{1,20})(?:e[+-]?\d{1,2})?"
_QUANTITY = re.compile(rf"(?P<number>{_DIGITS})(?:\s*/\s*(?P<divisor>{_DIGITS}))?\s*(?P<unit>[a-z]*)")
# The sign of an exponent, as in 3e-6, parts no terms.
_BEFORE_A_SIGN = re.compile(r"(?<![\d.]e)(?=[+-])")


@dataclass(frozen=True)
class FormulaTerm:
    """A number times a field, or a number of some unit. Either name may be empty."""

    number: Fraction
    field_name: str
    unit: str
    """In lower case."""


def read_terms(text: str) -> list[FormulaTerm]:
    """The terms of a sum. Raises ValueError."""
    plain = anyascii(text.replace("\N{MULTIPLICATION SIGN}", "*").replace("\N{MICRO SIGN}", "u")).lower().strip()
    return [_term(each.strip()) for each in _BEFORE_A_SIGN.split(plain) if each]


def _term(text: str) -> FormulaTerm:
    """One term, with its sign."""
    number = Fraction(-1 if text.startswith("-") else 1)
    names = []
    units: list[str] = []
    for factor in map(str.strip, re.split(r"\*| x ", text.lstrip("+-"))):
        if quantity := _QUANTITY.fullmatch(factor):
            divisor = Fraction(quantity["divisor"] or 1)
            if not divisor:
                raise ValueError(f"{text!r} divides by zero")
            number *= Fraction(quantity["number"]) / divisor
            units += filter(None, [quantity["unit"]])
        else:
            names.append(factor)
    if len(names) + len(units) > 1 or not all(re.fullmatch(r"[a-z][\w ]*", name) for name in names):
        raise ValueError(f"{text!r} is not a number with its unit, a field, or a number times a field, as in 48 * poca")
    return FormulaTerm(number, "".join(names), "".join(units))


def number_text(number: Fraction) -> str:
    """A number written exactly: as a decimal if one gives it, and else as a fraction such as 11/3."""
    decimal = Decimal(number.numerator) / number.denominator
    return f"{decimal:f}" if decimal == number else str(number)


def sum_text(terms: list[tuple[Fraction, str]]) -> str:
    """A sum in words, from each term's number and a pattern such as "{} x poca" for its size. A "1 x" is left out."""
    texts = (
        f"{'-' if number < 0 else '+'} {pattern.format(number_text(abs(number))).removeprefix('1 x ')}"
        for number, pattern in terms
        if number
    )
    return " ".join(texts)
